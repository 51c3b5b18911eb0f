//! Prepares a file for parsing: guesses its language, removes its comments, and replaces the
//! characters of typeset text by ASCII. Every line keeps its number.

use super::regex;

/// This character replaces a line break in the middle of a fixed-form Fortran statement.
pub(super) const CONTINUED: char = '\x0b';

/// Without a known extension, the language is guessed from this many bytes at the start.
const SAMPLE_BYTES: usize = 1 << 15;

/// The languages that must be told apart. In any other, each mark that begins a comment somewhere
/// does so, as none of them stands in a table.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum SourceLanguage {
    Latex,
    Fortran,
    FixedFormFortran,
    /// In C, C++ and Java, `1/6` is an integer division and `010` is octal.
    C,
    /// Any other language in which `!` and `%` are operators.
    Braced,
    Python,
    /// Julia and R count their subscripts from 1.
    Julia,
    /// In MATLAB, even a `%` that follows a number begins a comment.
    Matlab,
    #[default]
    Other,
}

impl SourceLanguage {
    pub fn is_fortran(self) -> bool {
        matches!(self, Self::Fortran | Self::FixedFormFortran)
    }

    /// Decides by the extension, or else by the look of the text.
    pub fn detect(text: &str, extension: &str) -> Self {
        let start = String::from_utf8_lossy(&text.as_bytes()[..text.len().min(SAMPLE_BYTES)]);
        let latex = regex!(r#"(?m) ^\s*\\begin\{ | ^[^"\n]* & [^"\n]* \\\\ [^"\n]*$"#);
        let fortran = regex!(
            r"(?mi) ^\s* data [\s(] [^=\n]* (?: =.*\) )? \s* [/&] | =\ ?\(/ | ^\ {5}[&$]
              | ^\s* (?: real | double\ precision ) (?: [^;\n]* :: [^;\n]* $ | [^;=\n]* \)\ */ )
              | ^ (?: \ {6} | \t ) \s* (?: double\ precision | subroutine\  )"
        );
        // The fixed form has only comments and labels in its first five columns, and no `&` at the end.
        let free =
            regex!(r"(?m) ^ (?: [\ \d]{1,4} [^\s\d!] | [^\s\dcC*!\#] | [^cC*!\n] .* &\ *$ )");
        let form = || if free.is_match(&start) { Self::Fortran } else { Self::FixedFormFortran };
        match extension {
            "tex" | "ltx" => Self::Latex,
            "f" | "for" | "ftn" | "f77" => form(),
            "f90" | "f95" | "f03" | "f08" => Self::Fortran,
            "py" | "pyx" => Self::Python,
            "jl" | "r" => Self::Julia,
            "m" => Self::Matlab,
            "c" | "h" | "cc" | "cpp" | "cxx" | "hh" | "hpp" | "cu" | "java" => Self::C,
            "rs" | "js" | "cs" | "v" | "sv" | "vh" | "svh" => Self::Braced,
            _ if start.contains('\\') && latex.is_match(&start) => Self::Latex,
            _ if fortran.is_match(&start) => form(),
            _ if text.contains(";\n") && text.contains('{') => Self::Braced,
            _ => Self::Other,
        }
    }

    /// Returns the text in ASCII and without comments. `#define NAME` becomes `NAME =`.
    pub fn remove_comments(self, text: &str) -> String {
        let text = to_ascii(text);
        let text = if self == Self::FixedFormFortran { free_form(&text) } else { text };
        // A definition that ends in a comma must not take in the next line.
        let definition = regex!(r"(?m) \A (\#define [\ \t]+ (\w+)) [\ \t] .* [^\s,] [\ \t]* $");
        let (mut out, mut rest) = (String::with_capacity(text.len()), text.as_str());
        while let Some(start) = rest.find(['/', '#', '!', '%', '"', '\'', '\\']) {
            (out, rest) = (out + &rest[..start], &rest[start..]);
            let defined = rest.strip_prefix('#').and_then(|_| definition.captures(rest));
            let length = if let Some(parts) = defined {
                out.extend([&parts[2], " = "]);
                parts[1].len()
            } else if let Some(length) = self.comment(rest, &out) {
                out.extend([" "].into_iter().chain(rest[..length].matches(['\n', CONTINUED])));
                length
            } else {
                let string =
                    string_length(rest, out.bytes().last()).filter(|_| self != Self::Latex);
                let is_escape = rest.starts_with(r"\%") || rest.starts_with(r"\\");
                let length = string.unwrap_or(1 + usize::from(is_escape));
                out += &rest[..length];
                length
            };
            rest = &rest[length..];
        }
        out += rest;
        // Fortran ignores the blanks in a number, and `_8` after one is its kind.
        let number = regex!(r"(?i) ( \.\d* (?: \ \d+ )* (?: \ *[de]\ *[-+]?\d+ )? ) (?: _\d+ )?");
        let bare = |parts: &regex_lite::Captures| parts[1].replace(' ', "");
        match self {
            // Its floor division must not be read as one of Julia's fractions.
            Self::Python => out.replace("//", "%"),
            _ if self.is_fortran() => number.replace_all(&out, bare).into_owned(),
            _ => out,
        }
    }

    /// Returns the length of the comment that `text` begins with. `before` is the code up to there.
    fn comment(self, text: &str, before: &str) -> Option<usize> {
        let line = || Some(text.find(['\n', CONTINUED]).unwrap_or(text.len()));
        let until = |close: &str, skipped: usize| {
            Some(text[skipped..].find(close).map_or(text.len(), |at| skipped + at + close.len()))
        };
        let follows = |is_class: fn(&u8) -> bool| before.as_bytes().last().is_some_and(is_class);
        // A per cent sign follows a number. It ends a cell, or stands directly before the next one.
        let is_per_cent = || {
            let number = before.strip_suffix(' ').unwrap_or(before);
            let ends_cell = regex!(r"^% \ * (?: [\n\t,;|\]] | $ )").is_match(text);
            let has_next = number == before && regex!(r"^% \ + -?\d").is_match(text);
            number.ends_with(|c: char| c.is_ascii_digit()) && (ends_cell || has_next)
        };
        match (self, text.as_bytes()) {
            (Self::Other, [b'%', ..]) if is_per_cent() => None,
            (Self::Latex | Self::Matlab | Self::Other, [b'%', ..]) => line(),
            (Self::Fortran | Self::FixedFormFortran, [b'!' | b'#', ..]) => line(),
            (Self::Latex | Self::Fortran | Self::FixedFormFortran, _) => None,
            (_, [b'!', b'[' | b'(' | b'{', ..]) if follows(u8::is_ascii_alphabetic) => None,
            (Self::Python | Self::Julia | Self::Matlab | Self::Other, [b'!', ..]) => line(),
            (Self::C | Self::Braced, [b'#', b'[', ..] | [b'#', b'!', b'[', ..]) => until("]", 2),
            (_, [b'#', b'=', next, ..]) if !b"=#".contains(next) => until("=#", 2),
            // A directive goes on after a backslash.
            (Self::C, [b'#', ..]) => regex!(r"^ (?: .*\\\n )* .*").find(text).map(|it| it.len()),
            (_, [b'#', ..]) => line(),
            (_, [b'"', b'"', b'"', ..] | [b'\'', b'\'', b'\'', ..]) => until(&text[..3], 3),
            (Self::Python | Self::Julia, _) => None,
            (Self::Other, [b'/', b'/', b'0'..=b'9', ..]) if follows(u8::is_ascii_digit) => None,
            (_, [b'/', b'/', ..]) => line(),
            (_, [b'/', b'*', ..]) => until("*/", 2),
            _ => None,
        }
    }
}

/// Returns the length of the string that `text` begins with, if it ends on its line.
pub(super) fn string_length(text: &str, before: Option<u8>) -> Option<usize> {
    let quote = text.bytes().next().filter(|byte| matches!(byte, b'"' | b'\''))?;
    // After these, a single quote is an apostrophe, a transpose, a lifetime or a mark between digits.
    let is_no_quote = |byte: u8| byte.is_ascii_alphanumeric() || b")]&<".contains(&byte);
    let is_verilog = text.starts_with("'{") && !text.starts_with("'{'");
    if before == Some(b'\\') || (quote == b'\'' && before.is_some_and(is_no_quote)) || is_verilog {
        return None;
    }
    let bytes = text.as_bytes();
    let end = (1..bytes.len()).find(|&at| {
        let is_escaped = bytes[at - 1] == b'\\' && bytes[at - 2] != b'\\';
        (bytes[at] == quote && !is_escaped) || matches!(bytes[at], b'\n' | b'\x0b')
    })?;
    (bytes[end] == quote).then_some(end + 1)
}

fn to_ascii(text: &str) -> String {
    let raised = |c: char| "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺".chars().position(|own| own == c);
    let (mut out, mut previous) = (String::with_capacity(text.len()), ' ');
    for c in text.chars() {
        match c {
            '±' | '∓' | CONTINUED | '\x0c' => out += " ",
            _ if c.is_ascii() => out.push(c),
            '−' | '\u{2010}'..='\u{2014}' | '﹣' | '－' => out += "-",
            '×' | '·' | '⋅' => out += "*",
            '“' | '”' => out += "\"",
            '…' => out += "...",
            // Thin spaces group digits.
            '\u{2009}' | '\u{202f}' if previous.is_ascii_digit() => out += "_",
            _ if c.is_whitespace() => out += " ",
            '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' => {}
            _ => {
                out += if raised(c).is_some() && raised(previous).is_none() { "^" } else { "" };
                // Any other character becomes a letter, so that a garbled sign spoils its number.
                out.push(raised(c).map_or('u', |position| b"0123456789-+"[position].into()));
            }
        }
        previous = c;
    }
    out
}

/// Removes the comments, labels, continuation marks and card numbers of fixed-form Fortran.
fn free_form(text: &str) -> String {
    let (mut out, mut breaks) = (String::with_capacity(text.len()), 0);
    for line in text.split('\n') {
        let is_card = line.len() == 80 && regex!(r"^ [\ ,/)] [\w\ ]{7} \d $").is_match(&line[71..]);
        let line = if is_card { &line[..72] } else { line };
        let (is_continued, statement) = match line.as_bytes() {
            [b'c' | b'C' | b'*' | b'!' | b'#', ..] => (false, ""),
            [b'\t', b'1'..=b'9', ..] => (true, &line[2..]),
            [b' ', b' ', b' ', b' ', b' ', mark, ..] => (!b" 0\t".contains(mark), &line[6..]),
            _ => (false, line.trim_start_matches(|c: char| c.is_ascii_digit() || c == ' ')),
        };
        // Comments may stand between the lines of a statement.
        if !statement.trim().is_empty() && !statement.trim_start().starts_with('!') {
            out.extend(std::iter::repeat_n(if is_continued { CONTINUED } else { '\n' }, breaks));
            (out, breaks) = (out + statement, 0);
        }
        breaks += 1;
    }
    out
}
