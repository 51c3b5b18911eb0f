//! What comes before reading: comments go, and typographers' characters become ASCII.

/// Stands for a line break that a statement goes on after.
pub(super) const CONTINUED: char = '\x0b';

/// What languages disagree on. A mark that means a comment in some, and never stands in a table
/// in the others, is a comment in all.
#[derive(Clone, Copy, Default)]
pub(super) struct Dialect {
    pub is_latex: bool,
    pub is_fortran: bool,
    pub is_fixed_form: bool,
    /// Like C, where `!` and `%` are operators.
    is_braced: bool,
    /// Like Python, where `//` is one.
    divides_by_two_slashes: bool,
}

impl Dialect {
    pub fn of(text: &str, extension: &str) -> Self {
        let plain = Self::default();
        let fixed_form = Self { is_fortran: true, is_fixed_form: true, ..plain };
        match extension {
            "tex" | "ltx" => Self { is_latex: true, ..plain },
            "f" | "for" | "ftn" | "f77" if keeps_fixed_columns(text) => fixed_form,
            "f" | "f90" | "f95" | "f03" | "f08" => Self { is_fortran: true, ..plain },
            "py" | "pyx" | "jl" => Self { divides_by_two_slashes: true, ..plain },
            "c" | "h" | "cc" | "cpp" | "cxx" | "hh" | "hpp" | "cu" | "rs" | "java" | "js"
            | "cs" => Self { is_braced: true, ..plain },
            _ if text.lines().any(is_latex) => Self { is_latex: true, ..plain },
            _ if keeps_fixed_columns(text) && text.lines().any(is_fixed_form) => fixed_form,
            _ => Self { is_braced: text.contains(";\n") && text.contains('{'), ..plain },
        }
    }
}

fn is_latex(line: &str) -> bool {
    let line = line.trim();
    line.starts_with(r"\begin{")
        || (line.contains('&') && line.contains(r"\\") && !line.contains('"'))
}

/// Whether the first five columns hold only comments and labels, and no line ends in a `&`.
fn keeps_fixed_columns(text: &str) -> bool {
    text.lines().filter(|line| !line.starts_with(['c', 'C', '*', '!', '#'])).all(|line| {
        let margin = line.bytes().take(5).take_while(|&byte| byte != b'\t' && byte != b'!');
        margin.into_iter().all(|byte| byte == b' ' || byte.is_ascii_digit())
            && !line.trim_end().ends_with('&')
    })
}

fn is_fixed_form(line: &str) -> bool {
    let starts = |word: &str| {
        line.trim_start().get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    let is_statement = line.starts_with("      ") || line.starts_with('\t');
    (is_statement && ["data ", "data(", "double precision", "subroutine "].into_iter().any(starts))
        || line.strip_prefix("     ").is_some_and(|rest| rest.starts_with(['&', '$']))
}

/// Every line stays on its line.
pub(super) fn remove(text: &str, dialect: Dialect) -> String {
    let mut text = to_ascii(text);
    if dialect.is_fixed_form {
        text = free_form(&text);
    }
    let (mut out, mut rest) = (String::with_capacity(text.len()), text.as_str());
    let marks = |c: char| matches!(c, '/' | '#' | '!' | '%' | '"' | '\'' | '\\');
    while let Some(start) = rest.find(marks) {
        out += &rest[..start];
        rest = &rest[start..];
        let length = match (comment(rest, &out, dialect), definition(rest)) {
            (_, Some((length, name))) if !dialect.is_latex => {
                out.extend([name, " = "]);
                length
            }
            (Some(length), _) => {
                out.push(' ');
                out.extend(rest[..length].chars().filter(|&c| c == '\n' || c == CONTINUED));
                length
            }
            (None, _) => {
                let length = match dialect.is_latex {
                    true => {
                        if rest.starts_with('\\') {
                            rest.len().min(2)
                        } else {
                            1
                        }
                    }
                    false => string(rest, out.bytes().next_back()).unwrap_or(1),
                };
                out += &rest[..length];
                length
            }
        };
        rest = &rest[length..];
    }
    out + rest
}

/// The length of the string that `text` begins with, if it ends on its line.
pub(super) fn string(text: &str, before: Option<u8>) -> Option<usize> {
    let quote = text.bytes().next().filter(|byte| matches!(byte, b'"' | b'\''))?;
    // An apostrophe, a transpose, a lifetime or a mark between digits.
    let is_no_quote = |byte: u8| byte.is_ascii_alphanumeric() || b")]&<".contains(&byte);
    if before == Some(b'\\') || (quote == b'\'' && before.is_some_and(is_no_quote)) {
        return None;
    }
    let bytes = text.as_bytes();
    let end = (1..bytes.len()).find(|&at| {
        let is_escaped = bytes[at - 1] == b'\\' && bytes[at - 2] != b'\\';
        (bytes[at] == quote && !is_escaped) || matches!(bytes[at], b'\n' | b'\x0b')
    })?;
    (bytes[end] == quote).then_some(end + 1)
}

/// The length of `#define NAME`, and the name.
fn definition(text: &str) -> Option<(usize, &str)> {
    let rest = text.strip_prefix("#define")?.trim_start_matches([' ', '\t']);
    let name = rest.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next()?;
    Some((text.len() - rest.len() + name.len(), name))
}

/// The length of the comment that `text` begins with.
fn comment(text: &str, before: &str, dialect: Dialect) -> Option<usize> {
    let line = || Some(text.find(['\n', CONTINUED]).unwrap_or(text.len()));
    let until = |close: &str, skipped: usize| {
        Some(text[skipped..].find(close).map_or(text.len(), |at| skipped + at + close.len()))
    };
    let follows_word = || before.ends_with(|c: char| c.is_ascii_alphabetic());
    match text.as_bytes() {
        [b'%', ..] if !dialect.is_braced && !dialect.is_fortran => line(),
        _ if dialect.is_latex => None,
        [b'!', b'[' | b'(' | b'{', ..] if follows_word() && !dialect.is_fortran => None,
        [b'!', ..] if !dialect.is_braced => line(),
        [b'#', b'[', ..] | [b'#', b'!', b'[', ..] if dialect.is_braced => until("]", 2),
        [b'#', b'=', next, ..] if *next != b'=' && *next != b'#' => until("=#", 2),
        [b'#', ..] => line(),
        _ if dialect.is_fortran => None,
        [b'/', b'*', ..] if !dialect.divides_by_two_slashes => until("*/", 2),
        [b'/', b'/', rest @ ..] => {
            let before =
                before.trim_end_matches(|c: char| c.is_ascii_digit()).len().abs_diff(before.len());
            let is_fraction = before > 0 && rest.first().is_some_and(u8::is_ascii_digit);
            (dialect.is_braced || !(dialect.divides_by_two_slashes || is_fraction)).then(line)?
        }
        [b'"', b'"', b'"', ..] | [b'\'', b'\'', b'\'', ..] => until(&text[..3], 3),
        _ => None,
    }
}

fn to_ascii(text: &str) -> String {
    const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺";
    let (mut out, mut was_raised) = (String::with_capacity(text.len()), false);
    for c in text.chars() {
        let raised = (!c.is_ascii()).then(|| RAISED.chars().position(|own| own == c)).flatten();
        match (c, raised) {
            (CONTINUED | '\x0c' | '\u{a0}' | '\u{2002}'..='\u{2007}' | '\u{3000}', _) => {
                out.push(' ')
            }
            _ if c.is_ascii() => out.push(c),
            (_, Some(position)) => {
                out += if was_raised { "" } else { "^" };
                out.push(b"0123456789-+"[position].into());
            }
            ('−' | '\u{2010}'..='\u{2014}' | '﹣' | '－', _) => out.push('-'),
            ('×' | '·' | '⋅', _) => out.push('*'),
            ('“' | '”', _) => out.push('"'),
            ('±' | '∓', _) => out.push(' '),
            ('…', _) => out += "...",
            // Thin spaces group digits.
            ('\u{2009}' | '\u{202f}', _) => {
                out.push(if out.ends_with(|c: char| c.is_ascii_digit()) { '_' } else { ' ' })
            }
            ('\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}', _) => {}
            // Any other character is some letter. A sign that was lost must not go unnoticed.
            _ => out.push('u'),
        }
        was_raised = raised.is_some();
    }
    out
}

/// Without the comments, labels, marks of continuation and card numbers of fixed-form Fortran.
fn free_form(text: &str) -> String {
    let (mut out, mut breaks) = (String::with_capacity(text.len()), 0);
    for line in text.split('\n') {
        let is_card = line.len() == 80
            && line[72..].bytes().all(|b| b.is_ascii_alphanumeric() || b == b' ')
            && line.ends_with(|c: char| c.is_ascii_digit())
            && line[..72].ends_with([' ', ',', '/', ')']);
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
            out += statement;
            breaks = 0;
        }
        breaks += 1;
    }
    out
}
