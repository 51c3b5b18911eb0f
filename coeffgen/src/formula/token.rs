//! From text to tokens.

use std::ops::Range;

use super::Flaw;
use super::syntax::Function;
use crate::numbers::Rational;
use crate::numbers::parse::{self, Unreadable};
use crate::text::quoted;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Number(Rational),
    Variable,
    Function(Function),
    /// One of `+-*/^()`.
    Symbol(char),
}

/// Lower case, single spaces, and ASCII for the signs that get pasted from papers.
pub(super) fn tidy(typed: &str) -> String {
    let plain = |c: char| match c {
        '−' | '–' => '-',
        '·' | '×' | '⋅' | '∗' => '*',
        _ => c.to_ascii_lowercase(),
    };
    typed.split_whitespace().collect::<Vec<_>>().join(" ").chars().map(plain).collect()
}

/// Longer spellings come before those that they start with.
const SPELLINGS: [(&str, Token); 7] = [
    ("**", Token::Symbol('^')),
    ("log10", Token::Function(Function::Log10)),
    ("log2", Token::Function(Function::Log2)),
    ("log", Token::Function(Function::Log)),
    ("ln", Token::Function(Function::Log)),
    ("sqrt", Token::Function(Function::Sqrt)),
    ("x", Token::Variable),
];

pub(super) fn tokens(text: &str) -> Result<Vec<(Token, Range<usize>)>, Flaw> {
    let (mut tokens, mut start) = (Vec::new(), 0);
    while let Some(first) = text[start..].chars().next() {
        if first == ' ' {
            start += 1;
            continue;
        }
        let rest = &text[start..];
        let spelled = SPELLINGS.into_iter().find(|(spelling, _)| rest.starts_with(spelling));
        let (token, length) = match (spelled, first) {
            (Some((spelling, token)), _) => (Ok(token), spelling.len()),
            (_, '+' | '-' | '*' | '/' | '^' | '(' | ')') => (Ok(Token::Symbol(first)), 1),
            (_, '0'..='9' | '.') => number(rest),
            _ => unknown(rest, first),
        };
        let place = start..start + length;
        start = place.end;
        tokens.push((token.map_err(|reason| Flaw::new(&place, reason))?, place));
    }
    Ok(tokens)
}

fn number(rest: &str) -> (Result<Token, String>, usize) {
    let run =
        |text: &str| text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len());
    let mut length = run(rest);
    if let Some(exponent) = rest[length..].strip_prefix('e') {
        let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        if run(digits) > 0 {
            length = rest.len() - digits.len() + run(digits);
        }
    }
    let token = parse::number(&rest[..length]).map(Token::Number).map_err(|why| match why {
        Unreadable::Malformed => "this is not a number; write one as 2, 0.25 or 1e-3".to_owned(),
        Unreadable::TooLong => "this number is too long; keep it within 1,200 digits".to_owned(),
    });
    (token, length)
}

fn unknown(rest: &str, first: char) -> (Result<Token, String>, usize) {
    let word = rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()).max(first.len_utf8());
    let reason = match first {
        ',' => "a formula has no commas; write a decimal point as in 0.5, and a base as in \
                log(x)/log(3)"
            .to_owned(),
        _ => format!(
            "{} is not known; a formula is made of x, numbers, + - * / ^, parentheses, \
             log, ln, log2, log10 and sqrt",
            quoted(&rest[..word])
        ),
    };
    (Err(reason), word)
}
