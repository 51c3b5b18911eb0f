//! What a pair of brackets is: a list, a subscript, a type around a number, or part of a formula.

use std::ops::Range;
use std::rc::Rc;

use super::{Group, Reader, State};
use crate::compare::source::token::Token;
use crate::compare::source::{Id, Members, UNREAD};

/// No table has more dimensions.
const HIGHEST: usize = 6;

/// Around a number, any other name is taken for a type, as in `T(0.5)` or `mpf("0.5")`.
const FUNCTIONS: &str =
    "sqrt cbrt exp log ln log2 log10 sin cos tan asin acos atan pow ldexp gamma factorial abs inv";
/// Their integer arguments are lengths or kinds.
const SHAPES: &str = "dimension real integer reshape resize zeros allocate alignas range";

/// Brackets follow them, but they name no array.
const KEYWORDS: &str = "if else for while do switch case return array push_back emplace_back";

/// Brackets that have been read.
struct Pair<'a> {
    bracket: u8,
    ids: Range<Id>,
    /// The word that they follow, or nothing.
    word: &'a str,
    is_attached: bool,
    is_repetition: bool,
}

impl<'a> Reader<'a, '_> {
    /// Reads from after an opening bracket to after its closing one.
    pub(super) fn nested(&mut self, outer: &mut Group<'a>, bracket: u8, depth: usize) {
        let (is_attached, first) = (self.lexer.is_attached, self.source.len());
        let item = &mut outer.item;
        if item.state == State::List && bracket == b'{' {
            item.state = State::Empty;
        }
        let assigned = outer.assignment.as_ref().and_then(|(target, _)| target.name);
        let given = item.target.name.filter(|_| item.is_named).or(assigned).map(Rc::from);
        let declared = || {
            item.target
                .name
                .filter(|name| bracket != b'[' && !is_among(KEYWORDS, name))
                .map(Rc::from)
        };
        let name = given.clone().or_else(|| outer.name.clone()).or_else(declared);
        // A block's name is not that of the arrays in it.
        let inherited = if bracket == b'{' && given.is_none() { &outer.name } else { &name };
        let is_subscripted =
            outer.assignment.as_ref().is_some_and(|(target, _)| target.subscripts.is_some());
        let is_c = bracket == b'{' && (outer.is_c || is_subscripted);
        let mut inner =
            Group { bracket: Some(bracket), name: inherited.clone(), is_c, ..Group::default() };
        self.group(&mut inner, depth + 1);

        let word = if item.state == State::Empty { "" } else { item.word };
        let ids = first..self.source.len();
        let pair = Pair { bracket, ids, word, is_attached, is_repetition: inner.is_repetition };
        if self.may_be_subscripts(&pair) && !item.is_named {
            let numbers =
                pair.ids.clone().filter_map(|id| self.source.text(id).parse::<i64>().ok());
            item.target.subscripts.get_or_insert_default().extend(numbers);
        }
        let is_statement = outer.bracket.is_none() && outer.assignment.is_none();
        let before = std::mem::take(&mut item.state);
        item.state = self.unless_list(&pair, before, is_statement).unwrap_or_else(|| {
            if inner.height < HIGHEST && (pair.ids.len() > 1 || name.is_some()) {
                self.source.offer(name, Members::Run(pair.ids.clone()));
            }
            outer.height = outer.height.max(inner.height + 1);
            self.kept = pair.ids.end;
            State::List
        });
        self.take_back(first);
    }

    /// What the item is after these brackets, or `None` if they are a list.
    fn unless_list(&self, pair: &Pair, before: State, is_statement: bool) -> Option<State> {
        if self.is_about_shape(pair, is_statement) || !self.has_numbers(pair.ids.clone()) {
            return Some(match before {
                State::Empty if pair.bracket == b'(' => State::Cast,
                State::Empty if pair.ids.is_empty() && !pair.is_repetition => State::List,
                State::Empty | State::Cast => State::Words,
                State::Number(..) => State::Expression,
                other => other,
            });
        }
        let may_wrap = pair.bracket == b'(' || (pair.bracket == b'{' && !pair.word.is_empty());
        (may_wrap && self.is_small(pair)).then_some(())?;
        match (before, self.lone_number(pair)) {
            (State::Expression, _) => Some(State::Expression),
            _ if is_function(pair.word) => Some(State::Expression),
            (State::Number(..), Some(_)) => Some(State::Expression),
            (State::List, Some(_)) => Some(State::List),
            (_, id) => {
                id.map(|id| State::Number(self.source.text(id).to_owned(), self.source.line(id)))
            }
        }
    }

    /// Whether it has a few entries at most, and no array among them.
    fn is_small(&self, pair: &Pair) -> bool {
        pair.ids.start >= self.kept && pair.ids.len() <= 4
    }

    fn is_integral(&self, id: Id) -> bool {
        self.source.is_integer(id) || self.source.text(id) == UNREAD
    }

    fn may_be_subscripts(&self, pair: &Pair) -> bool {
        // C's designators, as in `{[2] = 0.5}`, follow no name.
        let may_index = match pair.word {
            "" => pair.bracket == b'[' && self.lexer.peek() == Token::Assign,
            _ => pair.bracket != b'{',
        };
        may_index && self.is_small(pair) && pair.ids.clone().all(|id| self.is_integral(id))
    }

    /// Whether its numbers are subscripts, lengths or kinds.
    fn is_about_shape(&self, pair: &Pair, is_statement: bool) -> bool {
        if pair.is_repetition && self.is_small(pair) && pair.ids.len() <= 2 {
            return pair.ids.clone().next_back().is_none_or(|last| self.is_integral(last));
        }
        self.may_be_subscripts(pair)
            && match pair.bracket {
                b'[' => pair.word.is_empty() || pair.is_attached && !is_element_type(pair.word),
                // Fortran's subscripts look like arguments.
                _ => {
                    is_statement
                        || pair.word.starts_with("__")
                        || is_among(SHAPES, pair.word)
                        || self.elements.has(pair.word)
                        || self.lexer.peek() == Token::Assign
                }
            }
    }

    /// The number in `(0.5)`, or in `CONSTANT(T, 113, 0.5)`.
    fn lone_number(&self, pair: &Pair) -> Option<Id> {
        let ids = pair.ids.clone();
        if ids.len() == 1 {
            return Some(ids.start);
        }
        let has_words = ids.clone().any(|id| self.source.text(id) == UNREAD);
        let mut numbers = ids.filter(|&id| !self.is_integral(id));
        numbers.next().filter(|_| !pair.word.is_empty() && has_words && numbers.next().is_none())
    }
}

fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|own| own.eq_ignore_ascii_case(word))
}

/// C and Fortran mark a function's type by a letter.
fn is_function(word: &str) -> bool {
    let spellings = [word, word.trim_end_matches(['f', 'l']), word.trim_start_matches(['d', 'D'])];
    spellings.iter().any(|name| is_among(FUNCTIONS, name))
}

/// Whether `word[1, 2]` is a list, as in Julia and Rust.
fn is_element_type(word: &str) -> bool {
    let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
    word.ends_with('!') || ["Float", "Int", "UInt", "BigInt", "BigFloat", "SA"].contains(&stem)
}
