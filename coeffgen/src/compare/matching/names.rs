//! What the names of arrays say about their contents.
//!
//! The values decide which array holds the table. Names only break ties, and speak for tables so
//! small that their values could be there by chance.

use crate::compare::parse::{SourceArray, SourceFile};
use crate::compare::reference::{ColumnPart, ReferenceColumn};
use crate::table::{ColumnRole, Table};

/// A table of up to this many rows may turn up anywhere by chance, and one wrong number hides it.
pub(super) const FEW_ROWS: usize = 4;

fn lower_case_name(array: &SourceArray) -> String {
    array.name.as_deref().unwrap_or_default().to_ascii_lowercase()
}

/// Returns whether an array has a name that people give to this column.
pub(super) fn is_named_for(array: &SourceArray, column: &ReferenceColumn) -> bool {
    let name = lower_case_name(array);
    let has = |words: &[&str]| words.iter().any(|word| name.contains(word));
    // A letter counts in a symbol such as `w`, `wgk` or `gauss_x7`, but not in a word such as `width`.
    let has_symbol = |letter: char| {
        let is_short = |part: &str| part.bytes().filter(u8::is_ascii_alphabetic).count() <= 4;
        name.split('_').any(|part| part.starts_with(letter) && is_short(part))
    };
    match (column.part, column.role) {
        (ColumnPart::Constants, _) => name.ends_with("constants"),
        (ColumnPart::Low, _) => has(&["low"]),
        _ if has(&["low"]) => false,
        (_, ColumnRole::NODE) => has(&["node", "absc", "root", "point"]) || has_symbol('x'),
        (_, ColumnRole::WEIGHT) => {
            (has(&["weight"]) || has_symbol('w')) && !name.ends_with("gauss_weights")
        }
        (_, ColumnRole::GAUSS_WEIGHT) => has(&["gauss"]) || has_symbol('g') || name == "wg",
        (_, role) => has(&[role.heading, role.plural, "coef", "high"]),
    }
}

/// For a very small table, returns the arrays that are named as coeffgen names them, if the file has
/// them all. The other numbers in coeffgen's files, such as the shape, could pass for such a table.
pub(super) fn own_arrays<'a>(file: &'a SourceFile, table: &Table) -> Option<Vec<&'a SourceArray>> {
    (table.row_count() <= FEW_ROWS).then_some(())?;
    let holds = |array: &SourceArray, role: ColumnRole| {
        let name = lower_case_name(array);
        name == role.plural || name.eq_ignore_ascii_case(&(table.recipe.name.clone() + role.suffix))
    };
    let is_own = |array: &&SourceArray| {
        table.columns.iter().any(|column| holds(array, column.role))
            || lower_case_name(array).ends_with("constants")
    };
    let has_all = table.columns.iter().all(|column| {
        let is_long_enough = |array: &SourceArray| array.entries.len() >= column.values.len();
        file.arrays.iter().any(|array| holds(array, column.role) && is_long_enough(array))
    });
    has_all.then(|| file.arrays.iter().filter(is_own).collect())
}
