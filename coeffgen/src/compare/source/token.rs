//! The tokens of code in any of the languages, once its comments are gone.

use super::comments::{self, CONTINUED};
use super::literal::{self, Style};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    /// With its sign. It may have stood in quotation marks.
    Number(String),
    /// A name, or a string that is no number.
    Word(&'a str),
    /// `(`, `[` or `{`. Fortran's `(/` is a `[`.
    Open(u8),
    Close,
    Comma,
    Semicolon,
    Newline,
    /// `=` and its like.
    Assign,
    Colon,
    /// `::` or `.`, which a name follows.
    Path,
    Operator(u8),
    End,
}

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    at: usize,
    pub line: u32,
    pub style: Style,
    /// Whether a sign that comes next could join two terms.
    follows_operand: bool,
    /// Whether the last token touched the one before it.
    pub is_attached: bool,
    /// Whether it stood in quotation marks.
    pub is_quoted: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, style: Style) -> Self {
        Self {
            text,
            at: 0,
            line: 1,
            style,
            follows_operand: false,
            is_attached: false,
            is_quoted: false,
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// What is left of the line, or `None` after the last.
    pub fn rest_of_line(&self) -> Option<&'a str> {
        self.rest().split_inclusive('\n').next()
    }

    pub fn is_at_line_start(&self) -> bool {
        self.text[..self.at].ends_with('\n')
    }

    pub fn skip_line(&mut self) {
        self.advance(self.rest_of_line().map_or(0, str::len));
    }

    fn advance(&mut self, length: usize) {
        let passed = self.rest()[..length].chars();
        self.line += passed.filter(|&c| c == '\n' || c == CONTINUED).count() as u32;
        self.at += length;
    }

    pub fn peek(&self) -> Token<'a> {
        self.clone().next()
    }

    pub fn next(&mut self) -> Token<'a> {
        let start = self.at;
        self.skip_space();
        self.is_attached = self.at == start;
        self.is_quoted = self.rest().starts_with(['"', '\'']);
        let (length, token) = self.token();
        self.advance(length);
        self.follows_operand = matches!(token, Token::Number(_) | Token::Word(_) | Token::Close);
        token
    }

    /// With it go the marks that continue a line, and their line breaks.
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

    fn token(&self) -> (usize, Token<'a>) {
        let rest = self.rest();
        let bytes = rest.as_bytes();
        // In `[1 -2]` the sign is the number's, and in `1 - 2` or `1-2` it is not.
        let joins_terms = self.follows_operand && (self.is_attached || bytes.get(1) == Some(&b' '));
        match bytes {
            [] => return (0, Token::End),
            [b'+' | b'-', ..] if joins_terms => {}
            [b'0'..=b'9' | b'.' | b'+' | b'-', ..] => {
                if let Some((length, spelling)) = literal::number(rest, self.style) {
                    return (length, Token::Number(spelling));
                }
            }
            [b'"' | b'\'', ..] => {
                if let Some(found) = self.characters().or_else(|| self.string()) {
                    return found;
                }
            }
            _ => {}
        }
        match bytes {
            [first, ..] if first.is_ascii_alphanumeric() || *first == b'_' => self.word(),
            [b'(', b'/', ..] => (2, Token::Open(b'[')),
            [b'/', b')', ..] => (2, Token::Close),
            // The end of a `data` statement whose beginning is not in the piece.
            [b'/'] | [b'/', b'\n', ..] if self.style.has_kinds && !self.style.has_no_fractions => {
                (1, Token::Close)
            }
            [open @ (b'(' | b'[' | b'{'), ..] => (1, Token::Open(*open)),
            [b')' | b']' | b'}', ..] => (1, Token::Close),
            [b',', ..] => (1, Token::Comma),
            [b';', ..] => (1, Token::Semicolon),
            [b'\n', ..] => (1, Token::Newline),
            [b':', b':', ..] | [b'-', b'>', ..] => (2, Token::Path),
            [b':', b'=', ..] | [b'<', b'-' | b'<', ..] | [b'=', b'>', ..] => (2, Token::Assign),
            [sign @ (b'=' | b'<' | b'>' | b'!' | b'+' | b'-' | b'*' | b'/'), b'=', ..] => {
                (2, Token::Operator(*sign))
            }
            [b'=', ..] => (1, Token::Assign),
            [b':', ..] => (1, Token::Colon),
            [b'.', ..] => (1, Token::Path),
            _ => (1, Token::Operator(bytes[0])),
        }
    }

    fn string(&self) -> Option<(usize, Token<'a>)> {
        let length = comments::string(self.rest(), self.text[..self.at].bytes().next_back())?;
        let contents = &self.rest()[1..length - 1];
        let number = literal::whole(contents, Style::default());
        Some((length, number.map_or(Token::Word(contents), Token::Number)))
    }

    /// `'1','.','5',0`, as C must have a string that is too long for a literal.
    fn characters(&self) -> Option<(usize, Token<'a>)> {
        let (mut rest, mut text) = (self.rest(), String::new());
        while let [b'\'', character, b'\'', b',', ..] = rest.as_bytes() {
            text.push(char::from(*character));
            rest = rest[4..].trim_start();
        }
        let token = match (text.len() > 1, rest.strip_prefix('0')) {
            (false, _) => return None,
            (true, Some(after)) => {
                rest = after;
                literal::whole(&text, Style::default()).map(Token::Number)
            }
            (true, None) => None,
        };
        Some((self.rest().len() - rest.len(), token.unwrap_or(Token::Word(""))))
    }

    /// With the arguments of a generic type, or the `!` of a macro.
    fn word(&self) -> (usize, Token<'a>) {
        let rest = self.rest();
        let is_number_like = rest.starts_with(|c: char| c.is_ascii_digit());
        let is_part =
            |c: char| c.is_ascii_alphanumeric() || c == '_' || (c == '.' && is_number_like);
        let length = rest.find(|c| !is_part(c)).unwrap_or(rest.len());
        match &rest.as_bytes()[length..] {
            [b'!', b'[' | b'(' | b'{', ..] => (length + 1, Token::Word(&rest[..=length])),
            after @ [b'<', ..] => (length + generic_arguments(after), Token::Word(&rest[..length])),
            _ => (
                length,
                literal::named(&rest[..length]).map_or(Token::Word(&rest[..length]), Token::Number),
            ),
        }
    }
}

/// The length of `<double, 7>`, or zero if the `<` compares.
fn generic_arguments(text: &[u8]) -> usize {
    let mut depth = 0;
    for (position, byte) in text.iter().enumerate().take(120) {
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
