//! Rewrites a formula that is pasted from a paper or from another programming language into the
//! plain form of this language, before it is split into tokens.
//!
//! Three passes replace Unicode symbols and brackets, then `|x|`, then foreign names and the
//! suffixes of numbers. For example, `np.sin(π·x²)` becomes `sin(pi*x^2)`. Only what has a single
//! meaning is rewritten. The rest is left as it is, for the lexer to refuse with advice.

use super::names;
use crate::collect::CollectVec;

/// Returns the plain form of a formula: ASCII wherever possible, with single spaces and this
/// language's names. The case of letters is kept, except in translated names.
pub(super) fn normalise(typed: &str) -> String {
    let spaced = typed.split_whitespace().collect_vec().join(" ");
    // A formula's numbers are exact, so C's casts can be dropped.
    let spaced = spaced.replace("(float)", " ").replace("(double)", " ");
    let text = replace_words(&replace_absolute_value_bars(&replace_symbols(
        spaced.trim_end_matches([';', ' ']),
    )));
    text.split_whitespace().collect_vec().join(" ")
}

/// Appends `piece` to `text`, with a space if the two would otherwise merge into one token.
fn push_separated(text: &mut String, piece: &str) {
    let is_in_token = |c: char| c.is_ascii_alphanumeric() || c == '.';
    if text.ends_with(is_in_token) && piece.starts_with(is_in_token) {
        text.push(' ');
    }
    text.push_str(piece);
}

/// Returns the ordinary character for a Unicode superscript.
fn from_superscript(c: char) -> Option<char> {
    let position = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿˣᵐᵏ".chars().position(|superscript| superscript == c)?;
    "0123456789+-nxmk".chars().nth(position)
}

/// Replaces superscripts, mathematical symbols, brackets, braces and MATLAB's elementwise
/// operators.
fn replace_symbols(typed: &str) -> String {
    let (mut text, mut rest, mut needs_separation) = (String::new(), typed, false);
    let mut open_braces = 0;
    while let Some(first) = rest.chars().next() {
        let superscript_length = rest.find(|c| from_superscript(c).is_none()).unwrap_or(rest.len());
        // In `x²^3` or `x²!`, writing `^2` would bind the operator to the 2, so the superscript is
        // left to be refused.
        let has_postfix_operator = ["^", "**", ".^", "!"]
            .iter()
            .any(|sign| rest[superscript_length..].trim_start().starts_with(sign));
        if superscript_length > 0 && !has_postfix_operator {
            let power: String =
                rest[..superscript_length].chars().filter_map(from_superscript).collect();
            let is_one_word = power.len() == 1 || power.parse::<i32>().is_ok();
            text += &if is_one_word { format!("^{power}") } else { format!("^({power})") };
            (rest, needs_separation) = (&rest[superscript_length..], true);
            continue;
        }
        let (unchanged, after) = rest.split_at(first.len_utf8());
        // The dot of `x.^2` belongs to the operator, but that of `2.^x` is a decimal point.
        let is_elementwise =
            after.starts_with(['^', '*', '/']) && !text.ends_with(|c: char| c.is_ascii_digit());
        let piece = match first {
            '−' | '–' => "-",
            '·' | '×' | '⋅' | '∗' => "*",
            '÷' => "/",
            '≤' => "<=",
            '≥' => ">=",
            '[' => "(",
            ']' => ")",
            // LaTeX's braces become parentheses where they enclose an exponent or an argument.
            '{' if text.ends_with(|c: char| c == '^' || c.is_ascii_alphabetic()) => {
                open_braces += 1;
                "("
            }
            '}' if open_braces > 0 => {
                open_braces -= 1;
                ")"
            }
            'π' | '𝜋' => "pi",
            '√' => "sqrt",
            '∛' => "cbrt",
            'Γ' => "gamma",
            '∞' => "inf",
            '½' => "(1/2)",
            '₀' => "0",
            '₁' => "1",
            '₂' => "2",
            '.' if is_elementwise => "",
            _ => unchanged,
        };
        let is_name = !first.is_ascii() && piece.starts_with(|c: char| c.is_ascii_alphabetic());
        if needs_separation || is_name {
            push_separated(&mut text, piece);
        } else {
            text += piece;
        }
        (rest, needs_separation) = (after, is_name);
    }
    text
}

/// Rewrites `|x|` as `abs(x)`. A bar closes a pair if one is open and an operand has just ended. If
/// the bars do not pair up, the text is returned unchanged.
fn replace_absolute_value_bars(typed: &str) -> String {
    let (mut text, mut open_bars) = (String::new(), 0);
    for (position, part) in typed.split('|').enumerate() {
        let follows_operand =
            text.trim_end().ends_with(|c: char| c.is_alphanumeric() || ".)!".contains(c));
        if position > 0 && open_bars > 0 && follows_operand {
            text.push(')');
            open_bars -= 1;
        } else if position > 0 {
            push_separated(&mut text, "abs(");
            open_bars += 1;
        }
        text += part;
    }
    if open_bars == 0 { text } else { typed.to_owned() }
}

/// Rewrites each number and each name, and copies everything else.
fn replace_words(typed: &str) -> String {
    let (mut text, mut rest) = (String::new(), typed);
    while let Some(first) = rest.chars().next() {
        let length = if first.is_ascii_digit() {
            copy_number(rest, &mut text)
        } else if first.is_ascii_alphabetic() || first == '\\' {
            copy_name(rest, &mut text)
        } else {
            text.push(first);
            first.len_utf8()
        };
        rest = &rest[length..];
    }
    text
}

/// Appends the number with which `rest` starts to `text`, and returns the number of bytes read.
///
/// Rust's underscores and `f64` and C's `L` are dropped, `f32` becomes `f`, and Fortran's exponent
/// letter `d` becomes `e`.
fn copy_number(rest: &str, text: &mut String) -> usize {
    let is_hexadecimal = rest.get(..2).is_some_and(|start| start.eq_ignore_ascii_case("0x"));
    if is_hexadecimal {
        let digits = rest[2..].find(|c: char| !c.is_ascii_hexdigit() && c != '.');
        let end = digits.map_or(rest.len(), |length| 2 + length);
        *text += &rest[..end];
        return end;
    }
    let end = rest.find(|c: char| !c.is_ascii_digit() && !"._".contains(c)).unwrap_or(rest.len());
    let (digits, after) = rest.split_at(end);
    let word = &after[..after.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(after.len())];
    let has_exponent = after.strip_prefix(['d', 'D']).is_some_and(|exponent| {
        exponent.trim_start_matches(['+', '-']).starts_with(|c: char| c.is_ascii_digit())
    });
    let (suffix, suffix_length) = match word {
        "f32" => ("f", 3),
        "f64" => ("", 3),
        "L" if digits.contains('.') => ("", 1),
        _ if has_exponent && digits.contains('.') => ("e", 1),
        _ => ("", 0),
    };
    *text += &digits.replace('_', "");
    *text += suffix;
    end + suffix_length
}

/// Appends the name with which `rest` starts to `text`, and returns the number of bytes read. A
/// known name loses its qualifiers, such as `np.` or LaTeX's backslash, and is translated.
fn copy_name(rest: &str, text: &mut String) -> usize {
    let word_end = |from: usize| {
        let length = rest[from..].find(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        length.map_or(rest.len(), |length| from + length)
    };
    let mut start = usize::from(rest.starts_with('\\'));
    let mut end = word_end(start);
    while names::is_library(&rest[start..end].to_ascii_lowercase()) {
        let Some(separator) =
            [".", "::"].iter().find(|separator| rest[end..].starts_with(**separator))
        else {
            break;
        };
        start = end + separator.len();
        end = word_end(start);
    }
    let word = rest[start..end].to_ascii_lowercase();
    if let Some((name, length)) = names::family_member(&word, &rest[end..]) {
        push_separated(text, name);
        text.push('(');
        return end + length;
    }
    if rest.starts_with("Round(") {
        // Mathematica and Pascal round ties to even, unlike our `round`. The qualifier makes the
        // lexer refuse the name, with the same advice as for JavaScript's `Math.round`.
        *text += "Math.";
    }
    let is_ambiguous = match word.as_str() {
        // Python and JavaScript each round ties differently from our `round`.
        "round" => rest[..start].ends_with('.'),
        // Without a library's prefix, tau is as often a time constant as it is 2π.
        "tau" => start <= 1,
        // Before a parenthesis these could be logarithms to a base, rather than constants.
        "ln2" | "ln10" => rest[end..].starts_with('('),
        _ => false,
    };
    match names::translate(&word).filter(|_| !is_ambiguous) {
        Some(translation) if start > 0 || translation != word => push_separated(text, translation),
        None if start == 1 && word == "frac" => push_separated(text, &word),
        _ => *text += &rest[..end],
    }
    end
}
