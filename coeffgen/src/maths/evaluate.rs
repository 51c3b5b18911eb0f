//! The values of closed forms.

use std::collections::BTreeMap;

use num_traits::Zero;

use super::walk::Coefficients;
use crate::exact::{Atom, Constant, Exact};
use crate::numbers::constants::{pi, zeta};
use crate::numbers::precision::Source;
use crate::numbers::{Ball, Rational};

/// Encloses closed forms, and computes each constant once for each precision.
#[derive(Clone, Default)]
pub(crate) struct Evaluator {
    atoms: BTreeMap<(u32, Atom), Ball>,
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
        if !self.atoms.contains_key(&key) {
            let value = match atom {
                Atom::Root(base, power) => {
                    (Ball::integer(base.clone(), bits).ln() * &**power).exp()
                }
                Atom::Pi => pi(bits),
                Atom::Log(base) => Ball::integer(base.clone(), bits).ln(),
                Atom::Zeta(k) => zeta(*k, bits),
                Atom::Seed(l) => {
                    // They are asked for in ascending order, and one pass gives many.
                    let order = l.next_multiple_of(16);
                    let mut seeds = Coefficients::new(Rational::zero(), order);
                    for later in l + 1..=order {
                        self.atoms
                            .insert((bits, Atom::Seed(later)), seeds.value(0, later, 0, bits));
                    }
                    seeds.value(0, *l, 0, bits)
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
