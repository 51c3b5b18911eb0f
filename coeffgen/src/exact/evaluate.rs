//! The values of closed forms.

use num_bigint::Sign;

use super::{Atom, Constant, Exact};
use crate::numbers::constants::{first_coefficient, pi, zeta};
use crate::numbers::precision::{Settler, Source};
use crate::numbers::rational::factorial;
use crate::numbers::{Ball, Decimal, Rational};
use crate::sorted::Map;

/// Encloses closed forms, and computes each constant once for each precision.
#[derive(Clone, Default)]
pub(crate) struct Evaluator {
    atoms: Map<(u32, Atom), Ball>,
}

impl Evaluator {
    pub fn form(&mut self, form: &Exact, bits: u32) -> Ball {
        let add = |sum, (constant, weight)| sum + self.constant(constant, bits) * weight;
        form.terms().fold(Ball::integer(0, bits), add)
    }

    pub fn constant(&mut self, constant: &Constant, bits: u32) -> Ball {
        let multiply = |product, (atom, power): &(Atom, usize)| -> Ball {
            self.atom(atom, bits).pow(*power as u64) * &product
        };
        constant.factors().iter().fold(Ball::integer(1, bits), multiply)
    }

    fn atom(&mut self, atom: &Atom, bits: u32) -> &Ball {
        let key = (bits, atom.clone());
        if self.atoms.get(&key).is_none() {
            let value = match atom {
                Atom::Root(base, power) => {
                    (Ball::integer(base.clone(), bits).ln() * &**power).exp()
                }
                Atom::Pi => pi(bits),
                Atom::Log(base) => Ball::integer(base.clone(), bits).ln(),
                Atom::Zeta(k) => zeta(*k, bits),
                Atom::Seed(l) => {
                    // They are asked for in ascending order, and one pass gives many.
                    let seeds = first_coefficient(l.next_multiple_of(16), bits).0;
                    let seed = |l: usize| &seeds[l] * &factorial(l);
                    for later in l + 1..seeds.len() {
                        self.atoms.insert((bits, Atom::Seed(later)), seed(later));
                    }
                    seed(*l)
                }
            };
            self.atoms.insert(key.clone(), value);
        }
        &self.atoms[&key]
    }

    pub fn source(self, forms: &[Exact]) -> impl Source {
        Forms { evaluator: self, forms }
    }
}

struct Forms<'a> {
    evaluator: Evaluator,
    forms: &'a [Exact],
}

impl Source for Forms<'_> {
    fn enclose(&mut self, index: usize, bits: u32) -> Ball {
        self.evaluator.form(&self.forms[index], bits)
    }

    fn rational(&mut self, index: usize, _: &Ball) -> Option<Rational> {
        self.forms[index].to_rational()
    }
}

/// The sign of a closed form, unless it is too close to zero to tell.
pub(crate) fn sign(form: &Exact) -> Option<Sign> {
    let source = Evaluator::default().source(std::slice::from_ref(form));
    let rounded = Settler::new(source, Decimal::new(1)).settle(0).ok()?;
    Some(match rounded.as_str() {
        "0" => Sign::NoSign,
        _ if rounded.starts_with('-') => Sign::Minus,
        _ => Sign::Plus,
    })
}
