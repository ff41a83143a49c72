//! A variable that is nearly a setting's name is otherwise ignored, and the default used in silence.

use super::Catalogue;

impl Catalogue {
    /// A warning for each of `names` that is no setting, but looks meant as one.
    pub fn near_misses<'a>(self, names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
        let settings: Vec<String> = self
            .all()
            .iter()
            .flat_map(|setting| [setting.name.to_owned(), format!("{}_FILE", setting.name)])
            .collect();
        let warn = |name: &str| {
            let meant = settings
                .iter()
                .filter_map(|setting| Some((distance(self.program, name, setting)?, setting)))
                .min_by_key(|(distance, _)| *distance)?
                .1;
            (meant != name).then(|| {
                format!("{name:?} is not a setting, and is ignored. Did you mean {meant}?")
            })
        };
        let mut warnings: Vec<String> = names.into_iter().filter_map(warn).collect();
        warnings.sort();
        warnings.dedup();
        warnings
    }
}

/// How far `name` is from `setting`, if it is near at all.
fn distance(program: &str, name: &str, setting: &str) -> Option<usize> {
    let bare = |name: &str| name.to_uppercase().replace(['_', '-', '.', ' '], "");
    let (given, wanted) = (bare(name), bare(setting));
    let given = given.strip_prefix(&bare(program)).unwrap_or(&given);
    // The shorter a name, the more unrelated ones are near it, as SORT is to PORT and TERM to TEAMS.
    let tolerance = match setting.trim_end_matches("_FILE").len() {
        ..=4 => 0,
        5..=6 => 1,
        _ => 2,
    };
    let edits = strsim::osa_distance(given, &wanted);
    // As in SECRET_KEY_BASE, DB_URL and TRUSTED_PROXY.
    let is_akin = tolerance > 1 && name.starts_with(&format!("{setting}_"))
        || given.replace("DB", "DATABASE") == wanted
        || given.strip_suffix('Y').is_some_and(|stem| format!("{stem}IES") == wanted);
    if edits <= tolerance { Some(edits) } else { is_akin.then_some(3) }
}

#[test]
fn a_short_setting_is_not_mistaken_for_the_systems_own_variables() {
    let is_near = |name, setting| distance("shop", name, setting).is_some();
    for name in ["TERM", "TEMP", "TERM_FILE", "TEAMS_WEBHOOK_URL", "SORT", "PORT_RANGE"] {
        for setting in ["TEAMS", "TEAMS_FILE", "PORT", "PORT_FILE"] {
            assert!(!is_near(name, setting), "{name} was taken for {setting}");
        }
    }
    assert!(is_near("TEAM", "TEAMS") && is_near("port", "PORT"));
    assert!(is_near("DATABSE_UR", "DATABASE_URL") && is_near("SECRET_KEY_BASE", "SECRET_KEY"));
}
