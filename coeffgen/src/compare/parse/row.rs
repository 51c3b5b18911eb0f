//! Splits one line of CSV or of plain columns into cells.
//!
//! The delimiter is found for each line. Where it is not a comma, or a cell is quoted, a comma in a
//! number is a decimal comma or a thousands separator.

use super::language::CONTINUED;
use super::{is_among, literal, regex};

/// A line of more cells is a list and has no columns. The lexer reads it with less memory.
const MAX_CELLS: usize = 1 << 12;

/// The delimiters of cells. The first that a line has is the one that it uses.
const DELIMITERS: [char; 4] = ['|', '\t', ';', ','];

#[derive(PartialEq)]
pub(super) enum GridCell {
    Empty,
    Word,
    /// A literal in its normal spelling, or what a spreadsheet writes for a missing value.
    Number(String),
}

impl GridCell {
    /// Reads a text that is one cell. A lone point or comma in it is always a decimal one.
    pub fn read(text: &str) -> Self {
        let grouped =
            regex!(r"^ -?[1-9]\d{0,2} ([,.\ ]) \d{3} (?: [,.\ ]\d{3} )* (?: [.,]\d+ )? $");
        let has_groups = text.contains(' ') || text.matches([',', '.']).count() > 1;
        let groups = has_groups.then(|| grouped.captures(text)).flatten();
        let plain = groups.map_or(text.to_owned(), |parts| text.replace(&parts[1], ""));
        let plain = if text.contains('(') { plain } else { plain.replace(',', ".") };
        match literal::whole(&plain) {
            Some(literal) => Self::Number(literal),
            None if is_among("NA N/A null None missing ?", text) => Self::Number(plain),
            None if text.is_empty() => Self::Empty,
            None => Self::Word,
        }
    }
}

/// Returns the cells of a line, or `None` for code, prose or headings. `width` is the number of
/// cells that the lines above have.
pub(super) fn split(line: &str, width: usize) -> Option<Vec<GridCell>> {
    (!line.contains(['=', '[', '{', '<', ':', CONTINUED])).then_some(())?;
    let line = &line.replace(" %", "%");
    // Tabs also line columns up, and a semicolon also ends a statement. They delimit empty cells
    // only if that gives the line the right width.
    let full = ['\t', ';'].into_iter().find(|&it| width > 1 && fields(line, it).count() == width);
    // A fragment of an array has marks of continuation, and may have the array's end.
    let bare = line.trim_end_matches(['&', '\\', ';', '}', ']', '/', ' ', '\t', '\n']);
    let line = if full.is_some() { line } else { bare.trim_start_matches([' ', '\t', '&']) };
    // In `0,5 0,7` and in a single column of `1.236,7396`, the commas delimit nothing.
    let spaced = regex!(r"^ (?: -?\d+ (?: ,\d[-+\deE]* )? (?: \ + | $ ) ){2,} $");
    let grouped = regex!(r"^ -?\d+ (?: \.\d{3},\d+ | ,\d{3}\.\d+ ) $");
    let has_decimal_commas =
        || (width == 1 && grouped.is_match(line)) || (line.contains(' ') && spaced.is_match(line));
    let found = DELIMITERS.into_iter().find(|&delimiter| fields(line, delimiter).nth(1).is_some());
    let delimiter = full.or(found.filter(|&it| it != ',' || !has_decimal_commas()));
    let is_full = delimiter.is_some_and(|it| fields(line, it).count() == width);
    let mut cells = Vec::new();
    for field in fields(line, delimiter.unwrap_or('\n')).map(str::trim).take(MAX_CELLS + 1) {
        let unquoted = field.trim_matches(['"', '\'']).trim();
        let is_quoted = unquoted.len() < field.len() && !unquoted.contains('"');
        // Only in a field that should be one cell may a space be a thousands separator.
        let is_one_cell = delimiter.is_some() || (width == 1 && !field.contains('/'));
        match GridCell::read(unquoted) {
            GridCell::Empty if delimiter == Some('\t') && full.is_none() => {}
            // In a line of the right width, even a cell that looks like code keeps its place.
            GridCell::Word if !is_quoted && !is_full => add_spaced_cells(field, &mut cells)?,
            cell if is_quoted || is_one_cell || !field.contains(' ') => cells.push(cell),
            _ => add_spaced_cells(field, &mut cells)?,
        }
    }
    (cells.len() <= MAX_CELLS && holds_values(&cells)).then_some(cells)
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

/// Appends the cells that spaces separate. Returns `None` if one of them looks like code.
fn add_spaced_cells(mut rest: &str, cells: &mut Vec<GridCell>) -> Option<()> {
    while !rest.is_empty() && cells.len() <= MAX_CELLS {
        // A number may have spaces between its groups of digits, and a closed form around its signs.
        let form = regex!(r#"^ (?: "[^"]*" | \S+ (?: \ [-+/]\ \S+ )* )"#);
        let is_plain = !rest.contains(['"', '/', '(', 'p']);
        let word = if is_plain { rest.split(' ').next()?.len() } else { form.find(rest)?.len() };
        let length = literal::number(rest).map_or(word, |(length, _)| length.max(word));
        let text = rest[..length].trim_end_matches([',', ';']);
        let cell = GridCell::read(text.trim_matches(['"', '\'']));
        let is_label = text.chars().all(|c| c.is_ascii_alphanumeric() || "_.-\" ".contains(c));
        cells.push(Some(cell).filter(|cell| *cell != GridCell::Word || is_label)?);
        rest = rest[length..].trim_start();
    }
    Some(())
}

/// Returns whether cells are a row of values, which may have labels in words. With as many words as
/// integers, or with integers that count up, they are a title or headings.
pub(super) fn holds_values(cells: &[GridCell]) -> bool {
    let integer = |cell: &GridCell| match cell {
        GridCell::Number(literal) => Some(literal.parse::<i32>().ok().map(i64::from)),
        _ => None,
    };
    let numbers: Vec<Option<i64>> = cells.iter().filter_map(integer).collect();
    let counts_up = numbers.windows(2).all(|pair| pair[1] == pair[0].map(|it| it + 1));
    match cells.iter().filter(|&cell| *cell == GridCell::Word).count() {
        0 => !numbers.is_empty(),
        words if numbers.contains(&None) => words <= numbers.len() + 1,
        words => words < numbers.len() && !counts_up,
    }
}

/// Splits a line into headings, in case rows follow it.
pub(super) fn headings(line: &str) -> Vec<String> {
    let heading = |text: &str| text.trim_matches([' ', '"', '\'']).to_owned();
    match DELIMITERS.into_iter().find(|&delimiter| line.contains(delimiter)) {
        // A line such as `n = 5` is a title.
        _ if line.len() > MAX_CELLS || line.split_whitespace().nth(1) == Some("=") => Vec::new(),
        Some(delimiter) => line.trim_end().split(delimiter).map(heading).collect(),
        None => line.split_whitespace().map(heading).collect(),
    }
}
