//! The best polynomial or rational function whose coefficients are numbers of a given format.
//!
//! This is a search on sample points: first for real coefficients, by linear programming, then for
//! machine numbers near them, in a lattice. Only `least_error` is proven here. The search uses
//! balls and the basic operations of IEEE 754, so it ends the same way on every platform.

mod approximant;
mod branch;
mod curve;
mod format;
mod frame;
mod lattice;
mod least;
mod machine;
mod matrix;
mod polynomial;
mod programme;
mod quotient;
mod samples;
mod shape;
mod store;
#[cfg(test)]
mod tests;

use num_traits::Zero;

pub(crate) use format::Format;
#[cfg(feature = "cli")]
pub(crate) use samples::sine;

use self::approximant::Approximant;
use self::curve::Curve;
use self::samples::Samples;
use self::shape::Shape;
use crate::numbers::float::power_of_two;
use crate::numbers::{Ball, Magnitude, Rational};
use crate::work::Exhausted;

#[derive(Clone)]
pub(crate) struct Problem<'a> {
    /// f at an exact point, with the point's precision. It is asked again if that is too little.
    pub f: &'a dyn Fn(&Ball) -> Ball,
    pub ends: [Ball; 2],
    pub basis: Basis,
    /// The numerator's free terms, in ascending order.
    pub free: Vec<usize>,
    /// Its other coefficients, as numbers of the format. Those past the end are 0.
    pub fixed: Vec<Rational>,
    /// The denominator's free powers. Its constant term is 1.
    pub denominator: Vec<usize>,
    pub relative: bool,
    pub format: Format,
    /// Whether a coefficient far beyond a fixed-point range is held at the limit, or is an error.
    pub saturate: bool,
    pub effort: Effort,
    /// Points to sample besides the search's own.
    pub hints: Vec<Ball>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Basis {
    /// Powers of x - centre.
    Powers { centre: Rational },
    /// Chebyshev polynomials of the interval.
    Chebyshev,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Effort {
    /// Within a few percent of the best, from a few dozen values of f.
    Quick,
    Thorough,
}

#[derive(Clone, Debug)]
pub(crate) struct Fit {
    pub numerator: Vec<Rational>,
    /// Empty for a polynomial.
    pub denominator: Vec<Rational>,
    /// The largest error that the search saw.
    pub error: Magnitude,
    /// The same for real coefficients.
    pub real_error: Magnitude,
    /// Whether the real coefficients' terms are far larger than their sum.
    pub cancels: bool,
    /// The search takes an error below this for none.
    pub noise: Magnitude,
    /// No real coefficients do better. It is 0 after a quick search.
    pub least_error: Rational,
    /// The terms that are held at a limit of the format.
    pub saturated: Vec<Term>,
    /// Free powers below this were left at 0, as f seems to vanish to this order at the centre.
    /// `least_error` takes that for granted. A relative error below 1 proves it.
    pub order: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Term {
    Numerator(usize),
    Denominator(usize),
}

#[derive(Clone, Debug)]
pub(crate) enum Trouble {
    /// No precision gave a value of f.
    Undefined {
        at: Ball,
    },
    /// A relative fit, at a zero of f that it cannot follow.
    Zero {
        at: Ball,
    },
    OutOfRange {
        term: Term,
        value: Ball,
    },
    Exhausted,
}

impl From<Exhausted> for Trouble {
    fn from(_: Exhausted) -> Self {
        Self::Exhausted
    }
}

impl<'a> Problem<'a> {
    /// A quick fit with every power up to `degree`, for the absolute error.
    pub fn polynomial(
        f: &'a dyn Fn(&Ball) -> Ball,
        ends: [Ball; 2],
        centre: Rational,
        degree: usize,
        format: Format,
    ) -> Self {
        Self {
            f,
            ends,
            basis: Basis::Powers { centre },
            free: (0..=degree).collect(),
            fixed: Vec::new(),
            denominator: Vec::new(),
            relative: false,
            format,
            saturate: true,
            effort: Effort::Quick,
            hints: Vec::new(),
        }
    }

    /// The number of the numerator's coefficients, zeros included.
    fn length(&self) -> usize {
        self.free.last().map_or(1, |last| last + 1).max(self.fixed.len())
    }

    /// The sum of the two degrees.
    fn degree(&self) -> usize {
        self.length() - 1 + self.denominator.last().unwrap_or(&0)
    }
}

impl Effort {
    /// The share of the error below which a gain is not worth another step.
    fn tolerance(self) -> f64 {
        power_of_two(if self == Self::Quick { -6 } else { -36 })
    }
}

/// The best real coefficients of a shape, and their error at the samples.
struct Real {
    approximant: Approximant,
    error: Magnitude,
}

impl Real {
    fn bulk(&self, samples: &Samples) -> Magnitude {
        let bulk = |i: usize| self.approximant.bulk(&samples.problem.basis, &samples.all[i]);
        samples.few().into_iter().map(bulk).fold(Magnitude::ZERO, Magnitude::max)
    }
}

/// What real coefficients reach, and what that asks of their precision.
pub(crate) struct Outlook {
    pub error: Magnitude,
    /// The largest weighted sum of the terms' sizes.
    pub bulk: Magnitude,
}

pub(crate) fn outlook(problem: &Problem) -> Result<Outlook, Trouble> {
    let mut samples = Samples::new(problem)?;
    let shape = Shape::new(&samples)?;
    let ideal = real(&mut samples, &shape)?;
    Ok(Outlook { error: ideal.error, bulk: ideal.bulk(&samples) })
}

pub(crate) fn best(problem: &Problem) -> Result<Fit, Trouble> {
    let mut samples = Samples::new(problem)?;
    let mut shape = Shape::new(&samples)?;
    let mut ideal = real(&mut samples, &shape)?;
    // The search may have climbed a peak that the first samples missed.
    samples.measure();
    let mut least_error = Rational::zero();
    if problem.effort == Effort::Thorough {
        if ideal.error > samples.noise {
            least_error = least::least_error(&samples, &ideal.approximant)?;
        } else if problem.denominator.is_empty() {
            ideal = shortest(&mut samples, &mut shape, ideal)?;
        }
    }
    let real_error = ideal.error;
    let cancels = ideal.bulk(&samples) > samples.scale.shifted(store::CANCELLING);
    let store::Stored { fit: stored, saturated, .. } = store::best(&mut samples, shape, ideal)?;
    let mut curve = Curve::new(&samples, &stored)?;
    if problem.effort == Effort::Thorough {
        curve.explore(&mut samples, &stored, power_of_two(-12))?;
    }
    let exact = |balls: &[Ball]| balls.iter().map(|ball| problem.format.nearest(ball)).collect();
    Ok(Fit {
        numerator: exact(&stored.numerator),
        denominator: exact(&stored.denominator),
        error: curve.error(),
        real_error,
        cancels,
        noise: samples.noise,
        least_error,
        saturated,
        order: samples.order,
    })
}

fn real(samples: &mut Samples, shape: &Shape) -> Result<Real, Trouble> {
    if shape.start.denominator.is_empty() {
        polynomial::best(samples, shape)
    } else {
        quotient::best(samples, shape)
    }
}

/// Where the error is too small to be seen, the fewest terms for which that holds. So a polynomial
/// gets itself back, and no terms of noise.
fn shortest(samples: &mut Samples, shape: &mut Shape, mut ideal: Real) -> Result<Real, Trouble> {
    let mut too_few = 0;
    while too_few < shape.free.len() {
        let count = (2 * too_few).min((too_few + shape.free.len()) / 2);
        let trial = shape.at_stage(count);
        let fit = real(samples, &trial)?;
        if fit.error <= samples.noise {
            (*shape, ideal) = (trial, fit);
        } else {
            too_few = count + 1;
        }
    }
    Ok(ideal)
}
