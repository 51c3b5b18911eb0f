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
        let split = |mark| text.split_once(mark).map(|(first, end)| (first, mark, end));
        let parts = ["..=", "-", ".."].into_iter().find_map(split);
        let (first, mark, end) = parts.unwrap_or((text, "", text));
        match (number(first), number(end).and_then(|it| it.checked_sub((mark == "..").into()))) {
            (Some(first), Some(last)) if first <= last => Ok(Self::Lines(first..=last)),
            _ => Err(Error::refused(format!(
                "{} is no range of lines; give the first and the last, as in 10..=20",
                quoted(text.trim())
            ))),
        }
    }

    /// Removes the arrays and the entries that this choice leaves out. It is an error if none is left.
    pub(super) fn apply(&self, mut file: SourceFile) -> Result<SourceFile> {
        match self {
            Self::Any => {}
            Self::Named(name) => keep_named(name.trim(), &mut file)?,
            Self::Lines(lines) => {
                let mut arrays = std::mem::take(&mut file.arrays);
                arrays.retain_mut(|array| clip(array, lines, &file));
                file.arrays = arrays;
            }
        }
        let place = if matches!(self, Self::Lines(_)) { "these lines have" } else { "it has" };
        let has_numbers = file.arrays.iter().any(|array| file.has_literal(array));
        has_numbers.then_some(file).ok_or(Error::refused(format!(
            "{place} no numbers to check; those in comments, types, subscripts and other code \
             don't count"
        )))
    }
}

/// Keeps the arrays of this name, and those inside them. Letter case counts only if it has to.
fn keep_named(name: &str, file: &mut SourceFile) -> Result<()> {
    let is_exact = file.arrays.iter().any(|array| array.name.as_deref() == Some(name));
    let is_meant = |own: &str| if is_exact { own == name } else { own.eq_ignore_ascii_case(name) };
    let mut is_picked = vec![false; file.ids().len()];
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

/// Keeps the part of an array that is on `lines`, and returns whether there is one.
fn clip(array: &mut SourceArray, lines: &RangeInclusive<u32>, file: &SourceFile) -> bool {
    // The user asks about the numbers as they are written, whatever the file does with them.
    array.factor = None;
    let is_inside = |id: &EntryId| lines.contains(&file.entry(*id).line);
    if !array.entries.iter().all(is_inside) {
        let is_present = |id: &EntryId| is_inside(id) && file.entry(*id).kind != EntryKind::Absent;
        let first = array.entries.iter().position(is_present).unwrap_or(array.entries.len());
        array.entries.drain(..first);
        array.entries.retain(is_inside);
        array.extents.truncate(usize::from(array.extents.len() == 1));
        array.extents.iter_mut().for_each(|extent| extent.first += first as i64);
    }
    !array.entries.is_empty()
}
