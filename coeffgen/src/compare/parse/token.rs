//! Splits code into statements of tokens, in which each pair of brackets is one nested token.
//!
//! One lexer serves all languages. It runs after the comments are removed. Each number becomes an
//! entry of the file at once, and the parser decides later whether it belongs to an array.

use super::comments::{self, CONTINUED};
use super::literal::{self, NumberSyntax};
use super::{EntryId, SourceFile};

/// Brackets that are nested deeper than this count as operators, which bounds the recursion.
const MAX_DEPTH: usize = 40;

/// The longest list of generic arguments, such as `<double, 7>`, that is recognised.
const MAX_GENERIC_BYTES: usize = 120;

#[derive(Debug, PartialEq)]
pub(super) enum SourceToken<'a> {
    /// A number with its sign.
    Number {
        id: EntryId,
        is_quoted: bool,
    },
    /// A name, or a string that is not a number, and its line.
    Word(&'a str, u32),
    Group(Box<TokenGroup<'a>>),
    Comma,
    Semicolon,
    Newline,
    /// `=`, or `:=`, `<-`, `<=` or `<<` as other languages assign.
    Assign,
    /// `:` or `=>`, which follow a key or a label.
    Colon,
    /// `::`.
    Scope,
    /// `.` or `->`.
    Member,
    Operator(u8),
}

/// A pair of brackets and what is between them.
#[derive(Debug, PartialEq)]
pub(super) struct TokenGroup<'a> {
    /// `(`, `[` or `{`. Fortran's `(/` counts as `[`.
    pub bracket: u8,
    pub tokens: Vec<SourceToken<'a>>,
    pub line: u32,
    /// Whether there is no space before the opening bracket.
    pub is_attached: bool,
}

#[derive(Clone)]
pub(super) struct SourceLexer<'a> {
    text: &'a str,
    offset: usize,
    pub line: u32,
    pub syntax: NumberSyntax,
}

impl<'a> SourceLexer<'a> {
    pub fn new(text: &'a str, syntax: NumberSyntax) -> Self {
        Self { text, offset: 0, line: 1, syntax }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    /// Returns the next line with its line break, or `None` at the end of the text.
    pub fn next_line(&self) -> Option<&'a str> {
        self.rest().split_inclusive('\n').next()
    }

    pub fn advance(&mut self, length: usize) {
        let is_break = |&byte: &u8| byte == b'\n' || byte == CONTINUED as u8;
        self.line += self.rest().bytes().take(length).filter(is_break).count() as u32;
        self.offset += length;
    }

    /// Reads up to the end of a line at which all brackets are closed and nothing is continued.
    pub fn logical_line(&mut self, file: &mut SourceFile) -> Vec<SourceToken<'a>> {
        self.tokens(0, file)
    }

    /// Reads up to a closing bracket, or at depth 0 to the end of the logical line.
    fn tokens(&mut self, depth: usize, file: &mut SourceFile) -> Vec<SourceToken<'a>> {
        use SourceToken::{Assign, Group, Newline, Number, Word};
        // A `data` statement, in which a slash is no fraction bar, assigns without an equals sign.
        let (mut tokens, mut assigns) = (Vec::new(), self.syntax.has_no_fractions);
        loop {
            let start = self.offset;
            self.skip_space();
            let (is_attached, line) = (self.offset == start, self.line);
            match self.rest().as_bytes() {
                [] => break,
                [b'\n', ..] => {
                    self.advance(1);
                    match self.continues(&tokens, depth > 0 || assigns, depth > 0) {
                        true => {}
                        false if depth == 0 => break,
                        false => tokens.push(Newline),
                    }
                }
                bytes @ ([b')' | b']' | b'}', ..] | [b'/', b')', ..]) => {
                    self.advance(if bytes[0] == b'/' { 2 } else { 1 });
                    // A fragment may close brackets that it has not opened.
                    if depth > 0 {
                        break;
                    }
                }
                bytes @ [first @ (b'(' | b'[' | b'{'), ..] if depth < MAX_DEPTH => {
                    let is_constructor = bytes.starts_with(b"(/");
                    self.advance(if is_constructor { 2 } else { 1 });
                    let bracket = if is_constructor { b'[' } else { *first };
                    let mut inner = self.tokens(depth + 1, file);
                    inner.shrink_to_fit();
                    let group = TokenGroup { bracket, tokens: inner, line, is_attached };
                    tokens.push(Group(Box::new(group)));
                }
                bytes => {
                    // In `[1 -2]` the sign belongs to the number. In `1 - 2` and `1-2` it does not.
                    let is_infix =
                        matches!(tokens.last(), Some(Number { .. } | Word(..) | Group(_)))
                            && matches!(bytes[0], b'+' | b'-')
                            && (is_attached || bytes.get(1) == Some(&b' '));
                    let operand = if is_infix { None } else { self.operand(file) };
                    let (length, token) = operand.unwrap_or_else(|| punctuation(bytes));
                    assigns |= token == Assign;
                    self.advance(length);
                    tokens.push(token);
                }
            }
        }
        tokens
    }

    /// Returns whether the line break that has just been read is only white space.
    fn continues(&self, tokens: &[SourceToken], is_in_value: bool, is_nested: bool) -> bool {
        use SourceToken::{Assign, Colon, Comma, Group, Operator, Word};
        let next = self.rest().trim_start_matches([' ', '\t']);
        match tokens {
            // A spreadsheet pads a title with empty cells.
            [.., Comma, Comma] => false,
            [.., Operator(b'/')] if self.syntax.has_no_fractions => {
                tokens.iter().filter(|token| **token == Operator(b'/')).count() % 2 == 1
            }
            [.., Assign | Comma | Operator(b'+' | b'-' | b'*' | b'/')] => is_in_value,
            [.., Colon] => is_nested,
            _ if self.syntax.has_no_fractions => next.starts_with('/'),
            // The brace of `double x[7]` may stand on the next line.
            [.., Word(..)] => next.starts_with('{'),
            [.., Word(..), Group(group)] => group.bracket == b'[' && next.starts_with('{'),
            _ => false,
        }
    }

    /// Skips blanks, and the marks that continue a line together with their line breaks.
    fn skip_space(&mut self) {
        loop {
            let rest = self.rest().trim_start_matches([' ', '\t', CONTINUED]);
            let after_mark = ["&", "\\", "..."].iter().find_map(|mark| rest.strip_prefix(mark));
            let left = match after_mark {
                Some(after) if after.trim_start_matches([' ', '\t']).starts_with('\n') => {
                    after.trim_start()
                }
                Some(after) => after,
                None => rest,
            };
            self.advance(self.rest().len() - left.len());
            if after_mark.is_none() {
                return;
            }
        }
    }

    /// Returns the length and the token of the number, string or word that comes next.
    fn operand(&self, file: &mut SourceFile) -> Option<(usize, SourceToken<'a>)> {
        let rest = self.rest();
        let mut number = |literal: String, is_quoted| SourceToken::Number {
            id: file.push_literal(&literal, self.line),
            is_quoted,
        };
        if let Some((length, literal)) = literal::number(rest, self.syntax) {
            return Some((length, number(literal, false)));
        } else if let Some((length, contents)) = character_list(rest) {
            let literal = literal::whole(&contents, NumberSyntax::default());
            let word = SourceToken::Word("", self.line);
            return Some((length, literal.map_or(word, |literal| number(literal, true))));
        }
        let previous = self.text[..self.offset].bytes().next_back();
        let (length, word, literal) = match comments::string_length(rest, previous) {
            Some(length) => {
                let contents = &rest[1..length - 1];
                (length, contents, literal::whole(contents, NumberSyntax::default()))
            }
            None => {
                let (length, word) = word(rest)?;
                (length, word, literal::named(word))
            }
        };
        let word = SourceToken::Word(word, self.line);
        Some((length, literal.map_or(word, |literal| number(literal, true))))
    }
}

fn punctuation(bytes: &[u8]) -> (usize, SourceToken<'static>) {
    match bytes {
        [b',', ..] => (1, SourceToken::Comma),
        [b';', ..] => (1, SourceToken::Semicolon),
        [b':', b':', ..] => (2, SourceToken::Scope),
        [b'-', b'>', ..] => (2, SourceToken::Member),
        [b'=', b'>', ..] => (2, SourceToken::Colon),
        [b':', b'=', ..] | [b'<', b'-' | b'<' | b'=', ..] => (2, SourceToken::Assign),
        [sign @ (b'=' | b'>' | b'!' | b'+' | b'-' | b'*' | b'/'), b'=', ..] => {
            (2, SourceToken::Operator(*sign))
        }
        [b'=', ..] => (1, SourceToken::Assign),
        [b':', ..] => (1, SourceToken::Colon),
        [b'.', ..] => (1, SourceToken::Member),
        _ => (1, SourceToken::Operator(bytes[0])),
    }
}

/// Reads `'1','.','5',0`, which is how C must write a string that is too long for a literal.
fn character_list(text: &str) -> Option<(usize, String)> {
    let (mut rest, mut contents) = (text, String::new());
    while let [b'\'', character, b'\'', b',', ..] = rest.as_bytes() {
        contents.push(char::from(*character));
        rest = rest[4..].trim_start();
    }
    (contents.len() > 1).then(|| match rest.strip_prefix('0') {
        Some(after) => (text.len() - after.len(), contents),
        None => (text.len() - rest.len(), String::new()),
    })
}

/// Reads a name. A macro's keeps its `!`, and a generic type's arguments are skipped.
fn word(text: &str) -> Option<(usize, &str)> {
    let is_mistyped_number = text.starts_with(|c: char| c.is_ascii_digit());
    let is_part =
        |c: char| c.is_ascii_alphanumeric() || c == '_' || (c == '.' && is_mistyped_number);
    let length = text.find(|c| !is_part(c)).unwrap_or(text.len());
    (length > 0).then(|| match &text.as_bytes()[length..] {
        [b'!', b'[' | b'(' | b'{', ..] => (length + 1, &text[..=length]),
        after @ [b'<', ..] => (length + generic_arguments_length(after), &text[..length]),
        _ => (length, &text[..length]),
    })
}

/// Returns the length of `<double, 7>`, or zero if the `<` is a comparison.
fn generic_arguments_length(text: &[u8]) -> usize {
    let mut depth = 0;
    for (position, byte) in text.iter().enumerate().take(MAX_GENERIC_BYTES) {
        match byte {
            b'<' => depth += 1,
            b'>' if depth == 1 => return position + 1,
            b'>' => depth -= 1,
            _ if byte.is_ascii_alphanumeric() || b"_:, *+&'".contains(byte) => {}
            _ => break,
        }
    }
    0
}
