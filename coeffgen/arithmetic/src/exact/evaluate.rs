//! Encloses closed forms, such as `-3/4 + log(2)`, in balls, so that the precision loop can round
//! them or decide their sign.
//!
//! The entries of a table share a few constants, so each constant is computed only once for each
//! precision.

use num_bigint::Sign;

use super::{Constant, ConstantFactor, Exact};
use crate::numbers::constants::{first_chebyshev_coefficient, pi, zeta};
use crate::numbers::precision::{EnclosureSource, PrecisionLoop};
use crate::numbers::rational::factorial;
use crate::numbers::{Ball, DecimalGrid, Rational};
use crate::sorted::Map;

/// The constants A(0,l,0), the leading Chebyshev coefficients of (-log x)^l, all come from one power
/// series. They are usually needed in ascending order, so they are computed this many at a time.
const SEED_BATCH: usize = 16;

/// An evaluator of closed forms, with a cache of their irrational factors.
#[derive(Clone, Default)]
pub struct ClosedFormEvaluator {
    /// The enclosure of each factor, keyed by the precision and the factor.
    cache: Map<(u32, ConstantFactor), Ball>,
}

impl ClosedFormEvaluator {
    /// Returns an enclosure of a closed form, computed at `bits` of precision.
    pub fn enclose(&mut self, form: &Exact, bits: u32) -> Ball {
        let add = |sum, (constant, weight)| sum + self.enclose_constant(constant, bits) * weight;
        form.terms().fold(Ball::integer(0, bits), add)
    }

    /// Returns an enclosure of a product of irrational constants.
    pub fn enclose_constant(&mut self, constant: &Constant, bits: u32) -> Ball {
        let multiply = |product, (factor, power): &(ConstantFactor, usize)| -> Ball {
            self.enclose_factor(factor, bits).pow(*power as u64) * &product
        };
        constant.factors().iter().fold(Ball::integer(1, bits), multiply)
    }

    /// Returns an enclosure of one irrational constant, from the cache if it is there.
    fn enclose_factor(&mut self, factor: &ConstantFactor, bits: u32) -> &Ball {
        let key = (bits, factor.clone());
        if self.cache.get(&key).is_none() {
            let value = match factor {
                ConstantFactor::Root(base, power) => {
                    (Ball::integer(base.clone(), bits).ln() * &**power).exp()
                }
                ConstantFactor::Pi => pi(bits),
                ConstantFactor::Log(base) => Ball::integer(base.clone(), bits).ln(),
                ConstantFactor::Zeta(k) => zeta(*k, bits),
                ConstantFactor::Seed(l) => {
                    // Coefficient l of this series is A(0,l,0) / l!.
                    let seeds = first_chebyshev_coefficient(l.next_multiple_of(SEED_BATCH), bits).0;
                    let seed = |l: usize| &seeds[l] * &factorial(l);
                    for later in l + 1..seeds.len() {
                        self.cache.insert((bits, ConstantFactor::Seed(later)), seed(later));
                    }
                    seed(*l)
                }
            };
            self.cache.insert(key.clone(), value);
        }
        &self.cache[&key]
    }

    /// Returns a list of closed forms as a source of enclosures for the precision loop.
    pub fn source(self, forms: &[Exact]) -> impl EnclosureSource {
        ClosedFormSource { evaluator: self, forms }
    }
}

/// A list of closed forms, as the precision loop sees it.
struct ClosedFormSource<'a> {
    evaluator: ClosedFormEvaluator,
    forms: &'a [Exact],
}

impl EnclosureSource for ClosedFormSource<'_> {
    fn enclose(&mut self, index: usize, bits: u32) -> Ball {
        self.evaluator.enclose(&self.forms[index], bits)
    }

    fn rational(&mut self, index: usize, _: &Ball) -> Option<Rational> {
        self.forms[index].to_rational()
    }
}

/// Returns the sign of a closed form, by rounding it to one digit. `None` means that the sign is
/// undecided, because no precision that was tried could tell the value from zero or from a tie.
pub fn sign(form: &Exact) -> Option<Sign> {
    let source = ClosedFormEvaluator::default().source(std::slice::from_ref(form));
    let rounded = PrecisionLoop::new(source, DecimalGrid::new(1)).round_entry(0).ok()?;
    Some(match rounded.as_str() {
        "0" => Sign::NoSign,
        _ if rounded.starts_with('-') => Sign::Minus,
        _ => Sign::Plus,
    })
}
