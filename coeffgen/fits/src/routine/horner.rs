//! Builds the routine that evaluates a polynomial or a rational function by Horner's rule.
//!
//! Zero coefficients cost nothing: the routine multiplies by a power of the variable to skip them,
//! so an odd or even polynomial is evaluated in x².

use super::{Routine, ScalarType, Term, X};

impl Routine {
    /// Returns the routine for P(x - centre) / Q(x - centre). The coefficients are in ascending order
    /// of their powers, and must be values of the type `float`. For a polynomial, `denominator` is
    /// empty.
    pub fn rational(
        float: ScalarType,
        centre: f64,
        numerator: &[f64],
        denominator: &[f64],
    ) -> Self {
        let mut routine = Self::new(float, float);
        let is_constant = |coefficients: &[f64]| coefficients.iter().skip(1).all(|&c| c == 0.0);
        let variable = if centre == 0.0 || is_constant(numerator) && is_constant(denominator) {
            X
        } else {
            routine.set("t", float, Term::Local(X) - Term::Float(centre));
            "t"
        };
        routine.result = routine.horner("p", variable, numerator);
        if !denominator.is_empty() && (denominator[0] != 1.0 || !is_constant(denominator)) {
            let p = routine.named("p", routine.result.clone());
            let q = routine.horner("q", variable, denominator);
            routine.result = p / routine.named("q", q);
        }
        routine
    }

    /// Returns the routine for a polynomial by the second-order Horner scheme, in which the even and the
    /// odd terms form two chains in x². A processor runs those side by side, so a long polynomial takes
    /// about half the time. The constant term is added last and alone, which keeps the rounding error
    /// near that of Horner's rule.
    #[cfg(feature = "function")]
    pub fn interleaved_polynomial(float: ScalarType, coefficients: &[f64]) -> Self {
        /// With fewer nonzero coefficients than this, the extra square costs more than it saves.
        const MIN_TERMS: usize = 8;
        if coefficients.len() < MIN_TERMS || coefficients.contains(&0.0) {
            return Self::rational(float, 0.0, coefficients, &[]);
        }
        let (mut routine, x) = (Self::new(float, float), || Term::Local(X));
        let square = routine.set("x2", float, x() * x());
        let [odd, even] = [("odd", 1), ("even", 2)].map(|(name, lowest)| {
            let terms = coefficients[lowest..].iter().step_by(2).rev().map(|&c| Term::Float(c));
            let chain = terms.reduce(|sum, c| routine.set(name, float, sum * square.clone() + c));
            chain.expect("there are enough terms")
        });
        let rest = routine.set("p", float, even * x() + odd);
        routine.result = rest * x() + Term::Float(coefficients[0]);
        routine
    }

    /// Returns the routine for P(x)/P(-x), from the coefficients of the even and the odd part of P.
    #[cfg(feature = "function")]
    pub fn reflected_quotient(float: ScalarType, even: &[f64], odd: &[f64]) -> Self {
        let mut routine = Self::new(float, float);
        let [even, odd] = [("even", even), ("odd", odd)].map(|(name, coefficients)| {
            let sum = routine.horner(name, X, coefficients);
            routine.named(name, sum)
        });
        routine.result = (even.clone() + odd.clone()) / (even - odd);
        routine
    }

    /// Appends the steps of Horner's rule, which keep the partial sum in `name`. The last operation
    /// is returned as a term and not assigned.
    fn horner(&mut self, name: &'static str, variable: &'static str, coefficients: &[f64]) -> Term {
        let mut nonzero = coefficients.iter().copied().enumerate().rev().filter(|&(_, c)| c != 0.0);
        let Some((mut previous_power, leading)) = nonzero.next() else { return Term::Float(0.0) };
        let mut sum = Term::Float(leading);
        for (power, coefficient) in nonzero {
            let partial_sum = self.named(name, sum);
            let multiplier = self.power(variable, previous_power - power);
            // If the polynomial starts with x itself, adding x last leaves only one rounding error
            // that is as large as half an ulp of the result.
            if (power, coefficient) == (1, 1.0) && coefficients[0] == 0.0 {
                return Term::Local(variable) + Term::Local(variable) * multiplier * partial_sum;
            }
            sum = partial_sum * multiplier + Term::Float(coefficient);
            previous_power = power;
        }
        match previous_power {
            0 => sum,
            lowest_power => self.named(name, sum) * self.power(variable, lowest_power),
        }
    }

    /// Assigns `term` to `name`, unless it is a constant or a name already.
    fn named(&mut self, name: &'static str, term: Term) -> Term {
        match term {
            Term::Float(_) | Term::Local(_) => term,
            _ => self.set(name, self.working_type, term),
        }
    }

    /// Returns a positive power of the variable by binary exponentiation. Each square is assigned
    /// once, and later calls reuse it.
    fn power(&mut self, variable: &'static str, mut exponent: usize) -> Term {
        let square_names = match variable {
            X => ["x2", "x4", "x8", "x16"],
            _ => ["t2", "t4", "t8", "t16"],
        };
        let (mut product, mut base) = (Term::Float(1.0), Term::Local(variable));
        for square in square_names {
            if exponent < 2 {
                break;
            }
            if exponent % 2 == 1 {
                product = product * base.clone();
            }
            if self.steps.iter().all(|step| step.name != square) {
                self.set(square, self.working_type, base.clone() * base);
            }
            (base, exponent) = (Term::Local(square), exponent / 2);
        }
        (0..exponent).fold(product, |product, _| product * base.clone())
    }
}
