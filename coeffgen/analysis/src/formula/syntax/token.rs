//! The lexer, which splits the plain, lower-case text of a formula into tokens.
//!
//! Multiplication may be implied, so one word can hold several names: `xlogx` is `x log x`. Words
//! are therefore split by taking the longest known name first. The counter of a `sum` or a
//! `product` becomes a known name where it is declared.

use std::ops::Range;

use super::names::{self, Callee};
use super::{ComparisonOperator, FormulaError, VariableScope, advice, number};
use crate::collect::PushAll;
use crate::numbers::Rational;
use crate::sorted::sort_by;

/// One lexical unit of a formula.
#[derive(Clone, Debug)]
pub(super) enum Token {
    Number(Rational),
    Pi,
    E,
    /// The word `inf`, which is a token only as an end of an integral.
    #[cfg(feature = "special")]
    Infinity,
    /// A variable, whose name is the text in the token's span.
    Variable,
    /// The name of a function or of a special form.
    Callee(Callee),
    Comparison(ComparisonOperator),
    /// One of the characters `+-*/^(),!`.
    Symbol(char),
}

/// A token, and the range of bytes that it occupies in the text.
pub(super) type SpannedToken = (Token, Range<usize>);

/// The operators that are not a `Symbol` of their own character. Each comes before any prefix of
/// it.
const OPERATORS: [(&str, Token); 6] = [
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
    /// The known names and their tokens, with the longest names first.
    names: Vec<(&'a str, Token)>,
    /// The tokens found so far.
    tokens: Vec<SpannedToken>,
}

/// Returns the tokens of `text`, or an error at the first thing that is no token.
pub(super) fn tokenise(
    text: &str,
    scope: VariableScope,
) -> Result<Vec<SpannedToken>, FormulaError> {
    let mut names = Vec::new();
    for (name, callee) in names::callees() {
        if !callee.is_opt_in() {
            names.push((name, Token::Callee(callee)));
        }
    }
    names.push(("pi", Token::Pi));
    names.push(("e", Token::E));
    for &name in scope.variables() {
        names.push((name, Token::Variable));
    }
    sort_by(&mut names, |a, b| b.0.len().cmp(&a.0.len()));
    let (mut lexer, mut start) = (Lexer { text, scope, names, tokens: Vec::new() }, 0);
    while let Some(first) = text[start..].chars().next() {
        start = if first == ' ' { start + 1 } else { lexer.take(start, first)? };
    }
    Ok(lexer.tokens)
}

impl<'a> Lexer<'a> {
    /// Appends the token or tokens that begin at byte `start` with the character `first`, and
    /// returns the position of their end.
    fn take(&mut self, start: usize, first: char) -> Result<usize, FormulaError> {
        if first.is_ascii_alphabetic() {
            return self.take_word(start);
        }
        let rest = &self.text[start..];
        let is_method = rest.strip_prefix('.').is_some_and(|r| r.starts_with(char::is_alphabetic));
        let (token, length) =
            match OPERATORS.into_iter().find(|(operator, _)| rest.starts_with(operator)) {
                Some((operator, token)) => (Ok(token), operator.len()),
                // `n!==6` is a factorial and a comparison, but `!=` is no operator here.
                None if rest.starts_with("!=") && !rest.starts_with("!==") => {
                    (Err(advice::unknown_symbol(rest, first)), 2)
                }
                None if "+-*/^(),!".contains(first) => (Ok(Token::Symbol(first)), 1),
                None if first.is_ascii_digit() || (first == '.' && !is_method) => {
                    let is_name =
                        |text: &str| self.names.iter().any(|(name, _)| text.starts_with(name));
                    let (value, length) = number::read(rest, is_name);
                    (value.map(Token::Number), length)
                }
                None => (Err(advice::unknown_symbol(rest, first)), first.len_utf8()),
            };
        let span = start..start + length;
        self.tokens.push((token.map_err(|reason| FormulaError::new(&span, reason))?, span));
        Ok(start + length)
    }

    /// Appends the names that make up the word at byte `start`, and returns the position of their
    /// end.
    fn take_word(&mut self, start: usize) -> Result<usize, FormulaError> {
        let rest = &self.text[start..];
        let length = rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let (word, after) = rest.split_at(length.unwrap_or(rest.len()));
        let span = start..start + word.len();
        #[cfg(feature = "special")]
        if ["inf", "infinity"].contains(&word) && self.is_at_end_of_integral(after) {
            self.tokens.push((Token::Infinity, span.clone()));
            return Ok(span.end);
        }
        // A new word between `sum(` or the like and a comma declares a variable.
        if let [.., (Token::Callee(callee), _), (Token::Symbol('('), _)] = self.tokens[..]
            && callee.declares_variable()
            && after.trim_start().starts_with(',')
            && !self.names.iter().any(|(name, _)| *name == word)
        {
            let position = self.names.partition_point(|(name, _)| name.len() > word.len());
            self.names.insert(position, (word, Token::Variable));
        } else if let Some(advice) = advice::refused_name(word) {
            return Err(FormulaError::new(&span, advice));
        } else if names::is_library(word) && after.starts_with(".round") {
            return Err(FormulaError::new(
                &(start..span.end + ".round".len()),
                advice::unknown_symbol(after, '.'),
            ));
        }
        let is_called = after.trim_start().starts_with('(');
        let earlier_tokens = self.tokens.len();
        let ordinary_reading = self.split_word(span.clone(), is_called);
        if ordinary_reading == Some(span.end) {
            return Ok(span.end);
        }
        // Only now may the word end with an opt-in function. Without a parenthesis, `e1` is more
        // likely a stray exponent.
        let ordinary_tokens = self.tokens.split_off(earlier_tokens);
        for (name, callee) in names::callees().filter(|(_, callee)| callee.is_opt_in()) {
            let Some(factors) = word.strip_suffix(name).filter(|_| is_called || name != "e1")
            else {
                continue;
            };
            let name_start = start + factors.len();
            if self.split_word(start..name_start, false) == Some(name_start)
                && !matches!(self.tokens[earlier_tokens..], [.., (Token::Callee(_), _)])
            {
                self.tokens.push((Token::Callee(callee), name_start..span.end));
                return Ok(span.end);
            }
            self.tokens.truncate(earlier_tokens);
        }
        self.tokens.push_all(ordinary_tokens);
        ordinary_reading.ok_or_else(|| self.unknown_word_error(span, after, is_called))
    }

    /// Returns whether the next word, which `after` follows, is a whole argument of `integral` but
    /// for its sign.
    #[cfg(feature = "special")]
    fn is_at_end_of_integral(&self, after: &str) -> bool {
        let ([before @ .., (Token::Symbol(','), _)]
        | [before @ .., (Token::Symbol(','), _), (Token::Symbol('+' | '-'), _)]) = &self.tokens[..]
        else {
            return false;
        };
        let mut depth = 0;
        let opening = before.iter().rposition(|(token, _)| {
            depth += match token {
                Token::Symbol(')') => 1,
                Token::Symbol('(') => -1,
                _ => 0,
            };
            depth < 0
        });
        let head = opening.and_then(|opening| before[..opening].last());
        matches!(head, Some((Token::Callee(Callee::Implicit { is_integral: true }), _)))
            && after.trim_start().starts_with(',')
    }

    /// Appends the known names with which the word at `span` starts. Returns the position of their
    /// end, or `None` if they are followed by something other than a number.
    fn split_word(&mut self, span: Range<usize>, is_called: bool) -> Option<usize> {
        let mut end = span.start;
        while end < span.end {
            let remaining = &self.text[end..span.end];
            // Digits end the word, because the parser has better errors for `x2` and `sin2x`. If
            // they are followed by a parenthesis, as in `log3(x)`, the whole word is an unknown
            // function.
            let is_numeric_suffix =
                is_called && remaining.bytes().all(|byte| byte.is_ascii_digit());
            if remaining.starts_with(|c: char| c.is_ascii_digit()) && !is_numeric_suffix {
                break;
            }
            // Within a word only a variable may follow a function, so `sinpi` is not `sin pi`.
            let follows_callee =
                end > span.start && matches!(self.tokens.last(), Some((Token::Callee(_), _)));
            match self.names.iter().find(|(name, _)| remaining.starts_with(name)) {
                Some((name, token)) if !follows_callee || matches!(token, Token::Variable) => {
                    self.tokens.push((token.clone(), end..end + name.len()));
                    end += name.len();
                }
                _ => return None,
            }
        }
        Some(end)
    }

    /// Returns the error for the word at `span`, which is followed by the text `after`.
    fn unknown_word_error(&self, span: Range<usize>, after: &str, is_called: bool) -> FormulaError {
        let word = &self.text[span.clone()];
        // In `np.sine`, it is the name after the library that is unknown.
        let separator = [".", "::"].into_iter().find(|separator| after.starts_with(separator));
        if let Some(separator) = separator.filter(|_| names::is_library(word)) {
            let (start, rest) = (span.end + separator.len(), &after[separator.len()..]);
            let length = rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_');
            let (name, after) = rest.split_at(length.unwrap_or(rest.len()));
            if !name.is_empty() {
                return self.unknown_word_error(
                    start..start + name.len(),
                    after,
                    after.starts_with('('),
                );
            }
        }
        // A formula such as `y = x^2` or `f(x) = x^2` starts with a name that it defines.
        let is_equation = span.start == 0 && after.contains('=') && !after.contains(',');
        let reason = match advice::refused_name(word) {
            Some(advice) => advice,
            None if is_equation => advice::unknown_symbol(after, '='),
            None => advice::unknown_name(word, is_called, self.scope),
        };
        FormulaError::new(&span, reason)
    }
}

/// Returns an error if a variable occurs in both lower and upper case. Case is otherwise ignored,
/// but whoever pastes `n/N` means two different things.
pub(super) fn mixed_case_error(
    tokens: &[SpannedToken],
    original_case: &str,
) -> Option<FormulaError> {
    let has_variable = |name: &str| {
        tokens.iter().any(|(token, span)| {
            matches!(token, Token::Variable) && original_case[span.clone()] == *name
        })
    };
    for (token, span) in tokens {
        let Token::Variable = token else { continue };
        let name = &original_case[span.clone()];
        let lower = name.to_ascii_lowercase();
        if lower != name && has_variable(&lower) {
            let reason =
                format!("`{name}` could be {lower} or a constant; write {lower}, or its number");
            return Some(FormulaError::new(span, reason));
        }
    }
    None
}
