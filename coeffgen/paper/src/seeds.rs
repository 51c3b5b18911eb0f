//! Expands the constants A(0,l,0) as polynomials in π, log 2 and ζ at odd integers.
//!
//! A(0,l,0) is the first Chebyshev coefficient of (-log x)^l on [0, 1]. These constants are called
//! seeds, because every closed form of the paper's tables is a rational combination of them. The
//! `--expand` option and the log-sine and hypergeometric tables show them written out.
//!
//! A(0,l,0) is the l-th derivative at ε = 0 of a_0(ε) = (2/π) B(1/2 - ε, 1/2), where B is the beta
//! function. The derivatives of log a_0 are known in closed form, and those of a_0 follow from
//! them.

use num_bigint::BigInt;
use num_traits::{One, Signed};

use crate::collect::PushAll;
use crate::exact::{Constant, ConstantFactor, Exact};
use crate::numbers::rational::{binomial, factorial};
use crate::numbers::{bernoulli, ratio, to_rational};
use crate::work::WorkLimitError;

/// Rewrites closed forms without the seeds, and keeps the expansions that it has made.
pub struct SeedExpander {
    /// The expansions of A(0,0,0), A(0,1,0) and so on, as far as they have been needed.
    seeds: Vec<Exact>,
}

impl SeedExpander {
    pub fn new() -> Self {
        Self { seeds: vec![Exact::rational(to_rational(2))] }
    }

    /// Returns the expansion of A(0,l,0), by Leibniz's rule applied to a_0' = a_0 (log a_0)'.
    pub fn seed(&mut self, l: usize) -> &Exact {
        for next in self.seeds.len()..=l {
            let term = |k: usize| {
                let factor = log_derivative(k).scaled(&to_rational(binomial(next - 1, k - 1)));
                self.seeds[next - k].times(&factor).into_terms()
            };
            self.seeds.push(Exact::sum((1..=next).flat_map(term)));
        }
        &self.seeds[l]
    }

    /// Returns `form` with each seed replaced by its expansion, and multiplied out.
    pub fn expand(&mut self, form: &Exact) -> Result<Exact, WorkLimitError> {
        let mut terms = Vec::new();
        for (constant, weight) in form.terms() {
            let mut term = Exact::rational(weight.clone());
            for (atom, power) in constant.factors() {
                term = match atom {
                    ConstantFactor::Seed(l) => {
                        (0..*power).fold(term, |term, _| self.seed(*l).times(&term))
                    }
                    _ => term
                        .times(&Exact::term(Constant::power(atom.clone(), *power), to_rational(1))),
                };
            }
            terms.push_all(term.charge_for_output()?.into_terms());
        }
        Ok(Exact::sum(terms))
    }
}

/// Returns the number of terms in the expansion of A(0,l,0) for each l up to `order`, for estimates
/// of cost. It is the number of partitions of l into 2s (for π²) and odd numbers (for log 2 and ζ).
pub fn term_counts(order: usize) -> Vec<f64> {
    let mut counts = vec![0.0; order + 1];
    counts[0] = 1.0;
    for part in (1..=order).step_by(2).chain([2]) {
        for l in part..=order {
            counts[l] += counts[l - part];
        }
    }
    counts
}

/// Returns the k-th derivative of log a_0 at ε = 0. It is 2 log 2 for k = 1, and (k - 1)! (2^k - 2)
/// ζ(k) after that.
fn log_derivative(k: usize) -> Exact {
    if k == 1 {
        return Exact::term(Constant::power(ConstantFactor::Log(2.into()), 1), to_rational(2));
    }
    let multiple = to_rational(factorial(k - 1) * ((BigInt::one() << k) - 2));
    if k % 2 == 1 {
        return Exact::term(Constant::power(ConstantFactor::Zeta(k), 1), multiple);
    }
    // For even k, Euler's formula gives ζ(k) = |B_k| (2π)^k / (2 k!) with a Bernoulli number.
    let zeta = bernoulli::even_indexed(k / 2)[k / 2 - 1].abs()
        * ratio(BigInt::one() << (k - 1), factorial(k));
    Exact::term(Constant::power(ConstantFactor::Pi, k), multiple * zeta)
}
