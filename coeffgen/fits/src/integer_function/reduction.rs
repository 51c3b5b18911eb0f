//! Maps every argument of an integer function into a smaller range, by the period and the symmetries
//! of f.
//!
//! A period of 2^j steps is removed by a mask. Then the range is folded in half for as long as f is
//! symmetric about its middle. One fold serves an odd or even function, and two leave the quarter wave
//! of a sine. Each identity is proven symbolically. As mirrored arguments read the same entry of the
//! table, the results have these symmetries exactly.

use num_traits::{One, ToPrimitive, Zero};

use super::IntegerFunctionProblem;
use super::range::ResultRange;
use super::target::IntegerTarget;
use crate::collect::{CollectVec, PushAll};
use crate::formula::Symmetry;
use crate::numbers::{Magnitude, Rational};
use crate::piecewise::{ArgumentRange, exact};
use crate::routine::ScalarType;
use crate::sorted::sort_by_key;

/// No reduction applies to fewer arguments than this, so that at least two are left for the table.
const MIN_REDUCIBLE_COUNT: i128 = 4;

/// The precision at which f is compared with the steps of the result at a centre of symmetry.
const CENTRE_BITS: u32 = 256;

/// A reflection of the arguments k to `sum` - k, which keeps one half of their range.
#[derive(Clone, Copy)]
pub(super) struct ArgumentFold {
    /// Twice the centre of the symmetry.
    pub sum: i128,
    /// Whether f(k) + f(`sum` - k) is constant. Otherwise the two values are equal.
    pub is_odd: bool,
    /// The last argument before the fold.
    pub last: i128,
    /// The first and the last argument after it.
    pub kept: [i128; 2],
}

impl ArgumentFold {
    /// Returns whether the fold is the absolute value, which keeps the upper half of the range. Every
    /// other fold keeps the lower half.
    pub fn is_absolute_value(self) -> bool {
        self.sum == 0
    }

    fn moves(self, argument: i128) -> bool {
        !(self.kept[0]..=self.kept[1]).contains(&argument)
    }
}

#[derive(Clone)]
pub(super) struct ArgumentReduction {
    /// The period in steps, which is a power of two, if the arguments span more than one.
    pub period: Option<i128>,
    /// The arguments that are left by the mask, together with their mirror images. In a signed type
    /// that adds the negative of the least value.
    pub unfolded: ArgumentRange,
    pub folds: Vec<ArgumentFold>,
    /// The sum of the results at mirrored arguments, which is the same for every odd fold.
    pub result_sum: Option<i128>,
    /// A bound on the distance from that sum to the sum of the true values.
    pub reflection_error: Magnitude,
    /// Whether the argument is the phase of the user's x. Comments then speak of g and the phase.
    is_phase: bool,
}

impl ArgumentReduction {
    /// Finds the period and the folds of f. [`Self::keep_exact_folds`] must follow.
    pub fn find(problem: &IntegerFunctionProblem, is_phase: bool) -> Self {
        let mut unfolded = problem.arguments;
        let period = shortest_period(problem);
        if let Some(period) = period {
            (unfolded.first, unfolded.last) = (0, period - 1);
        }
        let (mut folds, mut ends) = (Vec::new(), [unfolded.first, unfolded.last]);
        while let Some(fold) = fold_of(problem, ends) {
            ends = fold.kept;
            folds.push(fold);
        }
        if let Some(fold) = folds.first() {
            unfolded.last = fold.sum - unfolded.first;
        }
        Self {
            period,
            unfolded,
            folds,
            result_sum: None,
            reflection_error: Magnitude::ZERO,
            is_phase,
        }
    }

    /// Drops the folds from the first odd one that the results cannot follow, and makes `range`
    /// symmetric for those that stay.
    pub fn keep_exact_folds(&mut self, target: &IntegerTarget, range: &mut ResultRange) {
        let problem = target.problem;
        for (position, fold) in self.folds.iter().enumerate().filter(|(_, fold)| fold.is_odd) {
            let usable = result_sum(target, fold.sum).filter(|&(sum, error)| {
                // Subtracting from a constant other than 0 magnifies a relative error.
                let keeps_measure = !problem.is_relative() || sum == 0 && error.is_zero();
                // A rounded sum can move a limit of the range by a step, on top of its own rounding.
                let is_affordable =
                    error.is_zero() || error.mul_pow2(1) + target.steps(1.625) <= problem.tolerance;
                keeps_measure && is_affordable && self.result_sum.is_none_or(|other| other == sum)
            });
            match usable.and_then(|(sum, error)| Some((sum, error, range.symmetric(sum)?))) {
                Some((sum, error, symmetric)) => {
                    // Each reflection that an argument passes may add the error of its own sum.
                    self.reflection_error = self.reflection_error + error;
                    (self.result_sum, *range) = (Some(sum), symmetric);
                }
                None => {
                    self.folds.truncate(position);
                    break;
                }
            }
        }
        if self.folds.is_empty() {
            self.unfolded.last = self.period.map_or(problem.arguments.last, |period| period - 1);
        }
    }

    pub fn is_identity(&self) -> bool {
        self.period.is_none() && self.folds.is_empty()
    }

    /// Returns the reduced arguments, in the type in which the routine holds them. That type has at
    /// least 32 bits, so that C does not promote it to `int`.
    pub fn reduced(&self) -> ArgumentRange {
        let ArgumentRange { scalar, first, last, .. } = self.unfolded;
        if self.is_identity() {
            return self.unfolded;
        }
        let [first, last] = self.folds.last().map_or([first, last], |fold| fold.kept);
        let scalar = ScalarType::Integer { bits: scalar.bits().max(32), is_signed: first < 0 };
        ArgumentRange { scalar, first, last, ..self.unfolded }
    }

    /// Returns the reduced argument, and whether the result there must be subtracted from
    /// `result_sum`.
    pub fn reduce(&self, argument: i128) -> (i128, bool) {
        let masked = self.period.map_or(argument, |period| argument.rem_euclid(period));
        self.folds.iter().fold((masked, false), |(argument, is_reflected), fold| {
            match fold.moves(argument) {
                true => (fold.sum - argument, is_reflected != fold.is_odd),
                false => (argument, is_reflected),
            }
        })
    }

    /// Returns the arguments whose results must be correctly rounded, the most important first.
    ///
    /// These are 0 and the centres of the folds. A monotonic function also needs both sides of each
    /// seam between two copies of the table, since rounding never reverses the order of two values.
    /// An even fold needs no such pair, nor does an odd one whose centre is its own mirror image.
    pub fn landmarks(&self, problem: &IntegerFunctionProblem) -> Vec<i128> {
        let ArgumentRange { first, last, .. } = self.unfolded;
        let has_odd_sum = self.result_sum.is_some_and(|sum| sum % 2 != 0);
        let mut landmarks = vec![0];
        landmarks
            .push_all(self.folds.iter().filter(|fold| fold.sum % 2 == 0).map(|fold| fold.sum / 2));
        if problem.is_enumerated() {
            for fold in self.folds.iter().filter(|fold| fold.is_odd) {
                if has_odd_sum || fold.sum % 2 != 0 {
                    landmarks.push((fold.sum - 1).div_euclid(2));
                }
            }
            if let Some(period) = self.period
                && (has_odd_sum || self.folds.first().is_none_or(|fold| fold.sum != period))
            {
                landmarks.push(period - 1);
            }
        }
        landmarks.retain(|landmark| (first..=last).contains(landmark));
        landmarks
    }

    /// Returns whether an odd fold has its centre at an argument where f is a tie between two results.
    pub fn has_tie_at_centre(&self) -> bool {
        self.result_sum.is_some_and(|sum| sum % 2 != 0)
            && self.folds.iter().any(|fold| fold.is_odd && fold.sum % 2 == 0)
    }

    /// Returns the names of the function and of its variable in comments.
    pub fn names(&self) -> [&'static str; 2] {
        if self.is_phase { ["g", "phase"] } else { ["f", "x"] }
    }

    /// Returns the identity that removes the period, if there is one.
    pub fn period_identity(&self) -> Option<String> {
        let [f, x] = self.names();
        Some(format!("{f}({x} + {}) = {f}({x})", exact(&self.unfolded.ball(self.period?))))
    }

    /// Returns the identity of a fold, in the units of x and of f.
    pub fn fold_identity(&self, fold: ArgumentFold, problem: &IntegerFunctionProblem) -> String {
        self.identity(fold, problem, self.names())
    }

    fn identity(
        &self,
        fold: ArgumentFold,
        problem: &IntegerFunctionProblem,
        [f, x]: [&str; 2],
    ) -> String {
        let mirrored = match fold.sum {
            0 => format!("-{x}"),
            sum => format!("{} - {x}", exact(&self.unfolded.ball(sum))),
        };
        match self.result_sum.filter(|_| fold.is_odd) {
            None => format!("{f}({mirrored}) = {f}({x})"),
            Some(0) => format!("{f}({mirrored}) = -{f}({x})"),
            Some(sum) => {
                let sum = problem.output.step() * Rational::from_integer(sum.into());
                format!("{f}({mirrored}) = {sum} - {f}({x})")
            }
        }
    }

    /// Returns the identities that the results satisfy exactly, as functions of the user's x.
    pub fn identities(&self, problem: &IntegerFunctionProblem) -> Vec<String> {
        if self.is_phase {
            // Of the symmetries of g, only the one about the phase 0 survives the rounded period.
            let about_zero = self.folds.first().filter(|fold| fold.sum == fold.last + 1);
            let identity =
                |&fold| self.identity(ArgumentFold { sum: 0, ..fold }, problem, ["f", "x"]);
            return about_zero.map(identity).into_iter().collect_vec();
        }
        let folds = self.folds.iter().map(|&fold| self.fold_identity(fold, problem));
        self.period_identity().into_iter().chain(folds).collect_vec()
    }
}

/// Returns the shortest proven period of f that is a power of two and is shorter than the range.
fn shortest_period(problem: &IntegerFunctionProblem) -> Option<i128> {
    let arguments = problem.arguments;
    let longest = 1 << (arguments.last - arguments.first - 1).checked_ilog2()?;
    // Every multiple of a period is one too, so the search can stop at the first failure.
    std::iter::successors(Some(longest), |period| Some(period / 2))
        .take_while(|&period| {
            period >= MIN_REDUCIBLE_COUNT
                && problem.f.has_period(&exact(&arguments.ball(period)).into())
        })
        .last()
}

/// Returns the fold of the arguments from `first` to `last`, if f is symmetric about their middle.
///
/// The values of a type form a half-open interval such as [-1, 1), so the middle is first taken to be
/// that of `first` and `last` + 1.
fn fold_of(problem: &IntegerFunctionProblem, [first, last]: [i128; 2]) -> Option<ArgumentFold> {
    if last - first < MIN_REDUCIBLE_COUNT {
        return None;
    }
    // If both middles serve, as for a linear function, an even sum is better, because it puts
    // the centre on an argument.
    let mut sums = [first + last + 1, first + last];
    sort_by_key(&mut sums, |sum| sum % 2 != 0);
    sums.into_iter().find_map(|sum| {
        let centre = exact(&problem.arguments.ball(sum).mul_pow2(-1));
        let is_odd = problem.f.symmetry(&centre.into())? != Symmetry::Even;
        let kept = if sum == 0 { [0, -first] } else { [first, sum.div_euclid(2)] };
        Some(ArgumentFold { sum, is_odd, last, kept })
    })
}

/// Returns what the results on the two sides of an odd fold add up to, and a bound on its distance
/// from the true sum. Returns `None` if the centre's value is beyond the result's type.
///
/// A true sum that is no whole number of steps is rounded to an even one. The correctly rounded
/// result at the centre is then its own mirror image.
fn result_sum(target: &IntegerTarget, argument_sum: i128) -> Option<(i128, Magnitude)> {
    let (output, centre) =
        (target.problem.output, target.arguments.ball(argument_sum).mul_pow2(-1));
    let value = target.problem.f.value_at(&exact(&centre).into(), CENTRE_BITS);
    let value = value.ok()?;
    let in_steps = value.to_rational().map(|value| (&value + &value) / output.step());
    let sum = match in_steps.filter(|sum| sum.denom().is_one()) {
        Some(sum) => sum.to_integer().to_i128().map(|sum| (sum, Magnitude::ZERO)),
        None => {
            let steps = value.ball.clone().mul_pow2(target.fraction_bits()).midpoint_to_rational();
            let nearest = steps.unwrap_or_else(Rational::zero).round().to_integer().to_i128();
            nearest
                .and_then(|nearest| nearest.checked_mul(2))
                .map(|sum| (sum, (target.real(sum) - value.ball.mul_pow2(1)).abs_upper()))
        }
    };
    sum.filter(|(sum, _)| (2 * output.min_integer()..=2 * output.max_integer()).contains(sum))
}
