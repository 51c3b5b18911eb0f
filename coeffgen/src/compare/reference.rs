//! The true values that a file is checked against.
//!
//! The table is computed twice: in the type that was asked for, and again with more digits. A file
//! may hold one column of the table in several forms, such as the values of a fixed-point type or
//! its integers, so each form is a [`ReferenceColumn`] of its own.

use super::approximate::clamped;
use super::evaluate;
use super::number::{WordMeaning, bits_for, enclose_rounded};
use crate::error::Result;
use crate::exact::Exact;
use crate::maths::{Rounding, Values};
use crate::numbers::precision::RoundingGrid;
use crate::numbers::{Ball, DecimalGrid, FloatFormat, to_rational};
use crate::request::{EntryType, Request, Type, key};
use crate::table::{ColumnRole, Table};
use crate::{kinds, limits};

/// The true values have this many digits more than the numbers that they judge.
pub(super) const GUARD_DIGITS: usize = 20;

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
    pub word_meaning: WordMeaning,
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
}

#[derive(Clone, Copy, PartialEq)]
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

impl ReferenceColumn {
    pub fn len(&self) -> usize {
        self.approximate.len()
    }

    /// Returns what the column is about. Columns that say the same in other forms share a subject.
    pub fn subject(&self) -> (usize, ColumnPart) {
        let is_separate = matches!(self.part, ColumnPart::Low | ColumnPart::Constants);
        (self.origin, if is_separate { self.part } else { ColumnPart::Value })
    }
}

fn compute(request: &Request) -> Result<Table> {
    kinds::check(request, limits::PROGRAM_BUDGET)?.compute()
}

impl ReferenceTable {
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
        let floats = is_narrow.then(|| compute(&request).ok()).flatten();
        let digits = if floats.is_some() { 0 } else { digits_to_judge(0, number) };
        let precise =
            floats.map_or_else(|| compute(&request.clone().set(key::DIGITS, digits)), Ok)?;
        let parts: &[ColumnPart] = match number.fixed() {
            _ if closed_forms.is_some() => &[ColumnPart::Value, ColumnPart::Fractions],
            _ if number.is_pair() => &[ColumnPart::Value, ColumnPart::Low],
            Some(fixed) if fixed.fraction_bits == 0 => &[ColumnPart::Integer],
            Some(_) => &[ColumnPart::Integer, ColumnPart::Value],
            None => &[ColumnPart::Value],
        };
        let forms =
            (0..table.columns.len()).flat_map(|it| parts.iter().map(move |&part| (it, part)));
        let (columns, word_meaning) = (Vec::new(), WordMeaning::Unsigned);
        let mut this =
            Self { request, table, closed_forms, precise, digits, columns, word_meaning };
        let columns = forms.chain([(0, ColumnPart::Constants)]).map(|it| this.column(it.0, it.1));
        this.columns = columns.filter(|column| column.len() > 0).collect();
        let has_fractions = this.columns[0].approximate.iter().any(|value| value.fract() != 0.0);
        this.word_meaning = match number.rounding() {
            Some(Rounding::Fixed(fixed)) if fixed.is_signed => WordMeaning::Signed(fixed.width),
            Some(Rounding::Fixed(_)) | None => WordMeaning::Unsigned,
            Some(Rounding::Float(format)) if format.is_small() => WordMeaning::SmallFloat(format),
            Some(_) if has_fractions => WordMeaning::FloatAbove(-1.0),
            Some(_) => WordMeaning::FloatAbove(2.0 * this.columns[0].largest),
        };
        Ok(this)
    }

    fn column(&self, origin: usize, part: ColumnPart) -> ReferenceColumn {
        let (own, precise) = (&self.table.columns[origin], &self.precise.columns[origin].values);
        let len = match part {
            ColumnPart::Fractions => own.values.len(),
            ColumnPart::Constants => self.table.constants.len(),
            _ => precise.len(),
        };
        let (role, approximate, stored) = (own.role, Vec::new(), Vec::new());
        let mut column = ReferenceColumn { origin, part, role, approximate, stored, largest: 0.0 };
        for entry in 0..len {
            let value = clamped(&self.true_value(&column, entry, 0));
            let stored = self.stored(&column, entry, 0).map_or(value, |it| clamped(&it));
            column.approximate.push(value);
            column.stored.push(stored);
            column.largest = column.largest.max(value.abs());
        }
        column
    }

    /// Returns how the entries are rounded, which is `None` for the exact types.
    pub fn rounding(&self) -> Option<Rounding> {
        self.table.recipe.number.rounding()
    }

    /// Returns whether the table is a quadrature rule, whose rows may be in any order.
    pub fn is_rule(&self) -> bool {
        self.columns[0].role == ColumnRole::NODE
    }

    /// Makes the true values precise enough for numbers of `shown` digits, if any are given. Returns
    /// whether they have changed.
    pub fn refine(&mut self, shown: Option<usize>) -> Result<bool> {
        let digits = shown.map_or(0, |shown| digits_to_judge(shown, self.table.recipe.number));
        let is_too_coarse = digits > self.digits;
        if is_too_coarse {
            self.precise = compute(&self.request.clone().set(key::DIGITS, digits))?;
            self.digits = digits;
        }
        Ok(is_too_coarse)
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
        if column.part == ColumnPart::Constants {
            return Some(self.table.constants[entry].1);
        }
        let parts = self.table.columns[column.origin].values.float_parts(entry)?;
        Some(parts[usize::from(column.part == ColumnPart::Low)])
    }

    /// Encloses the entry in the type that was asked for, if that is a binary number or a fraction.
    pub fn stored(&self, column: &ReferenceColumn, entry: usize, digits: usize) -> Option<Ball> {
        let (values, bits) = (&self.table.columns[column.origin].values, bits_for(digits));
        let fixed = self.table.recipe.number.fixed().filter(|_| column.part == ColumnPart::Value);
        let exponent = fixed.map_or(0, |fixed| -i64::from(fixed.fraction_bits));
        let form = self.closed_form(column, entry);
        match (self.float(column, entry), form, values.big_integer(entry)) {
            (Some(float), ..) => Some(Ball::float(float, bits)),
            (_, Some(form), _) => Some(Ball::rational(&form.to_rational()?, bits)),
            (.., Some(integer)) => Some(Ball::dyadic(integer, exponent, bits)),
            _ => Some(Ball::rational(&values.rational(entry)?, bits)),
        }
    }

    /// Encloses a true value. A fraction of an exact type has at least `digits` digits.
    pub fn true_value(&self, column: &ReferenceColumn, entry: usize, digits: usize) -> Ball {
        let stored = || self.stored(column, entry, digits);
        if column.part == ColumnPart::Constants {
            let constant = Exact::term(self.table.constants[entry].0.clone(), to_rational(1));
            let decimal = evaluate::closed_form(constant, self.digits);
            return enclose_rounded(&decimal.expect("a product of constants is not zero"));
        } else if let Some(exact) = self.rounding().is_none().then(stored).flatten() {
            return exact;
        }
        let value = match &self.precise.columns[column.origin].values {
            Values::Decimal(decimals) => enclose_rounded(&decimals[entry]),
            floats => {
                let [float, _] = floats.float_parts(entry).expect("the default type is a float");
                let ball = Ball::float(float, bits_for(digits));
                let error = ball.abs_upper().mul_pow2(-FloatFormat::F64.precision());
                ball.widened(error)
            }
        };
        let stored = || stored().expect("a rounded entry is a binary number");
        match (column.part, self.rounding()) {
            (ColumnPart::Integer, Some(Rounding::Fixed(fixed))) => {
                let steps = value.mul_pow2(fixed.fraction_bits.into());
                // Only an entry that has saturated is more than half a step from its true value.
                if (&steps - stored()).abs_lower().to_f64() > 0.5 { stored() } else { steps }
            }
            (ColumnPart::Low, _) => {
                let parts = self.table.columns[column.origin].values.float_parts(entry);
                let low = value - Ball::float(parts.expect("the entry is a pair")[0], 64);
                // A low part may lie far below the high part's last bit, and below these digits too.
                if low.abs_lower() < low.radius().mul_pow2(100) { stored() } else { low }
            }
            _ => value,
        }
    }

    /// Returns whether `value` is proven to become the entry when it is rounded to the type.
    pub fn reads_as_entry(&self, column: &ReferenceColumn, entry: usize, value: &Ball) -> bool {
        let values = &self.table.columns[column.origin].values;
        match (self.float(column, entry), self.rounding(), values) {
            (Some(float), rounding, _) => {
                let format = rounding.and_then(Rounding::float_format).unwrap_or(FloatFormat::F64);
                format.saturating(false).round(value) == Some(Ok(float))
            }
            (_, Some(Rounding::Decimal { digits }), Values::Decimal(decimals)) => {
                DecimalGrid::new(digits).round(value) == Some(Ok(decimals[entry].clone()))
            }
            (_, Some(Rounding::Fixed(fixed)), _) if column.part == ColumnPart::Value => {
                fixed.saturating(false).round(value) == values.big_integer(entry).map(Ok)
            }
            _ => self.stored(column, entry, 0).is_some_and(|stored| (stored - value).is_zero()),
        }
    }
}

/// Returns the digits of the true values that can judge numbers of `shown` digits. They are always
/// enough for an `f64`.
fn digits_to_judge(shown: usize, number: EntryType) -> usize {
    let extra = GUARD_DIGITS + if number.is_pair() { PAIR_DIGITS } else { 0 };
    (shown.max(20) + extra).min(limits::MAX_DIGITS)
}
