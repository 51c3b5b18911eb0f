//! Formulas as they are pasted from papers and from other languages.
//!
//! Only what has one meaning is rewritten. The rest is left for `advice` to explain.

use super::names;

/// In ASCII where it can be, with single spaces and our own names. Letter case is kept.
pub(super) fn plain(typed: &str) -> String {
    let spaced = typed.split_whitespace().collect::<Vec<_>>().join(" ");
    // A formula's numbers are exact, and need no cast.
    let spaced = spaced.replace("(float)", " ").replace("(double)", " ");
    let text = words(&bars(&signs(spaced.trim_end_matches([';', ' ']))));
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Appends `piece`, with a space where it would otherwise run into the word before it.
fn push_apart(text: &mut String, piece: &str) {
    let is_wordy = |c: char| c.is_ascii_alphanumeric() || c == '.';
    if text.ends_with(is_wordy) && piece.starts_with(is_wordy) {
        text.push(' ');
    }
    text.push_str(piece);
}

fn superscript(c: char) -> Option<char> {
    let position = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿˣᵐᵏ".chars().position(|raised| raised == c)?;
    "0123456789+-nxmk".chars().nth(position)
}

fn signs(typed: &str) -> String {
    let (mut text, mut rest, mut keeps_apart) = (String::new(), typed, false);
    let mut open_braces = 0;
    while let Some(first) = rest.chars().next() {
        let raised = rest.find(|c| superscript(c).is_none()).unwrap_or(rest.len());
        // What follows `x²` must not take the 2 as its own operand.
        let is_raised_again =
            ["^", "**", ".^", "!"].iter().any(|sign| rest[raised..].trim_start().starts_with(sign));
        if raised > 0 && !is_raised_again {
            let power: String = rest[..raised].chars().filter_map(superscript).collect();
            let is_one_word = power.len() == 1 || power.parse::<i32>().is_ok();
            text += &if is_one_word { format!("^{power}") } else { format!("^({power})") };
            (rest, keeps_apart) = (&rest[raised..], true);
            continue;
        }
        let (own, after) = rest.split_at(first.len_utf8());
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
            // Braces are LaTeX's, around an exponent or an argument.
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
            _ => own,
        };
        let is_name = !first.is_ascii() && piece.starts_with(|c: char| c.is_ascii_alphabetic());
        if keeps_apart || is_name {
            push_apart(&mut text, piece);
        } else {
            text += piece;
        }
        (rest, keeps_apart) = (after, is_name);
    }
    text
}

/// `|x|` as `abs(x)`. A bar closes if one is open and an operand has just ended.
fn bars(typed: &str) -> String {
    let (mut text, mut open) = (String::new(), 0);
    for (position, part) in typed.split('|').enumerate() {
        let follows_operand =
            text.trim_end().ends_with(|c: char| c.is_alphanumeric() || ".)!".contains(c));
        if position > 0 && open > 0 && follows_operand {
            text.push(')');
            open -= 1;
        } else if position > 0 {
            push_apart(&mut text, "abs(");
            open += 1;
        }
        text += part;
    }
    if open == 0 { text } else { typed.to_owned() }
}

fn words(typed: &str) -> String {
    let (mut text, mut rest) = (String::new(), typed);
    while let Some(first) = rest.chars().next() {
        let length = if first.is_ascii_digit() {
            number(rest, &mut text)
        } else if first.is_ascii_alphabetic() || first == '\\' {
            name(rest, &mut text)
        } else {
            text.push(first);
            first.len_utf8()
        };
        rest = &rest[length..];
    }
    text
}

/// Copies the digits that `rest` starts with, without the marks of Rust, C and Fortran.
fn number(rest: &str, text: &mut String) -> usize {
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
    let (suffix, taken) = match word {
        "f32" => ("f", 3),
        "f64" => ("", 3),
        "L" if digits.contains('.') => ("", 1),
        _ if has_exponent && digits.contains('.') => ("e", 1),
        _ => ("", 0),
    };
    *text += &digits.replace('_', "");
    *text += suffix;
    end + taken
}

/// Copies the name that `rest` starts with, as ours if it is another language's.
fn name(rest: &str, text: &mut String) -> usize {
    let word_end = |from: usize| {
        let length = rest[from..].find(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        length.map_or(rest.len(), |length| from + length)
    };
    let mut start = usize::from(rest.starts_with('\\'));
    let mut end = word_end(start);
    while names::is_library(&rest[start..end].to_ascii_lowercase()) {
        let Some(joint) = [".", "::"].iter().find(|joint| rest[end..].starts_with(**joint)) else {
            break;
        };
        start = end + joint.len();
        end = word_end(start);
    }
    let word = rest[start..end].to_ascii_lowercase();
    if rest.starts_with("Round(") {
        // Mathematica and Pascal take a half to the even side, as this library does.
        *text += "Math.";
    }
    let is_unclear = match word.as_str() {
        // Python and JavaScript each round a half in another way than we do.
        "round" => rest[..start].ends_with('.'),
        // Outside a library it is as often a time constant.
        "tau" => start <= 1,
        "ln2" | "ln10" => rest[end..].starts_with('('),
        _ => false,
    };
    match names::ours(&word).filter(|_| !is_unclear) {
        Some(ours) if start > 0 || ours != word => push_apart(text, ours),
        None if start == 1 && word == "frac" => push_apart(text, &word),
        _ => *text += &rest[..end],
    }
    end
}
