//! Reads Fortran's `data` statement, such as `data x(1), x(2) / 0.1d0, 0.2d0 /, w / 2*1d0 /`.

use super::CodeParser;
use super::variables::AssignmentTarget;
use crate::compare::parse::literal::NumberSyntax;
use crate::compare::parse::token::SourceLexer;
use crate::compare::parse::token::SourceToken::{self, Assign, Comma, Group, Operator, Word};
use crate::compare::parse::{EntryId, MAX_TOKENS};

/// Returns whether a line begins a `data` statement, and not an assignment to `data`.
pub(super) fn is_data_statement(line: &str) -> bool {
    let Some((word, rest)) = line.trim_start().split_at_checked(4) else { return false };
    let objects = rest.split('/').next().unwrap_or_default();
    word.eq_ignore_ascii_case("data")
        && rest.starts_with([' ', '\t', '('])
        && rest.contains(['/', '&'])
        && !objects.rsplit(')').next().unwrap_or_default().contains('=')
}

impl<'a> CodeParser<'a, '_> {
    pub(super) fn data_statement(&mut self, lexer: &mut SourceLexer<'a>) {
        let outside = lexer.syntax;
        lexer.syntax = NumberSyntax {
            has_no_fractions: true,
            has_kinds: true,
            ignores_blanks: true,
            ..outside
        };
        let tokens = lexer.logical_line(self.file);
        lexer.syntax = outside;
        let mut parts = tokens.get(1..).unwrap_or_default().split(|token| *token == Operator(b'/'));
        while let (Some(objects), Some(values)) = (parts.next(), parts.next()) {
            let objects =
                objects.split(|token| *token == Comma).filter(|object| !object.is_empty());
            let targets: Vec<_> = objects.map(|object| self.data_object(object)).collect();
            let entries = self.data_values(values);
            match &targets[..] {
                [_, _, ..] if targets.len() == entries.len() => {
                    for (target, entry) in targets.iter().zip(entries) {
                        match target.has_brackets {
                            true => self.variables.set_elements(target, &[entry]),
                            false => self.variables.set_constant(target.name, entry, self.file),
                        }
                    }
                }
                [only] if !only.subscripts.is_empty() => {
                    self.variables.set_elements(only, &entries)
                }
                [first, ..] => {
                    self.file.add_list(Some(first.name), entries.clone());
                    let whole = AssignmentTarget { is_declaration: true, ..first.clone() };
                    self.variables.initialise(&whole, entries, None, self.file);
                }
                [] => {}
            }
        }
    }

    /// Reads a name, an element, or an implied loop such as `(w(i, 2), i = 1, 3)`.
    fn data_object(&self, tokens: &[SourceToken<'a>]) -> AssignmentTarget<'a> {
        let [Group(implied_loop)] = tokens else { return self.target(tokens) };
        match &implied_loop.tokens[..] {
            [Word(name, _), Group(subscripts), Comma, Word(counter, _), Assign, first, ..] => {
                let mut target = AssignmentTarget {
                    name,
                    has_brackets: true,
                    default_base: 1,
                    ..Default::default()
                };
                for token in subscripts.tokens.iter() {
                    let is_counter = matches!(token, Word(word, _) if word == counter);
                    let value = self.integer(if is_counter { first } else { token });
                    if is_counter && value.is_some() {
                        target.range_position = Some(target.subscripts.len());
                    }
                    target.subscripts.extend(value);
                }
                target
            }
            // Nested loops and loops over several arrays fill them in the order of the values.
            [Word(name, _), ..] => AssignmentTarget { name, ..Default::default() },
            inner => self.data_object(
                inner.get(..1).filter(|it| matches!(it, [Group(_)])).unwrap_or_default(),
            ),
        }
    }

    /// Reads the values between two slashes, where `3*0.5` stands for three of them.
    fn data_values(&mut self, tokens: &[SourceToken<'a>]) -> Vec<EntryId> {
        let mut entries = Vec::new();
        for item in tokens.split(|token| *token == Comma).filter(|item| !item.is_empty()) {
            let (copies, value) = match item {
                [count, Operator(b'*'), value @ ..] => (self.integer(count).unwrap_or(1), value),
                _ => (1, item),
            };
            let entry = self.scalar(value).unwrap_or_else(|| self.expression(value, None));
            let copies = usize::try_from(copies).unwrap_or(1).min(MAX_TOKENS / 8 - self.repeated);
            self.repeated += copies.saturating_sub(1);
            entries.extend(std::iter::repeat_n(entry, copies.max(1)));
        }
        entries
    }
}
