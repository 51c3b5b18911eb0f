//! From text to tokens.

use std::ops::Range;

use super::names::{self, Callee};
use super::{ComparisonOperator, FormulaError, VariableScope, advice, number};
use crate::numbers::Rational;
use crate::sorted::sort_by;

#[derive(Clone, Debug)]
pub(super) enum Token {
    Number(Rational),
    Pi,
    E,
    /// Its name is its text.
    Variable,
    Callee(Callee),
    Comparison(ComparisonOperator),
    /// One of `+-*/^(),!`.
    Symbol(char),
}

pub(super) type Placed = (Token, Range<usize>);

/// Longer signs come before those that they start with.
const SIGNS: [(&str, Token); 6] = [
    ("**", Token::Symbol('^')),
    ("<=", Token::Comparison(ComparisonOperator::LessOrEqual)),
    (">=", Token::Comparison(ComparisonOperator::GreaterOrEqual)),
    ("==", Token::Comparison(ComparisonOperator::Equal)),
    ("<", Token::Comparison(ComparisonOperator::Less)),
    (">", Token::Comparison(ComparisonOperator::Greater)),
];

struct Lexer<'a> {
    text: &'a str,
    scope: VariableScope,
    /// The longest first.
    names: Vec<(&'a str, Token)>,
    tokens: Vec<Placed>,
}

pub(super) fn tokens(text: &str, scope: VariableScope) -> Result<Vec<Placed>, FormulaError> {
    let callees = names::callees().map(|(name, callee)| (name, Token::Callee(callee)));
    let variables = scope.variables().iter().map(|&name| (name, Token::Variable));
    let mut names: Vec<_> =
        callees.chain([("pi", Token::Pi), ("e", Token::E)]).chain(variables).collect();
    sort_by(&mut names, |a, b| b.0.len().cmp(&a.0.len()));
    let (mut lexer, mut start) = (Lexer { text, scope, names, tokens: Vec::new() }, 0);
    while let Some(first) = text[start..].chars().next() {
        start = if first == ' ' { start + 1 } else { lexer.take(start, first)? };
    }
    Ok(lexer.tokens)
}

impl<'a> Lexer<'a> {
    /// Takes the tokens at `start`, and tells where they end.
    fn take(&mut self, start: usize, first: char) -> Result<usize, FormulaError> {
        if first.is_ascii_alphabetic() {
            return self.word(start);
        }
        let rest = &self.text[start..];
        let is_method = rest.strip_prefix('.').is_some_and(|r| r.starts_with(char::is_alphabetic));
        let (token, length) = match SIGNS.into_iter().find(|(sign, _)| rest.starts_with(sign)) {
            Some((sign, token)) => (Ok(token), sign.len()),
            None if rest.starts_with("!=") && !rest.starts_with("!==") => {
                (Err(advice::unknown_sign(rest, first)), 2)
            }
            None if "+-*/^(),!".contains(first) => (Ok(Token::Symbol(first)), 1),
            None if first.is_ascii_digit() || (first == '.' && !is_method) => {
                let is_name =
                    |text: &str| self.names.iter().any(|(name, _)| text.starts_with(name));
                let (value, length) = number::read(rest, is_name);
                (value.map(Token::Number), length)
            }
            None => (Err(advice::unknown_sign(rest, first)), first.len_utf8()),
        };
        let place = start..start + length;
        self.tokens.push((token.map_err(|reason| FormulaError::new(&place, reason))?, place));
        Ok(start + length)
    }

    /// A word may be several names in a row, as `xlogx` is.
    fn word(&mut self, start: usize) -> Result<usize, FormulaError> {
        let rest = &self.text[start..];
        let length = rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let (word, after) = rest.split_at(length.unwrap_or(rest.len()));
        let place = start..start + word.len();
        if let [.., (Token::Callee(Callee::Fold { .. }), _), (Token::Symbol('('), _)] =
            self.tokens[..]
            && after.trim_start().starts_with(',')
            && !self.names.iter().any(|(name, _)| *name == word)
        {
            let position = self.names.partition_point(|(name, _)| name.len() > word.len());
            self.names.insert(position, (word, Token::Variable));
        } else if let Some(advice) = advice::refused_name(word) {
            return Err(FormulaError::new(&place, advice));
        } else if names::is_library(word) && after.starts_with(".round") {
            return Err(FormulaError::new(
                &(start..place.end + 6),
                advice::unknown_sign(after, '.'),
            ));
        }
        let is_called = after.trim_start().starts_with('(');
        let mut end = start;
        while end < place.end {
            let left = &self.text[end..place.end];
            // The parser has more to say of `x2` and `sin2x` than that they are unknown.
            let is_numbered = is_called && left.bytes().all(|byte| byte.is_ascii_digit());
            if left.starts_with(|c: char| c.is_ascii_digit()) && !is_numbered {
                break;
            }
            let follows_callee =
                end > start && matches!(self.tokens.last(), Some((Token::Callee(_), _)));
            match self.names.iter().find(|(name, _)| left.starts_with(name)) {
                Some((name, token)) if !follows_callee || matches!(token, Token::Variable) => {
                    self.tokens.push((token.clone(), end..end + name.len()));
                    end += name.len();
                }
                _ => return Err(self.unknown(place, after, is_called)),
            }
        }
        Ok(end)
    }

    fn unknown(&self, place: Range<usize>, after: &str, is_called: bool) -> FormulaError {
        let word = &self.text[place.clone()];
        // Of `np.sine`, it is the last part that is unknown.
        let joint = [".", "::"].into_iter().find(|joint| after.starts_with(joint));
        if let Some(joint) = joint.filter(|_| names::is_library(word)) {
            let (start, rest) = (place.end + joint.len(), &after[joint.len()..]);
            let length = rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_');
            let (name, after) = rest.split_at(length.unwrap_or(rest.len()));
            if !name.is_empty() {
                return self.unknown(start..start + name.len(), after, after.starts_with('('));
            }
        }
        let is_defined = place.start == 0 && after.contains('=') && !after.contains(',');
        let reason = match advice::refused_name(word) {
            Some(advice) => advice,
            None if is_defined => advice::unknown_sign(after, '='),
            None => advice::unknown_name(word, is_called, self.scope),
        };
        FormulaError::new(&place, reason)
    }
}

/// In a pasted `n/N`, the two letters are not one variable.
pub(super) fn mixed_case(tokens: &[Placed], cased: &str) -> Option<FormulaError> {
    let variables = tokens.iter().filter(|(token, _)| matches!(token, Token::Variable));
    let names = variables.map(|(_, place)| (&cased[place.clone()], place));
    let (name, place) = names.clone().find(|(name, _)| {
        let lower = name.to_ascii_lowercase();
        lower != *name && names.clone().any(|(other, _)| other == lower)
    })?;
    let lower = name.to_ascii_lowercase();
    let reason = format!("`{name}` could be {lower} or a constant; write {lower}, or its number");
    Some(FormulaError::new(place, reason))
}
