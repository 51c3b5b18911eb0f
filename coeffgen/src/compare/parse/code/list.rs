//! Reads the lists in code, at any depth. Each becomes an array with the `name` that is passed down.

use super::CodeParser;
use super::scalar::is_function;
use crate::compare::parse::elements::ArrayElement;
use crate::compare::parse::language::SourceLanguage;
use crate::compare::parse::token::{SourceToken, SourceToken::*, Tokens, first_line, items};
use crate::compare::parse::{CodeDefect, EntryId, EntryKind, SourceArray};

/// This number stands for a list in a formula. No ordinary function but the identity keeps it.
const PROBE: &str = "0.7390123";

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
            return false;
        }
        let array_count = self.file.arrays.len();
        let inner = self.search(item, name, item.iter().all(keeps_values));
        let factor = (array_count < self.file.arrays.len()).then(|| self.factor(item)).flatten();
        self.file.arrays[array_count..].iter_mut().for_each(|it| it.factor = factor.or(it.factor));
        let is_list = inner.is_some();
        let unknown = || vec![self.file.push(EntryKind::Unknown, "", first_line(item))];
        out.extend(inner.unwrap_or_else(unknown));
        is_list
    }

    /// Adds an entry for the factor that constant arithmetic applies to a list, as in
    /// `2*np.array([0.5, 0.7])`. An expression with a variable only uses the table, and has none.
    fn factor(&mut self, item: &Tokens<'a>) -> Option<EntryId> {
        let without_variables =
            Self { language: self.language, probes_lists: true, ..Self::default() };
        // Python's own lists are repeated by `*`, and not scaled.
        let is_bare_list = |operand: &Tokens| matches!(operand, [Group(it)] if it.bracket == b'[');
        let repeats = item.split(|token| *token == Operator(b'*')).any(is_bare_list);
        (!repeats || self.language != SourceLanguage::Python).then_some(())?;
        let formula = without_variables.formula(item).filter(|it| it != PROBE)?;
        let factor =
            (formula.matches(PROBE).count() == 1).then(|| format!("({formula})/{PROBE}"))?;
        Some(self.file.push(EntryKind::Literal, &factor, first_line(item)))
    }

    /// Translates an operand that is a list, with the constructors and methods around it.
    pub(super) fn list_operand(&self, tokens: &Tokens<'a>) -> Option<String> {
        let position = tokens.iter().position(|it| self.probes_lists && matches!(it, Group(_)))?;
        let (before, [Group(group), after @ ..]) = tokens.split_at(position) else { return None };
        // Further arguments may give a type or a shape, but a variable is no such option.
        let is_variable = |item: &Tokens| matches!(item, [Word(..)] | [Word(..), Operator(_), ..]);
        let is_option = |item: &Tokens| !is_variable(item) || item[0].word() == "float";
        let is_used = |it: &_| matches!(it, Group(it) if !items(&it.tokens).all(is_option));
        if after.iter().any(is_used) || before.iter().any(|it| is_function(it.word())) {
            None
        } else if group.bracket != b'(' || matches!(before, [Word("c", _)]) {
            (!after.contains(&Comma)).then(|| PROBE.to_owned())
        } else {
            let mut arguments = items(&group.tokens);
            let inner = self.formula(arguments.next()?).filter(|it| it.contains(PROBE))?;
            arguments.all(is_option).then(|| format!("({inner})"))
        }
    }

    /// After `x[2]++` or `--x[2]`, an element has no known value.
    fn increment(&mut self, item: &Tokens<'a>) {
        let operand = item.rsplit(|it| *it == Increment).find(|it| !it.is_empty()).unwrap_or(item);
        let is_stepped = item.contains(&Increment) && matches!(operand, [.., Group(_)]);
        let target = is_stepped.then(|| self.target(operand));
        if let Some(target) = target.filter(|it| it.is_element() && !it.subscripts.is_empty()) {
            let unknown = self.file.push(EntryKind::Unknown, "", first_line(operand));
            self.set_elements(&target, &[unknown]);
        }
    }

    /// Finds the blocks and the lists in some code. If the code is a value, parentheses may hold a
    /// list too, as in `c(0.5, 0.7)`, and this returns the entries of the first list.
    pub(super) fn search(
        &mut self,
        tokens: &Tokens<'a>,
        name: &'a str,
        is_value: bool,
    ) -> Option<Vec<EntryId>> {
        items(tokens).for_each(|item| self.increment(item));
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
            let is_r_vector = matches!(tokens[..position], [.., Word("c", _)]);
            let may_be_tuple =
                group.bracket == b'(' && (is_r_vector || (is_value && first.is_none()));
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
