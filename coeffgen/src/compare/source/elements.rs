//! Arrays that are filled in parts: `x[0] = ...`, `data w(1) / ... /`, or constants `C1`, `C2`.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use super::{Id, Members, Slip, Source};

/// What stands before an `=`.
#[derive(Clone, Default)]
pub(super) struct Target<'a> {
    pub name: Option<&'a str>,
    /// `None` without brackets, and empty if they hold no numbers.
    pub subscripts: Option<Vec<i64>>,
}

#[derive(Default)]
struct Parts {
    placed: BTreeMap<Vec<i64>, Range<Id>>,
    /// Under subscripts such as `i++`.
    appended: Vec<Range<Id>>,
}

/// The arrays that are being filled.
#[derive(Default)]
pub(super) struct Elements<'a>(BTreeMap<&'a str, Parts>);

impl<'a> Elements<'a> {
    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub fn assign(&mut self, target: Target<'a>, values: Range<Id>, source: &mut Source) {
        let Some(name) = target.name else { return };
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let (name, place) = match (target.subscripts, name[stem.len()..].parse()) {
            (Some(subscripts), _) => (name, subscripts),
            (None, Ok(number)) if values.len() == 1 => (stem, vec![number]),
            _ => return,
        };
        let parts = self.0.entry(name).or_default();
        // An element that is set again begins the next table, as in the cases of a `switch`.
        if let Some(earlier) = parts.placed.get(&place) {
            let is_first = parts.placed.keys().next() == Some(&place);
            if !is_first || parts.placed.len() == 1 {
                let ids = [earlier.start, values.start];
                source.slips.push(Slip { ids, fault: "is put in an element that is already set" });
            }
            std::mem::take(parts).offer(name, source);
        }
        if place.is_empty() {
            parts.appended.push(values);
        } else {
            parts.placed.insert(place, values);
        }
    }

    pub fn finish(self, source: &mut Source) {
        self.0.into_iter().for_each(|(name, parts)| parts.offer(name, source));
    }
}

impl Parts {
    fn offer(self, name: &str, source: &mut Source) {
        let parts: Vec<Range<Id>> = match self.placed.is_empty() {
            true => self.appended,
            false => self.placed.into_values().collect(),
        };
        // One list is an array already.
        if !matches!(&parts[..], [only] if only.len() > 1) {
            let members = Members::Picked(parts.into_iter().flatten().collect());
            source.offer(Some(Rc::from(name)), members);
        }
    }
}
