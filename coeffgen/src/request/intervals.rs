//! Reads the setting `interval` for the subcommands that take several, as in `[-1,-0.1],[0.1,1]`.
//!
//! The intervals are sorted and must not touch. A single one is read as every other kind reads it.

use std::cmp::Ordering;
use std::fmt;

use super::read::{parse_interval, split_list};
use super::{SettingsReader, key};
use crate::collect::CollectVec;
use crate::error::{Error, Result};
use crate::formula::{Endpoints, Symbolic};
use crate::maths::AnalysisError;
use crate::maths::prover::ProvenMaximum;
use crate::sorted::sort_by;

/// Each interval is sampled and proven on its own, so their number is limited.
const MAX_INTERVALS: usize = 64;

/// One or more finite closed intervals, from left to right, with a gap between each two.
pub(crate) struct IntervalUnion {
    pub parts: Vec<Endpoints>,
}

impl IntervalUnion {
    /// Returns the smallest interval that contains them all.
    pub fn hull(&self) -> Endpoints {
        let (first, last) = (&self.parts[0], &self.parts[self.parts.len() - 1]);
        Endpoints { start: first.start.clone(), end: last.end.clone() }
    }

    pub fn has_gaps(&self) -> bool {
        self.parts.len() > 1
    }

    /// Encloses a maximum over all the intervals, given a proof for any one of them.
    pub fn maximum(
        &self,
        prove: impl Fn([&Symbolic; 2]) -> Result<ProvenMaximum, AnalysisError>,
    ) -> Result<ProvenMaximum, AnalysisError> {
        let prove = |part: &Endpoints| prove([part.start.symbolic(), part.end.symbolic()]);
        let mut maximum = prove(&self.parts[0])?;
        for part in &self.parts[1..] {
            maximum = maximum.joined(prove(part)?);
        }
        Ok(maximum)
    }
}

/// Shows the intervals as a sentence has them: `[-1, -0.1] and [0.1, 1]`.
impl fmt::Display for IntervalUnion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = self.parts.iter().map(|part| format!("[{}, {}]", part.start, part.end));
        f.write_str(&crate::text::listed(parts, "and"))
    }
}

/// Returns the intervals of a text that lists several, each in brackets.
pub(super) fn listed_intervals(text: &str) -> Option<Vec<&str>> {
    let items = split_list(text);
    let is_interval = |item: &&str| {
        let inner = item.strip_prefix(['[', '(']).and_then(|item| item.strip_suffix([']', ')']));
        inner.is_some_and(|inner| split_list(inner).len() == 2)
    };
    (items.len() > 1 && items.iter().any(is_interval)).then_some(items)
}

impl SettingsReader<'_> {
    /// Reads one or more finite intervals. The default is [0, 1].
    pub fn finite_intervals(&mut self) -> Result<IntervalUnion> {
        let Some(items) = self.text(key::INTERVAL).and_then(listed_intervals) else {
            return Ok(IntervalUnion { parts: vec![self.finite_interval()?] });
        };
        let refuse = |message: String| Err(Error::for_key(key::INTERVAL, message));
        if items.len() > MAX_INTERVALS {
            return refuse(format!("there are too many intervals; give at most {MAX_INTERVALS}"));
        }
        let mut parts = items.into_iter().try_map_to_vec(parse_interval)?;
        if let Some(part) = parts.iter().find(|p| p.start.is_infinite() || p.end.is_infinite()) {
            return refuse(format!("the interval [{part}] is infinite; give finite ends"));
        }
        sort_by(&mut parts, |a, b| a.start.compare(&b.start).unwrap_or(Ordering::Equal));
        let touch =
            |pair: &&[Endpoints]| pair[0].end.compare(&pair[1].start) != Some(Ordering::Less);
        if let Some([first, second]) = parts.windows(2).find(touch) {
            return refuse(format!(
                "the intervals [{first}] and [{second}] have no gap between them; join them into one"
            ));
        }
        let texts: Vec<String> = parts.iter().map_to_vec(|part| format!("[{part}]"));
        self.record(key::INTERVAL, texts.join(","));
        Ok(IntervalUnion { parts })
    }
}
