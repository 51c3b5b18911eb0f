//! Reads the lists in code, at any depth. Each becomes an array with the `name` that is passed down.

use super::CodeParser;
use super::scalar::is_function;
use crate::compare::parse::elements::ArrayElement;
use crate::compare::parse::language::SourceLanguage;
use crate::compare::parse::token::{SourceToken, SourceToken::*, Tokens, first_line, items};
use crate::compare::parse::{CodeDefect, EntryId, EntryKind, SourceArray};

impl<'a> CodeParser<'a> {
    /// Reads the items of a list, and returns their entries. The lists in it become arrays, and so do
    /// the fields of records.
    pub(super) fn list(&mut self, tokens: &Tokens<'a>, bracket: u8, name: &'a str) -> Vec<EntryId> {
        let is_designator = |it: &Tokens| matches!(it, [Group(_), Assign] | [Number(..), Colon]);
        let has_designators = tokens.windows(2).any(is_designator);
        let (mut entries, mut designated, mut fields) = (Vec::new(), Vec::new(), Vec::new());
        let (mut subscript, mut holds_named_arrays, mut lacks_comma) = (0, false, false);
        // In the other languages, a line break begins a new row.
        let ignores_lines = bracket == b'{' || self.language == SourceLanguage::Python;
        let has_commas = tokens.contains(&Comma);
        // Julia and MATLAB need no commas between numbers or rows.
        let is_boundary = |a: &SourceToken, b: &SourceToken| match (a, b) {
            (Comma | Semicolon | Newline, _) | (_, Comma | Semicolon | Newline) => true,
            (Group(a), Group(b)) => (a.bracket, b.bracket, b.is_attached) == (b'[', b'[', false),
            (Group(group), Number(..)) => group.is_attached && !has_commas && bracket == b'[',
            _ => matches!((a, b), (Number(..), Number(..) | Word("sqrt", _))),
        };
        for item in tokens.chunk_by(|a, b| !is_boundary(a, b)) {
            let (designator, field, value) = match item {
                [separator @ (Comma | Semicolon | Newline)] => {
                    lacks_comma &= ignores_lines && *separator == Newline;
                    continue;
                }
                [Group(key), Assign, value @ ..] => (key.tokens.first(), None, value),
                [key @ Number(..), Colon, value @ ..] => (Some(key), None, value),
                [Word(field, _), Assign | Colon, value @ ..]
                | [Member, Word(field, _), Assign, value @ ..] => (None, Some(*field), value),
                // Fortran may give the type first, as in `[real(dp) :: 0.5, 0.7]`.
                [Word(..), Group(_), Scope, value @ ..] | value => (None, None, value),
            };
            let start = entries.len();
            let is_list = self.item(value, field.unwrap_or(name), &mut entries);
            if lacks_comma && !is_list && self.file.literal(entries[start]).starts_with('-') {
                self.file.mark(entries[start], CodeDefect::MissingComma);
            }
            lacks_comma = has_commas && !is_list;
            holds_named_arrays |= is_list && field.is_some();
            fields.extend(field.filter(|_| !is_list).map(|field| (field, entries[start])));
            if has_designators {
                subscript = designator.and_then(SourceToken::integer).unwrap_or(subscript);
                let element = |(at, entry)| ArrayElement::new(&[subscript, at], entry, 0);
                designated.extend((0..).zip(entries.drain(start..)).map(element));
                subscript = subscript.saturating_add(1);
            }
        }
        if self.add_record(&fields) || holds_named_arrays {
            // Neither `{"n": 2, "w": 0.5}` nor `{"points": 2, "w": [0.5, 0.7]}` is an array itself.
            Vec::new()
        } else if has_designators {
            self.file.add_elements(SourceArray::named(name), &designated)
        } else {
            entries
        }
    }

    /// Appends the entries of one item of a list to `out`, and returns whether it is a list itself.
    pub(super) fn item(
        &mut self,
        item: &Tokens<'a>,
        name: &'a str,
        out: &mut Vec<EntryId>,
    ) -> bool {
        // A list may have constructors, types and methods around it, if they keep its values. An
        // apostrophe transposes in MATLAB, and comes before the braces in SystemVerilog.
        let keeps_values = |token: &SourceToken| match token {
            Word(word, _) => !is_function(word),
            _ => matches!(token, Group(_) | Scope | Member | Operator(b'\'' | b'@')),
        };
        if let Some(entry) = self.scalar(item) {
            out.push(entry);
        } else if let Some(inner) = self.search(item, name, item.iter().all(keeps_values)) {
            out.extend(inner);
            return true;
        } else {
            out.push(self.file.push(EntryKind::Unknown, "", first_line(item)));
        }
        false
    }

    /// Finds the blocks and the lists in some code. If the code is a value, parentheses may hold a
    /// list too, as in `c(0.5, 0.7)`, and this returns the entries of the first list.
    pub(super) fn search(
        &mut self,
        tokens: &Tokens<'a>,
        name: &'a str,
        is_value: bool,
    ) -> Option<Vec<EntryId>> {
        let mut first = None;
        for (position, token) in tokens.iter().enumerate() {
            let Group(group) = token else { continue };
            let name = match &tokens[..position] {
                [.., Word(own, _), Assign | Colon] => own,
                _ if !name.is_empty() => name,
                // C++ needs no equals sign, as in `double x[2] {0.5, 0.7}`.
                [.., Word(..), Word(own, _)] | [.., Word(..), Word(own, _), Group(_)] => own,
                _ => name,
            };
            let may_be_tuple = is_value && first.is_none() && group.bracket == b'(';
            if group.is_block() {
                self.end_constants();
                self.block(&group.tokens);
                self.store.section += 1;
            } else if (may_be_tuple || group.bracket != b'(') && self.is_list(tokens, position) {
                let entries = self.list(&group.tokens, group.bracket, name);
                // An array with designators has been added with its subscripts.
                if self.file.arrays.last().is_none_or(|last| last.entries != entries) {
                    self.file.add_list(name, entries.clone());
                }
                first.get_or_insert(entries);
            } else {
                first = first.or(self.search(&group.tokens, name, may_be_tuple));
            }
        }
        first.filter(|_| is_value)
    }

    /// Returns whether the brackets at `position` hold a list. The others hold a subscript, a length,
    /// a type, an expression, a repetition such as `[0.0; 7]`, or arguments that are not all numbers.
    fn is_list(&self, tokens: &Tokens<'a>, position: usize) -> bool {
        let (before, [Group(group), after @ ..]) = tokens.split_at(position) else { return false };
        // Julia has a type before a list, as in `Float64[1, 2]`.
        let is_name = |word: &str| !["!", "Int", "Float"].iter().any(|it| word.contains(it));
        let follows_name = matches!(before, [.., it @ (Word(..) | Group(_))] if is_name(it.word()));
        let is_argument = |item: &Tokens<'a>| {
            let item = item.strip_prefix(&[Newline]).unwrap_or(item);
            matches!(item, [] | [Word(..), Group(_)]) || self.formula(item).is_some()
        };
        let inside = &group.tokens[..];
        let is_list = match (group.bracket, inside) {
            (b'(', _) if !inside.contains(&Comma) => false,
            (b'(', _) => before.is_empty() || items(inside).all(is_argument),
            // Julia has the parameters of a type in braces, as in `SVector{2, Float64}(0.5, 0.7)`.
            (b'{', _) => !(follows_name && matches!(after, [Group(_), ..])),
            (_, [_, Semicolon, count]) => count.is_real(),
            _ => !(follows_name && group.is_attached) || inside.iter().any(SourceToken::is_real),
        };
        is_list && inside.iter().any(|token| matches!(token, Number(..) | Group(_) | Comma))
    }
}
