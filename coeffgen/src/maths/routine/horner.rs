//! Polynomials and their quotients, by Horner's rule.

use super::{Routine, ScalarType, Term, X};

impl Routine {
    /// P(x - centre) / Q(x - centre), from the coefficients of each power, which `float` holds
    /// exactly. A polynomial has no `denominator`.
    pub fn rational(
        float: ScalarType,
        centre: f64,
        numerator: &[f64],
        denominator: &[f64],
    ) -> Self {
        let mut routine = Self::new(float, float);
        let is_constant = |all: &[f64]| all.iter().skip(1).all(|&value| value == 0.0);
        let variable = if centre == 0.0 || is_constant(numerator) && is_constant(denominator) {
            X
        } else {
            routine.set("t", float, Term::Local(X) - Term::Float(centre));
            "t"
        };
        routine.result = routine.horner("p", variable, numerator);
        if !denominator.is_empty() && (denominator[0] != 1.0 || !is_constant(denominator)) {
            let above = routine.named("p", routine.result.clone());
            let below = routine.horner("q", variable, denominator);
            routine.result = above / routine.named("q", below);
        }
        routine
    }

    /// Adds all steps but the last, which is returned.
    fn horner(&mut self, name: &'static str, variable: &'static str, all: &[f64]) -> Term {
        let mut terms = all.iter().copied().enumerate().rev().filter(|&(_, value)| value != 0.0);
        let Some((mut reached, leading)) = terms.next() else { return Term::Float(0.0) };
        let mut sum = Term::Float(leading);
        for (power, value) in terms {
            let inner = self.named(name, sum);
            let gap = self.power(variable, reached - power);
            // With x itself added last, only one rounding is as large as the result's last bit.
            if (power, value) == (1, 1.0) && all[0] == 0.0 {
                return Term::Local(variable) + Term::Local(variable) * gap * inner;
            }
            (sum, reached) = (inner * gap + Term::Float(value), power);
        }
        if reached == 0 { sum } else { self.named(name, sum) * self.power(variable, reached) }
    }

    fn named(&mut self, name: &'static str, term: Term) -> Term {
        match term {
            Term::Float(_) | Term::Local(_) => term,
            _ => self.set(name, self.output, term),
        }
    }

    /// A power above 0, as a product of repeated squares, each of which is computed once.
    fn power(&mut self, variable: &'static str, mut exponent: usize) -> Term {
        let squares = match variable {
            X => ["x2", "x4", "x8", "x16"],
            _ => ["t2", "t4", "t8", "t16"],
        };
        let (mut product, mut base) = (Term::Float(1.0), Term::Local(variable));
        for square in squares {
            if exponent < 2 {
                break;
            }
            if exponent % 2 == 1 {
                product = product * base.clone();
            }
            if self.steps.iter().all(|step| step.name != square) {
                self.set(square, self.output, base.clone() * base);
            }
            (base, exponent) = (Term::Local(square), exponent / 2);
        }
        (0..exponent).fold(product, |product, _| product * base.clone())
    }
}
