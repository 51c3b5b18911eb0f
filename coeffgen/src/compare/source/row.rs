//! One line of CSV or of plain columns.

use super::comments::{self, CONTINUED};
use super::literal::{self, Style};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Cell {
    Empty,
    Word,
    Number(String),
}

/// Cells that are divided by one of these may be empty, and a heading may have spaces.
const SEPARATORS: [char; 4] = ['|', '\t', ';', ','];

/// `None` for code, prose and headings.
pub(super) fn cells(line: &str, style: Style) -> Option<Vec<Cell>> {
    // A piece from the middle of an array has marks of continuation, and may have the array's end.
    let line = line.trim_end().trim_end_matches(['&', '\\', ';', '}', ']', '/', ' ']);
    let line = line.trim_start_matches([' ', '&']);
    (!line.contains(CONTINUED)).then_some(())?;
    let commas_are_points = !line.contains('.')
        && !line.contains(", ")
        && line.contains(',')
        && line.contains(['|', '\t', ';', ' ', '"'])
        && !line.contains('(');
    let style = Style { ignores_blanks: false, ..style };
    let with_decimal_commas = || split(line, Style { has_decimal_comma: true, ..style });
    let cells =
        commas_are_points.then(with_decimal_commas).flatten().or_else(|| split(line, style))?;
    holds_values(&cells).then_some(cells)
}

/// A row may have labels in words. With as many words as integers, or integers that count, it is a
/// title or a heading.
pub(super) fn holds_values(cells: &[Cell]) -> bool {
    let numbers = || {
        cells
            .iter()
            .filter_map(|cell| if let Cell::Number(text) = cell { Some(text) } else { None })
    };
    let words = cells.iter().filter(|&cell| *cell == Cell::Word).count();
    let counts = numbers().zip(numbers().skip(1)).all(|(before, after)| {
        before
            .parse::<i64>()
            .is_ok_and(|before| after.parse::<i128>() == Ok(i128::from(before) + 1))
    });
    match (words, numbers().count()) {
        (_, 0) => false,
        (0, _) => true,
        (_, count) if numbers().all(|text| literal::is_integer(text)) => words < count && !counts,
        (_, count) => words <= count + 1,
    }
}

fn split(line: &str, style: Style) -> Option<Vec<Cell>> {
    let (mut cells, mut rest, mut is_filled) = (Vec::new(), line, false);
    let has_quotes = line.contains('"');
    let has_forms = ["pi", "log(", "zeta(", "A("].iter().any(|constant| line.contains(constant));
    loop {
        rest = rest.trim_start_matches(' ');
        if rest.is_empty() {
            return Some(cells);
        }
        if rest.starts_with(SEPARATORS) {
            // Only quotation marks let a comma be both a point and a separator.
            if style.has_decimal_comma && rest.starts_with(',') && !has_quotes {
                return None;
            }
            // Tabs are also used to line columns up.
            cells.extend((!is_filled && !rest.starts_with('\t')).then_some(Cell::Empty));
            (rest, is_filled) = (&rest[1..], false);
        } else {
            let (length, cell) = cell(rest, style, line.starts_with('"'), has_forms)?;
            cells.push(cell);
            (rest, is_filled) = (&rest[length..], true);
        }
    }
}

fn cell(text: &str, style: Style, line_is_quoted: bool, has_forms: bool) -> Option<(usize, Cell)> {
    let ends_at = |length: usize| {
        text[length..].chars().next().is_none_or(|next| next == ' ' || SEPARATORS.contains(&next))
    };
    if let Some(length) = comments::string(text, None) {
        let contents = &text[1..length - 1];
        let other = if contents.trim().is_empty() { Cell::Empty } else { Cell::Word };
        return ends_at(length)
            .then(|| (length, literal::whole(contents, style).map_or(other, Cell::Number)));
    }
    let form = &text[..if has_forms { closed_form_length(text) } else { 0 }];
    if literal::is_closed_form(form) {
        return Some((form.len(), Cell::Number(form.to_owned())));
    }
    (!form.contains(' ')).then_some(())?;
    let style = Style { has_decimal_comma: style.has_decimal_comma && !line_is_quoted, ..style };
    if let Some((length, spelling)) = literal::number(text, style).filter(|found| ends_at(found.0))
    {
        return Some((length, Cell::Number(spelling)));
    }
    let length =
        text.find(|c: char| !c.is_ascii_alphanumeric() && !"_.-".contains(c)).unwrap_or(text.len());
    (length > 0 && ends_at(length))
        .then(|| (length, literal::named(&text[..length]).map_or(Cell::Word, Cell::Number)))
}

/// Its terms are joined by ` + ` and ` - `, and its commas are in parentheses.
fn closed_form_length(text: &str) -> usize {
    let (bytes, mut at, mut depth) = (text.as_bytes(), 0, 0);
    while at < bytes.len() {
        match bytes[at..] {
            [b' ', b'+' | b'-', b' ', b'p' | b'l' | b'z' | b'A' | b'0'..=b'9', ..]
                if depth == 0 =>
            {
                at += 2
            }
            [b'(', ..] => depth += 1,
            [b')', ..] => depth -= 1,
            [b',', ..] if depth > 0 => {}
            [b' ' | b',' | b';' | b'|' | b'\t' | b'.', ..] => break,
            _ => {}
        }
        at += 1;
    }
    at
}

/// The line as a row of headings, in case rows follow.
pub(super) fn headings(line: &str) -> Vec<String> {
    let line = line.trim_end();
    // `n = 5` is a title.
    if line.len() > 2000 || line.split_whitespace().nth(1) == Some("=") {
        return Vec::new();
    }
    let heading = |text: &str| text.trim_matches([' ', '"', '\'']).to_owned();
    match SEPARATORS.into_iter().find(|&separator| line.contains(separator)) {
        Some(separator) => line.split(separator).map(heading).collect(),
        None => line.split_whitespace().map(heading).collect(),
    }
}
