//! A formula as powers and logarithms that are singular at the ends of an interval.
//!
//! `reduce` brings it into the family of `algebra`, and `function` and `weight` take from there what
//! each table needs.

mod algebra;
mod constants;
mod function;
mod reduce;
mod weight;

pub(crate) use function::{LogPower, LogPowerSum};
pub(crate) use weight::LogJacobiWeight;

use super::{Formula, FormulaError, RationalInterval};

impl Formula {
    /// The formula as a function to expand in a series.
    pub fn as_log_power_sum(
        &self,
        interval: &RationalInterval,
    ) -> Result<LogPowerSum, FormulaError> {
        LogPowerSum::new(&reduce::reduce(&self.tree, interval)?)
    }

    /// The formula as the weight of a Gauss rule, if it is powers and one logarithm alone.
    pub fn as_log_jacobi_weight(&self, interval: &RationalInterval) -> Option<LogJacobiWeight> {
        LogJacobiWeight::new(&reduce::reduce(&self.tree, interval).ok()?, interval)
    }
}
