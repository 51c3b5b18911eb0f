//! Translates an expression in code into one literal: a number, or a formula without variables.
//!
//! Floating-point types and namespaces are dropped, and the constants and elements that have been set before
//! are replaced by their values. What is left of `-T(0.5)` is a number, which keeps its digits.

use super::CodeParser;
use crate::compare::parse::language::SourceLanguage::{self, Julia, Matlab, Other};
use crate::compare::parse::literal::{self, is_integer};
use crate::compare::parse::token::{
    SourceToken, SourceToken::*, Tokens, first_line, is_integer_type, items,
};
use crate::compare::parse::{CodeDefect, EntryId, EntryKind, is_among};
use crate::formula::syntax::translate_name;
use crate::numbers::parse;

/// A longer expression is not translated, so that references to constants can't use up the memory.
const MAX_FORMULA_BYTES: usize = 250;

/// The most names, casts and methods that may surround one operand, which bounds the recursion.
const MAX_OPERAND_TOKENS: usize = 16;

/// The name of a type or a conversion in lower case contains one of these.
const TYPE_PARTS: &str = "float double real dble single mpf dec big num scalar type _t int 32 64 \
                          cast from new lit const val";

impl<'a> CodeParser<'a> {
    /// Adds an entry for an expression that is one number or a formula.
    pub(super) fn scalar(&mut self, tokens: &Tokens<'a>) -> Option<EntryId> {
        match tokens {
            // An assignment has a value too, as in `x[0] = -(x[4] = 0.5)`.
            [_, Group(inner)] if matches!(inner.tokens[..], [_, Group(_), Assign, Number(..)]) => {
                self.assignments(&inner.tokens, None);
            }
            [Word(name, _)] | [Operator(b'-'), Word(name, _)] => {
                self.store.referenced.extend(self.value(name))
            }
            _ => {}
        }
        let text = self.formula(tokens)?;
        let id = self.file.push(EntryKind::Literal, &text, first_line(tokens));
        let is_c = self.is_in_c_array || self.language == SourceLanguage::C;
        let digits = text.trim_start_matches('-');
        if (is_c || self.language.is_fortran()) && self.divides_integers(tokens) {
            self.file.mark(id, CodeDefect::IntegerDivision);
        } else if is_c && digits.starts_with('0') && digits.parse::<u128>().is_ok_and(|it| it > 7) {
            self.file.mark(id, CodeDefect::Octal);
        }
        Some(id)
    }

    /// Returns an expression as a literal, unless it has an unknown part.
    pub(super) fn formula(&self, tokens: &Tokens<'a>) -> Option<String> {
        if let [Number(literal, _)] = tokens {
            return Some(literal.to_string());
        }
        if let Some(integer) = self.bit_operation(tokens) {
            return Some(integer);
        }
        // In the other languages, a caret is the exclusive or.
        let has_power = matches!(self.language, Julia | Matlab | Other);
        let operators: &[u8] = if has_power { b"+-*/^" } else { b"+-*/" };
        let is_operator = |it: &SourceToken| matches!(it, Operator(it) if operators.contains(it));
        let (mut text, mut signs) = (String::new(), tokens.iter().filter(|it| is_operator(it)));
        for operand in tokens.split(is_operator) {
            text += &self.operand(operand).filter(|_| text.len() <= MAX_FORMULA_BYTES)?;
            if let Some(&Operator(sign)) = signs.next() {
                text.push(sign.into());
            }
        }
        text.ends_with(|c: char| c.is_alphanumeric() || ".)".contains(c)).then_some(())?;
        // Signs and parentheses around one number leave it a number.
        let core = text.trim_start_matches(['+', '-', '(']).trim_end_matches(')');
        let sign = ["", "-"][text.split(core).next()?.matches('-').count() % 2];
        let is_number = literal::number(core).is_some_and(|(length, _)| length == core.len());
        Some(if is_number { [sign, core].concat() } else { text })
    }

    /// Computes a shift or a bitwise or of integers, which formulas lack.
    fn bit_operation(&self, tokens: &Tokens<'a>) -> Option<String> {
        (tokens.len() <= MAX_OPERAND_TOKENS).then_some(())?;
        let or = tokens.iter().rposition(|it| *it == Operator(b'|'));
        let at = or.or(tokens.iter().rposition(|it| matches!(it, ShiftLeft | ShiftRight)))?;
        let integer = |side| literal::integer_value(&self.formula(side)?).map(i128::from);
        let (left, right) = (integer(&tokens[..at])?, integer(&tokens[at + 1..])?);
        match tokens[at] {
            Operator(_) => Some((left | right).to_string()),
            ShiftLeft => (0..64).contains(&right).then(|| (left << right).to_string()),
            _ => (0..64).contains(&right).then(|| (left >> right).to_string()),
        }
    }

    /// Translates what stands between two operators.
    fn operand(&self, tokens: &Tokens<'a>) -> Option<String> {
        (tokens.len() <= MAX_OPERAND_TOKENS).then_some(())?;
        if let Some(list) = self.list_operand(tokens) {
            return Some(list);
        }
        let enclosed = |inside: &Tokens<'a>| Some(format!("({})", self.formula(inside)?));
        match tokens {
            [] => Some(String::new()),
            // In MATLAB and Julia, a point may come before the next operator.
            [Number(literal, _)] | [Number(literal, _), Member] => Some(literal.to_string()),
            [Group(group)] if group.bracket == b'(' => match &group.tokens[..] {
                [_, Group(_), Assign, value @ ..] | value => enclosed(value),
            },
            // These are Julia's `big"0.5"`, an assembler's `.double 0.5`, and Rust's and C's casts.
            [Word("big", _), rest @ ..] | [Member, Word(..), rest @ ..] => self.operand(rest),
            [rest @ .., Word("as", _), Word(name, _)] => Some(convert(name, self.operand(rest)?)),
            [Group(cast), _, ..] if cast.tokens.iter().all(|it| matches!(it, Word(..))) => {
                Some(convert(cast.tokens.last()?.word(), self.operand(&tokens[1..])?))
            }
            [Word(name, _), Scope | Member, rest @ ..] if self.value(name).is_none() => {
                self.operand(rest)
            }
            [receiver @ .., Member, Word(name, _), Group(group)] => {
                // A method binds more tightly than the sign of a number.
                let receiver = self.operand(receiver)?;
                let (sign, first) = receiver.split_at(usize::from(receiver.starts_with('-')));
                Some(sign.to_owned() + &self.call(name, Some(first.to_owned()), &group.tokens)?)
            }
            [Word(name, _), Group(group)] if is_function(name) => {
                self.call(name, None, &group.tokens)
            }
            [Word(name, _), Group(group)] if group.bracket != b'[' && self.is_type(name) => {
                // A macro may take a type and more, as in `CONSTANT(T, 113, 0.5)` or `real(0.5, dp)`.
                let is_unset = |name| !self.probes_lists && self.value(name).is_none();
                let is_type = |it: &Tokens<'a>| matches!(it, [Word(it, _)] if is_unset(it));
                let value = items(&group.tokens).filter(|item| !is_type(item)).last();
                let value = value.filter(|_| items(&group.tokens).any(is_type));
                Some(convert(name, enclosed(value.unwrap_or(&group.tokens))?))
            }
            [Word(name, _), brackets @ ..] if brackets.iter().all(|it| matches!(it, Group(_))) => {
                let subscripts = self.target(tokens).subscripts;
                (subscripts.len() >= brackets.len()).then_some(())?;
                let known =
                    self.store.values.get(&(name, subscripts)).map(|&it| self.file.literal(it));
                // A single `e` is more likely a variable.
                let is_constant = name.len() > 1 && !is_function(name);
                let constant = || is_constant.then(|| translate_name(&name.to_lowercase()))?;
                Some(format!("({})", known.or_else(constant).filter(|it| !it.is_empty())?))
            }
            _ => None,
        }
    }

    fn call(&self, name: &str, first: Option<String>, others: &Tokens<'a>) -> Option<String> {
        let arguments = first.map(Some).into_iter().chain(items(others).map(|it| self.formula(it)));
        let arguments: Vec<String> = arguments.collect::<Option<_>>()?;
        Some(format!("{}({})", function_name(name)?, arguments.join(", ")))
    }

    /// Returns whether a name around a number looks like a type, and not like a function or an array.
    fn is_type(&self, name: &str) -> bool {
        let is_macro_or_class = name.len() < 3 || name.contains(char::is_uppercase);
        (is_macro_or_class || TYPE_PARTS.split(' ').any(|part| name.contains(part)))
            && !self.store.initialisers.contains_key(name)
    }

    /// Returns whether some term begins by dividing integers, with a remainder.
    fn divides_integers(&self, tokens: &Tokens<'a>) -> bool {
        let has_inner = |it: &_| matches!(it, Group(it) if self.divides_integers(&it.tokens));
        let is_exact = |text: String| parse::number(&text).is_ok_and(|it| it.is_integer());
        tokens.split(|token| matches!(token, Operator(b'+' | b'-') | Comma)).any(|term| {
            let start = &term[..term.iter().take_while(|token| is_integral(token)).count()];
            let divides = start.windows(2).any(|pair| pair[0] == Operator(b'/'));
            (divides && !self.formula(start).is_some_and(is_exact)) || term.iter().any(has_inner)
        })
    }
}

/// Applies a type to a translated operand. Only a conversion to an integer changes its value.
fn convert(name: &str, operand: String) -> String {
    let bare = operand.trim_matches(['(', ')', '-']);
    match name {
        _ if is_integer(bare) || literal::integer_value(bare).is_some() => operand,
        _ if is_among("nint anint idnint lrint", name) => format!("round({operand})"),
        _ if is_integer_type(name) => format!("(floor(max({operand},0))+ceil(min({operand},0)))"),
        _ => operand,
    }
}

fn is_integral(token: &SourceToken) -> bool {
    match token {
        Number(literal, _) => is_integer(literal),
        Group(group) => group.tokens.iter().all(is_integral),
        _ => matches!(token, Operator(_)),
    }
}

/// Returns the name in formulas of a function. Fortran may mark its type by a letter, as in `dsqrt`.
fn function_name(word: &str) -> Option<&'static str> {
    let word = word.to_ascii_lowercase();
    let name = translate_name(&word).or_else(|| translate_name(word.strip_prefix('d')?))?;
    (name.len() > 1 && name != "pi" && !name.contains('(')).then_some(name)
}

/// Returns whether a name changes the number that it is applied to, or takes a length.
pub(super) fn is_function(word: &str) -> bool {
    let others = "ldexp inv recip neg zeros ones empty range resize allocate";
    is_among(others, word) || function_name(word).is_some()
}
