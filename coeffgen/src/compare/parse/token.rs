//! Splits code into statements of tokens, in which each pair of brackets is one nested token.
//!
//! One lexer serves all languages. It runs after the comments are removed.

use super::language::{CONTINUED, string_length};
use super::{literal, regex};
use SourceToken::*;

/// Brackets that are nested deeper than this count as operators, which bounds the recursion.
const MAX_DEPTH: usize = 40;

#[derive(PartialEq)]
pub(super) enum SourceToken<'a> {
    /// The literal of a number with its sign, or of a string that has one, and its line.
    Number(Box<str>, u32),
    /// A name, or a string that is not a number, and its line.
    Word(&'a str, u32),
    Group(Box<TokenGroup<'a>>),
    Comma,
    Semicolon,
    Newline,
    /// `=`, or `:=`, `<-` or `<=` as other languages assign.
    Assign,
    /// `++` or `--`.
    Increment,
    ShiftLeft,
    ShiftRight,
    /// `:` or `=>`, which follow a key or a label.
    Colon,
    /// `::`.
    Scope,
    /// `.` or `->`.
    Member,
    Operator(u8),
}

/// A pair of brackets and what is between them.
#[derive(PartialEq)]
pub(super) struct TokenGroup<'a> {
    /// `(`, `[` or `{`. Fortran's `(/` counts as `[`.
    pub bracket: u8,
    pub tokens: Vec<SourceToken<'a>>,
    /// Whether there is no space before the opening bracket.
    pub is_attached: bool,
}

pub(super) type Tokens<'a> = [SourceToken<'a>];

impl<'a> SourceToken<'a> {
    /// Returns the text of a word, and an empty text for any other token.
    pub fn word(&self) -> &'a str {
        if let Word(word, _) = self { word } else { "" }
    }

    pub fn integer(&self) -> Option<i64> {
        if let Number(literal, _) = self { literal::integer_value(literal) } else { None }
    }

    pub fn is_real(&self) -> bool {
        matches!(self, Number(literal, _) if literal.contains('.'))
    }
}

impl TokenGroup<'_> {
    /// Returns whether these are the parentheses of a cast to one of C's own types.
    fn is_cast(&self) -> bool {
        let is_type = |name| matches!(name, "float" | "double") || is_integer_type(name);
        self.bracket == b'(' && matches!(self.tokens[..], [.., Word(name, _)] if is_type(name))
    }

    /// Returns whether these are braces that hold statements, and not the items of a list.
    pub fn is_block(&self) -> bool {
        let assigns = self.tokens.windows(3).any(|it| matches!(it, [Word(..), Group(_), Assign]));
        self.bracket == b'{' && (assigns || self.tokens.contains(&Semicolon))
    }
}

/// Returns whether a name is that of an integer type, or of a conversion that truncates to one.
pub(super) fn is_integer_type(name: &str) -> bool {
    let names = regex!(
        r"(?i) (?: ^ | [<:\ ] ) (?: u?int\d* (?: _t )? | [iu] (?: 8 | 16 | 32 | 64 | size ) | q\d+_t
          | long | short | char | byte | (?: un )? signed | size_t | integer | ifix | idint ) >? $"
    );
    names.is_match(name)
}

/// Splits tokens at their commas.
pub(super) fn items<'t, 'a>(tokens: &'t Tokens<'a>) -> impl Iterator<Item = &'t Tokens<'a>> {
    tokens.split(|token| *token == Comma).filter(|item| !item.is_empty())
}

/// Returns the line of the first number or word.
pub(super) fn first_line(tokens: &Tokens) -> u32 {
    let line = |token: &SourceToken| match token {
        Number(_, line) | Word(_, line) => *line,
        Group(group) => first_line(&group.tokens),
        _ => 0,
    };
    tokens.iter().map(line).find(|&line| line > 0).unwrap_or(0)
}

pub(super) struct SourceLexer<'a> {
    /// The text that is still to be read, and the byte before it.
    pub rest: &'a str,
    pub previous: Option<u8>,
    pub line: u32,
}

impl<'a> SourceLexer<'a> {
    pub fn advance(&mut self, length: usize) {
        let (read, rest) = self.rest.split_at(length);
        self.line += read.matches(['\n', CONTINUED]).count() as u32;
        (self.rest, self.previous) = (rest, read.bytes().next_back().or(self.previous));
    }

    /// Reads up to a closing bracket. At depth 0 it reads up to the end of a line at which all
    /// brackets are closed and nothing is continued.
    pub fn tokens(&mut self, depth: usize) -> Vec<SourceToken<'a>> {
        let (mut tokens, mut is_in_value) = (Vec::new(), depth > 0);
        loop {
            let unread = self.rest.len();
            self.skip_space();
            let is_attached = self.rest.len() == unread;
            match self.rest.as_bytes() {
                [] => return tokens,
                [b'\n', ..] => {
                    self.advance(1);
                    let brace_follows = self.rest.trim_start_matches([' ', '\t']).starts_with('{');
                    let is_continued = match &tokens[..] {
                        // A spreadsheet pads a title with empty cells.
                        [.., Comma, Comma] => false,
                        [.., Assign | ShiftLeft | Comma | Operator(b'+' | b'-' | b'*')] => {
                            is_in_value
                        }
                        [.., Colon | Operator(b'/')] => depth > 0,
                        // The brace of `double x[7]` may stand on the next line.
                        [.., Word(..), Group(group)] => group.bracket == b'[' && brace_follows,
                        [.., Word(..)] => brace_follows,
                        _ => false,
                    };
                    if !is_continued && depth == 0 {
                        return tokens;
                    }
                    tokens.extend((!is_continued).then_some(Newline));
                }
                bytes @ ([b')' | b']' | b'}', ..] | [b'/', b')', ..]) => {
                    self.advance(if bytes[0] == b'/' { 2 } else { 1 });
                    // A fragment may close brackets that it has not opened.
                    if depth > 0 {
                        tokens.shrink_to_fit();
                        return tokens;
                    }
                }
                bytes @ [first @ (b'(' | b'[' | b'{'), ..] if depth < MAX_DEPTH => {
                    let bracket = if bytes.starts_with(b"(/") { b'[' } else { *first };
                    self.advance(if bracket == *first { 1 } else { 2 });
                    let group = TokenGroup { bracket, tokens: self.tokens(depth + 1), is_attached };
                    tokens.push(Group(Box::new(group)));
                }
                bytes => {
                    // In `[1 -2]` the sign belongs to the number. In `1 - 2` and `1-2` it does not.
                    let is_infix = matches!(tokens.last(), Some(Number(..) | Word(..) | Group(_)))
                        && matches!(bytes[0], b'+' | b'-')
                        && (is_attached || bytes.get(1) == Some(&b' '))
                        && !matches!(tokens.last(), Some(Group(group)) if group.is_cast());
                    let operand = if is_infix { None } else { self.operand() };
                    let (length, token) = operand.unwrap_or_else(|| punctuation(bytes, &tokens));
                    is_in_value |= matches!(token, Assign | ShiftLeft | Operator(b'/'));
                    self.advance(length);
                    // An attribute must not be taken for the name that is declared.
                    let word = token.word();
                    let is_attribute = word.starts_with("__")
                        || ["PROGMEM", "ALIGN", "_ATTR"].iter().any(|it| word.contains(it));
                    tokens.extend((!is_attribute).then_some(token));
                }
            }
        }
    }

    /// Skips blanks, and the marks that continue a line together with their line breaks.
    fn skip_space(&mut self) {
        let mut rest = self.rest.trim_start_matches([' ', '\t', CONTINUED]);
        while let Some(after) = ["&", "\\", "..."].iter().find_map(|mark| rest.strip_prefix(mark)) {
            rest = after.trim_start_matches([' ', '\t', CONTINUED]);
            rest = if rest.starts_with('\n') { rest.trim_start() } else { rest };
        }
        self.advance(self.rest.len() - rest.len());
    }

    /// Returns the length and the token of the number, string or word that comes next.
    fn operand(&self) -> Option<(usize, SourceToken<'a>)> {
        let rest = self.rest;
        let word = |length: usize, word: &'a str, literal: Option<String>| {
            Some((length, literal.map_or(Word(word, self.line), |it| Number(it.into(), self.line))))
        };
        // C must write a string that is too long for a literal as `'1','.','5',0`.
        let characters =
            rest.strip_prefix('\'').and_then(|_| regex!(r"^ (?: '.',\s* ){2,} 0").find(rest));
        if let Some((length, literal)) = literal::number(rest) {
            return word(length, "", Some(literal));
        } else if let Some(list) = characters {
            let contents: String = list.as_str().split('\'').skip(1).step_by(2).collect();
            return word(list.len(), "", literal::whole(&contents));
        } else if let Some(length) = string_length(rest, self.previous) {
            let contents = rest[1..length - 1].trim();
            return word(length, contents, literal::whole(contents));
        }
        // A word that begins with a digit is a mistyped number, which may have a point.
        let is_mistyped = rest.starts_with(|c: char| c.is_ascii_digit());
        let is_part = |c: char| c.is_ascii_alphanumeric() || c == '_' || (c == '.' && is_mistyped);
        let (name, after) = rest.split_at(rest.find(|c| !is_part(c)).unwrap_or(rest.len()));
        // A macro's name keeps its `!`, and a cast its type. Other generic arguments are skipped.
        let generics = regex!(r"^ < (?: [\w:,\ *+&'] | <[\w:,\ <]*>+ )+? >+");
        match after.as_bytes() {
            _ if name.is_empty() => None,
            [b'!', b'[' | b'(' | b'{', ..] => word(name.len() + 1, &rest[..=name.len()], None),
            [b'<', ..] => {
                let length = name.len() + generics.find(after).map_or(0, |it| it.len());
                word(length, if name.ends_with("_cast") { &rest[..length] } else { name }, None)
            }
            _ => word(name.len(), name, literal::named(name)),
        }
    }
}

fn punctuation(bytes: &[u8], before: &Tokens) -> (usize, SourceToken<'static>) {
    let is_value =
        matches!(before, [.., Assign | Word("return" | "assert", _), Word(..), Group(_)]);
    let end = || bytes.iter().take(200).find(|byte| b";}\n".contains(byte));
    match bytes {
        // Verilog's `x[2] <= 0;` sets the element. `y = x[2] <= 0;` and `{ x[2] <= 0 }` compare it.
        [b'<', b'=', ..] if is_value || end() != Some(&b';') => (2, Operator(b'=')),
        [b',', ..] => (1, Comma),
        [b';', ..] => (1, Semicolon),
        [b':', b':', ..] => (2, Scope),
        [b'-', b'>', ..] => (2, Member),
        [b'=', b'>', ..] => (2, Colon),
        [b':', b'=', ..] | [b'<', b'-' | b'=', ..] => (2, Assign),
        [b'+', b'+', ..] | [b'-', b'-', ..] => (2, Increment),
        [b'<', b'<', ..] => (2, ShiftLeft),
        [b'>', b'>', ..] => (2, ShiftRight),
        [b'=' | b'>' | b'!', b'=', ..] => (2, Operator(b'=')),
        // Julia writes a fraction as `1//3`.
        [b'/', b'/', ..] => (2, Operator(b'/')),
        [b'=', ..] => (1, Assign),
        [b':', ..] => (1, Colon),
        [b'.', ..] => (1, Member),
        _ => (1, Operator(bytes[0])),
    }
}
