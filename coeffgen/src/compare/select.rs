//! Applies `--array` and `--lines`, which leave only some of a file's arrays to be matched.

use std::ops::RangeInclusive;

use super::parse::{EntryId, EntryKind, SourceArray, SourceFile};
use super::report;
use crate::error::{Error, Result};
use crate::text::quoted;

/// Which of a file's arrays the user means.
pub(crate) enum ArrayChoice {
    Any,
    Named(String),
    Lines(RangeInclusive<u32>),
}

impl ArrayChoice {
    /// Reads `10..=20`, `10..21`, `10-20` or `10`.
    pub fn lines(text: &str) -> Result<Self> {
        let number = |text: &str| text.trim().parse::<u32>().ok();
        let range = match (text.split_once("..=").or(text.split_once('-')), text.split_once("..")) {
            (Some((first, last)), _) => number(first).zip(number(last)),
            (None, Some((first, end))) => {
                number(first).zip(number(end).and_then(|end| end.checked_sub(1)))
            }
            (None, None) => number(text).zip(number(text)),
        };
        match range {
            Some((first, last)) if first <= last => Ok(Self::Lines(first..=last)),
            _ => Err(Error::refused(format!(
                "{} is no range of lines; give the first and the last, as in 10..=20",
                quoted(text.trim())
            ))),
        }
    }
}

/// Removes the arrays and the entries that `choice` leaves out. It is an error if none is left.
pub(super) fn apply(choice: &ArrayChoice, file: &mut SourceFile) -> Result<()> {
    match choice {
        ArrayChoice::Any => {}
        ArrayChoice::Named(name) => keep_named(name.trim(), file)?,
        ArrayChoice::Lines(lines) => {
            let arrays = std::mem::take(&mut file.arrays);
            file.arrays = arrays.into_iter().filter_map(|array| clip(array, lines, file)).collect();
        }
    }
    if file.arrays.is_empty() {
        let place =
            if matches!(choice, ArrayChoice::Lines(_)) { "these lines have" } else { "it has" };
        return Err(Error::refused(format!(
            "{place} no numbers to check; those in comments, types, subscripts and other code \
             don't count"
        )));
    }
    Ok(())
}

/// Keeps the arrays of this name, and those inside them. Letter case counts only if it has to.
fn keep_named(name: &str, file: &mut SourceFile) -> Result<()> {
    let is_exact = file.arrays.iter().any(|array| array.name.as_deref() == Some(name));
    let is_meant = |own: &str| if is_exact { own == name } else { own.eq_ignore_ascii_case(name) };
    let mut is_picked = vec![false; file.entry_count()];
    for array in file.arrays.iter().filter(|array| array.name.as_deref().is_some_and(is_meant)) {
        array.entries.iter().for_each(|&id| is_picked[id as usize] = true);
    }
    if !is_picked.contains(&true) {
        let contents = report::contents(file);
        return Err(Error::refused(format!("it has no array named {}. {contents}", quoted(name))));
    }
    file.arrays.retain(|array| array.entries.iter().all(|&id| is_picked[id as usize]));
    Ok(())
}

/// Returns the part of an array that is on `lines`, if that has a literal.
fn clip(
    mut array: SourceArray,
    lines: &RangeInclusive<u32>,
    file: &SourceFile,
) -> Option<SourceArray> {
    let is_inside = |id: &EntryId| lines.contains(&file.entry(*id).line);
    if array.entries.iter().all(is_inside) {
        return Some(array);
    }
    let is_present = |id: &EntryId| is_inside(id) && file.entry(*id).kind != EntryKind::Absent;
    let first = array.entries.iter().position(is_present)?;
    let part = &array.entries[first..=array.entries.iter().rposition(is_present)?];
    array.shape.clear();
    match &mut array.first_subscripts[..] {
        [only] => *only += first as i64,
        _ => array.first_subscripts.clear(),
    }
    array.entries = part.iter().copied().filter(is_inside).collect();
    array.entries.iter().any(|&id| file.is_literal(id)).then_some(array)
}
