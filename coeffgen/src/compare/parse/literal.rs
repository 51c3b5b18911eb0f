//! Scans one number, however a language or a printed table spells it.
//!
//! The result is a literal in a normal spelling, which keeps every digit that the number showed:
//! `-0.125e-3`, `0x1.8p-3`, `0b101` or `8'h7f`. Suffixes and the marks that group digits are
//! dropped. A literal may also be a formula, such as `1/24` or `sqrt(0.6)`.

use super::{is_among, regex};
use crate::formula::syntax::translate_name;

pub(in crate::compare) fn is_integer(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// Splits a literal such as `0x7f` or `8'sh7f` into its width, if it has one, its radix and its digits.
pub(in crate::compare) fn split_word(literal: &str) -> Option<(Option<u32>, u32, &str)> {
    let (width, rest) =
        literal.split_once('\'').or_else(|| Some(("", literal.strip_prefix('0')?)))?;
    let (letter, digits) = rest.strip_prefix('s').unwrap_or(rest).split_at_checked(1)?;
    let radixes = [("b", 2), ("o", 8), ("d", 10), ("h", 16), ("x", 16)];
    Some((width.parse().ok(), radixes.iter().find(|radix| radix.0 == letter)?.1, digits))
}

/// Returns the value of a literal that is a subscript or a label, in any radix.
pub(super) fn integer_value(literal: &str) -> Option<i64> {
    let (_, radix, digits) = split_word(literal).unwrap_or((None, 10, literal));
    i64::from_str_radix(digits, radix).ok()
}

/// Returns the length and the literal of the number that `text` begins with.
pub(super) fn number(text: &str) -> Option<(usize, String)> {
    text.starts_with(|c: char| c.is_ascii_digit() || "+-.'".contains(c)).then_some(())?;
    // Most numbers are plain, and need no regular expression, which is slow.
    let plain = text.split(|c| !matches!(c, '0'..='9' | '.' | '-' | 'e')).next()?;
    let is_ended = text[plain.len()..].chars().next().is_none_or(|c| ",;)]}\n".contains(c));
    if is_ended && plain.parse::<f64>().is_ok() {
        return Some((plain.len(), plain.to_owned()));
    }
    let number = regex!(
        r"(?i)^ (?<number> (?: (?<minus> - ) \ * | \+\ * )?
          (?: (?<radix> \d*'s?[bodh] | 0[bx] ) (?<word> [\da-f][\da-f_']* (?: \.[\da-f]* )? )
              (?: p (?<binary> [-+]?\d+ ) )?
            | (?<digits> (?: \d+ (?: [_']\d+ )* )?
                # Printed tables have groups of 5 or 10 digits. A last `_8` may be a Fortran kind.
                (?: \. (?: (?: \d{5}\ )+ \d{1,5} | (?: \d{10}\ )+ \d{1,10}
                         | \d{3,5} (?: [_']\d+ )+ | \d* (?: [_']\d+ )*? ) )? ) (?: \.\.\. )?
              # Julia writes a single's exponent with an f, and Rust its type.
              (?: f32 | f64 | (?: [edqf] | \ *[*x]\ *10 (?: \^ | \*\* ) )
                              (?<exponent> [-+]?\d+ | \([-+]?\d+\) ) )? )
          (?: _ (?: 4 | 8 | 10 | 16 | [a-z]\w* ) | [iuf]\d+ | [iu]size | [fludqm]{1,3} )? )
          # Any other letter, as in `2x`, or a second point, as in a date, makes this no number.
          (?: [^\w.'] | [.']\W | \.[a-z] | [.']?$ )"
    );
    let parts = number.captures(text)?;
    let part = |name| parts.name(name).map_or("", |part| part.as_str());
    let digits = [part("word"), part("digits")].concat().replace(['_', '\'', ' '], "");
    let mut literal = [part("minus"), &part("radix").to_ascii_lowercase(), &digits].concat();
    for (letter, power) in [("p", part("binary")), ("e", part("exponent"))] {
        literal
            .extend([if power.is_empty() { "" } else { letter }, power.trim_matches(['(', ')'])]);
    }
    (!matches!(&*digits, "" | ".")).then_some((part("number").len(), literal))
}

/// Returns the literal of a text that is just one number, with its per cent sign, or one formula.
pub(super) fn whole(text: &str) -> Option<String> {
    match number(text).map(|(length, literal)| (literal, &text[length..])) {
        Some((literal, sign @ ("" | "%"))) => Some(literal + sign),
        _ => named(text).or_else(|| is_formula(text).then(|| text.replace("//", "/"))),
    }
}

/// Returns the literal of a word that stands for an entry: a limit such as `INT16_MIN`, the `NaN`
/// that a failed computation leaves, or a long decimal with a stray character, such as `0.38183O05`.
pub(super) fn named(word: &str) -> Option<String> {
    let limit = word.strip_prefix("INT").and_then(|rest| rest.split_once('_'));
    let is_mistyped =
        word.contains('.') && regex!(r"^ -?\d+\. (?: [^.,\ \d]*\d ){6,} $").is_match(word);
    match limit.map(|(width, end)| (width.parse::<u32>(), end)) {
        Some((Ok(width @ 8..=64), "MIN")) => Some((i64::MIN >> (64 - width)).to_string()),
        Some((Ok(width @ 8..=64), "MAX")) => Some((i64::MAX >> (64 - width)).to_string()),
        _ => (is_mistyped || is_among("nan -nan inf -inf infinity", word)).then(|| word.to_owned()),
    }
}

/// Returns whether a text has a digit or π, has an operation, and has no words but the names in
/// formulas and closed forms.
fn is_formula(text: &str) -> bool {
    let is_punctuation = |c: char| c.is_ascii_digit() || "+-*/^(),_. ".contains(c);
    // LaTeX needs no sign between factors.
    let mut words = text.split(is_punctuation).map(|word| word.trim_start_matches("pi"));
    words.all(|word| matches!(word, "" | "zeta" | "A") || translate_name(word).is_some())
        && regex!(r"pi | log\d | [a-zA-Z]_?\(.*\d | [\d.)] \ ?/+\ ? [\d.(]").is_match(text)
}
