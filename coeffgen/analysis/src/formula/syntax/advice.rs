//! Writes the error messages for names and symbols that the formula language does not have.
//!
//! A wrong suggestion is worse than none: whoever is offered `erfinv` for `erfcinv` gets a table of
//! another function. So a name is corrected only if it looks like a typing error, and any other
//! function is reported as not available, with an equivalent formula where there is a short one.

use super::VariableScope;
use super::names::{self, Callee};
use crate::collect::CollectVec;
use crate::text::quoted;

/// Names from other languages that are always refused, as lists parted by spaces, each with the
/// rest of its message.
const REFUSED_NAMES: &[(&str, &str)] = &[
    ("tau", "could mean 2*pi or a constant of your own; write that, or its number"),
    ("lg", "could mean log2 or log10; write one of them"),
    ("sinc", "could mean sin(x)/x or sin(pi*x)/(pi*x); write one of them"),
    ("sec", "is not available; write 1/cos(x)"),
    ("csc cosec", "is not available; write 1/sin(x)"),
    ("cot", "is not available; write cos(x)/sin(x)"),
    ("sech", "is not available; write 1/cosh(x)"),
    ("coth", "is not available; write 1/tanh(x)"),
    ("sinpi cospi", "is not available; write sin(pi*x) or cos(pi*x), whose zeros are exact"),
    ("atan2 arctan2 atan2f", "is not available; write atan(y/x), which is the same for x > 0"),
    ("hypot", "is not available; write sqrt(a^2 + b^2)"),
    ("sign sgn", "is not available; write if(x < 0, -1, 1)"),
    ("clamp clip", "is not available; write min(max(x, a), b)"),
    ("sigmoid expit", "is not available; write 1/(1 + exp(-x))"),
    ("besselj besseli jn jv iv", "is not available; the Bessel functions are j0, j1, i0 and i1"),
    ("fmod rem", "has the sign of its first argument; write mod(n, k), which has the sign of k"),
    ("int trunc rint lround lrint", "is not available; write floor, ceil or round"),
    ("frac", "is not available; write a quotient as a/b, and a fractional part as mod(a, 1)"),
    ("sind cosd tand", "takes degrees; write sin(pi*x/180), and the like"),
    (
        "float double real dble as",
        "changes a type, and a formula's numbers are exact; leave it out",
    ),
    ("inf infinity nan", "is not a number; a formula's values are finite"),
];

/// Functions that the language lacks but can express, each with the equivalent formula.
const EQUIVALENT_FORMULAS: &[(&str, &str)] = &[
    ("erfcx", "exp(x^2)*erfc(x)"),
    ("ndtr normcdf", "erfc(-x/sqrt(2))/2"),
    ("rsqrt", "1/sqrt(x)"),
    ("cuberoot", "cbrt(x)"),
    ("csch", "1/sinh(x)"),
    ("logit", "log(x/(1 - x))"),
    ("cosm1", "cos(x) - 1"),
    ("exp2m1", "exp2(x) - 1"),
    ("exp10m1", "exp10(x) - 1"),
    ("log1pmx", "log1p(x) - x"),
    ("i0e", "exp(-abs(x))*i0(x)"),
    ("i1e", "exp(-abs(x))*i1(x)"),
    ("k0e", "exp(x)*k0(x)"),
    ("k1e", "exp(x)*k1(x)"),
    ("erfcinv inverseerfc", "erfinv(1 - x)"),
    ("ndtri norminv probit", "sqrt(2)*erfinv(2*x - 1)"),
    ("ellipkm1", "ellipk(1 - x)"),
    ("comp_ellint_1", "ellipk(x^2)"),
    ("comp_ellint_2", "ellipe(x^2)"),
    ("logintegral", "ei(log(x))"),
];

/// Functions that libraries define in two ways, each with both readings.
const AMBIGUOUS_FUNCTIONS: &[(&str, &str)] =
    &[("dilog spence", "li2(x) or li2(1 - x)"), ("expint", "e1(x) or ei(x)")];

/// The names of the functions that need the feature `special`, for a build that lacks their entries.
const OPT_IN_NAMES: &str = "k0 k1 y0 y0f y0l y1 y1f y1l e1 exp1 ei expi expintegralei \
    li2 ellipk elliptick elliptic_k ellipe elliptice elliptic_e digamma psi polygamma erfinv \
    inverseerf erf_inv lambertw productlog lambert_w lambert_w0 solve integral";

/// Functions of C, SciPy, Mathematica, MATLAB and R that could be mistaken for something else: for
/// a misspelling of one of our names, or for several of them in a row, as `expm` is for `exp m`.
/// A function that resembles nothing in the language needs no entry.
const LOOKALIKE_FUNCTIONS: &str = "acoth arcoth arccoth acsch arcsch arccsch cis ein ellipke igamma \
    expn expm logm sqrtm sinm cosm tanm sinhm coshm tanhm logn log1mexp log1pexp pown powm1 modf \
    mad mix sort sym";

/// Full names of functions, each with our abbreviation.
const FULL_NAMES: &[(&str, &str)] = &[
    ("sine sinus", "sin"),
    ("cosine cosinus", "cos"),
    ("tangent", "tan"),
    ("arcsine", "asin"),
    ("arccosine", "acos"),
    ("arctangent", "atan"),
    ("exponential", "exp"),
    ("logarithm", "log"),
    ("squareroot", "sqrt"),
    ("modulo", "mod"),
    ("fact", "factorial"),
];

/// A shorter word is never corrected, because most words of two letters are one edit from a name.
const MIN_CORRECTED_LENGTH: usize = 3;

/// An opt-in function is suggested only by its main name, and only if that is this long. Its other
/// names are one letter from those of other functions, as `psi` is from `phi`.
const MIN_OPT_IN_LENGTH: usize = 6;

/// Returns the text that a table has for `word`.
fn look_up(table: &[(&str, &'static str)], word: &str) -> Option<&'static str> {
    let mut rows = table.iter();
    rows.find(|(names, _)| names.split(' ').any(|name| name == word)).map(|(_, text)| *text)
}

/// Returns the message for a word that is always refused, and so must not be read as a product of
/// shorter names.
pub(super) fn refused_name(word: &str) -> Option<String> {
    Some(format!("{} {}", quoted(word), look_up(REFUSED_NAMES, word)?))
}

/// Returns the message for a word that is listed here as a function which the language lacks.
/// C's suffixes `f` and `l`, for `float` and `long double`, are allowed.
pub(super) fn missing_function(word: &str) -> Option<String> {
    if !cfg!(feature = "special") && OPT_IN_NAMES.split(' ').any(|name| name == word) {
        return Some(format!(
            "{} needs the feature `special`; add `features = [\"special\"]` to the dependency in \
             Cargo.toml",
            quoted(word)
        ));
    }
    if let Some(readings) = look_up(AMBIGUOUS_FUNCTIONS, word) {
        return Some(format!("{} could mean {readings}; write one of them", quoted(word)));
    }
    let stem = word.strip_suffix(['f', 'l']).unwrap_or(word);
    let formula = [word, stem].into_iter().find_map(|name| look_up(EQUIVALENT_FORMULAS, name));
    if let Some(formula) = formula {
        return Some(format!("{} is not available; write {formula}", quoted(word)));
    }
    let is_listed = LOOKALIKE_FUNCTIONS.split(' ').any(|name| name == word || name == stem);
    is_listed.then(|| not_available(word))
}

/// Returns the message that a function is not available, with the list of those that are.
fn not_available(word: &str) -> String {
    let is_listed = |(name, callee): &(&str, Callee)| match callee {
        Callee::Function(function) => function.name == *name,
        other => !other.is_discrete(),
    };
    let names: Vec<&str> = names::callees().filter(is_listed).map_to_vec(|(name, _)| name);
    format!("{} is not available; the functions are {}", quoted(word), names.join(" "))
}

/// Returns the message for any other unknown word. `is_called` tells whether a parenthesis follows.
pub(super) fn unknown_name(word: &str, is_called: bool, scope: VariableScope) -> String {
    if let Some(message) = missing_function(word) {
        return message;
    }
    let advice = match (intended_name(word), scope) {
        (Some(name), _) => format!("did you mean `{name}`?"),
        _ if is_called && word.len() > 1 => return not_available(word),
        (_, VariableScope::Constant) => "this must be a constant, such as 2, 1/3 or pi/4".into(),
        (_, VariableScope::X) => "the variable is x, and the constants are pi and e".into(),
        (_, VariableScope::Indices { has_m: false }) if word == "m" => {
            "to use it as a second index, give `m` a range".into()
        }
        (_, VariableScope::Indices { has_m }) => format!(
            "write the formula in terms of n{}, and replace any other name by its value",
            if has_m { " and m" } else { "" }
        ),
    };
    format!("{} is not known; {advice}", quoted(word))
}

/// Returns the name of which `word` is the full form or a likely misspelling.
fn intended_name(word: &str) -> Option<&'static str> {
    if word.len() < MIN_CORRECTED_LENGTH {
        return None;
    }
    let is_distinctive = |(name, callee): &(&str, Callee)| match callee {
        Callee::Function(function) if function.is_opt_in => {
            *name == function.name && name.len() >= MIN_OPT_IN_LENGTH
        }
        _ => true,
    };
    let names = || names::callees().filter(is_distinctive).map(|(name, _)| name);
    let has_same_length = |name: &&str| name.len() == word.len();
    let is_misspelled = |name: &&str| is_typing_error(word.as_bytes(), name.as_bytes());
    look_up(FULL_NAMES, word)
        .or_else(|| names().filter(has_same_length).find(is_misspelled))
        .or_else(|| names().find(is_misspelled))
}

/// Returns whether `typed` differs from `name` by one slip of the fingers.
///
/// Related functions are named by adding or changing a first or last character, or a digit, as in
/// `rgamma`, `erfi`, `j2` and `log3`. Those edits therefore do not count.
fn is_typing_error(typed: &[u8], name: &[u8]) -> bool {
    let prefix = typed.iter().zip(name).take_while(|(a, b)| a == b).count();
    let (typed_rest, name_rest) = (&typed[prefix..], &name[prefix..]);
    let is_swap = matches!((typed_rest, name_rest),
        ([a, b, tail @ ..], [c, d, name_tail @ ..]) if a == d && b == c && tail == name_tail);
    let is_omission = matches!(name_rest,
        [omitted, tail @ ..] if omitted.is_ascii_alphabetic() && tail == typed_rest);
    let is_stray_letter = match typed_rest.split_first() {
        Some((stray, tail)) if stray.is_ascii_alphabetic() && prefix > 0 => {
            let is_doubled = *stray == typed[prefix - 1] && tail == name_rest;
            let is_added_or_changed = tail == name_rest || name_rest.get(1..) == Some(tail);
            is_doubled || (is_added_or_changed && !tail.is_empty())
        }
        _ => false,
    };
    is_swap || is_omission || is_stray_letter
}

/// Returns the message for the character `symbol`, with which the text `rest` starts.
pub(super) fn unknown_symbol(rest: &str, symbol: char) -> String {
    match symbol {
        '%' => {
            "the sign of `%` differs between languages; write mod(n, k), which has the sign of k"
                .into()
        }
        '?' | ':' => "write a choice as if(x < 1, a, b)".into(),
        '=' => "to compare, write ==, <= or >=; if this is a definition such as y = sin(x), leave \
             out the left side"
            .into(),
        '!' => "`!=` is not known; compare with ==, and swap the two choices".into(),
        '&' | '|' => "write abs(x) for |x|, and one `if` inside another for two conditions".into(),
        '.' if rest.starts_with(".round") => {
            "that library rounds halves differently from coeffgen; write round(a) to round them \
             away from zero, or floor(a + 1/2) to round them up"
                .into()
        }
        '.' => "write a method as a function, such as sin(x) or pow(x, 2)".into(),
        _ => format!(
            "{} is not known; a formula is made of numbers, names, + - * / ^ and parentheses",
            quoted(&symbol.to_string())
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[cfg(not(feature = "special"))]
    #[test]
    fn a_build_without_the_feature_names_it() {
        for name in OPT_IN_NAMES.split(' ') {
            let message = crate::formula::Formula::read(&format!("2*{name}(x)")).unwrap_err();
            assert!(message.contains("needs the feature `special`"), "{message}");
        }
    }

    #[cfg(feature = "special")]
    #[test]
    fn a_build_without_the_feature_knows_every_name_that_needs_it() {
        let opt_in = names::callees().filter(|(_, callee)| callee.is_opt_in());
        let names: Vec<&str> = opt_in.map(|(name, _)| name).collect();
        assert_eq!(names.join(" "), OPT_IN_NAMES);
    }
}
