//! The words that accompany a `minimax` fit in a generated file: its title, notes and LaTeX caption.
//!
//! The notes say how to evaluate the coefficients `c[n]`, which settings had to be rounded, and what has
//! been proven about the error. Upper bounds are printed rounded up, and lower bounds rounded down.

use num_traits::{Signed, Zero};

use super::MinimaxSpec;

use super::proof::ProvenFit;
use crate::collect::{CollectVec, PushAll};
use crate::formula::{Endpoints, Formula, latex};
use crate::kinds::common::{FLOAT_BOUND_SCOPE, SUBNORMAL_RESULTS};
use crate::maths::Rounding;
use crate::maths::error_measure::ErrorUnit;
use crate::maths::fit::CoefficientIndex;
use crate::numbers::precision::RoundingGrid;
use crate::numbers::{Ball, DecimalBound, FloatFormat, FloatPairGrid, Rational, rational};
use crate::table::Description;
use crate::text::listed;

/// The significant digits with which the notes state the lower bound on the error.
const LOWER_BOUND_DIGITS: usize = 7;
/// The significant digits with which they state the amount by which a requirement is missed.
const VIOLATION_DIGITS: usize = 3;

impl MinimaxSpec {
    pub(super) fn describe(&self, proven: &ProvenFit) -> Description {
        let (start, end) = (&self.ends.start, &self.ends.end);
        let is_quotient = !proven.fit.denominator.is_empty();
        let fit_kind = if is_quotient { "rational function" } else { "polynomial" };
        let title = format!(
            "A minimax {fit_kind} of degree {} for f(x) = {} on {}.",
            proven.degree_text(),
            self.formula.text,
            self.intervals
        );

        let mut notes = vec![self.evaluation_note(is_quotient)];
        let settings_notes = self.settings_notes(proven);
        notes.push_all(settings_notes.clone());
        let (bound, exact) = (proven.max_error, proven.approximation_error);
        if self.has_function() {
            notes.push(FLOAT_BOUND_SCOPE.to_owned());
            let measure = self.measure.measure;
            let is_floor_subnormal =
                |format: FloatFormat| measure.floor.to_f64() < format.min_normal();
            if measure.unit == ErrorUnit::Relative
                && self.rounding.float_format().is_some_and(is_floor_subnormal)
            {
                notes.push(SUBNORMAL_RESULTS.to_owned());
            }
            notes.push(format!("In exact arithmetic, the error is at most {exact}."));
        } else {
            notes.push("The bound holds on the whole interval, in exact arithmetic.".to_owned());
        }
        notes.push_all(self.measure.sentences());
        notes.push_all(self.requirement_notes(proven));
        if !proven.fit.least_error.is_zero() {
            let least = format_lower_bound(&proven.fit.least_error);
            let mut conditions = Vec::new();
            conditions.push_all((!proven.violations.is_empty()).then_some("meet the requirements"));
            let order = proven.fit.zero_order;
            let no_low_powers = match order {
                1 => "make the fit 0 at the centre".to_owned(),
                _ => format!("give the fit a zero of order {order} at the centre"),
            };
            if !self.forces_shared_zeros() && (0..order).any(|power| self.powers.contains(power)) {
                conditions.push(no_low_powers.as_str());
            }
            let has_signs = is_quotient && self.intervals.has_gaps();
            conditions.push_all(
                has_signs.then_some("give the denominator one sign on all the intervals"),
            );
            let that = if conditions.is_empty() {
                String::new()
            } else {
                format!(" that {}", listed(conditions, "and"))
            };
            notes.push(format!(
                "No coefficients{that}, even unrounded ones, give these terms an error below {least}."
            ));
        }
        let remark = proven
            .is_mostly_rounding()
            .then_some("The error is mostly rounding, so a higher degree would not lower it.");
        notes.push_all(remark.map(str::to_owned));
        if is_quotient {
            notes.push("The denominator is proven to have no zero in the interval.".into());
        }

        let mut caption = vec!["The coefficients of $p(x)$.".to_owned()];
        caption.push_all(settings_notes.into_iter().map(|sentence| sentence.replace('^', r"\^{}")));
        caption.push_all(remark.map(str::to_owned));
        let weight = self.measure.weight_text.as_ref().and_then(|text| Formula::read(text).ok());
        caption.push_all(
            weight.map(|weight| format!("The weight is $w(x) = {}$.", latex::typeset(&weight))),
        );
        for (statement, violation) in self.requirements.latex.iter().zip(&proven.violations) {
            caption.push(match violation.to_f64() == 0.0 {
                true => format!("It is proven that ${statement}$."),
                false => format!(
                    "The requirement ${statement}$ is missed by at most ${}$.",
                    violation.latex()
                ),
            });
        }
        let deviation = self.measure.latex();
        let in_latex = |ends: &Endpoints| {
            format!(r"[{}, \allowbreak {}]", ends.start.latex(), ends.end.latex())
        };
        let parts: Vec<String> = self.intervals.parts.iter().map_to_vec(in_latex);
        let interval = match (self.is_chebyshev, parts.join(r" \cup ")) {
            (false, union) => union,
            (true, union) if parts.len() == 1 => format!("[a, b] = {union}"),
            (true, union) => format!(r"{union} \subset [a, b] = {}", in_latex(&self.ends)),
        };
        Description {
            title,
            summary: vec![self.measure.bound_sentence(bound)],
            notes,
            interval: Some([start.canonical_text(), end.canonical_text()]),
            caption: caption.join(" "),
            preface: vec![
                format!(r"$f(x) = {}$\quad on ${interval}$", latex::typeset(&self.formula)),
                format!(r"$\displaystyle p(x) = {}$", self.formula_in_latex(proven)),
                format!(r"${deviation} \le {}$ in exact arithmetic", exact.latex()),
            ],
            symbols: if is_quotient { vec!["c_n", "d_n"] } else { vec!["c_n"] },
            accuracy: Some(format!(
                "The coefficients were optimised together as {} numbers, and not rounded one by one.",
                self.entry_type()
            )),
            ..Description::default()
        }
    }

    /// Returns the notes that say which requirements hold, and by how much rounding misses the others.
    fn requirement_notes(&self, proven: &ProvenFit) -> Vec<String> {
        let stated = self.requirements.texts.iter().zip(&proven.violations);
        let (met, missed): (Vec<_>, Vec<_>) =
            stated.partition(|(_, violation)| violation.to_f64() == 0.0);
        let mut notes = Vec::new();
        if !met.is_empty() {
            let list = listed(met.iter().map(|(text, _)| format!("`{text}`")), "and");
            notes.push(format!(
                "In exact arithmetic, these coefficients are proven to meet {list}."
            ));
        }
        notes.push_all(missed.iter().map(|(text, violation)| {
            let amount = violation.to_decimal(VIOLATION_DIGITS);
            format!("Because they are rounded, the coefficients miss `{text}` by at most {amount}.")
        }));
        if proven.function.clamp != [None; 2] {
            notes.push("The function clamps its result, so that its own rounding cannot pass a required bound.".into());
        }
        notes
    }

    /// Returns the absolute value of the stored centre: as a fraction if it was not rounded, and
    /// otherwise in the notation of its type.
    fn abs_centre_text(&self) -> String {
        let abs_centre = self.centre.stored.abs();
        match self.rounding {
            _ if !self.centre.is_rounded() => abs_centre.to_string(),
            Rounding::Float(format) => format.literal(format.nearest_to_ratio(&abs_centre)),
            Rounding::Fixed(_) => abs_centre.to_string(),
            Rounding::Decimal { .. } => rational::scientific(&abs_centre),
            Rounding::FloatPair(format) => {
                let [high, low] =
                    FloatPairGrid(format).round_exact(&abs_centre).expect("the type holds it");
                format!("({} + {})", format.literal(high), format.literal(low))
            }
        }
    }

    /// Returns `x`, `(x - c)` or `(x + c)`, where `abs_centre` is the text for c.
    fn variable_text(&self, abs_centre: &str) -> String {
        match &self.centre.stored {
            centre if centre.is_zero() => "x".to_owned(),
            centre => format!("(x {} {abs_centre})", if centre.is_negative() { '+' } else { '-' }),
        }
    }

    /// Returns the sentence that says how the coefficients make up the approximation.
    fn evaluation_note(&self, is_quotient: bool) -> String {
        let (start, end, t) =
            (&self.ends.start, &self.ends.end, self.variable_text(&self.abs_centre_text()));
        if self.is_chebyshev {
            format!(
                "f(x) is approximated by the sum over n >= 0 of c[n] T_n(t), where \
                 t = (2x - a - b)/(b - a), a = {start} and b = {end}. Do not halve c[0]."
            )
        } else if is_quotient {
            format!(
                "f(x) is approximated by the sum over n >= 0 of c[n] {t}^n, divided by the same sum with the \
                 denominator's coefficients."
            )
        } else {
            format!("f(x) is approximated by the sum over n >= 0 of c[n] {t}^n.")
        }
    }

    /// Returns the same formula for the approximation in LaTeX.
    fn formula_in_latex(&self, proven: &ProvenFit) -> String {
        let t = match self.centre.is_rounded() {
            true => "(x - x_0)".to_owned(),
            false => self.variable_text(&latex::inline(&self.centre.stored.abs())),
        };
        let sum = |symbol: &str, coefficients: &[Rational], term: &str| {
            format!(r"\sum_{{n=0}}^{{{}}} {symbol}_n {term}", coefficients.len() - 1)
        };
        let (numerator, denominator, power) =
            (&proven.fit.numerator, &proven.fit.denominator, format!("{t}^n"));
        if self.is_chebyshev {
            sum("c", numerator, r"T_n\Bigl(\frac{2x-a-b}{b-a}\Bigr)")
        } else if denominator.is_empty() {
            sum("c", numerator, &power)
        } else {
            format!(r"{} \Bigm/ {}", sum("c", numerator, &power), sum("d", denominator, &power))
        }
    }

    /// Returns the notes on the centre and the fixed terms, and on any coefficient that was clamped.
    fn settings_notes(&self, proven: &ProvenFit) -> Vec<String> {
        let (entry_type, mut notes) = (self.entry_type(), Vec::new());
        let terms = |powers: &[usize]| match powers {
            [power] => format!("term of power {power} is"),
            _ => format!("terms of powers {} are", listed(powers, "and")),
        };
        if self.centre.is_rounded() {
            let sign = if self.centre.stored.is_negative() { "-" } else { "" };
            let (typed, abs_centre) = (&self.centre.typed, self.abs_centre_text());
            notes.push(format!(
                "The centre {typed} is rounded once, before the fit, to {sign}{abs_centre} in {entry_type}."
            ));
        }
        if !self.fix.powers.is_empty() {
            notes.push(format!("The {} fixed.", terms(&self.fix.powers)));
        }
        if !self.fix.rounded.is_empty() {
            notes.push(format!(
                "The fixed {} rounded once to {entry_type}, before the fit.",
                terms(&self.fix.rounded)
            ));
        }
        let name = |term: &CoefficientIndex| match term {
            CoefficientIndex::Numerator(power) => format!("coefficient {power}"),
            CoefficientIndex::Denominator(power) => {
                format!("the denominator's coefficient {power}")
            }
        };
        if !proven.fit.saturated.is_empty() {
            let names = listed(proven.fit.saturated.iter().map(name), "and");
            notes.push(format!(
                "The type's range limits {names}, and the other coefficients make up for that."
            ));
        }
        notes
    }
}

/// Rounds a positive lower bound down, for the notes.
fn format_lower_bound(value: &Rational) -> String {
    let bound =
        DecimalBound::lower(Ball::rational(value, 128).abs_lower(), LOWER_BOUND_DIGITS).to_string();
    super::messages::in_usual_notation(bound)
}
