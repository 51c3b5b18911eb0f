//! A(0,l,0) as a polynomial in π, log 2 and ζ(odd).

use num_bigint::BigInt;
use num_traits::{One, Signed};

use crate::exact::{Constant, ConstantFactor, Exact};
use crate::numbers::rational::{binomial, factorial};
use crate::numbers::{bernoulli, ratio, to_rational};
use crate::work::WorkLimitError;

/// Rewrites closed forms without the A(0,l,0).
pub(crate) struct SeedExpander {
    /// A(0,0,0), A(0,1,0), and so on, as far as they were needed.
    seeds: Vec<Exact>,
}

impl SeedExpander {
    pub fn new() -> Self {
        Self { seeds: vec![Exact::rational(to_rational(2))] }
    }

    /// A(0,l,0) is the l-th derivative of a_0, so Leibniz's rule on a_0' = a_0 (log a_0)' gives it.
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
            terms.extend(term.charge_for_output()?.into_terms());
        }
        Ok(Exact::sum(terms))
    }
}

/// How many terms each A(0,l,0) has, up to an order: the ways to make l of 2s and odd numbers.
pub(crate) fn term_counts(order: usize) -> Vec<f64> {
    let mut counts = vec![0.0; order + 1];
    counts[0] = 1.0;
    for part in (1..=order).step_by(2).chain([2]) {
        (part..=order).for_each(|l| counts[l] += counts[l - part]);
    }
    counts
}

/// The k-th derivative of log a_0: 2 log 2, and then (k - 1)! (2^k - 2) ζ(k).
fn log_derivative(k: usize) -> Exact {
    if k == 1 {
        return Exact::term(Constant::power(ConstantFactor::Log(2.into()), 1), to_rational(2));
    }
    let multiple = to_rational(factorial(k - 1) * ((BigInt::one() << k) - 2));
    if k % 2 == 1 {
        return Exact::term(Constant::power(ConstantFactor::Zeta(k), 1), multiple);
    }
    // Euler: ζ(k) = |B_k| (2π)^k / (2 k!)
    let zeta = bernoulli::even_indexed(k / 2)[k / 2 - 1].abs()
        * ratio(BigInt::one() << (k - 1), factorial(k));
    Exact::term(Constant::power(ConstantFactor::Pi, k), multiple * zeta)
}
