//! Divides the steps of a routine into passes, for the function that applies it to a slice.
//!
//! The steps of a kernel form one long chain, in which each waits for the one before. A processor
//! overlaps the chains of several arguments, but only as many as its scheduler holds. If a block of
//! arguments goes through the first half of the chain, and then through the second, twice as many
//! overlap. This is loop fission. It changes no operation, and so neither the results nor their bound.

use std::ops::Range;

use super::{Operator, Routine, Term, X};
use crate::collect::{CollectVec, PushAll};

/// Consecutive steps that are applied to a whole block of arguments before the next steps are.
pub struct Pass {
    pub steps: Range<usize>,
    /// The names that it reads from earlier passes. They may include the argument.
    pub inputs: Vec<&'static str>,
    /// The names that it assigns and that later passes read.
    pub outputs: Vec<&'static str>,
}

impl Term {
    fn reads(&self, name: &str) -> bool {
        matches!(self, Self::Local(local) if *local == name)
            || self.operands().iter().any(|operand| operand.reads(name))
    }

    fn is_product(&self) -> bool {
        match self {
            Self::Negate(inner) => inner.is_product(),
            _ => matches!(self, Self::Binary(Operator::Multiply, _)),
        }
    }
}

impl Routine {
    /// Lets a new pass start at the step at `position`, if there is such a step.
    pub fn start_pass(&mut self, position: usize) {
        if let Some(step) = self.steps.get_mut(position) {
            step.starts_pass = true;
        }
    }

    /// Returns the passes, or nothing if the routine is best applied in one. The last pass also
    /// computes the result.
    pub fn passes(&self) -> Vec<Pass> {
        let end = self.steps.len();
        let mut starts = vec![0];
        // A product that is kept for a later pass could no longer be fused into a sum there, and the
        // slice form would then differ from the function in the last bit.
        starts.push_all((1..end).filter(|&position| {
            let keeps_product = |(earlier, step): (usize, &super::Assignment)| {
                step.term.is_product()
                    && !self.is_assigned_in(step.name, earlier + 1..position)
                    && self.is_read_first_in(step.name, position..end)
            };
            self.steps[position].starts_pass
                && !self.steps[..position].iter().enumerate().any(keeps_product)
        }));
        // A routine that reads a table is divided by `table_passes` instead.
        if starts.len() == 1 || self.steps.iter().any(|step| matches!(step.term, Term::Row(_))) {
            return Vec::new();
        }
        self.passes_from(starts)
    }

    /// Returns two passes for a routine of floats that reads one row of a table, and nothing for any
    /// other. The first finds the rows of a block, and the second reads them. In one loop, the reads
    /// would have to wait for the rows, and vectorising it would make it slower.
    #[cfg(feature = "emit")]
    pub fn table_passes(&self) -> Vec<Pass> {
        let is_row = |&position: &usize| matches!(self.steps[position].term, Term::Row(_));
        match (0..self.steps.len()).filter_to_vec(is_row)[..] {
            [row] if self.input.is_float() => self.passes_from(vec![0, row]),
            _ => Vec::new(),
        }
    }

    /// Returns the passes that start at these steps.
    fn passes_from(&self, mut starts: Vec<usize>) -> Vec<Pass> {
        let end = self.steps.len();
        let mut names = vec![X];
        for step in &self.steps {
            if !names.contains(&step.name) {
                names.push(step.name);
            }
        }
        let pass = |steps: Range<usize>| {
            let is_input = |name: &&str| self.is_read_first_in(name, steps.clone());
            let is_output = |name: &&str| {
                steps.end < end
                    && self.is_assigned_in(name, steps.clone())
                    && self.is_read_first_in(name, steps.end..end)
            };
            Pass {
                inputs: names.iter().copied().filter_to_vec(is_input),
                outputs: names.iter().copied().filter_to_vec(is_output),
                steps,
            }
        };
        starts.push(end);
        starts.windows(2).map_to_vec(|ends| pass(ends[0]..ends[1]))
    }

    fn is_assigned_in(&self, name: &str, steps: Range<usize>) -> bool {
        self.steps[steps].iter().any(|step| step.name == name)
    }

    /// Returns whether these steps read a name before they assign it. The result counts as following
    /// the routine's last step.
    fn is_read_first_in(&self, name: &str, steps: Range<usize>) -> bool {
        let has_result = steps.end == self.steps.len();
        for step in &self.steps[steps] {
            if step.term.reads(name) || step.name == name {
                return step.term.reads(name);
            }
        }
        has_result && self.result.reads(name)
    }
}
