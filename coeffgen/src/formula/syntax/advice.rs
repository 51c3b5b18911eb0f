//! What to say of a name or a sign that the language doesn't have.

use super::VariableScope;
use super::names::{self, Callee};
use crate::text::quoted;

/// Names from elsewhere that we don't take, as they have two meanings or another form.
const NAMES: [(&str, &str); 21] = [
    ("tau", "could mean 2*pi or a constant of your own; write that, or its number"),
    ("lg", "could mean log2 or log10; write one of them"),
    ("sinc", "could mean sin(x)/x or sin(pi*x)/(pi*x); write one of them"),
    ("sec", "is not known; write 1/cos(x)"),
    ("csc cosec", "is not known; write 1/sin(x)"),
    ("cot", "is not known; write cos(x)/sin(x)"),
    ("sech", "is not known; write 1/cosh(x)"),
    ("coth", "is not known; write 1/tanh(x)"),
    ("sinpi cospi", "is not known; write sin(pi*x) or cos(pi*x), whose zeros are exact"),
    ("atan2 arctan2 atan2f", "is not known; write atan(y/x), which is the same for x > 0"),
    ("hypot", "is not known; write sqrt(a^2 + b^2)"),
    ("sign sgn", "is not known; write if(x < 0, -1, 1)"),
    ("clamp clip", "is not known; write min(max(x, a), b)"),
    ("sigmoid expit", "is not known; write 1/(1 + exp(-x))"),
    ("besselj besseli jn jv iv", "is not known; the Bessel functions are j0, j1, i0 and i1"),
    ("fmod rem", "has the sign of its first argument; write mod(n, k), which has that of k"),
    ("int trunc rint lround lrint", "is not known; write floor, ceil or round"),
    ("frac", "is not known; write a quotient as a/b, and a fractional part as mod(a, 1)"),
    ("sind cosd tand", "takes degrees; write sin(pi*x/180), and the like"),
    (
        "float double real dble as",
        "changes a type, and a formula's numbers are exact; leave it out",
    ),
    ("inf infinity nan", "is no number; a formula's values are finite"),
];

/// The advice for a word that must not be read as a product of shorter names.
pub(super) fn foreign_name(word: &str) -> Option<String> {
    let (_, advice) = NAMES.iter().find(|(names, _)| names.split(' ').any(|name| name == word))?;
    Some(format!("{} {advice}", quoted(word)))
}

pub(super) fn unknown_name(word: &str, is_called: bool, scope: VariableScope) -> String {
    let way_out = match (nearest(word), scope) {
        (Some(name), _) => format!("did you mean `{name}`?"),
        _ if is_called && word.len() > 1 => {
            let known = names::callees().filter(|(_, callee)| !callee.is_discrete());
            let is_alias = |(name, callee): &(&str, Callee)| matches!(callee, Callee::Function(function) if function.name != *name);
            let known: Vec<&str> = known.filter(|k| !is_alias(k)).map(|(name, _)| name).collect();
            format!("the functions are {}", known.join(" "))
        }
        (_, VariableScope::Constant) => "this must be a constant, such as 2, 1/3 or pi/4".into(),
        (_, VariableScope::X) => "the variable is x, and the constants are pi and e".into(),
        (_, VariableScope::Indices { has_m: false }) if word == "m" => {
            "give `m` a range, as `n` has".into()
        }
        (_, VariableScope::Indices { has_m }) => format!(
            "write the formula in n{}, with a number for anything else",
            if has_m { " and m" } else { "" }
        ),
    };
    format!("{} is not known; {way_out}", quoted(word))
}

/// A name that `word` could be a slip for, or the long form of.
fn nearest(word: &str) -> Option<&'static str> {
    let known = || names::callees().map(|(name, _)| name).chain(["pi"]);
    let (far, name) = known().map(|name| (distance(word, name), name)).min_by_key(|near| near.0)?;
    let is_slip = word.len() > 1 && far <= 2 * word.len().div_ceil(3);
    is_slip.then_some(name).or_else(|| known().find(|name| word.starts_with(name)))
}

/// For the sign that `rest` starts with.
pub(super) fn unknown_sign(rest: &str, sign: char) -> String {
    match sign {
        '%' => "`%` has another sign in each language; write mod(n, k), which has that of k".into(),
        '?' | ':' => "write a choice as if(x < 1, a, b)".into(),
        '=' => "to compare, write ==, <= or >=; of an equation, leave out the left side".into(),
        '!' => "`!=` is not known; compare with ==, and swap the two choices".into(),
        '&' | '|' => "write abs(x) for |x|, and one `if` inside another for two conditions".into(),
        '.' if rest.starts_with(".round") => {
            "this library rounds a half in another way; write round(a) to take it away from zero, \
             or floor(a + 1/2) to take it up"
                .into()
        }
        '.' => "write a method as a function, such as sin(x) or pow(x, 2)".into(),
        _ => format!(
            "{} is not known; a formula is made of numbers, names, + - * / ^ and parentheses",
            quoted(&sign.to_string())
        ),
    }
}

/// The cost of turning one word into the other: 2 for each letter that is added, dropped or
/// changed, and 1 for two that are swapped.
fn distance(typed: &str, known: &str) -> usize {
    let (typed, known) = (typed.as_bytes(), known.as_bytes());
    let mut rows = vec![(0..=known.len()).map(|j| 2 * j).collect::<Vec<_>>()];
    for (i, letter) in typed.iter().enumerate() {
        let mut row = vec![2 * (i + 1)];
        for (j, other) in known.iter().enumerate() {
            let changed = rows[i][j] + 2 * usize::from(letter != other);
            let is_swap = i > 0 && j > 0 && *letter == known[j - 1] && typed[i - 1] == *other;
            let swapped = if is_swap { rows[i - 1][j - 1] + 1 } else { changed };
            row.push(changed.min(swapped).min(rows[i][j + 1] + 2).min(row[j] + 2));
        }
        rows.push(row);
    }
    rows[typed.len()][known.len()]
}
