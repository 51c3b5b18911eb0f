//! What a file says of its fit.

use num_traits::{Signed, Zero};

use super::MinimaxSpec;

use super::proof::ProvenFit;
use crate::formula::latex;
use crate::maths::Rounding;
use crate::maths::fit::CoefficientIndex;
use crate::numbers::precision::RoundingGrid;
use crate::numbers::{Ball, DecimalBound, FloatPairGrid, Rational, rational};
use crate::table::Description;
use crate::text::listed;

impl MinimaxSpec {
    pub(super) fn describe(&self, found: &ProvenFit) -> Description {
        let (start, end) = (&self.ends.start, &self.ends.end);
        let is_quotient = !found.fit.denominator.is_empty();
        let what = if is_quotient { "rational function" } else { "polynomial" };
        let error = if self.is_relative { "relative error" } else { "error" };
        let title = format!(
            "A minimax {what} of degree {} for f(x) = {} on [{start}, {end}].",
            found.degrees(),
            self.formula.text
        );

        let mut notes = vec![self.form(is_quotient)];
        let given = self.given(found);
        notes.extend(given.clone());
        let (bound, exact) = (found.max_error, found.approximation_error);
        if self.has_function() {
            notes.push(format!(
                "The {error} is proven to be at most {bound} at every float in the interval, with \
                 every rounding of the function as coeffgen writes it in Rust and C, whether or not \
                 multiply-adds are fused."
            ));
            if self.is_relative {
                notes.push(
                    "Where f(x) is subnormal, that is relative to the least normal number.".into(),
                );
            }
            notes.push(format!("In exact arithmetic it is at most {exact}."));
        } else {
            notes.push(format!(
                "The {error} is proven to be at most {bound} on the whole interval, in exact arithmetic."
            ));
        }
        let least = (!found.fit.least_error.is_zero()).then(|| below(&found.fit.least_error));
        notes.extend(least.iter().map(|least| {
            format!("No coefficients of this shape, even real ones, do better than {least}.")
        }));
        let remark = found
            .is_mostly_rounding()
            .then_some("The error is mostly rounding, which a higher degree does not cure.");
        notes.extend(remark.map(str::to_owned));
        if is_quotient {
            notes.push("The denominator is proven to have no zero in the interval.".into());
        }

        let mut caption = vec!["The coefficients of $p(x)$.".to_owned()];
        caption.extend(given.into_iter().map(|sentence| sentence.replace('^', r"\^{}")));
        caption.extend(remark.map(str::to_owned));
        let deviation = if self.is_relative { r"|p(x)/f(x) - 1|" } else { "|f(x) - p(x)|" };
        let named = if self.is_chebyshev { "[a, b] = " } else { "" };
        Description {
            title,
            notes,
            interval: Some([start.canonical_text(), end.canonical_text()]),
            caption: caption.join(" "),
            preface: vec![
                format!(
                    r"$f(x) = {}$\quad on ${named}[{}, \allowbreak {}]$",
                    latex::typeset(&self.formula),
                    start.latex(),
                    end.latex()
                ),
                format!(r"$\displaystyle p(x) = {}$", self.form_in_latex(found)),
                format!(r"${deviation} \le {}$ in exact arithmetic", exact.latex()),
            ],
            symbols: if is_quotient { vec!["c_n", "d_n"] } else { vec!["c_n"] },
            accuracy: Some(format!(
                "The entries were chosen together among the numbers of the type {}, and not rounded one by one.",
                self.number()
            )),
            ..Description::default()
        }
    }

    /// The stored centre's size, exactly or as the shortest literal of its type.
    fn distance(&self) -> String {
        let size = self.centre.stored.abs();
        match self.rounding {
            _ if !self.centre.is_rounded() => size.to_string(),
            Rounding::Float(format) => format.literal(format.nearest_to_ratio(&size)),
            Rounding::Fixed(_) => size.to_string(),
            Rounding::Decimal { .. } => rational::scientific(&size),
            Rounding::FloatPair(format) => {
                let [high, low] =
                    FloatPairGrid(format).round_exact(&size).expect("the type holds it");
                format!("({} + {})", format.literal(high), format.literal(low))
            }
        }
    }

    fn variable(&self, distance: &str) -> String {
        match &self.centre.stored {
            centre if centre.is_zero() => "x".to_owned(),
            centre => format!("(x {} {distance})", if centre.is_negative() { '+' } else { '-' }),
        }
    }

    fn form(&self, is_quotient: bool) -> String {
        let (start, end, t) = (&self.ends.start, &self.ends.end, self.variable(&self.distance()));
        if self.is_chebyshev {
            format!(
                "Nothing is to be halved: f(x) is about the sum over n >= 0 of c[n] T_n(t), where \
                 t = (2x - a - b)/(b - a), a = {start} and b = {end}."
            )
        } else if is_quotient {
            format!(
                "f(x) is about the sum over n >= 0 of c[n] {t}^n, divided by the same sum with the \
                 denominator's coefficients."
            )
        } else {
            format!("f(x) is about the sum over n >= 0 of c[n] {t}^n.")
        }
    }

    fn form_in_latex(&self, found: &ProvenFit) -> String {
        let t = match self.centre.is_rounded() {
            true => "(x - x_0)".to_owned(),
            false => self.variable(&latex::inline(&self.centre.stored.abs())),
        };
        let sum = |symbol: &str, part: &[Rational], term: &str| {
            format!(r"\sum_{{n=0}}^{{{}}} {symbol}_n {term}", part.len() - 1)
        };
        let (numerator, denominator, power) =
            (&found.fit.numerator, &found.fit.denominator, format!("{t}^n"));
        if self.is_chebyshev {
            sum("c", numerator, r"T_n\Bigl(\frac{2x-a-b}{b-a}\Bigr)")
        } else if denominator.is_empty() {
            sum("c", numerator, &power)
        } else {
            format!(r"{} \Bigm/ {}", sum("c", numerator, &power), sum("d", denominator, &power))
        }
    }

    /// What became of the settings that the type may not hold.
    fn given(&self, found: &ProvenFit) -> Vec<String> {
        let (number, mut notes) = (self.number(), Vec::new());
        let terms = |powers: &[usize]| match powers {
            [power] => format!("term of power {power} is"),
            _ => format!("terms of powers {} are", listed(powers, "and")),
        };
        if self.centre.is_rounded() {
            let sign = if self.centre.stored.is_negative() { "-" } else { "" };
            let (typed, distance) = (&self.centre.typed, self.distance());
            notes.push(format!(
                "The centre {typed} is rounded once, before the fit, to {sign}{distance} in {number}."
            ));
        }
        if !self.fix.powers.is_empty() {
            notes.push(format!("The {} fixed.", terms(&self.fix.powers)));
        }
        if !self.fix.rounded.is_empty() {
            notes.push(format!(
                "The fixed {} rounded once to {number}, before the fit.",
                terms(&self.fix.rounded)
            ));
        }
        let name = |term: &CoefficientIndex| match term {
            CoefficientIndex::Numerator(power) => format!("coefficient {power}"),
            CoefficientIndex::Denominator(power) => {
                format!("the denominator's coefficient {power}")
            }
        };
        if !found.fit.saturated.is_empty() {
            let names = listed(found.fit.saturated.iter().map(name), "and");
            notes.push(format!(
                "The type's range holds back {names}, and the others make up for that."
            ));
        }
        notes
    }
}

/// Seven digits that are not above a positive number.
fn below(value: &Rational) -> String {
    let bound = DecimalBound::lower(Ball::rational(value, 128).abs_lower(), 7).to_string();
    super::messages::as_typed(bound)
}
