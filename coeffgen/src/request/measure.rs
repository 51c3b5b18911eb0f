//! Reads how error is measured, and words that measure for generated files.
//!
//! The settings `relative`, `ulps` and `floor`, and the suffix of a tolerance such as `2ulp`,
//! together choose one [`ErrorMeasure`]. Every kind of table that takes them reads them here, so
//! they mean the same everywhere. So does the setting `weight`.

use std::fmt::Display;

use super::{IntervalUnion, Key, SettingsReader, ValueKind, key};
use crate::collect::PushAll;
use crate::error::{Error, Result};
use crate::formula::{Expression, Formula};
use crate::maths::AnalysisError;
use crate::maths::error_measure::{ErrorMeasure, ErrorUnit};
use crate::maths::prover::{self, ProofGoal};
use crate::numbers::{Ball, FloatFormat, Magnitude, Rational};

pub(crate) const ULPS: Key = Key::new(
    "ulps",
    ValueKind::Switch,
    "Measure the error in units in the last place of the function's value",
);
pub(crate) const FLOOR: Key = Key::new(
    "floor",
    ValueKind::Text("F"),
    "With --relative or --ulps, treat function values smaller than F as F",
);
pub(crate) const WEIGHT: Key = Key::new(
    "weight",
    ValueKind::Text("FORMULA"),
    "Multiply the error by this formula in x, which must not be negative",
);

/// A negative weight may go unnoticed if it is this many bits smaller than the largest weight.
const NEGLIGIBLE_WEIGHT_BITS: i64 = 30;

/// An error measure, together with what a file needs in order to state it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StatedMeasure {
    pub measure: ErrorMeasure,
    /// The floor as it reads in a sentence, if there is one.
    pub floor_text: Option<String>,
    /// The formula by which the error is multiplied, if there is one.
    pub weight_text: Option<String>,
}

impl StatedMeasure {
    pub const ABSOLUTE: Self = Self::without_floor(ErrorUnit::Absolute);

    pub const fn without_floor(unit: ErrorUnit) -> Self {
        Self {
            measure: ErrorMeasure { unit, floor: Magnitude::ZERO },
            floor_text: None,
            weight_text: None,
        }
    }

    /// Raises the floor to the least normal number of `format`. Below that number floats lose
    /// precision, so no function of floats could meet a relative bound there.
    #[cfg(feature = "function")]
    pub fn with_normal_floor(self, format: FloatFormat) -> Self {
        let floor = Magnitude::from_f64(format.min_normal());
        if self.measure.unit == ErrorUnit::Absolute || self.measure.floor >= floor {
            return self;
        }
        let floor_text = Some(format!("2^{}", format.min_normal_exponent()));
        Self { measure: ErrorMeasure { floor, ..self.measure }, floor_text, ..self }
    }

    /// Returns the name of the measure, as in "a bound on the relative error".
    pub fn noun(&self) -> &'static str {
        match (self.measure.unit, self.weight_text.is_some()) {
            (ErrorUnit::Absolute, false) => "error",
            (ErrorUnit::Relative, false) => "relative error",
            (ErrorUnit::Ulps(_), false) => "error in ulps",
            (ErrorUnit::Absolute, true) => "weighted error",
            (ErrorUnit::Relative, true) => "weighted relative error",
            (ErrorUnit::Ulps(_), true) => "weighted error in ulps",
        }
    }

    /// Returns the setting that makes the error depend on the size of f.
    pub fn unit_key(&self) -> Key {
        if matches!(self.measure.unit, ErrorUnit::Ulps(_)) { ULPS } else { key::RELATIVE }
    }

    /// Returns the error of p in LaTeX's math mode. The weight is called w.
    #[cfg(feature = "emit")]
    pub fn latex(&self) -> String {
        let size = match &self.floor_text {
            Some(floor) => {
                let typeset =
                    Formula::read(floor).map(|floor| crate::formula::latex::typeset(&floor));
                format!(r"\max(|f(x)|, {})", typeset.unwrap_or_else(|_| floor.clone()))
            }
            None => "f(x)".to_owned(),
        };
        let error = match self.measure.unit {
            ErrorUnit::Absolute => "|f(x) - p(x)|".to_owned(),
            ErrorUnit::Relative if self.floor_text.is_none() => "|p(x)/f(x) - 1|".to_owned(),
            ErrorUnit::Relative => format!("|f(x) - p(x)| / {size}"),
            ErrorUnit::Ulps(_) => format!(r"|f(x) - p(x)| / \mathrm{{ulp}}({size})"),
        };
        if self.weight_text.is_some() { format!(r"w(x)\,{error}") } else { error }
    }

    /// Returns the sentences that state the weight and the floor, where there are any.
    pub fn sentences(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        if let Some(text) = &self.weight_text {
            sentences.push(format!("The weight is w(x) = {text}."));
        }
        sentences.push_all(self.floor_sentence());
        sentences
    }

    /// Returns the sentence with which the header of a file states its bound.
    #[cfg(feature = "emit")]
    pub fn bound_sentence(&self, bound: impl Display) -> String {
        match self.measure.unit {
            ErrorUnit::Ulps(_) if self.weight_text.is_none() => {
                format!("The error is proven to be at most {bound} ulp.")
            }
            _ => format!("The {} is proven to be at most {bound}.", self.noun()),
        }
    }

    /// Returns a phrase such as "a relative error of at most 1e-6".
    pub fn at_most(&self, bound: impl Display) -> String {
        match self.measure.unit {
            ErrorUnit::Absolute => format!("an error of at most {bound}"),
            ErrorUnit::Relative => format!("a relative error of at most {bound}"),
            ErrorUnit::Ulps(_) => format!("an error of at most {bound} ulp"),
        }
    }

    /// Returns the sentence that states the floor, if there is one.
    pub fn floor_sentence(&self) -> Option<String> {
        let floor = self.floor_text.as_ref()?;
        let divisor = match self.measure.unit {
            ErrorUnit::Ulps(_) => "in ulps of",
            _ => "relative to",
        };
        Some(format!("Where |f(x)| is below {floor}, the error is {divisor} {floor}."))
    }

    /// Returns the word for the unit in JSON and templates.
    #[cfg(feature = "emit")]
    pub fn unit_name(&self) -> &'static str {
        match self.measure.unit {
            ErrorUnit::Absolute => "absolute",
            ErrorUnit::Relative => "relative",
            ErrorUnit::Ulps(_) => "ulps",
        }
    }
}

/// Returns what precedes the suffix `ulp` or `ulps`, if the text ends in one.
fn before_ulp_suffix(text: &str) -> Option<&str> {
    let lowercase = text.to_ascii_lowercase();
    let number = lowercase.strip_suffix("ulps").or(lowercase.strip_suffix("ulp"))?;
    Some(text[..number.len()].trim_end())
}

impl SettingsReader<'_> {
    /// Reads `relative`, `ulps`, `floor` and the suffix of the tolerance. `format` is the float
    /// format whose ulps are meant, or `None` if the result is not a float.
    pub fn error_measure(&mut self, format: Option<FloatFormat>) -> Result<StatedMeasure> {
        let has_suffix = self.text(key::TOLERANCE).and_then(before_ulp_suffix).is_some();
        let (is_relative, has_switch) = (self.switch(key::RELATIVE)?, self.switch(ULPS)?);
        if has_suffix && !has_switch {
            self.record(ULPS, "");
        }
        let ulps_key = if has_switch { ULPS } else { key::TOLERANCE };
        let unit = match (has_switch || has_suffix, is_relative, format) {
            (false, false, _) => ErrorUnit::Absolute,
            (false, true, _) => ErrorUnit::Relative,
            (true, false, Some(format)) => ErrorUnit::Ulps(format),
            (true, true, _) => {
                let message = "the error cannot be both relative and in ulps; drop one of them";
                return Err(Error::for_key(key::RELATIVE, message));
            }
            (true, false, None) => {
                let message = "only floats have ulps; give the tolerance in the units of the \
                               formula, or choose the type f64 or f32";
                return Err(Error::for_key(ulps_key, message));
            }
        };

        let Some(text) = self.text(FLOOR) else {
            return Ok(StatedMeasure::without_floor(unit));
        };
        if unit == ErrorUnit::Absolute {
            let message = "`floor` is for a relative error or one in ulps; set `relative` \
                           (--relative) or `ulps` (--ulps), or drop it";
            return Err(Error::for_key(FLOOR, message));
        }
        // The floor is rounded down, which can only make the measured error larger.
        let floor = Ball::rational(&self.positive_number(FLOOR, text, "1")?, 64).abs_lower();
        let floor_text = self.recorded.last().map(|(_, text)| text.clone());
        Ok(StatedMeasure { measure: ErrorMeasure { unit, floor }, floor_text, weight_text: None })
    }

    /// Reads `weight`, if it is given, and adds it to `measure`.
    pub fn weight(&mut self, measure: &mut StatedMeasure) -> Result<Option<Formula>> {
        let Some(text) = self.text(WEIGHT) else { return Ok(None) };
        let explain = |reason| Error::for_key(WEIGHT, format!("in `weight`, {reason}"));
        let formula = Formula::read(text).map_err(explain)?;
        self.record(WEIGHT, &formula.text);
        measure.weight_text = Some(formula.text.clone());
        Ok(Some(formula))
    }

    /// Reads the required tolerance of a kind that also calls [`Self::error_measure`], so that it
    /// may have the suffix `ulp`.
    pub fn tolerance_in_measure(&mut self) -> Result<Rational> {
        let text = self.required(key::TOLERANCE, "1e-6 or 2ulp")?;
        self.positive_number(key::TOLERANCE, before_ulp_suffix(text).unwrap_or(text), "1e-6")
    }
}

/// Refuses a weight that is unbounded, is proven to be negative somewhere, or is 0 everywhere. If its
/// sign is too close to call, no harm is done, as every bound is on the absolute weighted error.
pub(crate) fn check_weight(weight: &Expression, intervals: &IntervalUnion) -> Result<()> {
    let refuse = |reason: String| Error::for_key(WEIGHT, format!("the weight {reason}"));
    let explain = |error: AnalysisError| match error {
        AnalysisError::Exhausted => crate::work::WorkLimitError.into(),
        _ => refuse(format!("{error}; change it, or choose an interval without that point")),
    };
    let rough = ProofGoal { gap_bits: 1, ..ProofGoal::default() };
    let size = intervals.maximum(|[start, end]| prover::prove_maximum(weight, start, end, rough));
    let size = size.map_err(explain)?;
    if size.lower.is_zero() {
        return Err(refuse("seems to be 0 on the whole interval; give a positive one".into()));
    }
    // A weight may touch 0 anywhere, so the search does not try to prove that it stays above.
    let opposite = -weight.clone();
    let goal =
        ProofGoal { sufficient_bound: size.upper.mul_pow2(-NEGLIGIBLE_WEIGHT_BITS), ..rough };
    let negative_part =
        intervals.maximum(|part| prover::prove_positive_part(&opposite, part, goal));
    let negative_part = negative_part.map_err(explain)?;
    if negative_part.lower.is_zero() {
        return Ok(());
    }
    let x = crate::maths::format_location(&negative_part.location);
    Err(refuse(format!("is negative at x = {x}; put it inside abs(), or narrow the interval")))
}
