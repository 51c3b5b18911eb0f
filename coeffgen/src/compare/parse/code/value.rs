//! Reads a value in code: one number, a list at any depth, or some other expression.

use super::{CodeParser, is_among, is_block};
use crate::compare::parse::elements::{self, ArrayElement};
use crate::compare::parse::literal::is_integer;
use crate::compare::parse::token::SourceToken::{
    self, Assign, Colon, Comma, Group, Member, Newline, Number, Operator, Scope, Semicolon, Word,
};
use crate::compare::parse::token::TokenGroup;
use crate::compare::parse::{CodeDefect, EntryId, EntryKind};

/// These names change the number that they are applied to, or take a length. Any other name around
/// a number is taken for a type, as in `T(0.5)` or `mpf("0.5")`.
const FUNCTIONS: &str = "sqrt cbrt exp log ln log2 log10 sin cos tan asin acos atan pow ldexp gamma \
                         factorial abs inv zeros ones empty range resize allocate";

/// In Julia, these types come before a list, as in `Float64[0.5, 0.7]`.
const ELEMENT_TYPES: &str = "Float Int UInt BigInt BigFloat SA";

/// The most signs, casts and types that may surround one number.
const MAX_WRAPPER_TOKENS: usize = 16;

impl<'a> CodeParser<'a, '_> {
    /// Reads one number, which may have a sign, a cast or a type around it. It may also be a
    /// constant or an element that has been set before, as in `-x[0]`.
    pub(super) fn scalar(&mut self, tokens: &[SourceToken<'a>]) -> Option<EntryId> {
        match tokens {
            _ if tokens.len() > MAX_WRAPPER_TOKENS => None,
            [Number { id, is_quoted }] | [Number { id, is_quoted }, Word("as", _), Word(..)] => {
                if !is_quoted {
                    self.check_literal(*id);
                }
                Some(*id)
            }
            // These are Julia's `big"0.5"` and an assembler's `.double 0.5`.
            [Word("big", _), Number { id, .. }] | [Member, Word(..), Number { id, .. }] => {
                Some(*id)
            }
            [Word(_, line), Group(_), Assign, ..] => {
                self.assignments(tokens, None);
                self.variables.element(&self.target(&tokens[..2]), *line, self.file)
            }
            [Operator(b'+'), rest @ ..] => self.scalar(rest),
            [Operator(b'-'), rest @ ..] => {
                let id = self.scalar(rest)?;
                let (literal, entry) = (self.file.literal(id), self.file.entry(id));
                let negated =
                    literal.strip_prefix('-').map_or(format!("-{literal}"), str::to_owned);
                let copy = self.file.push_literal(&negated, entry.line);
                entry.defect.into_iter().for_each(|defect| self.file.mark(copy, defect));
                Some(copy)
            }
            [Word(name, line)] => self.variables.constant(name, *line, self.file),
            [Group(group)] if group.bracket == b'(' => self.scalar(&group.tokens),
            // A cast applies to the numerator, so `(double)1/6` is no integer division.
            [Group(cast), rest @ ..] if is_cast(cast) => match rest {
                [Number { id, .. }] => Some(*id),
                _ => self.scalar(rest),
            },
            [Word(..), Scope | Member, rest @ ..] if rest.len() > 1 => self.scalar(rest),
            [Word(name, line), Group(_), ..] if self.variables.has_elements(name) => {
                let is_element = tokens[1..].iter().all(|token| matches!(token, Group(_)));
                let target = is_element.then(|| self.target(tokens))?;
                self.variables.element(&target, *line, self.file)
            }
            [Word(name, _), Group(group)] if group.bracket != b'[' && !is_function(name) => {
                self.scalar(&group.tokens).or_else(|| self.macro_argument(group))
            }
            _ => None,
        }
    }

    /// Returns the one number that is not an integer in `CONSTANT(T, 113, 0.5)`.
    fn macro_argument(&self, group: &TokenGroup<'a>) -> Option<EntryId> {
        let is_simple = |token: &SourceToken| matches!(token, Word(..) | Comma | Number { .. });
        let mut numbers = group.tokens.iter().filter_map(|token| match token {
            Number { id, .. } if !is_integer(self.file.literal(*id)) => Some(*id),
            _ => None,
        });
        let has_type = group.tokens.iter().any(|token| matches!(token, Word(..)));
        (has_type && group.tokens.iter().all(is_simple)).then_some(())?;
        numbers.next().filter(|_| numbers.next().is_none())
    }

    /// Marks a literal that C or Fortran reads otherwise than it looks.
    fn check_literal(&mut self, id: EntryId) {
        if !self.follows_c_rules && !self.dialect.is_fortran {
            return;
        }
        let digits = self.file.literal(id).trim_start_matches('-');
        let integer = |text: &str| text.parse::<u128>().ok();
        let defect = match digits.split_once('/') {
            Some((top, bottom)) => integer(top)
                .zip(integer(bottom))
                .filter(|&(top, bottom)| top.checked_rem(bottom) != Some(0))
                .map(|_| CodeDefect::IntegerDivision),
            None => (self.follows_c_rules && digits.starts_with('0') && integer(digits) > Some(7))
                .then_some(CodeDefect::Octal),
        };
        defect.into_iter().for_each(|defect| self.file.mark(id, defect));
    }

    /// Reads a list in brackets, which may have a constructor or a type before it and methods after
    /// it. Adds it as an array, and returns its entries and the number of its items.
    pub(super) fn array(
        &mut self,
        tokens: &[SourceToken<'a>],
        name: Option<&'a str>,
    ) -> Option<(Vec<EntryId>, usize)> {
        // An apostrophe transposes in MATLAB, and comes before the braces in SystemVerilog.
        let is_part = |token: &SourceToken| {
            matches!(token, Word(..) | Group(_) | Scope | Member | Operator(b'\''))
        };
        tokens.iter().all(is_part).then_some(())?;
        let (position, group) = tokens.iter().enumerate().find_map(|(position, token)| {
            let Group(group) = token else { return None };
            // Julia has the parameters of a type in braces, as in `SVector{2, Float64}(0.5, 0.7)`.
            let is_type =
                group.bracket == b'{' && matches!(tokens.get(position + 1), Some(Group(_)));
            (!is_type && self.is_list(group, tokens[..position].last()))
                .then_some((position, &**group))
        })?;
        // Only methods that keep the values may follow, so `(0.6).sqrt()` is no list.
        let (before, after) = (&tokens[..position], &tokens[position + 1..]);
        let changes_values =
            |token: &SourceToken| matches!(token, Word(word, _) if is_function(word));
        if before.iter().chain(after).any(changes_values) {
            return None;
        }
        self.search(after, None);
        if group.bracket == b'(' && !before.is_empty() {
            // In `np.array([0.5, 0.7], dtype=float)`, the other arguments are no entries.
            let mut arguments = group.tokens.splitn(2, |token| *token == Comma);
            let first = arguments.next().unwrap_or_default();
            let is_bracketed =
                |token: &SourceToken| matches!(token, Group(inner) if inner.bracket != b'(');
            if matches!(first, [Group(_)]) || first.iter().any(is_bracketed) {
                let array = self.array(first, name);
                self.search(
                    if array.is_some() {
                        arguments.next().unwrap_or_default()
                    } else {
                        &group.tokens
                    },
                    name,
                );
                return array.or(Some((Vec::new(), 0)));
            }
            // The arguments of any other call are a list only if they are numbers or constructors.
            let mut arguments = group.tokens.split(|token| matches!(token, Comma | Newline));
            arguments
                .all(|it| matches!(it, [] | [Number { .. }] | [Word(..), Group(_)]))
                .then_some(())?;
        }
        Some(self.bracketed_list(group, name))
    }

    /// Returns whether brackets may hold a list. The others hold a block, a subscript, a length, a
    /// type, or a repetition such as `[0.0; 7]`.
    pub(super) fn is_list(&self, group: &TokenGroup<'a>, previous: Option<&SourceToken>) -> bool {
        let is_repetition = match &group.tokens[..] {
            [Number { .. } | Word(..) | Group(_), Semicolon, Word(..)] => true,
            [Number { .. } | Word(..) | Group(_), Semicolon, count] => {
                self.integer(count).is_some()
            }
            _ => false,
        };
        let follows_name = group.is_attached
            && match previous {
                Some(Word(word, _)) => {
                    let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
                    !word.ends_with('!') && !ELEMENT_TYPES.split(' ').any(|name| name == stem)
                }
                Some(Group(_)) => true,
                _ => false,
            };
        let is_real = |token: &SourceToken| matches!(token, Number { id, .. } if self.file.literal(*id).contains('.'));
        let is_subscript =
            group.bracket == b'[' && follows_name && !group.tokens.iter().any(is_real);
        let has_numbers = group.tokens.iter().any(|token| match token {
            Word(name, _) => self.variables.has_constant(name),
            _ => matches!(token, Number { .. } | Group(_)),
        });
        // Parentheses without a comma only group the terms of an expression.
        let is_tuple = group.bracket != b'(' || group.tokens.contains(&Comma) || previous.is_some();
        has_numbers && is_tuple && !is_block(group) && !is_repetition && !is_subscript
    }

    /// Adds a list as an array, and returns its entries and the number of its items.
    pub(super) fn bracketed_list(
        &mut self,
        group: &TokenGroup<'a>,
        name: Option<&'a str>,
    ) -> (Vec<EntryId>, usize) {
        let entries = self.list(&group.tokens, group.bracket, name);
        // An array with designators has been added with its subscripts.
        if self.file.arrays.last().is_none_or(|last| last.entries != entries) {
            self.file.add_list(name, entries.clone());
        }
        let items = group.tokens.split(|token| matches!(token, Comma | Semicolon | Newline));
        (entries, items.filter(|item| !item.is_empty()).count())
    }

    /// Reads the items of a list, and returns their entries. The lists in it become arrays too, and
    /// so do the fields of records.
    pub(super) fn list(
        &mut self,
        tokens: &[SourceToken<'a>],
        bracket: u8,
        name: Option<&'a str>,
    ) -> Vec<EntryId> {
        self.check_commas(tokens, bracket);
        let is_designator =
            |pair: &[SourceToken]| matches!(pair, [Group(_), Assign] | [Number { .. }, Colon]);
        let has_designators = tokens.windows(2).any(is_designator);
        let (mut entries, mut designated, mut fields) = (Vec::new(), Vec::new(), Vec::new());
        let (mut subscript, mut holds_named_arrays) = (0, false);
        for item in tokens.split(|token| matches!(token, Comma | Semicolon | Newline)) {
            let (designator, field, value) = match item {
                [] => continue,
                [Group(key), Assign, value @ ..] => (key.tokens.first(), None, value),
                [key @ Number { .. }, Colon, value @ ..] => (Some(key), None, value),
                [Word(field, _), Assign | Colon, value @ ..]
                | [Member, Word(field, _), Assign, value @ ..] => (None, Some(*field), value),
                // Fortran may give the type first, as in `[real(dp) :: 0.5, 0.7]`.
                [Word(..), Group(_), Scope, value @ ..]
                | [Word("real" | "integer", _), Scope, value @ ..] => (None, None, value),
                _ => (None, None, item),
            };
            let start = entries.len();
            let is_array = self.item(value, field.or(name), &mut entries);
            if let Some(field) = field {
                holds_named_arrays |= is_array;
                fields.extend(entries.get(start).filter(|_| !is_array).map(|&id| (field, id)));
            }
            if has_designators {
                subscript = designator.and_then(|key| self.integer(key)).unwrap_or(subscript);
                designated.extend((0..).zip(entries.drain(start..)).map(|(position, entry)| {
                    ArrayElement { subscripts: [subscript, position, 0, 0], entry, section: 0 }
                }));
                subscript = subscript.saturating_add(1);
            }
        }
        let has_index = self.variables.add_record(&fields, self.file);
        if holds_named_arrays || has_index {
            // Neither `{"points": 2, "w": [0.5, 0.7]}` nor `{"n": 2, "w": 0.5}` is an array itself.
            Vec::new()
        } else if has_designators {
            elements::add_arrays(&elements::named(name), &designated, self.file)
        } else {
            entries
        }
    }

    /// Appends the entries of one item of a list, and returns whether it is a list itself.
    fn item(
        &mut self,
        tokens: &[SourceToken<'a>],
        name: Option<&'a str>,
        entries: &mut Vec<EntryId>,
    ) -> bool {
        let is_number = |token: &SourceToken| matches!(token, Number { .. });
        let is_row = |token: &SourceToken| matches!(token, Group(group) if group.bracket == b'[');
        if let Some(entry) = self.scalar(tokens) {
            entries.push(entry);
        } else if tokens.len() > 1 && (tokens.iter().all(is_number) || tokens.iter().all(is_row)) {
            // Julia and MATLAB need no commas.
            for token in tokens.chunks(1) {
                self.item(token, name, entries);
            }
        } else if let Some((inner, _)) = self.array(tokens, name) {
            entries.extend(inner);
            return true;
        } else if !tokens.is_empty() {
            entries.push(self.expression(tokens, name));
        }
        false
    }

    /// Returns an entry that keeps the place of an expression, after looking for arrays inside it.
    pub(super) fn expression(
        &mut self,
        tokens: &[SourceToken<'a>],
        name: Option<&'a str>,
    ) -> EntryId {
        self.search(tokens, name);
        let line = tokens.iter().find_map(|token| match token {
            Number { id, .. } => Some(self.file.entry(*id).line),
            Word(_, line) => Some(*line),
            Group(group) => Some(group.line),
            _ => None,
        });
        self.file.push(EntryKind::Expression, "", line.unwrap_or(1))
    }

    /// Marks each negative number that follows another number without a comma, in a list that has
    /// commas elsewhere.
    fn check_commas(&mut self, tokens: &[SourceToken<'a>], bracket: u8) {
        // In the other languages, a line break begins a new row.
        let ignores_lines = bracket == b'{' || self.dialect.is_python;
        if !tokens.contains(&Comma) {
            return;
        }
        let mut follows_number = false;
        for token in tokens.iter().filter(|token| !ignores_lines || **token != Newline) {
            if let Number { id, .. } = *token
                && follows_number
                && self.file.literal(id).starts_with('-')
            {
                self.file.mark(id, CodeDefect::MissingComma);
            }
            follows_number = matches!(token, Number { .. });
        }
    }
}

/// Returns whether parentheses hold the name of a type, as in `(long double)`.
fn is_cast(group: &TokenGroup) -> bool {
    group.bracket == b'(' && group.tokens.iter().all(|token| matches!(token, Word(..)))
}

/// C and Fortran mark the type of a function by a letter, as in `sqrtf` and `dsqrt`.
fn is_function(word: &str) -> bool {
    let spellings = [word, word.trim_end_matches(['f', 'l']), word.trim_start_matches(['d', 'D'])];
    spellings.iter().any(|name| is_among(FUNCTIONS, name))
}
