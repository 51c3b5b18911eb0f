//! The values of closed forms.

use num_bigint::Sign;

use super::{Constant, ConstantFactor, Exact};
use crate::numbers::constants::{first_chebyshev_coefficient, pi, zeta};
use crate::numbers::precision::{EnclosureSource, PrecisionLoop};
use crate::numbers::rational::factorial;
use crate::numbers::{Ball, DecimalGrid, Rational};
use crate::sorted::Map;

/// Encloses closed forms, and computes each constant once for each precision.
#[derive(Clone, Default)]
pub(crate) struct ClosedFormEvaluator {
    atoms: Map<(u32, ConstantFactor), Ball>,
}

impl ClosedFormEvaluator {
    pub fn enclose(&mut self, form: &Exact, bits: u32) -> Ball {
        let add = |sum, (constant, weight)| sum + self.enclose_constant(constant, bits) * weight;
        form.terms().fold(Ball::integer(0, bits), add)
    }

    pub fn enclose_constant(&mut self, constant: &Constant, bits: u32) -> Ball {
        let multiply = |product, (atom, power): &(ConstantFactor, usize)| -> Ball {
            self.atom(atom, bits).pow(*power as u64) * &product
        };
        constant.factors().iter().fold(Ball::integer(1, bits), multiply)
    }

    fn atom(&mut self, atom: &ConstantFactor, bits: u32) -> &Ball {
        let key = (bits, atom.clone());
        if self.atoms.get(&key).is_none() {
            let value = match atom {
                ConstantFactor::Root(base, power) => {
                    (Ball::integer(base.clone(), bits).ln() * &**power).exp()
                }
                ConstantFactor::Pi => pi(bits),
                ConstantFactor::Log(base) => Ball::integer(base.clone(), bits).ln(),
                ConstantFactor::Zeta(k) => zeta(*k, bits),
                ConstantFactor::Seed(l) => {
                    // They are asked for in ascending order, and one pass gives many.
                    let seeds = first_chebyshev_coefficient(l.next_multiple_of(16), bits).0;
                    let seed = |l: usize| &seeds[l] * &factorial(l);
                    for later in l + 1..seeds.len() {
                        self.atoms.insert((bits, ConstantFactor::Seed(later)), seed(later));
                    }
                    seed(*l)
                }
            };
            self.atoms.insert(key.clone(), value);
        }
        &self.atoms[&key]
    }

    pub fn source(self, forms: &[Exact]) -> impl EnclosureSource {
        ClosedFormSource { evaluator: self, forms }
    }
}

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

/// The sign of a closed form, unless it is too close to zero to tell.
pub(crate) fn sign(form: &Exact) -> Option<Sign> {
    let source = ClosedFormEvaluator::default().source(std::slice::from_ref(form));
    let rounded = PrecisionLoop::new(source, DecimalGrid::new(1)).round_entry(0).ok()?;
    Some(match rounded.as_str() {
        "0" => Sign::NoSign,
        _ if rounded.starts_with('-') => Sign::Minus,
        _ => Sign::Plus,
    })
}
