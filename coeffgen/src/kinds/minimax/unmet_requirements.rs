//! The error messages for requirements that no fit was found to meet.
//!
//! The requirements at fault are found by a deletion filter (Chinneck and Dravnieks, 1991): each is
//! dropped in turn, and stays out if the rest still cannot be met. Quick trial fits then show whether
//! a higher degree or more powers would meet those that remain. None of this is a proof.

use super::{FreePowers, MinimaxSpec, REQUIRE};
use crate::collect::{CollectVec, PushAll};
use crate::error::Error;
use crate::kinds::common::JobError;
use crate::limits;
use crate::maths::AnalysisError;
use crate::maths::fit::{self, FitEffort, FitError, FitProblem, Requirement};
use crate::text::listed;
use crate::work::{self, WorkLimitError};

/// The trial degrees exceed the requested one by these amounts.
const DEGREE_INCREASES: [usize; 5] = [1, 2, 4, 8, 16];

impl MinimaxSpec {
    /// Returns whether a quick search meets the requirements at `indices`. With `frees_all_powers`, it
    /// ignores the settings `powers` and `fix`.
    fn can_meet(&self, indices: &[usize], degrees: [usize; 2], frees_all_powers: bool) -> bool {
        let chosen: Vec<Requirement> =
            indices.iter().map_to_vec(|&index| self.requirements.all[index].clone());
        self.with_problem(degrees, |problem| {
            let mut trial =
                FitProblem { requirements: &chosen, effort: FitEffort::Quick, ..problem };
            if frees_all_powers {
                trial.free_powers = (0..=degrees[0]).collect_vec();
                trial.fixed_coefficients.clear();
            }
            !matches!(fit::estimate(&trial), Err(FitError::Infeasible))
        })
    }

    fn requirement_list(&self, indices: &[usize]) -> String {
        listed(indices.iter().map(|&index| format!("`{}`", self.requirements.texts[index])), "and")
    }

    /// Explains why the search found no fit of these degrees that meets the requirements.
    pub(super) fn infeasibility_error(&self, degrees: [usize; 2]) -> JobError {
        let mut at_fault: Vec<usize> = (0..self.requirements.all.len()).collect_vec();
        if self.can_meet(&at_fault, degrees, false) {
            return self.unstorable_requirements_error(&at_fault).into();
        }
        for index in at_fault.clone() {
            let others: Vec<usize> = at_fault.iter().copied().filter_to_vec(|&i| i != index);
            if !self.can_meet(&others, degrees, false) {
                at_fault = others;
            }
        }

        let [numerator, denominator] = degrees;
        let limit = if denominator > 0 { limits::MAX_RATIONAL_DEGREE } else { self.max_degree() };
        let higher = DEGREE_INCREASES.map(|increase| numerator + increase);
        let higher: Vec<usize> = higher.into_iter().filter_to_vec(|&degree| degree <= limit);
        let works = |degree: usize, frees| self.can_meet(&at_fault, [degree, denominator], frees);
        let highest = higher.last().copied().unwrap_or(numerator);
        let with_denominator = |degree: usize| match denominator {
            0 => degree.to_string(),
            _ => format!("{degree}/{denominator}"),
        };
        let mut restrictions = Vec::new();
        restrictions.push_all((!matches!(self.powers, FreePowers::All)).then_some("`powers`"));
        restrictions.push_all((!self.fix.powers.is_empty()).then_some("`fix`"));

        let (list, is_one) = (self.requirement_list(&at_fault), at_fault.len() == 1);
        let (together, drop) =
            if is_one { ("", "the requirement") } else { (" together", "one of them") };
        let message = if let Some(&degree) = higher.iter().find(|&&degree| works(degree, false)) {
            format!(
                "no fit of degree {} was found that meets {list}{together}; raise the degree to {}, \
                 or drop {drop}",
                with_denominator(numerator),
                with_denominator(degree)
            )
        } else if !restrictions.is_empty() && works(highest, true) {
            let settings = listed(restrictions, "and");
            format!(
                "no fit with the terms that {settings} leave free was found that meets \
                 {list}{together}; drop {settings}, or {drop}"
            )
        } else {
            let fault = if is_one { "seems impossible" } else { "seem to contradict each other" };
            format!(
                "{list} {fault}, as no fit was found up to degree {}; change or drop {drop}",
                with_denominator(highest)
            )
        };
        // A trial that ran out of work proves nothing.
        match work::check() {
            Ok(()) => Error::for_key(REQUIRE, message).into(),
            Err(error) => error.into(),
        }
    }

    /// Returns the error for requirements that real coefficients meet, but no stored ones were found to.
    pub(super) fn unstorable_requirements_error(&self, indices: &[usize]) -> Error {
        let message = format!(
            "no coefficients in {} were found that are proven to meet {}; loosen that a little, \
             change the degree, or choose a wider type",
            self.entry_type(),
            self.requirement_list(indices)
        );
        Error::for_key(REQUIRE, message)
    }

    /// Explains why the prover found no bound for a requirement.
    pub(super) fn unbounded_requirement_error(
        &self,
        index: usize,
        error: &AnalysisError,
    ) -> JobError {
        if matches!(error, AnalysisError::Exhausted) {
            return WorkLimitError.into();
        }
        let message = format!(
            "the formula in {} {error}; choose an interval without that point",
            self.requirement_list(&[index])
        );
        Error::for_key(REQUIRE, message).into()
    }
}
