//! Typesets a table in LaTeX so that it fits the page.
//!
//! LaTeX can't rearrange a table to suit the page, nor break a row across pages, and a number of
//! 10,000 digits is longer than a page. So the layout is done here, from estimates of the character
//! widths of the Computer Modern font. All widths are in em.
//!
//! `number.rs` typesets each entry, `arrange.rs` divides the table into subtables that use the
//! page's width, and `tabular.rs` writes each as a `tabular`. This file chooses the font size and
//! the spacing, and passes the result to the LaTeX template.

mod arrange;
mod number;
mod tabular;

use tera::Value;

use super::value::map;
use crate::collect::{CollectVec, PushAll};
use crate::table::{Description, Table};
use number::LatexCell;
use tabular::{GAP, Subtable, TabularText, TypesetTable};

/// The space that a page has for a table.
struct Page {
    /// The width in em of the table's font.
    width: f32,
    /// The height in lines of that font.
    height: f32,
}

/// The smallest page that the standard classes have at any of their font sizes, in `\small`.
const ARTICLE: Page = Page { width: 35.5, height: 40.0 };
/// An A4 or letter page, with the margins of a standalone document.
const STANDALONE: Page = Page { width: 52.0, height: 60.0 };
/// The width of one column of a two-column page.
const COLUMN_WIDTH: f32 = 20.5;
/// The width of a line of the standard classes in their normal font size. The template variable
/// `table.body` is made for this width.
const NORMAL_WIDTH: f32 = 32.5;
/// The maximum space between columns. More would make a row hard to follow.
const MAX_GAP: f32 = 2.0;
/// The height of a line of `\footnotesize`, divided by that of a line of `\small`.
const FOOTNOTESIZE_RATIO: f32 = 0.89;
/// The estimated lines that the headings and rules of a subtable take.
const HEADING_LINES: f32 = 2.5;
/// The estimated average width of a character of LaTeX source. It is below a letter's width, as
/// markup takes no room.
const SOURCE_CHARACTER_WIDTH: f32 = 0.45;
/// A line of the preface with more characters of source than this is taken to need the full width.
const MAX_NARROW_PREFACE: usize = 120;
/// A matrix with more rows than this is set as an ordinary table.
const MAX_MATRIX_SIZE: usize = 12;

/// The subtables of a table, and how they are placed on the page.
struct Placement {
    parts: Vec<TabularText>,
    /// Whether the table runs over several pages, and so can't be a LaTeX float.
    is_long: bool,
    /// Whether the table needs both columns of a two-column page.
    is_wide: bool,
    /// Whether the table needs a smaller font to stay on one page.
    is_tight: bool,
    /// The space between columns.
    gap: f32,
}

/// Returns the template variables `table.body` and `table.latex`.
///
/// The body has all the rows as a single list. Only a user's template needs that, so it is left
/// empty unless `needs_single_list` is true or the table is a matrix.
pub(super) fn typeset(
    table: &Table,
    is_standalone: bool,
    needs_single_list: bool,
) -> (String, Value) {
    let (entries, description) = (TypesetTable::new(table), &table.description);
    let matrix = (description.is_matrix && entries.cells.len() == 1)
        .then(|| matrix(&entries.cells[0], table.axes[1].len))
        .flatten();
    let is_matrix = matrix.is_some();
    let (list, placement) = match matrix {
        Some((matrix, width)) => {
            let (parts, is_wide) = (vec![matrix.clone()], width > COLUMN_WIDTH);
            (matrix, Placement { parts, is_long: false, is_wide, is_tight: false, gap: GAP })
        }
        None => {
            let list = || {
                Subtable::list(&entries, (0..entries.cells.len()).collect_vec()).tabular(
                    &entries,
                    NORMAL_WIDTH,
                    3,
                )
            };
            let page = if is_standalone { STANDALONE } else { ARTICLE };
            let legend = legend(table);
            let legend = legend.as_ref().map(TypesetTable::new);
            let placement = place_on_page(legend.as_ref(), &entries, &page);
            (needs_single_list.then(list).unwrap_or_default(), placement)
        }
    };
    let part = |TabularText { columns, headings, body }| {
        map([("columns", columns.into()), ("headings", headings.into()), ("body", body.into())])
    };
    let page = map([
        ("parts", placement.parts.into_iter().map_to_vec(part).into()),
        ("is_long", placement.is_long.into()),
        ("is_wide", placement.is_wide.into()),
        ("size", if placement.is_tight { r"\footnotesize" } else { r"\small" }.into()),
        // LaTeX puts this space on both sides of a column, so it is half of the gap, rounded down.
        ("column_separation", format!("{:.2}em", (placement.gap * 50.0).floor() / 100.0).into()),
        ("stretch", row_stretch(&entries, placement.is_tight).to_string().into()),
    ]);
    let variables = map([
        ("caption", description.caption.as_str().into()),
        ("preface", description.preface.clone().into()),
        ("is_matrix", is_matrix.into()),
        ("columns", list.columns.into()),
        ("headings", list.headings.into()),
        ("stretch", row_stretch(&entries, false).to_string().into()),
        ("page", page),
    ]);
    (list.body, variables)
}

/// Returns the description's legend as a table of its own, over the first index.
fn legend(table: &Table) -> Option<Table> {
    let (symbols, columns): (Vec<_>, Vec<_>) = table.description.legend.iter().cloned().unzip();
    (!columns.is_empty()).then(|| Table {
        columns,
        description: Description { symbols, ..Description::default() },
        ..Table::new(table.recipe.clone(), table.axes[..1].to_vec())
    })
}

/// Returns the factor `\arraystretch` on the height of a row. Stacked fractions need much more.
fn row_stretch(entries: &TypesetTable, is_tight: bool) -> f32 {
    match (entries.has_fractions, is_tight) {
        (true, _) => 2.2,
        (false, true) => 1.05,
        (false, false) => 1.2,
    }
}

/// Arranges the table and its legend for a page, and chooses the font size and the space between
/// columns.
fn place_on_page(legend: Option<&TypesetTable>, entries: &TypesetTable, page: &Page) -> Placement {
    let description = &entries.table.description;
    let mut parts: Vec<(Subtable, &TypesetTable)> = Vec::new();
    if let Some(legend) = legend {
        parts.push_all(arrange::lists(legend, page.width).into_iter().map(|part| (part, legend)));
    }
    parts.push_all(arrange::parts(entries, page.width).into_iter().map(|part| (part, entries)));
    let lines: f32 =
        parts.iter().sum_of(|(part, source)| part.lines(source, page.width) as f32 + HEADING_LINES);
    let height =
        |is_tight, width| lines * row_stretch(entries, is_tight) + lines_above(description, width);
    let is_long = height(true, page.width) * FOOTNOTESIZE_RATIO > page.height;
    let is_tight = !is_long && height(false, page.width) > page.height;
    let is_wide = parts.iter().any(|(part, source)| part.width(source) > COLUMN_WIDTH)
        || description.preface.iter().any(|line| line.len() > MAX_NARROW_PREFACE)
        || height(false, COLUMN_WIDTH) > page.height;
    let available_width = if is_wide || is_long { page.width } else { COLUMN_WIDTH };
    let gap = parts
        .iter()
        .map(|(part, source)| part.gap(source, available_width))
        .fold(MAX_GAP, f32::min);
    parts.iter_mut().for_each(|(part, _)| part.runs_down = !is_long);
    let parts = parts.iter().map_to_vec(|(part, source)| part.tabular(source, page.width, 2));
    Placement { parts, is_long, is_wide, is_tight, gap }
}

/// Estimates generously the number of lines that the caption and the preface take.
fn lines_above(description: &Description, width: f32) -> f32 {
    let lines = |text: &String| (text.len() as f32 * SOURCE_CHARACTER_WIDTH / width).ceil() + 1.0;
    description.preface.iter().chain([&description.caption]).sum_of(lines)
}

/// Sets the cells as a square matrix of `size` rows. Returns it with its width, or `None` if it is
/// too large.
fn matrix(cells: &[LatexCell], size: usize) -> Option<(TabularText, f32)> {
    let widest = |column: usize| {
        cells[column..].iter().step_by(size).map(LatexCell::width).fold(0.0, f32::max)
    };
    let width = (0..size).map(|column| widest(column) + GAP).sum::<f32>() + 2.0;
    (size <= MAX_MATRIX_SIZE && width <= NORMAL_WIDTH).then_some(())?;
    let line = |row: &[LatexCell]| row.iter().map_to_vec(LatexCell::unbroken).join(" & ");
    let body = cells.chunks(size).map_to_vec(line).join(" \\\\\n") + "\n";
    let columns = format!(r"*{{{size}}}{{>{{\displaystyle}}r}}");
    Some((TabularText { columns, headings: String::new(), body }, width))
}
