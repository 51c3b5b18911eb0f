//! Arrays in code. Each pair of brackets is one, and so is whatever follows an `=`.

mod brackets;
mod data;
mod slips;

use std::ops::Range;
use std::rc::Rc;

use super::comments::Dialect;
use super::elements::{Elements, Target};
use super::grid::Grid;
use super::literal::Style;
use super::token::{Lexer, Token};
use super::{Id, Members, Slip, Source, UNREAD, row};

/// Brackets past this depth are operators.
const DEEPEST: usize = 100;

pub(super) fn read(text: &str, dialect: Dialect, source: &mut Source) {
    let style = Style {
        has_kinds: dialect.is_fortran,
        ignores_blanks: dialect.is_fixed_form,
        ..Style::default()
    };
    let lexer = Lexer::new(text, style);
    let mut reader = Reader { lexer, source, elements: Elements::default(), kept: 0 };
    let mut grid = Grid::default();
    while let Some(line) = reader.lexer.rest_of_line() {
        if line.chars().all(|c| c.is_ascii_whitespace() || "-=|+:".contains(c)) {
            reader.lexer.skip_line();
        } else if let Some(cells) = row::cells(line, style) {
            grid.row(&cells, reader.lexer.line, reader.source);
            reader.kept = reader.source.len();
            reader.lexer.skip_line();
        } else {
            std::mem::take(&mut grid).finish(None, reader.source);
            grid.set_headings(row::headings(line));
            let is_data = reader.data().is_some();
            if !(is_data && reader.lexer.is_at_line_start()) {
                reader.group(&mut Group::default(), 0);
            }
        }
    }
    grid.finish(None, reader.source);
    reader.elements.finish(reader.source);
    source.offer(None, Members::Run(0..source.len()));
}

struct Reader<'a, 'b> {
    lexer: Lexer<'a>,
    source: &'b mut Source,
    elements: Elements<'a>,
    /// The entries below this belong to some array, and can't be taken back.
    kept: Id,
}

/// What is between a pair of brackets, or a statement outside all of them.
#[derive(Default)]
struct Group<'a> {
    bracket: Option<u8>,
    /// The name that arrays in here go by.
    name: Option<Rc<str>>,
    /// The assignment that is open, and its first entry.
    assignment: Option<(Target<'a>, Id)>,
    item: Item<'a>,
    /// How many levels of lists it holds.
    height: usize,
    /// Whether it is `[f64; 7]` or `[0.0; 7]`, as far as it has been read.
    is_repetition: bool,
    /// Whether it is in the braces of `x[] = {`.
    is_c: bool,
    has_commas: bool,
    /// The line of the last number, until a comma or the like follows it.
    open_line: Option<u32>,
}

/// What is between two commas.
#[derive(Default)]
struct Item<'a> {
    state: State,
    /// The name that would be assigned to.
    target: Target<'a>,
    /// The last word, which may be a type or a function.
    word: &'a str,
    is_negated: bool,
    /// After a colon, the words are a type's.
    is_named: bool,
    /// What is amiss with its number.
    fault: Option<&'static str>,
}

#[derive(Default, PartialEq)]
enum State {
    #[default]
    Empty,
    Words,
    /// After `(double)` or `::`, where a number may still come.
    Cast,
    Number(String, u32),
    List,
    Expression,
}

impl<'a> Reader<'a, '_> {
    /// Reads up to a closing bracket. At depth 0, reads up to the end of a line that is complete.
    fn group(&mut self, group: &mut Group<'a>, depth: usize) {
        let (first, mut awaits_more) = (self.source.len(), false);
        loop {
            let token = self.lexer.next();
            let continues = matches!(token, Token::Assign | Token::Colon | Token::Comma)
                || matches!(token, Token::Operator(sign) if b"+-*/".contains(&sign));
            group.has_commas |= token == Token::Comma;
            if !matches!(token, Token::Number(_) | Token::Newline) {
                group.open_line = None;
            }
            match token {
                Token::Newline if awaits_more && (depth > 0 || group.assignment.is_some()) => {
                    continue;
                }
                // The brace of `double x[7]` may stand on the next line.
                Token::Newline
                    if group.item.state == State::Words
                        && self.lexer.peek() == Token::Open(b'{') => {}
                Token::Newline | Token::Semicolon | Token::Close | Token::End => {
                    let is_length_next = token == Token::Semicolon && group.bracket == Some(b'[');
                    self.end_item(group, token == Token::Close);
                    self.end_assignment(group);
                    group.is_repetition |= is_length_next && self.source.len() - first <= 1;
                    let closer = if depth == 0 { Token::Newline } else { Token::Close };
                    if token == closer || token == Token::End {
                        return;
                    }
                }
                Token::Comma => self.end_item(group, true),
                Token::Assign => self.assign(group),
                Token::Colon => {
                    let target = std::mem::take(&mut group.item.target);
                    let is_named = group.item.state == State::Words
                        && !matches!(target.name, Some("default" | "else"));
                    group.item = Item { is_named, target, ..Item::default() };
                }
                Token::Number(text) => self.number(group, text),
                Token::Word(word) => self.word(group, word),
                Token::Path => {
                    group.item.state = match group.item.state {
                        State::Empty | State::Words | State::Cast => State::Cast,
                        State::List => State::List,
                        _ => State::Expression,
                    }
                }
                Token::Open(bracket) if depth < DEEPEST => self.nested(group, bracket, depth),
                Token::Operator(sign @ (b'+' | b'-')) if group.item.state == State::Empty => {
                    group.item.is_negated ^= sign == b'-';
                }
                Token::Operator(_) | Token::Open(_) if group.item.state == State::List => {}
                Token::Operator(_) | Token::Open(_) => group.item.state = State::Expression,
            }
            awaits_more = continues;
        }
    }

    fn number(&mut self, group: &mut Group<'a>, text: String) {
        // Julia and MATLAB need no commas.
        if matches!(group.item.state, State::Number(..) | State::List) {
            self.end_item(group, true);
        }
        group.item.fault = self.fault(group, &text);
        group.open_line = Some(self.lexer.line);
        let is_quoted_for_a_type = matches!(group.item.word, "big" | "return");
        group.item.state = match group.item.state {
            State::Empty | State::Cast => State::Number(text, self.lexer.line),
            State::Words if is_quoted_for_a_type => State::Number(text, self.lexer.line),
            _ => State::Expression,
        };
    }

    fn word(&mut self, group: &mut Group<'a>, word: &'a str) {
        let item = &mut group.item;
        match item.state {
            State::Number(..) if word == "as" => drop(self.lexer.next()),
            State::Number(..) if !item.word.is_empty() => item.state = State::Words,
            State::Number(..) => item.state = State::Expression,
            State::Empty | State::Cast => item.state = State::Words,
            _ => {}
        }
        let is_attribute = word.starts_with("__")
            || ["PROGMEM", "ALIGN", "_ATTR"].iter().any(|part| word.contains(part));
        if !item.is_named && !is_attribute {
            item.target = Target { name: Some(word), subscripts: None };
        }
        item.word = word;
    }

    fn assign(&mut self, group: &mut Group<'a>) {
        let target = std::mem::take(&mut group.item).target;
        self.end_assignment(group);
        group.assignment = Some((target, self.source.len()));
    }

    fn end_assignment(&mut self, group: &mut Group<'a>) {
        let Some((target, first)) = group.assignment.take() else { return };
        let values = first..self.source.len();
        let is_placed = target.subscripts.as_ref().is_some_and(|all| !all.is_empty());
        let is_length = values.len() == 1
            && self.source.is_integer(first)
            && !is_placed
            && target.name.is_some_and(is_length_name);
        if is_length || !(self.has_numbers(values.clone()) || (is_placed && values.len() == 1)) {
            return self.take_back(first);
        }
        if target.subscripts.is_none() || values.len() > 1 {
            self.source.offer(target.name.map(Rc::from), Members::Run(values.clone()));
        }
        self.kept = values.end;
        self.elements.assign(target, values, self.source);
    }

    /// What is no number keeps a place only in a list or an assignment.
    fn end_item(&mut self, group: &mut Group<'a>, is_listed: bool) {
        let item = std::mem::take(&mut group.item);
        match item.state {
            State::Number(text, line) => {
                let (sign, size) =
                    text.strip_prefix('-').map_or(("-", text.as_str()), |size| ("", size));
                let id = match item.is_negated {
                    true => self.source.push(&format!("{sign}{size}"), line),
                    false => self.source.push(&text, line),
                };
                self.source.slips.extend(item.fault.map(|fault| Slip { ids: [id; 2], fault }));
                if item.is_named {
                    self.source.offer(item.target.name.map(Rc::from), Members::Run(id..id + 1));
                    self.kept = id + 1;
                }
            }
            State::Empty | State::List => {}
            _ if (is_listed && group.bracket.is_some()) || group.assignment.is_some() => {
                self.source.push(UNREAD, self.lexer.line);
            }
            _ => {}
        }
    }

    fn has_numbers(&self, mut ids: Range<Id>) -> bool {
        ids.end <= self.kept && !ids.is_empty() || ids.any(|id| self.source.text(id) != UNREAD)
    }

    fn take_back(&mut self, first: Id) {
        self.source.truncate(first.max(self.kept).min(self.source.len()));
    }
}

fn is_length_name(name: &str) -> bool {
    let last = name.rsplit('_').next().unwrap_or(name);
    ["n", "len", "length", "size", "count", "points"]
        .iter()
        .any(|own| last.eq_ignore_ascii_case(own))
}
