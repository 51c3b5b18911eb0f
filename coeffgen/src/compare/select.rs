//! The arrays that `--array` and `--lines` leave, and what they are called.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::count;
use super::source::{Array, Id, Members, Source, UNREAD};
use crate::error::{Error, Result};
use crate::text::{listed, quoted};

/// The most arrays that a message names.
const NAMED: usize = 12;

/// Which of a file's arrays is meant.
pub(crate) enum Choice {
    Any,
    Array(String),
    Lines(RangeInclusive<u32>),
}

impl Choice {
    /// `10..=20`, `10..21`, `10-20` or `10`.
    pub fn lines(text: &str) -> Result<Self> {
        let number = |text: &str| text.trim().parse::<u32>().ok();
        let range = match (text.split_once("..=").or(text.split_once('-')), text.split_once("..")) {
            (Some((first, last)), _) => number(first).zip(number(last)),
            (None, Some((first, end))) => {
                number(first).zip(number(end).and_then(|end| end.checked_sub(1)))
            }
            (None, None) => number(text).zip(number(text)),
        };
        let message = || {
            format!(
                "{} is no range of lines; give the first and the last, as in 10..=20",
                quoted(text.trim())
            )
        };
        let (first, last) =
            range.filter(|(first, last)| first <= last).ok_or_else(|| Error::refused(message()))?;
        Ok(Self::Lines(first..=last))
    }
}

pub(super) struct Selection<'a> {
    source: &'a Source,
    choice: &'a Choice,
    pub arrays: Vec<Array>,
}

impl<'a> Selection<'a> {
    pub fn new(source: &'a Source, arrays: Vec<Array>, choice: &'a Choice) -> Result<Self> {
        let mut selection = Self { source, choice, arrays };
        let is_picked: Vec<bool> = match choice {
            Choice::Any => Vec::new(),
            Choice::Lines(lines) => {
                (0..source.len()).map(|id| lines.contains(&source.line(id))).collect()
            }
            Choice::Array(name) => selection.named(name.trim())?,
        };
        if !is_picked.is_empty() {
            let is_inside = |array: &Array| array.ids().all(|id| is_picked[id as usize]);
            let clip = |array: Array| match is_inside(&array) {
                true => Some(array),
                false if matches!(choice, Choice::Array(_)) => None,
                false => {
                    let members =
                        Members::Picked(array.ids().filter(|&id| is_picked[id as usize]).collect());
                    Some(Array { members, ..array })
                }
            };
            selection.arrays = selection.arrays.into_iter().filter_map(clip).collect();
        }
        selection.arrays.retain(|array| array.ids().any(|id| source.text(id) != UNREAD));
        if selection.arrays.is_empty() {
            let place = if selection.is_by_lines() { "these lines have" } else { "it has" };
            return Err(Error::refused(format!(
                "{place} no numbers to check; those in comments, types and subscripts don't count"
            )));
        }
        Ok(selection)
    }

    pub fn is_by_lines(&self) -> bool {
        matches!(self.choice, Choice::Lines(_))
    }

    /// For each entry, whether it is in an array of this name. Letter case counts if it can.
    fn named(&self, name: &str) -> Result<Vec<bool>> {
        let is_exact = self.arrays.iter().any(|array| array.name.as_deref() == Some(name));
        let is_meant =
            |own: &str| if is_exact { own == name } else { own.eq_ignore_ascii_case(name) };
        let mut is_picked = vec![false; self.source.len() as usize];
        let arrays = self.arrays.iter().filter(|array| array.name.as_deref().is_some_and(is_meant));
        arrays.flat_map(Array::ids).for_each(|id| is_picked[id as usize] = true);
        if is_picked.contains(&true) {
            return Ok(is_picked);
        }
        Err(Error::refused(format!("it has no array named {}. {}", quoted(name), self.contents())))
    }

    /// A sentence or a list on the longest arrays.
    pub fn contents(&self) -> String {
        let mut arrays: Vec<&Array> = self.arrays.iter().collect();
        arrays.sort_by_key(|array| (array.name.is_none(), std::cmp::Reverse(array.len())));
        let mut is_taken = vec![false; self.source.len() as usize];
        arrays.retain(|array| {
            let is_new = array.ids().all(|id| !is_taken[id as usize]);
            array.ids().filter(|_| is_new).for_each(|id| is_taken[id as usize] = true);
            is_new
        });
        if arrays.is_empty() {
            return "It has no numbers.".to_owned();
        }
        let line = |array: &&Array| {
            format!("{}: {}", self.describe(array, array.ids()), count(array.len(), "number"))
        };
        format!("It has:{}", itemised(arrays.iter().take(NAMED).map(line), arrays.len()))
    }

    /// Such as `` `wg` (lines 3..=4) ``. One with no name goes by those of the arrays in it.
    pub fn describe(&self, array: &Array, ids: impl Iterator<Item = Id> + Clone) -> String {
        let ends = |ids: &mut dyn Iterator<Item = Id>| {
            ids.fold((Id::MAX, 0), |(low, high), id| (low.min(id), high.max(id)))
        };
        let (low, high) = ends(&mut ids.clone());
        let (first, last) = (self.source.line(low), self.source.line(high));
        let lines =
            if first == last { format!("line {first}") } else { format!("lines {first}..={last}") };
        let own: BTreeSet<Id> = ids.take(1 << 12).collect();
        let inside = self.arrays.iter().filter(|other| {
            array.name.is_none() && own.contains(&other.id(0)) && other.len() <= array.len()
        });
        let mut names: Vec<&str> = array
            .name
            .iter()
            .chain(inside.flat_map(|other| &other.name))
            .map(|name| &**name)
            .take(5)
            .collect();
        names.dedup();
        match names.len() {
            1 => format!("{} ({lines})", quoted(names[0])),
            2..=3 => format!(
                "{} with {} ({lines})",
                quoted(names[0]),
                listed(names[1..].iter().map(|name| quoted(name)), "and")
            ),
            _ => format!("The list on {lines}"),
        }
    }
}

/// The first of `total` items, each on a line.
pub(super) fn itemised(items: impl Iterator<Item = String>, total: usize) -> String {
    let more = (total > NAMED).then(|| format!("and {} more", total - NAMED));
    items.take(NAMED).chain(more).map(|item| format!("\n  {item}")).collect()
}
