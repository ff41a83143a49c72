//! With `LANGUAGES=en-XA`, each translated text ⟦is marked⟧. These find the words that are not.

use accounts::mail::Mail;

use super::Page;

/// What is the same in every language.
const NAMES: &[&str] = &["Lantern", "Firefox", "Chrome", "Linux", "localhost", "txt", "`email`"];

pub fn unmarked(text: &str) -> Vec<String> {
    let outside: Vec<&str> =
        text.split('⟦').map(|piece| piece.rsplit('⟧').next().unwrap()).collect();
    let is_data = |word: &str| {
        let is_code = word.len() > 5 && !word.contains(char::is_lowercase);
        let is_reference = word.len() == 6 && !word.contains(['a', 'e', 'i', 'o', 'u', 'y']);
        is_code
            || is_reference
            || word.contains('@')
            || word.starts_with("http")
            || NAMES.iter().any(|name| word.contains(name))
    };
    let words = outside.iter().flat_map(|piece| piece.split_whitespace());
    words
        .filter(|word| word.contains(char::is_alphabetic) && !is_data(word))
        .map(str::to_owned)
        .collect()
}

/// The text, and the attributes that people read or hear.
fn words_in(html: &str) -> String {
    let mut words = String::new();
    for piece in html.split("<script").map(|piece| piece.rsplit("</script>").next().unwrap()) {
        for (tag, text) in piece.split('<').filter_map(|piece| piece.split_once('>')) {
            for name in
                [" aria-label=\"", " alt=\"", " title=\"", " placeholder=\"", " download=\""]
            {
                words.extend(
                    tag.split(name)
                        .nth(1)
                        .map(|rest| format!(" {}", rest.split('"').next().unwrap())),
                );
            }
            words += &format!(" {text}");
        }
    }
    words
}

#[track_caller]
pub fn assert_page_is_marked(page: &Page) {
    let html = page.body.clone();
    let words = if html.starts_with('<') { words_in(&html) } else { html };
    assert!(words.contains('⟦'), "{}: {words}", page.path);
    assert_eq!(unmarked(&words), [""; 0], "{}: {words}", page.path);
}

#[track_caller]
pub fn assert_mail_is_marked(mail: &Mail) {
    for words in [&mail.subject, &mail.text, &words_in(&mail.html)] {
        assert!(words.contains('⟦'), "{words}");
        assert_eq!(unmarked(words), [""; 0], "{words}");
    }
}
