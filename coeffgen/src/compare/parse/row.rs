//! Splits one line of CSV or of plain columns into cells.
//!
//! The delimiter is found for each line. Where it is not a comma, or a cell is quoted, a comma in a
//! number is a decimal comma or a thousands separator.

use super::comments::{self, CONTINUED};
use super::literal::{self, NumberSyntax};

/// A line of more cells is a list and has no columns. The lexer reads it with less memory.
const MAX_CELLS: usize = 1 << 12;

/// The delimiters of cells. The first that a line has is the one that it uses.
const DELIMITERS: [char; 4] = ['|', '\t', ';', ','];

/// What spreadsheets and data frames write for a missing value.
const MISSING_VALUES: [&str; 6] = ["NA", "N/A", "null", "None", "missing", "?"];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum GridCell {
    Empty,
    Word,
    /// A literal in its normal spelling.
    Number(String),
}

/// Returns the cells of a line, or `None` for code, prose or headings. `width` is the number of
/// cells that the lines above have, if that is known.
pub(super) fn split(
    line: &str,
    syntax: NumberSyntax,
    width: Option<usize>,
) -> Option<Vec<GridCell>> {
    (!line.contains(CONTINUED)).then_some(())?;
    let line = line.trim_end_matches(['\n', ' ']);
    let delimiter = delimiter(line.trim().trim_end_matches(';'));
    let is_full = |delimiter| width == Some(fields(line, delimiter).count());
    // Tabs also line columns up, and a semicolon also ends a statement. They delimit empty cells
    // only if that gives the line the right width.
    let (line, delimiter, keeps_empty) = match delimiter {
        _ if width == Some(1) && literal::grouped(line.trim(), true).is_some() => {
            (line, ';', false)
        }
        _ if line.contains('\t') && width > Some(1) && is_full('\t') => (line, '\t', true),
        _ if line.ends_with(';') && width > Some(1) && is_full(';') => (line, ';', true),
        _ => {
            // A fragment of an array has marks of continuation, and may have the array's end.
            let line = line.trim_end_matches(['&', '\\', ';', '}', ']', '/', ' ', '\t']);
            (line.trim_start_matches([' ', '\t', '&']), delimiter, delimiter != '\t')
        }
    };
    let has_decimal_comma = delimiter != ',' && !line.contains(", ");
    let syntax = NumberSyntax { ignores_blanks: false, has_decimal_comma, ..syntax };
    let mut cells = Vec::new();
    for field in fields(line, delimiter).map(str::trim) {
        if !field.is_empty() {
            add_cells(
                field,
                syntax,
                field.len() < line.trim().len() || width == Some(1),
                &mut cells,
            )?;
        } else if keeps_empty {
            cells.push(GridCell::Empty);
        }
        (cells.len() <= MAX_CELLS).then_some(())?;
    }
    holds_values(&cells).then_some(cells)
}

fn delimiter(line: &str) -> char {
    let found = DELIMITERS.into_iter().find(|&delimiter| fields(line, delimiter).nth(1).is_some());
    // In `0,5 0,7` the commas are decimal commas, and only spaces are left to delimit.
    let is_spaced = line.contains(' ') && !line.contains(['.', '(', '"']) && !line.contains(", ");
    let has_one_comma_each = || line.split(' ').all(|word| word.matches(',').count() <= 1);
    match found {
        Some(',') if is_spaced && has_one_comma_each() => ';',
        _ => found.unwrap_or(','),
    }
}

/// Splits a line at each delimiter that is outside quotation marks and parentheses.
fn fields(line: &str, delimiter: char) -> impl Iterator<Item = &str> {
    let (mut is_quoted, mut depth) = (false, 0);
    line.split(move |c: char| {
        is_quoted ^= c == '"';
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == delimiter && !is_quoted && depth <= 0
    })
}

/// Appends the cells of one field. There are several if spaces separate them. `is_delimited` says
/// that the field is expected to be one cell, so that a space in it may be a thousands separator.
fn add_cells(
    field: &str,
    syntax: NumberSyntax,
    is_delimited: bool,
    cells: &mut Vec<GridCell>,
) -> Option<()> {
    if let Some(number) = literal::grouped(field, is_delimited) {
        cells.push(GridCell::Number(number));
        return Some(());
    }
    let has_closed_forms = ["pi", "log(", "zeta(", "A("].iter().any(|name| field.contains(name));
    let mut rest = field;
    while !rest.is_empty() && cells.len() <= MAX_CELLS {
        let (length, cell) = first_cell(rest, syntax, has_closed_forms)?;
        let after = &rest[length..];
        (after.is_empty() || after.starts_with([' ', ',', ';', '\t'])).then_some(())?;
        cells.push(cell);
        rest = after.trim_start_matches([' ', ',', ';', '\t']);
    }
    Some(())
}

/// Returns the length and the content of the cell that `text` begins with.
fn first_cell(
    text: &str,
    syntax: NumberSyntax,
    has_closed_forms: bool,
) -> Option<(usize, GridCell)> {
    let word = |word: &str| {
        let is_missing = MISSING_VALUES.iter().any(|missing| missing.eq_ignore_ascii_case(word));
        match literal::named(word).or_else(|| is_missing.then(|| word.to_owned())) {
            Some(literal) => GridCell::Number(literal),
            None if word.is_empty() => GridCell::Empty,
            None => GridCell::Word,
        }
    };
    if let Some(length) = comments::string_length(text, None) {
        let contents = text[1..length - 1].trim();
        let syntax = NumberSyntax { has_decimal_comma: true, ..syntax };
        let number = literal::grouped(contents, true).or_else(|| literal::whole(contents, syntax));
        return Some((length, number.map_or_else(|| word(contents), GridCell::Number)));
    }
    let form = &text[..if has_closed_forms { closed_form_length(text) } else { 0 }];
    if literal::is_closed_form(form) {
        return Some((form.len(), GridCell::Number(form.to_owned())));
    }
    (!form.contains(' ')).then_some(())?;
    let ends_cell =
        |length: usize| text[length..].chars().next().is_none_or(|c| " ,;\t".contains(c));
    if let Some((length, literal)) = literal::number(text, syntax).filter(|it| ends_cell(it.0)) {
        return Some((length, GridCell::Number(literal)));
    }
    let is_part = |c: char| c.is_ascii_alphanumeric() || "_.-".contains(c);
    let length = match text {
        "N/A" | "n/a" | "?" => text.len(),
        _ => text.find(|c| !is_part(c)).unwrap_or(text.len()),
    };
    (length > 0).then(|| (length, word(&text[..length])))
}

/// Returns the length of the closed form that `text` may begin with. Its terms are joined by ` + `
/// and ` - `, and its commas are in parentheses.
fn closed_form_length(text: &str) -> usize {
    let (bytes, mut length, mut depth) = (text.as_bytes(), 0, 0);
    while length < bytes.len() {
        match bytes[length..] {
            [b' ', b'+' | b'-', b' ', b'p' | b'l' | b'z' | b'A' | b'0'..=b'9', ..]
                if depth == 0 =>
            {
                length += 2;
            }
            [b'(', ..] => depth += 1,
            [b')', ..] => depth -= 1,
            [b',', ..] if depth > 0 => {}
            [b' ' | b',' | b';' | b'\t' | b'.', ..] => break,
            _ => {}
        }
        length += 1;
    }
    length
}

/// Returns whether cells are a row of values, which may have labels in words. With as many words as
/// integers, or with integers that count up, they are a title or headings.
pub(super) fn holds_values(cells: &[GridCell]) -> bool {
    let numbers = || {
        cells.iter().filter_map(|cell| match cell {
            GridCell::Number(literal) => Some(literal),
            _ => None,
        })
    };
    let counts_up = || {
        numbers().zip(numbers().skip(1)).all(|(previous, next)| {
            previous
                .parse::<i64>()
                .is_ok_and(|previous| next.parse() == Ok(i128::from(previous) + 1))
        })
    };
    match (cells.iter().filter(|&cell| *cell == GridCell::Word).count(), numbers().count()) {
        (_, 0) => false,
        (0, _) => true,
        (words, count) if numbers().all(|text| literal::is_integer(text)) => {
            words < count && !counts_up()
        }
        (words, count) => words <= count + 1,
    }
}

/// Splits a line into headings, in case rows follow it.
pub(super) fn headings(line: &str) -> Vec<String> {
    let line = line.trim_end();
    // A line such as `n = 5` is a title.
    if line.len() > MAX_CELLS || line.split_whitespace().nth(1) == Some("=") {
        return Vec::new();
    }
    let heading = |text: &str| text.trim_matches([' ', '"', '\'']).to_owned();
    match DELIMITERS.into_iter().find(|&delimiter| line.contains(delimiter)) {
        Some(delimiter) => line.split(delimiter).map(heading).collect(),
        None => line.split_whitespace().map(heading).collect(),
    }
}
