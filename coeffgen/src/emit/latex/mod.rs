//! A table's rows in LaTeX.
//!
//! A row of a `longtable` can't break across pages, and a number of 10,000 digits is longer than a
//! page. So lines are broken here, from the widths of Computer Modern, and each line is a row.

mod number;

use number::{Cell, DIGIT, Piece};
use tera::Value;

use super::context::map;
use super::rows::Rows;
use crate::table::{Description, Table};

/// In em. The standard classes have at least this much, at each of their font sizes.
const LINE: f32 = 32.5;
/// Between columns, as the template sets it.
const GAP: f32 = 0.8;

/// The rows, and the variables of `table.latex`.
pub(super) fn typeset(table: &Table) -> (String, Value) {
    let description = &table.description;
    let rows = Rows::new(table);
    let widest_fraction = if rows.columns.len() > 1 { 8.0 } else { 20.0 };
    let columns: Vec<Vec<Cell>> =
        rows.columns.iter().map(|values| number::cells(values, widest_fraction)).collect();
    let has_fractions = columns.iter().flatten().any(|cell| cell.is_tall);
    let matrix = description.is_matrix.then(|| matrix(&columns[0], table.axes[1].len)).flatten();
    let is_matrix = matrix.is_some();
    let (body, specification, headings) =
        matrix.unwrap_or_else(|| long_table(table, &rows, &columns, description));
    let settings = map([
        ("caption", description.caption.as_str().into()),
        ("preface", description.preface.clone().into()),
        ("is_matrix", is_matrix.into()),
        ("columns", specification.into()),
        ("headings", headings.into()),
        ("stretch", if has_fractions { "2.2" } else { "1.2" }.into()),
    ]);
    (body, settings)
}

fn widest<'a>(cells: impl IntoIterator<Item = &'a Cell>, width: impl Fn(&Cell) -> f32) -> f32 {
    cells.into_iter().map(width).fold(0.0, f32::max)
}

/// `None` if it is too large to be set as a matrix.
fn matrix(cells: &[Cell], size: usize) -> Option<(String, String, String)> {
    let column_width = |column| widest(cells[column..].iter().step_by(size), Cell::width) + GAP;
    (size <= 12 && (0..size).map(column_width).sum::<f32>() + 2.0 <= LINE).then_some(())?;
    let line = |row: &[Cell]| row.iter().map(Cell::whole).collect::<Vec<_>>().join(" & ");
    let lines: Vec<String> = cells.chunks(size).map(line).collect();
    Some((
        lines.join(" \\\\\n") + "\n",
        format!(r"*{{{size}}}{{>{{\displaystyle}}r}}"),
        String::new(),
    ))
}

/// Each column of values is three: up to the decimal point, the rest, and the power of ten.
fn long_table(
    table: &Table,
    rows: &Rows,
    columns: &[Vec<Cell>],
    description: &Description,
) -> (String, String, String) {
    // The caption gives an index that has one value.
    let is_shown = |&axis: &usize| {
        table.axes[axis].is_range || (columns.len() > 1 && rows.label_width(axis) < 8)
    };
    let axes: Vec<usize> = (0..table.axes.len()).filter(is_shown).collect();
    let label_width = |&axis: &usize| (rows.label_width(axis) as f32 * DIGIT + 0.3).max(0.9);
    let gaps = (axes.len() + columns.len() - 1) as f32 * GAP;
    let rooms = rooms(columns, LINE - gaps - axes.iter().map(label_width).sum::<f32>());

    let mut body = String::new();
    for row in 0..rows.len() {
        let lines = |(column, cells): (usize, &Vec<Cell>)| {
            rows.entry(column, row).map_or_else(Vec::new, |entry| cells[entry].lines(rooms[column]))
        };
        let cells: Vec<Vec<String>> = columns.iter().enumerate().map(lines).collect();
        let (labels, height) = (rows.labels(row), cells.iter().map(Vec::len).max().unwrap_or(0));
        for line in 0..height {
            let labels =
                axes.iter().map(|&axis| if line == 0 { labels[axis].as_str() } else { "" });
            let values = cells.iter().map(|lines| lines.get(line).map_or("& &", String::as_str));
            body += labels.chain(values).collect::<Vec<_>>().join(" & ").trim();
            body += " \\\\\n";
        }
    }

    let column = |alignment: char| format!(r">{{$\displaystyle}}{alignment}<{{$}}");
    let value = ['r', 'l', 'l'].map(column).join("@{}");
    let specification =
        format!("@{{}}{}{}@{{}}", column('r').repeat(axes.len()), value.repeat(columns.len()));
    let symbol = |column: usize| {
        let end = if column + 1 == columns.len() { "@{}" } else { "" };
        let start = if column + axes.len() == 0 { "@{}" } else { "" };
        format!(r"\multicolumn{{3}}{{{start}c{end}}}{{${}$}}", description.symbols[column])
    };
    let names = axes.iter().map(|&axis| table.axes[axis].name.to_owned());
    (
        body,
        specification,
        names.chain((0..columns.len()).map(symbol)).collect::<Vec<_>>().join(" & "),
    )
}

/// For each column, the width that the middle parts of its cells may take.
fn rooms(columns: &[Vec<Cell>], available: f32) -> Vec<f32> {
    let sides = |cells: &Vec<Cell>| {
        widest(cells, |cell| cell.lead.width) + widest(cells, |cell| cell.power.width)
    };
    let available = available - columns.iter().map(sides).sum::<f32>();
    let wanted: Vec<f32> = columns
        .iter()
        .map(|cells| widest(cells, |cell| Piece::total(cell.terms.iter().flatten())))
        .collect();
    match wanted[..] {
        // Each gets half, and what the other leaves.
        [first, second] => {
            [second, first].map(|other| available - other.min(available / 2.0)).into()
        }
        _ => vec![available],
    }
}
