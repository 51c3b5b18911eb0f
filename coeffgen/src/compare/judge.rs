//! Each pasted number against its true value.

use super::real::Real;
use super::rough::Rough;
use super::search::Fit;
use super::shown::{Notation, Parser, Shown};
use super::source::{Id, Source, UNREAD};
use super::truth::{Column, Known, Part, Truth};
use crate::maths::Rounding;

/// A number that is not right.
pub(super) struct Mistake {
    pub id: Id,
    /// In the array's column.
    pub row: usize,
    pub entry: usize,
    pub class: Class,
    /// The size of the error, as a power of ten and a leading part, to sort by.
    pub size: (i64, f64),
    /// Whether it is the true value cut off, towards zero or downwards.
    pub is_cut: [bool; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Class {
    Large,
    Sign,
    LastPlace,
}

/// Of one column of one array.
pub(super) struct Verdict {
    pub column: usize,
    pub checked: usize,
    /// The places that expressions stand in.
    pub unread: Vec<Id>,
    pub mistakes: Vec<Mistake>,
    /// The significant digits that the worst number is good to, unless all are exact.
    pub good_digits: Option<i64>,
    /// The most that any shows.
    pub shown_digits: usize,
    /// Those that are right as the type, but not in all the digits that they show.
    pub right_as_type: usize,
    /// Whether every number but those far off is cut off, towards zero or downwards.
    pub is_cut: [bool; 2],
    /// Whether every mistake is the nearest `f32`.
    pub are_singles: bool,
}

pub(super) struct Judge<'a> {
    pub source: &'a Source,
    pub truth: &'a Truth,
    pub parser: Parser,
}

impl Judge<'_> {
    /// `rough` gives an entry as floats.
    pub fn column(&mut self, fit: &Fit, place: usize, rough: impl Fn(Id) -> Rough) -> Verdict {
        let mut verdict = Verdict {
            column: fit.way.columns[place],
            checked: 0,
            unread: Vec::new(),
            mistakes: Vec::new(),
            good_digits: None,
            shown_digits: 0,
            right_as_type: 0,
            is_cut: [true; 2],
            are_singles: true,
        };
        let ids = (0..fit.way.rows()).map(|row| fit.id(place, row));
        // A zero shows no digit, so it claims as many places as the finest of its neighbours.
        let finest = ids
            .clone()
            .filter(|&id| rough(id).value.is_finite())
            .min_by(|&a, &b| rough(a).unit.total_cmp(&rough(b).unit));
        let finest =
            finest.and_then(|id| self.parser.read(self.source.text(id))).map(|shown| shown.unit);
        for (row, id) in ids.enumerate() {
            let (text, entry) = (self.source.text(id), fit.way.order.entries[row] as usize);
            if text == UNREAD {
                verdict.unread.push(id);
                continue;
            }
            verdict.checked += 1;
            let mistake = Mistake {
                id,
                row,
                entry,
                class: Class::Large,
                size: (i64::MAX, 0.0),
                is_cut: [false; 2],
            };
            match self.parser.read(text) {
                Some(mut shown) => {
                    if let Some(finest) = finest.as_ref().filter(|_| shown.value.is_zero()) {
                        shown.unit = finest.clone();
                    }
                    // Among fractions, an integer is one too.
                    if self.truth.number().rounding().is_none() && self.source.is_integer(id) {
                        shown.unit = Real::zero();
                    }
                    self.number(&shown, mistake, &mut verdict);
                }
                None => {
                    (verdict.good_digits, verdict.are_singles) = (Some(0), false);
                    verdict.mistakes.push(mistake);
                }
            }
        }
        verdict
    }

    /// Adds `mistake` to the verdict, filled in, if the number is one.
    fn number(&self, shown: &Shown, mut mistake: Mistake, verdict: &mut Verdict) {
        let (column, entry) = (&self.truth.columns[verdict.column], mistake.entry);
        let known = self.truth.known(column, entry);
        let error = shown.value.minus(&known.value);
        let is_rounded = self.is_rounded(shown, &shown.value, &known, column, entry);
        let is_right = is_rounded || self.truth.reads_as_entry(column, entry, &shown.value);
        let is_positional =
            matches!(shown.notation, Notation::Positional { .. } | Notation::Bits(_));
        if is_positional {
            verdict.shown_digits = verdict.shown_digits.max(shown.digits);
        }
        let is_exact = error.abs().compare(&known.slack).is_le() || (is_rounded && !is_positional);
        // Neither a zero nor the integer of a fixed-point type could show more than it does.
        let is_complete = is_right && (shown.value.is_zero() || column.part == Part::Steps);
        if !is_exact && !is_complete {
            let leading = if known.value.is_zero() { i64::MIN / 2 } else { known.value.exponent() };
            let good = (leading - error.shifted(1).exponent()).max(0);
            verdict.good_digits = Some(verdict.good_digits.map_or(good, |least| least.min(good)));
        }
        verdict.right_as_type += usize::from(is_right && !is_rounded);

        let units = if shown.unit.is_zero() {
            f64::INFINITY
        } else {
            error.over(&shown.unit).nearest::<f64>()
        };
        let outwards = if known.value.is_negative() { -units } else { units };
        mistake.is_cut = [outwards, units].map(|units| is_exact || (-1.0 < units && units < 0.0));
        if !is_right {
            let relative = if known.value.is_zero() {
                f64::INFINITY
            } else {
                error.over(&known.value).nearest::<f64>().abs()
            };
            let opposite = shown.value.negated();
            let is_last_digit = (units.abs() < 9.5 && relative < 0.01)
                || (units.abs() < 1.5 && (shown.digits > 1 || column.part == Part::Steps));
            mistake.class =
                if is_last_digit && column.part != Part::Fractions || relative <= self.last_bit() {
                    Class::LastPlace
                } else if is_positional && self.is_rounded(shown, &opposite, &known, column, entry)
                    || self.truth.reads_as_entry(column, entry, &opposite)
                {
                    Class::Sign
                } else {
                    Class::Large
                };
            verdict.are_singles &= shown.value.nearest::<f32>() == known.value.nearest::<f32>();
            mistake.size = match error.is_zero() {
                true => (i64::MIN, 0.0),
                false => {
                    let exponent = error.exponent();
                    (exponent, error.abs().over(&Real::decimal(1, exponent)).nearest::<f64>())
                }
            };
        }
        if is_right || mistake.class == Class::LastPlace {
            verdict.is_cut = [0, 1].map(|way| verdict.is_cut[way] && mistake.is_cut[way]);
        }
        verdict.mistakes.extend((!is_right).then_some(mistake));
    }

    /// Whether `value` is the true value, rounded to the last place of `shown`. At a tie both
    /// neighbours are, and within the slack of one: 20 more digits can't tell it from a tie.
    fn is_rounded(
        &self,
        shown: &Shown,
        value: &Real,
        known: &Known,
        column: &Column,
        entry: usize,
    ) -> bool {
        let reach = match (&shown.notation, self.truth.form(column, entry)) {
            (Notation::Form(form), Some(own))
                if form.terms().map(|term| term.0).eq(own.terms().map(|term| term.0)) =>
            {
                return form == own;
            }
            // Its value is itself rounded.
            (Notation::Form(_), _) => shown.unit.clone(),
            _ => shown.unit.shifted(-1),
        };
        value.minus(&known.value).abs().minus(&known.slack).compare(&reach).is_le()
    }

    /// The relative error of the floats next to the nearest one, at most.
    fn last_bit(&self) -> f64 {
        1.5 * match self.truth.number().rounding() {
            Some(Rounding::Float(format) | Rounding::FloatPair(format)) => format.epsilon(),
            _ => -1.0,
        }
    }
}
