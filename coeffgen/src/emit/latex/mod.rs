//! A table in LaTeX.
//!
//! LaTeX can't rearrange a table to suit the page, nor break a row across pages, and a number of
//! 10,000 digits is longer than one. So both are done here, from the widths of Computer Modern.

mod arrange;
mod number;
mod tabular;

use tera::Value;

use super::context::map;
use crate::table::{Description, Table};
use number::LatexCell;
use tabular::{GAP, Subtable, TabularText, TypesetTable};

/// The room that a table has.
struct Page {
    /// In em of the table's font.
    width: f32,
    /// In lines of that font.
    height: f32,
}

/// What the standard classes have at least, at each of their font sizes, in `\small`.
const ARTICLE: Page = Page { width: 35.5, height: 40.0 };
/// A4 or letter, with the margins of a standalone document.
const STANDALONE: Page = Page { width: 52.0, height: 60.0 };
/// One of two columns.
const COLUMN_WIDTH: f32 = 20.5;
/// The line of the standard classes in their normal size, which `table.body` is made for.
const NORMAL_WIDTH: f32 = 32.5;
const WIDEST_GAP: f32 = 2.0;
/// How many lines of `\small` a line of `\footnotesize` takes.
const SMALLER: f32 = 0.89;

/// How a table stands on the page.
struct Placement {
    parts: Vec<TabularText>,
    /// It runs over pages, and can't be a float.
    is_long: bool,
    /// It needs both columns of a page that has two.
    is_wide: bool,
    /// It needs smaller type to stay on one page.
    is_tight: bool,
    /// Between columns.
    gap: f32,
}

/// For a template of one's own, the rows as one list, and for any the variables of `table.latex`.
pub(super) fn typeset(table: &Table, is_standalone: bool, has_list: bool) -> (String, Value) {
    let (sheet, description) = (TypesetTable::new(table), &table.description);
    let matrix = (description.is_matrix && sheet.cells.len() == 1)
        .then(|| matrix(&sheet.cells[0], table.axes[1].len))
        .flatten();
    let is_matrix = matrix.is_some();
    let (list, setting) = match matrix {
        Some((matrix, width)) => {
            let (parts, is_wide) = (vec![matrix.clone()], width > COLUMN_WIDTH);
            (matrix, Placement { parts, is_long: false, is_wide, is_tight: false, gap: GAP })
        }
        None => {
            let list = || {
                Subtable::list(&sheet, (0..sheet.cells.len()).collect()).tabular(
                    &sheet,
                    NORMAL_WIDTH,
                    3,
                )
            };
            let page = if is_standalone { STANDALONE } else { ARTICLE };
            (has_list.then(list).unwrap_or_default(), set(&sheet, &page))
        }
    };
    let part = |TabularText { columns, headings, body }| {
        map([("columns", columns.into()), ("headings", headings.into()), ("body", body.into())])
    };
    let page = map([
        ("parts", setting.parts.into_iter().map(part).collect::<Vec<_>>().into()),
        ("is_long", setting.is_long.into()),
        ("is_wide", setting.is_wide.into()),
        ("size", if setting.is_tight { r"\footnotesize" } else { r"\small" }.into()),
        ("column_separation", format!("{:.2}em", (setting.gap * 50.0).floor() / 100.0).into()),
        ("stretch", stretch(&sheet, setting.is_tight).to_string().into()),
    ]);
    let variables = map([
        ("caption", description.caption.as_str().into()),
        ("preface", description.preface.clone().into()),
        ("is_matrix", is_matrix.into()),
        ("columns", list.columns.into()),
        ("headings", list.headings.into()),
        ("stretch", stretch(&sheet, false).to_string().into()),
        ("page", page),
    ]);
    (list.body, variables)
}

fn stretch(sheet: &TypesetTable, is_tight: bool) -> f32 {
    match (sheet.has_fractions, is_tight) {
        (true, _) => 2.2,
        (false, true) => 1.05,
        (false, false) => 1.2,
    }
}

fn set(sheet: &TypesetTable, page: &Page) -> Placement {
    let (mut parts, description) = (arrange::parts(sheet, page.width), &sheet.table.description);
    let lines: f32 = parts.iter().map(|part| part.lines(sheet, page.width) as f32 + 2.5).sum();
    let height =
        |is_tight, width| lines * stretch(sheet, is_tight) + lines_above(description, width);
    let is_long = height(true, page.width) * SMALLER > page.height;
    let is_tight = !is_long && height(false, page.width) > page.height;
    let is_wide = parts.iter().any(|part| part.width(sheet) > COLUMN_WIDTH)
        || description.preface.iter().any(|line| line.len() > 120)
        || height(false, COLUMN_WIDTH) > page.height;
    let room = if is_wide || is_long { page.width } else { COLUMN_WIDTH };
    let gap = parts.iter().map(|part| part.gap(sheet, room)).fold(WIDEST_GAP, f32::min);
    parts.iter_mut().for_each(|part| part.runs_down = !is_long);
    let parts = parts.iter().map(|part| part.tabular(sheet, page.width, 2)).collect();
    Placement { parts, is_long, is_wide, is_tight, gap }
}

/// Those of the caption and the preface, at most. Markup takes less room than letters do.
fn lines_above(description: &Description, width: f32) -> f32 {
    let lines = |text: &String| (text.len() as f32 * 0.45 / width).ceil() + 1.0;
    description.preface.iter().chain([&description.caption]).map(lines).sum()
}

/// With its width, or `None` if it is too large to be set as a matrix.
fn matrix(cells: &[LatexCell], size: usize) -> Option<(TabularText, f32)> {
    let widest = |column: usize| {
        cells[column..].iter().step_by(size).map(LatexCell::width).fold(0.0, f32::max)
    };
    let width = (0..size).map(|column| widest(column) + GAP).sum::<f32>() + 2.0;
    (size <= 12 && width <= NORMAL_WIDTH).then_some(())?;
    let line = |row: &[LatexCell]| row.iter().map(LatexCell::whole).collect::<Vec<_>>().join(" & ");
    let body = cells.chunks(size).map(line).collect::<Vec<_>>().join(" \\\\\n") + "\n";
    let columns = format!(r"*{{{size}}}{{>{{\displaystyle}}r}}");
    Some((TabularText { columns, headings: String::new(), body }, width))
}
