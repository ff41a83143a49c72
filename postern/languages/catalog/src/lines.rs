//! Cuts a PO file into its entries, and finds the line of a slip. polib names no line, and would pass
//! over most slips or panic.

/// The lines of one entry, without the spaces around them.
#[derive(Clone, Default)]
pub struct Block {
    /// The line of its `msgid`.
    pub line: usize,
    pub comments: Vec<String>,
    pub fields: Vec<String>,
}

#[derive(Default)]
pub struct Blocks {
    pub live: Vec<Block>,
    /// The `#~` lines, in which tools keep translations of texts that have gone.
    pub obsolete: Vec<String>,
}

pub fn split(file: &[u8]) -> Result<Blocks, (usize, String)> {
    let (mut blocks, mut block, mut last) = (Blocks::default(), Block::default(), String::new());
    let (mut number, end) = (0, if file.contains(&b'\n') { b'\n' } else { b'\r' });
    for line in file.strip_prefix("\u{feff}".as_bytes()).unwrap_or(file).split(|&byte| byte == end)
    {
        number += 1;
        let fault = |fault: &str| (number, fault.to_owned());
        let line = str::from_utf8(line).ok().filter(|line| !line.contains('\0'));
        let line = line.ok_or_else(|| fault("this is not UTF-8; save the file as that"))?.trim();
        let (keyword, string) = line.split_at(line.find('"').unwrap_or(line.len()));
        let keyword = keyword.trim();
        let begins_an_entry = line.starts_with('#') || matches!(keyword, "msgctxt" | "msgid");
        if begins_an_entry && last.starts_with("msgstr") {
            blocks.live.push(std::mem::take(&mut block));
            last.clear();
        }
        if line.starts_with("#~") {
            blocks.obsolete.extend(block.comments.drain(..).chain([line.to_owned()]));
        } else if line.starts_with('#') {
            block.comments.push(line.to_owned());
        } else if !line.is_empty() {
            let expected = expected_after(&last);
            if !(expected.iter().any(|one| one == keyword)
                || keyword.is_empty() && !last.is_empty())
            {
                return Err(fault(&format!(
                    "expected {} and a text in quotes",
                    expected.join(" or ")
                )));
            }
            check_string(string).map_err(fault)?;
            block.fields.push(format!("{keyword} {string}").trim_start().to_owned());
            if keyword == "msgid" {
                block.line = number;
            }
            if !keyword.is_empty() {
                keyword.clone_into(&mut last);
            }
        }
    }
    if last.starts_with("msgstr") {
        blocks.live.push(block);
    } else if !last.is_empty() {
        return Err((
            number,
            format!("expected {} before the end", expected_after(&last).join(" or ")),
        ));
    }
    Ok(blocks)
}

fn expected_after(keyword: &str) -> Vec<String> {
    let index = keyword
        .strip_prefix("msgstr[")
        .and_then(|rest| rest.trim_end_matches(']').parse::<u8>().ok());
    let keywords: &[&str] = match (keyword, index) {
        ("msgctxt", _) => &["msgid"],
        ("msgid", _) => &["msgstr", "msgid_plural"],
        ("msgid_plural", _) => &["msgstr[0]"],
        (_, Some(index @ ..9)) => &[&format!("msgstr[{}]", index + 1), "msgid"],
        _ => &["msgid", "msgctxt"],
    };
    keywords.iter().map(|&keyword| keyword.to_owned()).collect()
}

fn check_string(string: &str) -> Result<(), &'static str> {
    let mut rest = string.strip_prefix('"').ok_or("expected a text in straight quotes")?.chars();
    loop {
        match rest.next() {
            Some('"') if rest.as_str().is_empty() => return Ok(()),
            Some('"') => return Err("a quote within a text needs a backslash before it"),
            Some('\\') if !matches!(rest.next(), Some('"' | '\\' | 'n' | 'r' | 't')) => {
                return Err("a backslash may come only before a quote, a backslash, n, r or t");
            }
            Some(_) => {}
            None => return Err("the text has no closing quote"),
        }
    }
}
