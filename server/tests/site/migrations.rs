use sha2::{Digest, Sha256};

#[test]
fn both_databases_have_the_same_migrations_and_columns() {
    let read = |database: &str| {
        let mut files: Vec<_> = std::fs::read_dir(format!("../migrations/{database}"))
            .unwrap()
            .map(|file| file.unwrap().path())
            .collect();
        files.sort();
        let first_words = |path| {
            let text = std::fs::read_to_string(path).unwrap();
            let columns = text
                .lines()
                .filter(|line| line.starts_with("    ") && !line.trim().starts_with("--"));
            columns
                .map(|line| line.split_whitespace().next().unwrap().to_owned())
                .collect::<Vec<_>>()
        };
        files
            .iter()
            .map(|path| (path.file_name().unwrap().to_owned(), first_words(path)))
            .collect::<Vec<_>>()
    };
    assert_eq!(read("sqlite"), read("postgres"));
}

/// A database refuses to open if a migration that it has run has changed since.
#[test]
fn released_migrations_are_unchanged() {
    for (file, start_of_sha_256) in [
        ("sqlite/0001_accounts.sql", "5f8b1a44da68d83f"),
        ("postgres/0001_accounts.sql", "3b6fb2c7126c3a9b"),
    ] {
        let digest = Sha256::digest(std::fs::read(format!("../migrations/{file}")).unwrap());
        let digest: String = digest.iter().take(8).map(|byte| format!("{byte:02x}")).collect();
        assert_eq!(digest, start_of_sha_256, "{file} was edited; add a new migration instead");
    }
}
