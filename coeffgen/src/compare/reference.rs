//! The true values that a file is checked against.
//!
//! The table is computed twice: in the type that was asked for, and again with more digits. A file
//! may hold one column of the table in several forms, such as the values of a fixed-point type or
//! its integers, so each form is a [`ReferenceColumn`] of its own.

use super::number::{self, WordMeaning};
use super::scaled_rational::ScaledRational;
use super::{approximate, closed_form};
use crate::axis::positions;
use crate::error::Result;
use crate::exact::{ClosedFormEvaluator, Exact};
use crate::maths::{Rounding, Values};
use crate::numbers::{FixedFormat, FloatFormat, Rational, to_rational};
use crate::request::{EntryType, Request, Type, key};
use crate::table::{ColumnRole, Table};
use crate::{kinds, limits};

/// The true values have this many digits more than the numbers that they judge.
const GUARD_DIGITS: usize = 20;

/// The low part of a pair begins where the high part ends, so pairs need this many digits more.
const PAIR_DIGITS: usize = 40;

/// A fixed-point type up to this width starts with true values in `f64`, which are much quicker to
/// compute than decimals. They leave 20 bits below one step.
const MAX_WIDTH_FOR_F64: u32 = 32;

pub(super) struct ReferenceTable {
    /// The request without its type.
    request: Request,
    /// The table in the type that was asked for.
    pub table: Table,
    /// The closed forms, if `table` has them as integers.
    closed_forms: Option<Table>,
    /// The table in decimals of `digits` digits, or in `f64` if that is 0.
    precise: Table,
    digits: usize,
    pub columns: Vec<ReferenceColumn>,
}

/// A list of numbers that a file may hold.
pub(super) struct ReferenceColumn {
    /// The position of the table's column that it comes from.
    pub origin: usize,
    pub part: ColumnPart,
    pub role: ColumnRole,
    /// The true values as floats.
    pub approximate: Vec<f64>,
    /// The entries in the type that was asked for, as floats.
    pub stored: Vec<f64>,
    /// The largest magnitude of a true value.
    pub largest: f64,
    /// Whether every entry is zero in the type.
    pub is_all_zero: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum ColumnPart {
    Value,
    /// The integer that a fixed-point type stores.
    Integer,
    /// The second float of a pair.
    Low,
    /// The numerators and denominators of closed forms.
    Fractions,
    /// The constants that those fractions multiply.
    Constants,
}

/// What a column is about. Columns that say the same in other forms have the same subject.
pub(super) type ColumnSubject = (usize, ColumnPart);

pub(super) struct TrueValue {
    pub value: ScaledRational,
    /// A bound on the error of `value`.
    pub radius: ScaledRational,
}

impl ReferenceColumn {
    pub fn len(&self) -> usize {
        self.approximate.len()
    }

    pub fn subject(&self) -> ColumnSubject {
        let is_separate = matches!(self.part, ColumnPart::Low | ColumnPart::Constants);
        (self.origin, if is_separate { self.part } else { ColumnPart::Value })
    }

    /// Returns what the report calls the entries, such as `weights`.
    pub fn plural(&self) -> String {
        let name = in_words(self.role.plural);
        match self.part {
            ColumnPart::Value | ColumnPart::Integer => name,
            ColumnPart::Low => format!("{name}' low parts"),
            ColumnPart::Fractions => format!("{name}' numerators and denominators"),
            ColumnPart::Constants => "constants".to_owned(),
        }
    }
}

fn in_words(name: &str) -> String {
    name.replace("gauss_", "Gauss ")
}

fn compute(request: &Request) -> Result<Table> {
    kinds::check(request, limits::PROGRAM_BUDGET)?.compute()
}

/// Returns the digits of the true values that can judge numbers of `shown` digits.
fn digits_to_judge(shown: usize, number: EntryType) -> usize {
    (shown + GUARD_DIGITS + if number.is_pair() { PAIR_DIGITS } else { 0 }).min(limits::MAX_DIGITS)
}

impl ReferenceTable {
    /// The first decimals are enough to judge any number of up to this many digits.
    pub const INITIAL_DIGITS: usize = 20;

    pub fn new(request: &Request) -> Result<Self> {
        let (table, mut request) = (compute(request)?, request.clone());
        let number = table.recipe.number;
        // The number of terms that meet a tolerance depends on the type, and must not change.
        if request.settings.remove(&key::TOLERANCE.name).is_some() {
            request = request.set(key::TERMS, table.row_count());
        }
        let closed_forms = (!table.constants.is_empty())
            .then(|| compute(&request.clone().set(key::TYPE, Type::Exact)))
            .transpose()?;
        for key in [key::TYPE, key::EXPAND, key::SATURATE] {
            request.settings.remove(&key.name);
        }
        let is_narrow = number.fixed().is_some_and(|fixed| fixed.width <= MAX_WIDTH_FOR_F64);
        let (precise, digits) = match is_narrow.then(|| compute(&request)) {
            Some(Ok(floats)) => (floats, 0),
            _ => {
                let digits = digits_to_judge(Self::INITIAL_DIGITS, number);
                (compute(&request.clone().set(key::DIGITS, digits))?, digits)
            }
        };
        let parts: &[ColumnPart] = match number.fixed() {
            _ if closed_forms.is_some() => {
                &[ColumnPart::Value, ColumnPart::Fractions, ColumnPart::Constants]
            }
            _ if number.is_pair() => &[ColumnPart::Value, ColumnPart::Low],
            Some(fixed) if fixed.fraction_bits == 0 => &[ColumnPart::Integer],
            Some(_) => &[ColumnPart::Integer, ColumnPart::Value],
            None => &[ColumnPart::Value],
        };
        let mut reference =
            Self { request, table, closed_forms, precise, digits, columns: Vec::new() };
        for origin in 0..reference.table.columns.len() {
            for &part in parts.iter().filter(|&&part| origin == 0 || part != ColumnPart::Constants)
            {
                let column = reference.column(origin, part);
                reference.columns.extend((column.len() > 0).then_some(column));
            }
        }
        Ok(reference)
    }

    fn column(&self, origin: usize, part: ColumnPart) -> ReferenceColumn {
        let (values, precise) =
            (&self.table.columns[origin].values, &self.precise.columns[origin].values);
        let len = match part {
            ColumnPart::Fractions => values.len(),
            ColumnPart::Constants => self.table.constants.len(),
            _ => precise.len(),
        };
        let mut column = ReferenceColumn {
            origin,
            part,
            role: self.table.columns[origin].role,
            approximate: Vec::with_capacity(len),
            stored: Vec::with_capacity(len),
            largest: 0.0,
            is_all_zero: true,
        };
        // A fixed-point value is its integer times `step`.
        let step = self.entry_type().fixed().map(|fixed| 0.5f64.powi(fixed.fraction_bits as i32));
        for entry in 0..len {
            let scale = if part == ColumnPart::Integer { 1.0 } else { step.unwrap_or(1.0) };
            let stored =
                step.and_then(|_| values.integer(entry)).map(|integer| integer as f64 * scale);
            let value = match (precise, step, stored) {
                (Values::F64(floats), Some(step), Some(stored)) => {
                    let value = floats[entry] / step * scale;
                    let is_saturated = part == ColumnPart::Integer && (value - stored).abs() > 1.0;
                    Some(if is_saturated { stored } else { value })
                }
                (Values::Decimal(decimals), ..) if part == ColumnPart::Value => {
                    approximate::decimal(&decimals[entry]).map(|(value, _)| value)
                }
                _ => None,
            };
            let value = value
                .unwrap_or_else(|| approximate::clamped(&self.true_value(&column, entry).value));
            let exact = || self.stored(&column, entry).map(|stored| approximate::clamped(&stored));
            let stored = stored.or(self.float(&column, entry)).or_else(exact).unwrap_or(value);
            column.approximate.push(value);
            column.stored.push(stored);
            column.largest = column.largest.max(value.abs());
            column.is_all_zero &= stored == 0.0;
        }
        column
    }

    pub fn entry_type(&self) -> EntryType {
        self.table.recipe.number
    }

    /// Returns whether the table is a quadrature rule, whose rows may be in any order.
    pub fn is_rule(&self) -> bool {
        self.columns[0].role == ColumnRole::NODE
    }

    /// Makes the true values precise enough to judge numbers of `shown` digits.
    pub fn refine(&mut self, shown: usize) -> Result<()> {
        let digits = digits_to_judge(shown.max(Self::INITIAL_DIGITS), self.entry_type());
        if digits > self.digits {
            self.precise = compute(&self.request.clone().set(key::DIGITS, digits))?;
            self.digits = digits;
        }
        Ok(())
    }

    pub fn word_meaning(&self) -> WordMeaning {
        let has_fractions = || self.columns[0].approximate.iter().any(|value| value.fract() != 0.0);
        match self.entry_type().rounding() {
            Some(Rounding::Fixed(FixedFormat { is_signed: true, width, .. })) => {
                WordMeaning::Signed(width)
            }
            Some(Rounding::Fixed(_)) | None => WordMeaning::Unsigned,
            Some(Rounding::Float(format)) if format.is_small() => WordMeaning::SmallFloat(format),
            Some(_) if has_fractions() => WordMeaning::FloatAbove(-1.0),
            Some(_) => WordMeaning::FloatAbove(2.0 * self.columns[0].largest),
        }
    }

    /// Returns the entry as a closed form, if the type is exact.
    pub fn closed_form(&self, column: &ReferenceColumn, entry: usize) -> Option<&Exact> {
        match &self.closed_forms.as_ref().unwrap_or(&self.table).columns[column.origin].values {
            Values::Exact(forms) if column.part == ColumnPart::Value => Some(&forms[entry]),
            _ => None,
        }
    }

    /// Returns the entry, if it is stored as a float.
    fn float(&self, column: &ReferenceColumn, entry: usize) -> Option<f64> {
        match column.part {
            ColumnPart::Constants => Some(self.table.constants[entry].1),
            part => {
                let parts = self.table.columns[column.origin].values.float_parts(entry)?;
                Some(parts[usize::from(part == ColumnPart::Low)])
            }
        }
    }

    /// Returns the entry in the type that was asked for, unless it is an irrational closed form.
    pub fn stored(&self, column: &ReferenceColumn, entry: usize) -> Option<ScaledRational> {
        let values = &self.table.columns[column.origin].values;
        let fixed = self.entry_type().fixed().filter(|_| column.part == ColumnPart::Value);
        let fraction_bits = fixed.map_or(0, |fixed| i64::from(fixed.fraction_bits));
        match (self.float(column, entry), self.closed_form(column, entry), values) {
            (Some(float), ..) => Rational::from_float(float).map(ScaledRational::from),
            (_, Some(form), _) => form.to_rational().map(ScaledRational::from),
            (_, _, Values::Decimal(decimals)) => {
                number::decimal(&decimals[entry]).map(|it| it.value)
            }
            _ => Some(ScaledRational::from(values.rational(entry)?).mul_pow2(-fraction_bits)),
        }
    }

    /// Returns whether the type holds the entry as an exact fraction, so that it needs no digits.
    pub fn is_exact(&self, column: &ReferenceColumn, entry: usize) -> bool {
        let is_rational = |form: &Exact| form.terms().all(|(constant, _)| constant.is_one());
        self.entry_type().rounding().is_none()
            && column.part != ColumnPart::Constants
            && self.closed_form(column, entry).is_none_or(is_rational)
    }

    pub fn true_value(&self, column: &ReferenceColumn, entry: usize) -> TrueValue {
        let stored = || TrueValue {
            value: self.stored(column, entry).expect("the entry is rational"),
            radius: ScaledRational::zero(),
        };
        if self.is_exact(column, entry) {
            return stored();
        } else if column.part == ColumnPart::Constants {
            let constant = Exact::term(self.table.constants[entry].0.clone(), to_rational(1));
            let text =
                closed_form::value(&constant, self.digits, &mut ClosedFormEvaluator::default());
            return text.map_or_else(stored, |text| TrueValue::from_decimal(&text));
        }
        let TrueValue { value, radius } = match &self.precise.columns[column.origin].values {
            Values::Decimal(decimals) => TrueValue::from_decimal(&decimals[entry]),
            floats => {
                let value =
                    ScaledRational::from(floats.rational(entry).expect("the entry is finite"));
                TrueValue { radius: value.abs().mul_pow2(-FloatFormat::F64.precision()), value }
            }
        };
        match (column.part, self.entry_type().fixed()) {
            (ColumnPart::Integer, Some(fixed)) => {
                let [value, radius] =
                    [value, radius].map(|it| it.mul_pow2(fixed.fraction_bits.into()));
                // Only an entry that has saturated is more than half a step from its true value.
                let distance = value.minus(&stored().value).abs().minus(&radius).mul_pow2(1);
                let is_saturated = distance.compare(&ScaledRational::decimal(1, 0)).is_gt();
                if is_saturated { stored() } else { TrueValue { value, radius } }
            }
            (ColumnPart::Low, _) => {
                let parts = self.table.columns[column.origin].values.float_parts(entry);
                let high = parts.and_then(|[high, _]| Rational::from_float(high));
                let low = value.minus(&high.expect("a pair is finite").into());
                // A low part may lie far below the high part's last bit, and below these digits too.
                let is_lost = low.abs().compare(&radius.mul_pow2(100)).is_lt();
                if is_lost { stored() } else { TrueValue { value: low, radius } }
            }
            _ => TrueValue { value, radius },
        }
    }

    /// Returns whether `value` becomes the entry when it is rounded to the type.
    pub fn reads_as_entry(
        &self,
        column: &ReferenceColumn,
        entry: usize,
        value: &ScaledRational,
    ) -> bool {
        let rounding = self.entry_type().rounding();
        if let Some(float) = self.float(column, entry) {
            let format = rounding.and_then(Rounding::float_format).unwrap_or(FloatFormat::F64);
            return value.nearest(format) == float;
        }
        let Some(stored) = self.stored(column, entry) else { return false };
        match rounding {
            Some(Rounding::Decimal { digits }) if !value.is_zero() => {
                let (integer, exponent) = value.significant(digits);
                ScaledRational::decimal(integer, exponent).compare(&stored).is_eq()
            }
            Some(Rounding::Fixed(fixed)) if column.part == ColumnPart::Value => {
                let half_steps =
                    value.minus(&stored).abs().mul_pow2(i64::from(fixed.fraction_bits) + 1);
                half_steps.compare(&ScaledRational::decimal(1, 0)).is_lt()
            }
            _ => value.compare(&stored).is_eq(),
        }
    }

    /// Returns the name of an entry in the report, such as `weight, i = 3`.
    pub fn entry_name(&self, column: &ReferenceColumn, entry: usize) -> String {
        let (axes, constants) = (&self.table.axes, &self.table.constants);
        let (entry, part) = match column.part {
            ColumnPart::Constants => return constants[entry].0.to_string(),
            ColumnPart::Fractions => {
                let half = ["numerator", "denominator"][entry % 2];
                let constant = &constants[entry / 2 % constants.len()].0;
                (entry / 2 / constants.len(), Some(format!("{half} for {constant}")))
            }
            ColumnPart::Low => (entry, Some("low part".to_owned())),
            ColumnPart::Value | ColumnPart::Integer => (entry, None),
        };
        let role = (self.table.columns.len() > 1).then(|| in_words(column.role.heading));
        let row = self.table.columns[column.origin].extent.row(entry);
        let indices = axes.iter().zip(positions(axes, row));
        let indices =
            indices.map(|(axis, position)| format!("{} = {}", axis.name, axis.value(position)));
        role.into_iter().chain(part).chain(indices).collect::<Vec<_>>().join(", ")
    }
}

impl TrueValue {
    /// Reads a correctly rounded decimal. Only an exact zero is rounded to zero.
    fn from_decimal(text: &str) -> Self {
        let number = number::decimal(text).expect("coeffgen has written this decimal");
        let radius =
            if number.value.is_zero() { ScaledRational::zero() } else { number.unit.mul_pow2(-1) };
        Self { value: number.value, radius }
    }
}
