//! What the pasted numbers should be: the table as it was asked for, and again with more digits.

use super::real::Real;
use super::rough;
use super::shown::{self, Hexadecimal};
use crate::axis::positions;
use crate::error::Result;
use crate::exact::{ClosedFormEvaluator, Exact};
use crate::maths::{Rounding, Values};
use crate::numbers::{FixedFormat, FloatFormat, Rational, to_rational};
use crate::request::{EntryType, Request, Type, key};
use crate::table::{ColumnRole, Table};
use crate::{kinds, limits};

/// The digits that true values have beyond those of the numbers that they judge.
const SPARE_DIGITS: usize = 20;

pub(super) struct Truth {
    request: Request,
    /// In the type that was asked for.
    pub table: Table,
    /// For a table of closed forms in integers, those forms.
    forms: Option<Table>,
    /// In decimal.
    precise: Table,
    digits: usize,
    pub columns: Vec<Column>,
}

/// A list of numbers that a file may hold.
pub(super) struct Column {
    /// The table's column.
    pub origin: usize,
    pub part: Part,
    pub role: ColumnRole,
    /// The true values as floats, and those of the type.
    pub rough: Vec<f64>,
    pub stored: Vec<f64>,
    pub largest: f64,
    /// Whether each entry is zero in the type.
    pub is_blank: bool,
    /// The lengths of the indices that may change places.
    pub shape: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    Value,
    /// The value as the integer of a fixed-point type.
    Steps,
    /// The second float of a pair.
    Low,
    /// The numerators and denominators of closed forms.
    Fractions,
    /// What those are weights of.
    Constants,
}

/// A true value.
pub(super) struct Known {
    pub value: Real,
    /// The most by which that may be off.
    pub slack: Real,
}

impl Column {
    /// Columns that say the same in other units have the same.
    pub fn subject(&self) -> (usize, Option<Part>) {
        (self.origin, Some(self.part).filter(|part| matches!(part, Part::Low | Part::Constants)))
    }

    pub fn plural(&self) -> String {
        let name = words(self.role.plural);
        match self.part {
            Part::Value | Part::Steps => name,
            Part::Low => format!("{name}' low parts"),
            Part::Fractions => format!("{name}' numerators and denominators"),
            Part::Constants => "constants".to_owned(),
        }
    }
}

fn words(name: &str) -> String {
    name.replace("gauss_", "Gauss ")
}

fn compute(request: &Request) -> Result<Table> {
    kinds::check(request, limits::PROGRAM_BUDGET)?.compute()
}

impl Truth {
    pub fn new(request: &Request) -> Result<Self> {
        let table = compute(request)?;
        let mut request = request.clone();
        // The type decides how many terms meet a tolerance.
        if request.settings.remove(&key::TOLERANCE.name).is_some() {
            request = request.set(key::TERMS, table.row_count());
        }
        let has_fractions = !table.constants.is_empty();
        let forms = has_fractions
            .then(|| compute(&request.clone().set(key::TYPE, Type::Exact)))
            .transpose()?;
        for key in [key::TYPE, key::EXPAND, key::SATURATE] {
            request.settings.remove(&key.name);
        }
        let digits = digits_for(20, table.recipe.number);
        let precise = compute(&request.clone().set(key::DIGITS, digits))?;
        let mut truth = Self { request, table, forms, precise, digits, columns: Vec::new() };
        let parts: &[Part] = match truth.number() {
            _ if has_fractions => &[Part::Value, Part::Fractions, Part::Constants],
            number if number.is_pair() => &[Part::Value, Part::Low],
            number if number.fixed().is_some_and(|fixed| fixed.fraction_bits == 0) => {
                &[Part::Steps]
            }
            number if number.fixed().is_some() => &[Part::Steps, Part::Value],
            _ => &[Part::Value],
        };
        let all = (0..truth.table.columns.len())
            .flat_map(|origin| parts.iter().map(move |&part| (origin, part)));
        let all = all.filter(|&(origin, part)| origin == 0 || part != Part::Constants);
        let columns = all.map(|(origin, part)| truth.column(origin, part));
        truth.columns = columns.filter(|column| !column.rough.is_empty()).collect();
        Ok(truth)
    }

    pub fn number(&self) -> EntryType {
        self.table.recipe.number
    }

    /// Makes the true values fit to judge numbers of so many digits.
    pub fn refine(&mut self, shown: usize) -> Result<()> {
        let digits = digits_for(shown, self.number());
        if digits > self.digits {
            (self.precise, self.digits) =
                (compute(&self.request.clone().set(key::DIGITS, digits))?, digits);
        }
        Ok(())
    }

    pub fn hexadecimal(&self) -> Hexadecimal {
        let has_fractions = self.columns[0].rough.iter().any(|value| value.fract() != 0.0);
        match self.number().fixed() {
            Some(FixedFormat { is_signed: true, width, .. }) => Hexadecimal::Signed(width),
            None if has_fractions && self.number().rounding().is_some() => Hexadecimal::Float,
            _ => Hexadecimal::Itself,
        }
    }

    fn column(&self, origin: usize, part: Part) -> Column {
        let len = match part {
            Part::Fractions => self.table.columns[origin].values.len(),
            Part::Constants => self.table.constants.len(),
            _ => self.precise.columns[origin].values.len(),
        };
        let mut shape: Vec<usize> =
            self.table.axes.iter().map(|axis| axis.len).filter(|&len| len > 1).collect();
        if shape.iter().product::<usize>() != len {
            shape = vec![len];
        }
        let role = self.table.columns[origin].role;
        let mut column = Column {
            origin,
            part,
            role,
            rough: Vec::new(),
            stored: Vec::new(),
            largest: 0.0,
            is_blank: false,
            shape,
        };
        let float =
            |real: Real| rough::clamped(real.nearest::<f64>(), real.is_zero(), real.is_negative());
        for entry in 0..len {
            let quick =
                (part == Part::Value).then(|| rough::quick(self.decimal(origin, entry))).flatten();
            let value =
                quick.map_or_else(|| float(self.known(&column, entry).value), |(value, _)| value);
            column.stored.push(match self.float(&column, entry) {
                Some(stored) => stored,
                None => self.stored(&column, entry).map_or(value, float),
            });
            column.rough.push(value);
            column.largest = column.largest.max(value.abs());
        }
        Column { is_blank: column.stored.iter().all(|&stored| stored == 0.0), ..column }
    }

    fn decimal(&self, origin: usize, entry: usize) -> &str {
        match &self.precise.columns[origin].values {
            Values::Decimal(all) => &all[entry],
            _ => unreachable!("digits were asked for"),
        }
    }

    /// The entry as a closed form, if that was asked for.
    pub fn form(&self, column: &Column, entry: usize) -> Option<&Exact> {
        match &self.forms.as_ref().unwrap_or(&self.table).columns[column.origin].values {
            Values::Exact(forms) if column.part == Part::Value => Some(&forms[entry]),
            _ => None,
        }
    }

    /// The entry in a type of floats.
    pub fn float(&self, column: &Column, entry: usize) -> Option<f64> {
        let half = usize::from(column.part == Part::Low);
        match &self.table.columns[column.origin].values {
            _ if column.part == Part::Constants => Some(self.table.constants[entry].1),
            values => values.float_parts(entry).map(|parts| parts[half]),
        }
    }

    /// The entry in its type, unless that is an irrational closed form.
    pub fn stored(&self, column: &Column, entry: usize) -> Option<Real> {
        let values = &self.table.columns[column.origin].values;
        let twos = self
            .number()
            .fixed()
            .filter(|_| column.part == Part::Value)
            .map_or(0, |fixed| fixed.fraction_bits);
        match (self.float(column, entry), self.form(column, entry), values) {
            (Some(float), ..) => Rational::from_float(float).map(Real::from),
            (_, Some(form), _) => form.to_rational().map(Real::from),
            (_, _, Values::Decimal(all)) => shown::decimal(&all[entry]).map(|shown| shown.value),
            _ => Some(Real::decimal(values.integer(entry)?, 0).shifted(-i64::from(twos))),
        }
    }

    /// Whether the type holds the entry with no rounding, so that no digits are needed.
    pub fn is_exact(&self, column: &Column, entry: usize) -> bool {
        let is_closed = self.number().rounding().is_none() && column.part != Part::Constants;
        is_closed
            && self
                .form(column, entry)
                .is_none_or(|form| form.terms().all(|(constant, _)| constant.is_one()))
    }

    pub fn known(&self, column: &Column, entry: usize) -> Known {
        let stored = || Known {
            value: self.stored(column, entry).expect("it is rational"),
            slack: Real::zero(),
        };
        let rounded = |text: &str| {
            let shown = shown::decimal(text).expect("our own decimal");
            Known {
                slack: if shown.value.is_zero() { Real::zero() } else { shown.unit.shifted(-1) },
                value: shown.value,
            }
        };
        if self.is_exact(column, entry) {
            return stored();
        } else if column.part == Part::Constants {
            let constant = Exact::term(self.table.constants[entry].0.clone(), to_rational(1));
            let value =
                super::form::value(&constant, self.digits, &mut ClosedFormEvaluator::default());
            return value.map_or_else(stored, |text| rounded(&text));
        }
        let Known { value, slack } = rounded(self.decimal(column.origin, entry));
        match (column.part, self.number().fixed()) {
            (Part::Steps, Some(fixed)) => {
                let [value, slack] =
                    [value, slack].map(|real| real.shifted(fixed.fraction_bits.into()));
                let [least, most] =
                    [fixed.min_integer(), fixed.max_integer()].map(|end| Real::decimal(end, 0));
                let is_clamped = value.compare(&least).is_lt() || value.compare(&most).is_gt();
                if is_clamped { stored() } else { Known { value, slack } }
            }
            (Part::Low, _) => {
                let high = Column {
                    part: Part::Value,
                    rough: Vec::new(),
                    stored: Vec::new(),
                    shape: Vec::new(),
                    ..*column
                };
                let low = value.minus(&self.stored(&high, entry).expect("a float"));
                // A low part may lie far below the high one's last bit, and below these digits too.
                let is_lost = low.abs().compare(&slack.shifted(100)).is_lt();
                if is_lost { stored() } else { Known { value: low, slack } }
            }
            _ => Known { value, slack },
        }
    }

    /// Whether a number of this value becomes the entry when it is read as the type.
    pub fn reads_as_entry(&self, column: &Column, entry: usize, value: &Real) -> bool {
        let Some(stored) = self.stored(column, entry) else { return false };
        let read = match self.number().rounding() {
            Some(Rounding::F32 | Rounding::FloatPair(FloatFormat::F32)) => {
                return Some(value.nearest::<f32>()) == self.float(column, entry);
            }
            _ if self.float(column, entry).is_some() => {
                return Some(value.nearest::<f64>()) == self.float(column, entry);
            }
            Some(Rounding::Decimal { digits }) if !value.is_zero() => {
                let (integer, tens) = value.significant(digits);
                Real::decimal(integer, tens)
            }
            Some(Rounding::Fixed(fixed)) if column.part == Part::Value => {
                let steps = value.minus(&stored).abs().shifted(i64::from(fixed.fraction_bits) + 1);
                return steps.compare(&Real::decimal(1, 0)).is_lt();
            }
            _ => value.clone(),
        };
        read.compare(&stored).is_eq()
    }

    /// Such as `weight, i = 3`.
    pub fn place(&self, column: &Column, entry: usize) -> String {
        let (axes, constants) = (&self.table.axes, &self.table.constants);
        let (entry, what) = match column.part {
            Part::Constants => return constants[entry].0.to_string(),
            Part::Fractions => {
                let (half, constant) = (
                    ["numerator", "denominator"][entry % 2],
                    &constants[entry / 2 % constants.len()].0,
                );
                (entry / 2 / constants.len(), Some(format!("{half} for {constant}")))
            }
            Part::Low => (entry, Some("low part".to_owned())),
            Part::Value | Part::Steps => (entry, None),
        };
        let role = (self.table.columns.len() > 1).then(|| words(column.role.heading));
        let row = self.table.columns[column.origin].extent.row(entry);
        let indices = axes
            .iter()
            .zip(positions(axes, row))
            .map(|(axis, at)| format!("{} = {}", axis.name, axis.value(at)));
        role.into_iter().chain(what).chain(indices).collect::<Vec<_>>().join(", ")
    }
}

/// The low part of a pair begins where the high one ends.
fn digits_for(shown: usize, number: EntryType) -> usize {
    (shown + SPARE_DIGITS + if number.is_pair() { 40 } else { 0 }).min(limits::MAX_DIGITS)
}
