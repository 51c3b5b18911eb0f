//! Finds the arrays in code and in plain text.
//!
//! Each line is tried as a row of a grid first, and is otherwise the start of a statement. This
//! file tells the kinds of statement apart. `list.rs` and `scalar.rs` read what is assigned, and
//! `variables.rs` collects the arrays that are filled by several statements.

mod list;
mod scalar;
mod variables;

use super::grid::CellGrid;
use super::language::SourceLanguage;
use super::token::SourceToken::*;
use super::token::{SourceLexer, SourceToken, Tokens, items};
use super::{EntryId, MAX_TOKENS, SourceFile, is_among};
use variables::{AssignmentTarget, VariableStore};

/// Statements that begin with these words end a stretch of straight-line code.
const BRANCH_WORDS: &str = "case default else elif elseif end endif def function subroutine return";

#[derive(Default)]
struct CodeParser<'a> {
    file: SourceFile,
    language: SourceLanguage,
    store: VariableStore<'a>,
    /// The entries of a list without a name, which may go on over several lines.
    standalone: Vec<EntryId>,
    /// The label of the `case` arm whose first statement comes next.
    label: Option<i64>,
    /// Whether the value that is being read is in braces after `x[] =`, which only C writes.
    is_in_c_array: bool,
    /// Whether a list may be an operand in a formula, in which `list::PROBE` then stands for it.
    probes_lists: bool,
}

pub(super) fn parse(text: &str, language: SourceLanguage) -> SourceFile {
    let mut lexer = SourceLexer { rest: text, previous: None, line: 1 };
    let mut parser = CodeParser { language, ..CodeParser::default() };
    let mut grid = CellGrid::default();
    while let Some(line) = lexer.rest.split_inclusive('\n').next() {
        let may_be_row = !(language.is_fortran() && line.contains('/'));
        if may_be_row && grid.add_line(line, lexer.line, &mut parser.file) {
            lexer.advance(line.len());
        } else {
            parser.logical_line(&lexer.tokens(0));
        }
    }
    grid.finish("", &mut parser.file);
    parser.logical_line(&[]);
    parser.finish()
}

impl<'a> CodeParser<'a> {
    fn logical_line(&mut self, tokens: &Tokens<'a>) {
        // A fragment may have the end of an initialiser or of a `data` statement.
        let end = tokens.iter().rposition(|token| !matches!(token, Semicolon | Operator(b'/')));
        let list = &tokens[..end.map_or(0, |last| last + 1)];
        let stands_alone = items(list).all(|item| match item {
            [Group(_), Assign, ..] => !tokens.contains(&Semicolon),
            [Group(group)] => !group.is_block(),
            // A type may wrap a number, but `print(2)` is code.
            [Word(..), Group(group)] => matches!(&group.tokens[..], [only] if only.is_real()),
            _ => item.iter().all(|token| matches!(token, Number(..) | Operator(b'-' | b'/'))),
        });
        let entries = if stands_alone { self.list(list, b'[', "") } else { Vec::new() };
        self.standalone.extend(entries);
        if !stands_alone || !matches!(tokens.last(), Some(Comma | Group(_))) {
            self.file.add_list("", std::mem::take(&mut self.standalone));
        }
        self.block(if stands_alone { &[] } else { tokens });
    }

    fn block(&mut self, tokens: &Tokens<'a>) {
        for mut statement in tokens.split(|token| matches!(token, Semicolon | Newline)) {
            while let Some(rest) = self.strip_label(statement) {
                (statement, self.store.section) = (rest, self.store.section + 1);
            }
            if !statement.is_empty() {
                self.statement(statement);
            }
        }
    }

    /// Removes `case 3:`, `6'd3:`, `else:` or the like, and notes a label that is an integer.
    fn strip_label<'t>(&mut self, tokens: &'t Tokens<'a>) -> Option<&'t Tokens<'a>> {
        let (label, rest) = match tokens {
            [Word("begin", _), rest @ ..] => return Some(rest),
            [label @ Number(..), Colon, rest @ ..]
            | [Word("case" | "when", _), label @ Number(..), Colon, rest @ ..] => {
                (Some(label), rest)
            }
            // Fortran has `case (3)`, and Verilog `case (address)` before its first arm.
            [Word("case" | "CASE" | "casez", _), Group(it), rest @ ..] => (it.tokens.first(), rest),
            [Word("if" | "elif" | "else" | "default" | "case", _), ..] => {
                (None, tokens.splitn(2, |token| *token == Colon).nth(1)?)
            }
            _ => return None,
        };
        self.label = label.and_then(SourceToken::integer);
        Some(rest)
    }

    fn statement(&mut self, tokens: &Tokens<'a>) {
        let (label, first_word) = (self.label.take(), tokens[0].word());
        self.file.statement_count += 1;
        self.store.section += u32::from(is_among(BRANCH_WORDS, first_word));
        let is_data = self.language.is_fortran() && tokens.contains(&Operator(b'/'));
        let is_row = |it: &Tokens| it.len() > 1 && it.iter().all(|it| it.is_real() || *it == Comma);
        let appends = |method| is_among("push push_back emplace_back append add", method);
        let mut shifts = tokens.split(|token| *token == ShiftLeft);
        match tokens {
            _ if tokens.contains(&Assign) => self.assignments(tokens, label),
            // Eigen fills a vector with `x << 0.5, 0.7`.
            [Word(..), ..] if tokens.contains(&Comma) && shifts.clone().count() == 2 => {
                let target = self.target(shifts.next().unwrap_or_default());
                self.assign(&target, shifts.next().unwrap_or_default(), None);
            }
            [Word(..), rest @ ..] if is_data => self.data(rest, !is_among("data", first_word)),
            [Word("return", _), value @ ..] => self.assign(&self.target(&[]), value, label),
            _ if label.is_some() => self.assign(&self.target(&[]), tokens, label),
            [Word(..), Colon, value @ ..] => self.assign(&self.target(&tokens[..1]), value, None),
            [Word(..), Group(group)] if is_among("parameter", first_word) => {
                self.block(&group.tokens)
            }
            [.., Word(name, _), Member, Word(method, _), Group(group)] if appends(method) => {
                self.fill(AssignmentTarget { name, ..self.target(&[]) }, &group.tokens);
            }
            // A series of calls such as `point[0].set(0.5, 2.0)` fills a table too.
            [callee @ .., Group(group)] if group.bracket == b'(' && is_row(&group.tokens) => {
                self.fill(self.target(callee), &group.tokens);
            }
            // R prints the subscripts of each line's first entry, as `[4]` or `[4,]`.
            [Group(first), Number(..), ..] if first.bracket == b'[' => {
                let mut target = self.target(&[]);
                target.subscripts.extend(first.tokens.iter().filter_map(SourceToken::integer));
                target.range_position = (first.tokens.len() == 1).then_some(0);
                self.fill(target, &tokens[1..]);
            }
            _ => {
                self.end_constants();
                self.search(tokens, "", false);
            }
        }
    }

    fn fill(&mut self, target: AssignmentTarget<'a>, values: &Tokens<'a>) {
        let entries = self.list(values, b'(', "");
        self.set_elements(&target, &entries);
    }

    /// Parses one or more assignments, as in `double a = 0.5, b = 0.7` or `w[0] = w[6] = 0.5`.
    fn assignments(&mut self, tokens: &Tokens<'a>, label: Option<i64>) {
        let mut parts = tokens.split(|token| *token == Assign).peekable();
        let first = parts.next().unwrap_or_default();
        self.search(first, "", false);
        let mut targets = vec![self.target(first)];
        if let [.., Word(..) | Group(_), Operator(_) | ShiftLeft | ShiftRight] = first {
            // After `x[2] *= 5` an element has no known value. A loop over all of them is other code.
            targets[0].is_declaration |= targets[0].subscripts.is_empty();
            return self.assign(&targets[0], first, None);
        }
        let is_declaration = targets[0].is_declaration;
        while let Some(part) = parts.next() {
            // The next target begins after the last comma, or else at the last word.
            let last = |is_wanted: fn(&SourceToken) -> bool| part.iter().rposition(is_wanted);
            let next_target = || last(|it| *it == Comma).or(last(|it| matches!(it, Word(..))));
            let end = if parts.peek().is_some() { next_target().unwrap_or(0) } else { part.len() };
            // Each target of a chain reads the value anew, so a long chain is cut short.
            for target in targets.drain(..if end > 0 { targets.len() } else { 0 }).take(16) {
                self.assign(&target, &part[..end], label);
            }
            targets.push(AssignmentTarget { is_declaration, ..self.target(&part[end..]) });
        }
    }

    fn assign(&mut self, target: &AssignmentTarget<'a>, value: &Tokens<'a>, label: Option<i64>) {
        if matches!(value, [Word(..)]) && !target.is_element() && label.is_none() {
            // Another name for a constant is no new entry.
            return self.forget(target.name);
        }
        let is_braced = matches!(value, [Group(group)] if group.bracket == b'{');
        self.is_in_c_array = is_braced && target.base.is_some();
        let array_count = self.file.arrays.len();
        let entries = self.list(value, b'(', target.name);
        let is_scalar = self.file.arrays.len() == array_count;
        if target.range_position.is_some() {
            // The subscripts of a range may put a list anywhere, so it is no array by itself.
            self.file.arrays.truncate(array_count);
        }
        match label.filter(|_| is_scalar && !target.is_element()) {
            Some(label) => self.set_case(target.name, label, &entries),
            None => self.set(target, entries, is_scalar),
        }
    }

    /// Parses the rest of Fortran's `data x(1), x(2) / 0.1, 0.2 /, w / 2*1.0 /`, or of a declaration
    /// such as `real x(2) / 0.1, 0.2 /`.
    fn data(&mut self, tokens: &Tokens<'a>, is_declaration: bool) {
        let mut parts = tokens.split(|token| *token == Operator(b'/'));
        while let (Some(objects), Some(values)) = (parts.next(), parts.next()) {
            let mut entries = Vec::new();
            for item in items(values) {
                let (copies, value) = match item {
                    [count, Operator(b'*'), value @ ..] => (count.integer().unwrap_or(1), value),
                    _ => (1, item),
                };
                // The limit on the copies bounds the memory.
                let room = (MAX_TOKENS / 4).saturating_sub(self.file.ids().len()) as i64;
                (0..copies.min(room).max(1)).for_each(|_| _ = self.item(value, "", &mut entries));
            }
            // Each object takes one value if there are as many. Otherwise the last takes them all.
            let targets: Vec<_> = items(objects).map(|object| self.target(object)).collect();
            let size = if targets.len() == entries.len() { 1 } else { entries.len().max(1) };
            let skipped = targets.len().saturating_sub(entries.len() / size);
            for (target, own) in targets.into_iter().skip(skipped).zip(entries.chunks(size)) {
                self.set(&AssignmentTarget { is_declaration, ..target }, own.to_vec(), true);
            }
        }
    }
}
