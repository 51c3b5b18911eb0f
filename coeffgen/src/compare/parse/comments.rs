//! Prepares a file for parsing: guesses its language, removes its comments, and replaces the
//! characters of typeset text by ASCII. Every line keeps its number.

/// This character replaces a line break in the middle of a fixed-form Fortran statement.
pub(super) const CONTINUED: char = '\x0b';

/// The traits of a language that matter here. A mark that begins a comment in some languages, and
/// never stands in a table in the others, begins a comment in all, so it needs no trait.
#[derive(Clone, Copy, Default)]
pub(super) struct SourceDialect {
    pub is_latex: bool,
    pub is_fortran: bool,
    pub is_fixed_form: bool,
    /// Whether `1/6` is an integer division, and `010` is octal.
    pub is_c: bool,
    pub is_python: bool,
    /// Whether the subscripts in square brackets start at 1.
    pub is_one_based: bool,
    /// Whether `!` and `%` are operators, as in C.
    is_braced: bool,
    /// Whether `//` is an operator, as in Python.
    divides_by_two_slashes: bool,
}

impl SourceDialect {
    /// Decides by the extension, or else by the look of the text.
    pub fn detect(text: &str, extension: &str) -> Self {
        let plain = Self::default();
        let fixed_form = Self { is_fortran: true, is_fixed_form: true, ..plain };
        match extension {
            "tex" | "ltx" => Self { is_latex: true, ..plain },
            "f" | "for" | "ftn" | "f77" if keeps_fixed_columns(text) => fixed_form,
            "f" | "f90" | "f95" | "f03" | "f08" => Self { is_fortran: true, ..plain },
            "py" | "pyx" => Self { is_python: true, divides_by_two_slashes: true, ..plain },
            "jl" => Self { is_one_based: true, divides_by_two_slashes: true, ..plain },
            "r" => Self { is_one_based: true, ..plain },
            "c" | "h" | "cc" | "cpp" | "cxx" | "hh" | "hpp" | "cu" | "java" => {
                Self { is_c: true, is_braced: true, ..plain }
            }
            "rs" | "js" | "cs" | "v" | "sv" | "vh" | "svh" => Self { is_braced: true, ..plain },
            _ if text.lines().any(is_latex) => Self { is_latex: true, ..plain },
            _ if keeps_fixed_columns(text) && text.lines().any(is_fixed_form) => fixed_form,
            _ if text.lines().any(is_fortran_declaration) => Self { is_fortran: true, ..plain },
            _ => Self { is_braced: text.contains(";\n") && text.contains('{'), ..plain },
        }
    }
}

fn is_latex(line: &str) -> bool {
    let line = line.trim();
    line.starts_with(r"\begin{")
        || (line.contains('&') && line.contains(r"\\") && !line.contains('"'))
}

fn is_fortran_declaration(line: &str) -> bool {
    let is_type = ["real", "double precision"].into_iter().any(|name| begins_with(line, name));
    (is_type && line.contains("::") && !line.contains(';'))
        || line.contains("= (/")
        || line.contains("=(/")
}

/// Returns whether a line begins with `word`, after any indentation and in any letter case.
fn begins_with(line: &str, word: &str) -> bool {
    line.trim_start().get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
}

/// Returns whether the first five columns hold only comments and labels, and no line ends in a `&`.
fn keeps_fixed_columns(text: &str) -> bool {
    text.lines().filter(|line| !line.starts_with(['c', 'C', '*', '!', '#'])).all(|line| {
        let margin = line.bytes().take(5).take_while(|&byte| byte != b'\t' && byte != b'!');
        margin.into_iter().all(|byte| byte == b' ' || byte.is_ascii_digit())
            && !line.trim_end().ends_with('&')
    })
}

fn is_fixed_form(line: &str) -> bool {
    let starts = |word: &str| begins_with(line, word);
    let is_statement = line.starts_with("      ") || line.starts_with('\t');
    (is_statement && ["data ", "data(", "double precision", "subroutine "].into_iter().any(starts))
        || line.strip_prefix("     ").is_some_and(|rest| rest.starts_with(['&', '$']))
}

/// Returns the text in ASCII and without comments. `#define NAME` becomes `NAME =`.
pub(super) fn remove(text: &str, dialect: SourceDialect) -> String {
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
                // An incomplete value must not take in the next line.
                let value = rest[length..].split('\n').next().unwrap_or_default();
                if !value.trim().is_empty() && !value.trim_end().ends_with(',') {
                    out.extend([name, " = "]);
                }
                length
            }
            (Some(length), _) => {
                out.push(' ');
                out.extend(rest[..length].chars().filter(|&c| c == '\n' || c == CONTINUED));
                length
            }
            (None, _) => {
                let length = match dialect.is_latex {
                    true if rest.starts_with('\\') => rest.len().min(2),
                    true => 1,
                    false => string_length(rest, out.bytes().next_back()).unwrap_or(1),
                };
                out += &rest[..length];
                length
            }
        };
        rest = &rest[length..];
    }
    out + rest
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

/// Returns the length of `#define NAME`, and the name, unless the macro has parameters.
fn definition(text: &str) -> Option<(usize, &str)> {
    let rest = text.strip_prefix("#define")?.trim_start_matches([' ', '\t']);
    let name = rest.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next()?;
    (!rest[name.len()..].starts_with('(')).then_some((text.len() - rest.len() + name.len(), name))
}

/// Returns the length of the comment that `text` begins with. `before` is the code up to there.
fn comment(text: &str, before: &str, dialect: SourceDialect) -> Option<usize> {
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
        // A directive goes on after a backslash.
        [b'#', ..] if text.starts_with("#define") => Some(
            text.match_indices('\n')
                .map(|it| it.0)
                .find(|&end| !text[..end].ends_with('\\'))
                .unwrap_or(text.len()),
        ),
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
    const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺";
    let (mut out, mut was_raised) = (String::with_capacity(text.len()), false);
    for c in text.chars() {
        let raised =
            (!c.is_ascii()).then(|| SUPERSCRIPTS.chars().position(|own| own == c)).flatten();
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
            // Any other character becomes a letter, so that a garbled sign spoils its number.
            _ => out.push('u'),
        }
        was_raised = raised.is_some();
    }
    out
}

/// Removes the comments, labels, continuation marks and card numbers of fixed-form Fortran.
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
