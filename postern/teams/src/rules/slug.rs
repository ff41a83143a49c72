//! A team's name in its address.

use accounts::db::Tx;
use accounts::{Result, Token, sql};

const MAX_STEM_LENGTH: usize = 40;
const SUFFIX_LENGTH: usize = 6;

/// Words that follow `/teams/` in a route, or that an application is likely to want there.
const RESERVED: &[&str] = &[
    "api",
    "create",
    "invitation",
    "invitations",
    "join",
    "members",
    "new",
    "settings",
    "team",
    "teams",
];

/// The name in small ASCII letters and digits, with hyphens between its words.
fn stem(name: &str) -> String {
    let plain = deunicode::deunicode_with_tofu(name, " ").to_ascii_lowercase().replace('\'', "");
    let words: Vec<&str> =
        plain.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let mut stem = words.join("-");
    stem.truncate(MAX_STEM_LENGTH);
    if stem.is_empty() { "team" } else { stem.trim_end_matches('-') }.to_owned()
}

/// As it is stored, if `typed` could be a slug at all.
pub fn parse(typed: &str) -> Option<String> {
    let slug = typed.trim().to_ascii_lowercase();
    let is_fit = slug.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
    (is_fit && slug.len() <= MAX_STEM_LENGTH + 1 + SUFFIX_LENGTH).then_some(slug)
}

/// Reserves a slug that no team has ever had. If the plain one is taken, it adds a random suffix: a counter would
/// reveal how many teams have that name.
pub async fn claim(tx: &mut Tx, name: &str) -> Result<String> {
    let stem = stem(name);
    let mut slug = stem.clone();
    while RESERVED.contains(&&*slug)
        || tx
            .execute(sql!(
                "INSERT INTO postern_team_slugs VALUES ($1) ON CONFLICT DO NOTHING",
                slug
            ))
            .await?
            == 0
    {
        let random = Token::random().reveal().to_ascii_lowercase().replace(['-', '_'], "0");
        slug = format!("{stem}-{random:.SUFFIX_LENGTH$}");
    }
    Ok(slug)
}

#[test]
fn any_name_gives_a_slug_that_reads_back_as_itself() {
    use rand::prelude::*;

    for (name, slug) in [
        ("  Ada's Book Club! ", "adas-book-club"),
        ("Müller & Söhne", "muller-sohne"),
        ("Книжный клуб", "knizhnyi-klub"),
        ("ＡＣＭＥ", "acme"),
        ("../?#", "team"),
    ] {
        assert_eq!(stem(name), slug);
    }
    let mut rng = StdRng::seed_from_u64(25);
    for _ in 0..5000 {
        let top = *[0x80, 0x700, 0x2_0000].choose(&mut rng).unwrap();
        let name: String = (0..rng.random_range(0..60))
            .filter_map(|_| char::from_u32(rng.random_range(0..top)))
            .collect();
        let stem = stem(&name);
        assert!(stem.split('-').all(|word| !word.is_empty()), "{name:?}");
        assert_eq!(parse(&format!("{stem}-abc123")), Some(format!("{stem}-abc123")));
    }
}
