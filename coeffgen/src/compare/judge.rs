//! The third stage: judges each entry of the matched arrays against its true value.
//!
//! A number is right if it is the true value rounded to its own last place, or if it becomes the
//! table's entry when it is read as the table's type. Every other entry is a mistake, including one
//! whose value is unknown. The other results here only serve the report.

use std::f64::consts::LOG10_2;

use num_bigint::Sign;

use super::approximate::ApproximateNumber;
use super::matching::ArrayMatch;
use super::number::{self, WrittenNumber};
use super::parse::{CodeDefect, EntryId, EntryKind, is_integer};
use super::reference::{ColumnPart, GUARD_DIGITS};
use super::{ComparedTables, evaluate};
use crate::maths::Rounding;
use crate::numbers::{Ball, Magnitude};

/// A float holds every integer below this exactly.
const MAX_EXACT_INTEGER: f64 = (1u64 << 53) as f64;

#[derive(Default)]
pub(super) struct ComparisonVerdict {
    pub is_right: bool,
    /// The number of literals that were judged.
    pub checked: usize,
    pub mistakes: Vec<WrongEntry>,
    /// For each column, the first entry that a compiler reads otherwise than it looks.
    pub defects: Vec<(EntryId, CodeDefect)>,
    /// The significant digits that the worst number is good to, unless all are exact.
    pub good_digits: Option<usize>,
    /// The most significant digits that any number shows.
    pub shown_digits: usize,
    /// How many numbers are right as the type, but not in all the digits that they show.
    pub right_only_as_type: usize,
    /// The length of the longest literal for which the true values may have been too coarse.
    pub needed_digits: Option<usize>,
}

/// An entry of the file, and the entry of a reference column that it should be.
#[derive(Clone, Copy)]
pub(super) struct EntryPair {
    pub id: EntryId,
    pub column: usize,
    pub entry: usize,
}

pub(super) struct WrongEntry {
    pub pair: EntryPair,
    pub class: MistakeClass,
    pub error: Magnitude,
    /// The error with its sign, in units of the number's last place.
    pub units: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum MistakeClass {
    /// The entry is absent, or is an expression whose value is unknown.
    Unknown,
    Large,
    LastPlace,
}

impl ComparedTables<'_> {
    pub fn judge(self, matches: &[ArrayMatch]) -> ComparisonVerdict {
        let mut verdict = ComparisonVerdict::default();
        for matched in matches.iter().filter(|matched| !matched.is_rejected()) {
            if matched.array.factor.is_some_and(|factor| !self.keeps_table(matched, factor)) {
                verdict.defects.push((matched.ids()[0], CodeDefect::Scaled));
            }
            for place in 0..matched.layout.columns.len() {
                self.judge_column(matched, place, &mut verdict);
            }
        }
        verdict.is_right = verdict.checked > 0
            && verdict.mistakes.is_empty()
            && verdict.defects.is_empty()
            && matches.iter().all(|matched| matched.is_sound() && !matched.is_rejected());
        verdict
    }

    /// Returns whether a factor leaves an array the same table. It may be 1, mirror symmetric nodes,
    /// or convert between the integers of a fixed-point type and their values.
    fn keeps_table(self, matched: &ArrayMatch, factor: EntryId) -> bool {
        let column = &self.reference.columns[matched.layout.columns[0]];
        let (factor, nodes) = (self.number(factor).value, &column.approximate);
        let are_nodes = self.reference.is_rule() && matched.layout.columns == [0];
        let is_mirrored = are_nodes && nodes[0] == -nodes[nodes.len() - 1];
        let bits = self.reference.table.recipe.number.fixed().map_or(0, |it| it.fraction_bits);
        let scale = if column.part == ColumnPart::Integer { factor.recip() } else { factor };
        factor == 1.0 || (factor == -1.0 && is_mirrored) || scale == f64::from(bits).exp2()
    }

    fn judge_column(self, matched: &ArrayMatch, place: usize, verdict: &mut ComparisonVerdict) {
        let defects = matched.pairs(place).map(|it| Some((it.id, self.file.entry(it.id).defect?)));
        if !defects.clone().all(|it| matches!(it, Some((_, CodeDefect::Percentage)))) {
            verdict.defects.extend(defects.flatten().next());
        }
        let column = &self.reference.columns[matched.layout.columns[place]];
        let numbers = matched.pairs(place).map(|pair| (pair, self.number(pair.id)));
        let has_zeros = numbers.clone().any(|(_, number)| number.value == 0.0);
        // A zero shows no digit, so it claims as many places as the finest number in its column.
        let finite = numbers.clone().filter(|(_, number)| number.value.is_finite());
        let finest = finite.min_by(|a, b| a.1.unit.total_cmp(&b.1.unit));
        let finest = finest.and_then(|(pair, _)| self.read(pair.id)).map(|number| number.unit);
        for (pair, ApproximateNumber { value, unit }) in numbers {
            let kind = self.file.entry(pair.id).kind;
            verdict.checked += usize::from(kind == EntryKind::Literal);
            // Large tables of small integers are common, and floats can pass those quickly.
            let is_stored_integer = column.part == ColumnPart::Integer
                && (value, unit) == (column.stored[pair.entry], 1.0)
                && value.abs() < MAX_EXACT_INTEGER;
            // A file may leave out all the zeros, but not just some of them.
            let may_be_absent = column.approximate[pair.entry] == 0.0 && !has_zeros;
            if is_stored_integer || (kind == EntryKind::Absent && may_be_absent) {
                continue;
            }
            let Some(mut number) = self.read(pair.id) else {
                let is_literal = kind == EntryKind::Literal;
                let class = if is_literal { MistakeClass::Large } else { MistakeClass::Unknown };
                let (error, units) = (Magnitude::INFINITE, f64::INFINITY);
                verdict.good_digits = if is_literal { Some(0) } else { verdict.good_digits };
                verdict.mistakes.push(WrongEntry { pair, class, error, units });
                continue;
            };
            if self.reference.rounding().is_none() && is_integer(self.file.literal(pair.id)) {
                // Among exact fractions, an integer is one too.
                number.unit = Ball::integer(0, 64);
            } else if let Some(finest) = finest.as_ref().filter(|_| number.value.is_zero()) {
                number.unit = finest.clone();
            }
            self.judge_entry(&number, pair, verdict);
        }
    }

    /// Encloses an entry of the file, as precisely as it is judged.
    pub fn read(self, id: EntryId) -> Option<WrittenNumber> {
        number::read(self.file.literal(id), self.reference.word_meaning, self.digits(id))
    }

    /// Encloses the true value, as precisely as it is judged.
    pub fn true_value(self, EntryPair { id, column, entry }: EntryPair) -> Ball {
        self.reference.true_value(&self.reference.columns[column], entry, self.digits(id))
    }

    fn digits(self, id: EntryId) -> usize {
        self.file.literal(id).len() + 2 * GUARD_DIGITS
    }

    fn judge_entry(self, number: &WrittenNumber, pair: EntryPair, verdict: &mut ComparisonVerdict) {
        let (column, literal) = (&self.reference.columns[pair.column], self.file.literal(pair.id));
        let own_form = self.reference.closed_form(column, pair.entry);
        if own_form.is_some() && own_form == evaluate::read_closed_form(literal).as_ref() {
            return;
        }
        let truth = self.true_value(pair);
        let error = &number.value - &truth;
        // At a tie both neighbours are right. An excess whose sign is undecided counts as a tie, but
        // only once the true values have their guard digits, which `needed_digits` asks for.
        let excess = (error.abs() - number.unit.clone().mul_pow2(-1)).sign();
        let is_rounded = excess != Some(Sign::Plus);
        let is_entry = self.reference.reads_as_entry(column, pair.entry, &number.value);
        let is_coarse = truth.radius().mul_pow2(16) > number.unit.abs_upper();
        if (excess.is_none() && !is_entry) || (is_coarse && !number.unit.is_zero()) {
            verdict.needed_digits = verdict.needed_digits.max(Some(literal.len()));
        }
        verdict.right_only_as_type += usize::from(is_entry && !is_rounded);
        verdict.shown_digits = verdict.shown_digits.max(number.digits);

        // Neither a zero nor the integer of a fixed-point type could show more than it does.
        let is_right = is_rounded || is_entry;
        let is_complete =
            is_right && (number.value.is_zero() || column.part == ColumnPart::Integer);
        if !error.abs_lower().is_zero() && !is_complete {
            // The margin keeps a power of ten from falling into the decade below.
            let decade = |size: Magnitude| (size.log2() * LOG10_2 + 1e-9).floor();
            let good = (decade(truth.abs_upper()) - decade(error.abs_upper().mul_pow2(1))) as usize;
            verdict.good_digits = Some(verdict.good_digits.map_or(good, |least| least.min(good)));
        }
        if !is_right {
            let ratio =
                |to: &Ball| if to.is_zero() { f64::INFINITY } else { (&error / to).to_f64() };
            let (units, relative) = (ratio(&number.unit), ratio(&truth).abs());
            let is_last_digit = (units.abs() < 9.5 && relative < 0.01)
                || (units.abs() < 1.5 && (number.digits > 1 || column.part == ColumnPart::Integer));
            let format = self.reference.rounding().and_then(Rounding::float_format);
            let is_last = is_last_digit || format.is_some_and(|it| relative <= 1.5 * it.epsilon());
            let class = if is_last { MistakeClass::LastPlace } else { MistakeClass::Large };
            verdict.mistakes.push(WrongEntry { pair, class, error: error.abs_midpoint(), units });
        }
    }
}
