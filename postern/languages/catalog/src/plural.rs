//! Turns the C expression in a `Plural-Forms` header into Rust. As it stands, it is also JavaScript.

/// The binary operators, from the loosest. Longer ones come before their prefixes.
const LEVELS: &[&[&str]] = &[&["||"], &["&&"], &["==", "!="], &["<=", ">=", "<", ">"], &["%"]];
const MAX_LENGTH: usize = 400;

/// An expression in `n`, of the type `u64`.
pub fn as_rust(rule: &str) -> Option<String> {
    let mut rest = Some(rule).filter(|rule| rule.len() <= MAX_LENGTH && rule.is_ascii())?;
    choice(&mut rest).filter(|_| rest.trim().is_empty())
}

fn take(rest: &mut &str, token: &str) -> Option<()> {
    *rest = rest.trim_start().strip_prefix(token)?;
    Some(())
}

fn choice(rest: &mut &str) -> Option<String> {
    let condition = binary(rest, LEVELS)?;
    if take(rest, "?").is_none() {
        return Some(condition);
    }
    let (yes, (), no) = (choice(rest)?, take(rest, ":")?, choice(rest)?);
    Some(format!("(if {condition} != 0 {{ {yes} }} else {{ {no} }})"))
}

fn binary(rest: &mut &str, levels: &[&[&str]]) -> Option<String> {
    let [operators, tighter @ ..] = levels else { return operand(rest) };
    let mut left = binary(rest, tighter)?;
    while let Some(&operator) = operators.iter().find(|operator| take(rest, operator).is_some()) {
        let right = binary(rest, tighter)?;
        left = match operator {
            "%" => format!("({left} % {})", right.parse::<std::num::NonZeroU32>().ok()?),
            "||" | "&&" => format!("u64::from({left} != 0 {operator} {right} != 0)"),
            _ => format!("u64::from({left} {operator} {right})"),
        };
    }
    Some(left)
}

fn operand(rest: &mut &str) -> Option<String> {
    if take(rest, "n").is_some() {
        Some("n".to_owned())
    } else if take(rest, "!").is_some() {
        Some(format!("u64::from({} == 0)", operand(rest)?))
    } else if take(rest, "(").is_some() {
        choice(rest).filter(|_| take(rest, ")").is_some())
    } else {
        let text = rest.trim_start();
        let digits;
        (digits, *rest) =
            text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
        // With a zero before it, it would be octal.
        digits.parse::<u32>().ok().map(|number| number.to_string()).filter(|plain| plain == digits)
    }
}

#[test]
fn a_rule_keeps_the_precedence_of_c() {
    assert_eq!(
        as_rust("n%10==1 && n!=11 ? 0 : !(n>=2) ? 1 : 2").unwrap(),
        "(if u64::from(u64::from((n % 10) == 1) != 0 && u64::from(n != 11) != 0) != 0 { 0 } \
         else { (if u64::from(u64::from(n >= 2) == 0) != 0 { 1 } else { 2 }) })"
    );
    for rule in ["", "n % 0", "n % n", "(n", "n ? 1", "n = 1", "010", "alert(1)", "n; x"] {
        assert_eq!(as_rust(rule), None, "{rule}");
    }
}

#[test]
fn whatever_rule_is_accepted_is_an_expression() {
    use rand::prelude::*;

    let tokens =
        ["n", "n", "1", "10", "(", ")", "?", ":", "!", " ", "%", "==", "<", ">=", "&&", "||", "é"];
    let (mut rng, mut accepted) = (StdRng::seed_from_u64(9), 0);
    for _ in 0..20_000 {
        let rule: String =
            (0..rng.random_range(1..8)).map(|_| *tokens.choose(&mut rng).unwrap()).collect();
        if let Some(rust) = as_rust(&rule) {
            accepted += 1;
            assert!(rust.parse::<proc_macro2::TokenStream>().is_ok(), "{rule}");
            assert_eq!(as_rust(&format!("( {rule} )")), Some(rust), "{rule}");
        }
    }
    assert!(accepted > 500);
}
