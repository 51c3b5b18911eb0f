//! The poles of Γ, log |Γ| and ψ at the negative integers, where there are too many to list.
//!
//! The reflection formulas of these functions have 1/sin(πx) as their only singular part. That is a node
//! of its own, the cosecant, which is bounded at all floats that are not integers. So one region can
//! reach across any number of poles, and its bound holds at every float but those. The function then
//! tests whether its argument is one of them, and if so returns an infinity.

use num_traits::ToPrimitive;

use super::approximant::exact;
use super::graph::{ARGUMENT, GraphNode};
use super::kernel::KernelKind;
use super::limits::{Approach, has_poles_of_gamma, is_linear, split_composition};
use super::rewrite::{Rewriter, Terms};
use super::special_values::SpecialValue;
use super::terms::ProductTerm;
use super::wide::WideInterval;
use super::{FunctionError, FunctionProblem};
use crate::error_measure::ErrorUnit;
use crate::formula::functions::{COS, SIN};
use crate::formula::{Expression, Symbolic};
use crate::numbers::float::ldexp;
use crate::numbers::{FloatFormat, Magnitude, to_rational};

/// Up to this many poles are listed one by one. Each zero between them can then have a fit of its own.
const MAX_LISTED_POLES: f64 = 6.0;

/// A proof of a relative error runs out of bisections before it has passed this many zeros.
const MAX_ZEROS: f64 = 64.0;

/// Poles at every integer up to `last`, of a formula h(g(x + n)) in which g is Γ, log |Γ| or ψ, and
/// n is a whole number. So 0, whose sign selects the side of a pole, is never one of them.
#[derive(Clone, Copy)]
pub(super) struct PoleLattice {
    /// This is -n - 1. The pole at -n is an ordinary singular float.
    pub last: f64,
    format: FloatFormat,
    /// The name of g.
    name: &'static str,
    /// The infinite limits of h at -∞ and at +∞.
    outer_limits: [f64; 2],
}

/// Returns the values of a linear function at 0 and at 1.
fn at_zero_and_one(expression: &Expression) -> Option<[Symbolic; 2]> {
    is_linear(expression).then_some(())?;
    let at = |x: i32| expression.value_at(&x.into(), 64).ok()?.exact;
    Some([at(0)?, at(1)?])
}

fn as_whole_number(value: &Symbolic) -> Option<u16> {
    value.to_rational().filter(|value| value.is_integer())?.to_u16()
}

impl PoleLattice {
    /// Returns the lattice of a problem that has this form and more than a few poles.
    pub fn of(problem: &FunctionProblem) -> Option<Self> {
        let (mut outer, mut inner) = (Expression::Variable, problem.formula);
        let (name, argument) = loop {
            match inner {
                Expression::Call(g, argument) if has_poles_of_gamma(g) => break (g.name, argument),
                _ => (outer, inner) = split_composition(&outer, inner)?,
            }
        };
        let [shift, next] = at_zero_and_one(argument)?;
        (&next - &shift == 1.into()).then_some(())?;
        let (last, format) = (-f64::from(as_whole_number(&shift)?) - 1.0, problem.format);
        (last.min(problem.ends[1].float) - problem.ends[0].float > MAX_LISTED_POLES)
            .then_some(())?;
        let limit = |side: i32| {
            Approach { point: -f64::INFINITY * f64::from(side), side, format }
                .infinite_limit(&outer)
        };
        Some(Self { last, format, name, outer_limits: [limit(1)?, limit(-1)?] })
    }

    /// Fails if the error is relative to f itself, and f has too many zeros among the poles. ψ runs from
    /// -∞ to +∞ between any two of them, and so does f if its outer limits differ. A proof would bisect
    /// towards each zero in turn, and take half a minute to give up.
    pub fn check_zeros(self, problem: &FunctionProblem) -> Result<(), FunctionError> {
        let (low, high) =
            (problem.ends[0].float.max(self.solid_below()), self.last.min(problem.ends[1].float));
        let has_zeros = self.name == "digamma" && self.outer_limits[0] != self.outer_limits[1];
        let is_purely_relative = problem.measure.unit != ErrorUnit::Absolute
            && problem.measure.floor <= Magnitude::from_f64(self.format.min_normal());
        if has_zeros && is_purely_relative && high - low > MAX_ZEROS {
            return Err(FunctionError::Unreachable { low, high });
        }
        Ok(())
    }

    pub fn contains(self, x: f64) -> bool {
        x <= self.last && x.fract() == 0.0
    }

    /// Returns the number below which every float is a pole.
    pub fn solid_below(self) -> f64 {
        -ldexp(1.0, self.format.precision() - 1)
    }

    /// Returns the result at each pole. Each of the three functions tends to +∞ on at least one side.
    pub fn result(self) -> f64 {
        self.outer_limits[1]
    }

    /// Returns the infinities that belong to the formula's range on an interval that begins at `start`.
    /// Γ and ψ approach both infinities at each pole, but log |Γ| approaches -∞ only as x does.
    pub fn extremes(self, start: f64) -> Vec<f64> {
        let is_bounded_below = self.name == "lgamma" && start.is_finite();
        self.outer_limits[usize::from(is_bounded_below)..].to_vec()
    }

    /// Returns the results at those ends of the interval that are poles, which have only an inner side.
    /// Just above -k, Γ has the sign of (-1)^k and ψ is negative, and both change their sign at the pole.
    pub fn values_at_ends(self, problem: &FunctionProblem) -> Vec<SpecialValue> {
        let ends = problem.ends.iter().map(|end| end.float).zip([true, false]);
        let value = |(x, is_from_above): (f64, bool)| {
            let is_even = !(exact(x) - exact(self.last + 1.0)).numer().bit(0);
            let is_positive =
                self.name == "lgamma" || is_from_above == (self.name == "gamma" && is_even);
            SpecialValue { x, result: self.outer_limits[usize::from(is_positive)] }
        };
        ends.filter(|&(x, _)| self.contains(x)).map(value).collect()
    }

    /// Encloses 1/sin(πx) at the floats of an interval that are not poles, given an enclosure of the sine.
    ///
    /// Below `last` + 1 those floats are not integers. The distance d from such a float to the nearest
    /// integer is a positive multiple of its ulp, and |sin(πx)| = sin(πd) ≥ 2d.
    pub fn cosecant(self, x: WideInterval, sine: WideInterval) -> WideInterval {
        if x.high >= (self.last + 1.0).into() {
            return WideInterval::ENTIRE;
        }
        let least = x.min_abs().max(Magnitude::from_f64(self.format.min_normal()));
        let largest = Magnitude::power_of_two(-1 - self.format.ulp_exponent(least.exponent()));
        match sine.min_abs().is_zero() {
            true => WideInterval::around_zero(largest),
            false => WideInterval::point(1.0) / sine,
        }
    }
}

impl Rewriter<'_> {
    /// Writes sin(πv) as ±1/csc(πx), and cos(πv) as ±cos(πx), if there is a lattice of poles and the
    /// variable v is x plus a whole number.
    pub fn wave_on_lattice(
        &mut self,
        call: &Expression,
        variable: &[ProductTerm],
    ) -> Option<Terms> {
        self.graph.lattice?;
        let Expression::Call(function, argument) = call else { return None };
        let kind = [(&SIN, KernelKind::Sine as fn(_) -> _), (&COS, KernelKind::Cosine)];
        let (_, kind) = kind.into_iter().find(|(wave, _)| wave == function)?;
        (at_zero_and_one(argument)? == [0.into(), Symbolic::pi()]).then_some(())?;
        let (constants, varying): (Terms, Terms) =
            variable.iter().cloned().partition(ProductTerm::is_constant);
        (varying == [ProductTerm::node(ARGUMENT)]).then_some(())?;
        let shift = constants.iter().fold(Symbolic::from(0), |sum, term| &sum + &term.coefficient);
        let sign = if as_whole_number(&shift)? % 2 == 0 { 1 } else { -1 };

        let wave =
            self.graph.rated_call(kind, &[ProductTerm::node(ARGUMENT).scaled(&Symbolic::pi())]);
        let wave = match **function == SIN {
            true => ProductTerm::power(self.graph.add(GraphNode::Cosecant(wave)), to_rational(-1)),
            false => ProductTerm::node(wave),
        };
        Some(vec![wave.scaled(&sign.into())])
    }
}
