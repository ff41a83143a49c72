//! A setting comes from its flag, else the environment, else `.env`. An empty value counts as none.

use std::collections::HashMap;
use std::env::{self, VarError};
use std::path::Path;

use clap::{Arg, ArgMatches};

use super::{BadSettings, Setting, catalogue, read_dot_env};

pub fn flags() -> impl Iterator<Item = Arg> {
    catalogue().into_iter().map(|setting| {
        let default = setting
            .default
            .as_ref()
            .map(|default| format!(" [default: {default}]"))
            .unwrap_or_default();
        let flag = Arg::new(setting.name)
            .long(setting.flag())
            .global(true)
            .help(format!("{}{default}", setting.help))
            .help_heading("Settings");
        if setting.name == "LEPTOS_SITE_ADDR" { flag.visible_alias("site-addr") } else { flag }
    })
}

pub fn given(flags: &ArgMatches) -> Result<HashMap<String, String>, BadSettings> {
    let mut given = read_dot_env(Path::new(".env"))?;
    for Setting { name, .. } in catalogue() {
        let flag = flags.get_one::<String>(name).filter(|flag| !flag.is_empty());
        let value = match (flag, env::var(name)) {
            (Some(flag), _) => flag.clone(),
            (None, Ok(variable)) if !variable.is_empty() => variable,
            (None, Err(VarError::NotUnicode(_))) => {
                return Err(BadSettings(vec![format!("{name}: expected UTF-8 text")]));
            }
            (None, _) => continue,
        };
        given.insert(name.to_owned(), value);
    }
    Ok(given)
}
