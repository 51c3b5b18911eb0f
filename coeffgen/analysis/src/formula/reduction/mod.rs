//! Recognises the formulas that are made of powers and logarithms of the distances to the ends of
//! an interval, such as x log x + √(1 - x) on [0, 1].
//!
//! The Chebyshev coefficients and the moments of these functions are known in closed form, so their
//! series and Gauss rules can use exact methods instead of the general numerical ones. The input is
//! a formula and an interval with rational ends. The output is a normal form with exact
//! coefficients, or `None` if the formula is outside the family or too large to expand, in which
//! case the caller uses its general method.
//!
//! `reduce` substitutes x = start + t (end - start) and multiplies the formula out, with the term
//! algebra of `algebra` and the constants of `constants`. `function` then collects the result for a
//! series, and `weight` for a Gauss rule.

mod algebra;
mod constants;
mod function;
mod reduce;
mod weight;

pub use function::{LogPower, LogPowerSum};
pub use weight::LogJacobiWeight;

use super::{Formula, RationalInterval};

impl Formula {
    /// Returns the formula as a sum of terms t^m (-log t)^l at the two ends of the interval, if it
    /// is one and has a Chebyshev series.
    pub fn as_log_power_sum(&self, interval: &RationalInterval) -> Option<LogPowerSum> {
        LogPowerSum::new(&reduce::reduce(&self.tree, interval)?)
    }

    /// Returns the formula as a Jacobi weight times a power of one logarithm, if it is one and is
    /// integrable.
    pub fn as_log_jacobi_weight(&self, interval: &RationalInterval) -> Option<LogJacobiWeight> {
        LogJacobiWeight::new(&reduce::reduce(&self.tree, interval)?, interval)
    }
}
