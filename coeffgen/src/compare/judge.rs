//! The third stage: judges each entry of the matched arrays against its true value.
//!
//! A number is right if it is the true value rounded to its own last place, or if it becomes the
//! table's entry when it is read as the table's type. That is decided in exact arithmetic. The other
//! results here, such as the class of a mistake, only serve the report.

use super::approximate::ApproximateEntries;
use super::matching::{ArrayFlaw, ArrayMatch, Resemblance};
use super::number::{NumberNotation, NumberReader, WrittenNumber};
use super::parse::{CodeDefect, EntryId, EntryKind, SourceFile, is_integer};
use super::reference::{ColumnPart, ReferenceColumn, ReferenceTable, TrueValue};
use super::scaled_rational::ScaledRational;
use crate::error::Result;
use crate::maths::Rounding;
use crate::numbers::FloatFormat;

/// An array of more rows that resembles nothing is rejected as a whole, and not entry by entry.
const MAX_UNLIKE_ROWS: usize = 3;

/// Floats represent every integer below this magnitude, with 20 bits to spare.
const MAX_QUICK_INTEGER: f64 = (1u64 << 32) as f64;

/// The verdict on one array.
pub(super) struct ArrayVerdict<'a> {
    pub matched: &'a ArrayMatch<'a>,
    /// The first entry that a compiler reads otherwise than it looks.
    pub defect: Option<(EntryId, CodeDefect)>,
    /// It is empty if the array is rejected as a whole.
    pub columns: Vec<ColumnVerdict>,
}

impl ArrayVerdict<'_> {
    /// Returns whether nothing is wrong but perhaps the values of entries.
    pub fn is_sound(&self) -> bool {
        let flaw = self.matched.flaw;
        let is_complete =
            matches!(flaw, None | Some(ArrayFlaw::TooShort { is_intended: true, .. }));
        is_complete && self.defect.is_none() && !self.columns.is_empty()
    }

    pub fn is_right(&self) -> bool {
        let is_right =
            |column: &ColumnVerdict| column.mistakes.is_empty() && column.absent.is_empty();
        self.is_sound() && self.columns.iter().all(is_right)
    }
}

/// The verdict on one column of an array.
#[derive(Default)]
pub(super) struct ColumnVerdict {
    /// The position in `ReferenceTable::columns`.
    pub column: usize,
    /// The number of literals that were judged.
    pub checked: usize,
    pub expressions: Vec<EntryId>,
    /// The entries of the table whose subscripts the file skips.
    pub absent: Vec<usize>,
    pub mistakes: Vec<WrongEntry>,
    /// The significant digits that the worst number is good to, unless all are exact.
    pub good_digits: Option<i64>,
    /// The most significant digits that any number shows.
    pub shown_digits: usize,
    /// How many numbers are right as the type, but not in all the digits that they show.
    pub right_only_as_type: usize,
    /// Whether some number that is right or nearly right is not truncated, towards zero and
    /// downwards.
    pub rules_out_truncation: [bool; 2],
    /// Whether some mistake is not the nearest `f32`.
    pub rules_out_f32: bool,
}

pub(super) struct WrongEntry {
    pub id: EntryId,
    /// Its row in the array, and its entry in the table.
    pub row: usize,
    pub entry: usize,
    pub class: MistakeClass,
    /// The decimal logarithm of the error, to sort by.
    pub log_error: f64,
    /// Whether it is the true value truncated, towards zero and downwards.
    pub is_truncated: [bool; 2],
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum MistakeClass {
    Large,
    Sign,
    LastPlace,
}

/// Judges all matches, after making the true values as precise as their literals need.
pub(super) fn all<'a>(
    matches: &'a [ArrayMatch<'a>],
    file: &SourceFile,
    numbers: &ApproximateEntries,
    reference: &mut ReferenceTable,
    reader: &mut NumberReader,
) -> Result<Vec<ArrayVerdict<'a>>> {
    let mut judge = EntryJudge { file, numbers, reference, reader };
    if let Some(digits) = matches.iter().filter_map(|it| judge.digits_needed(it)).max() {
        reference.refine(digits)?;
    }
    let mut judge = EntryJudge { file, numbers, reference, reader };
    Ok(matches.iter().map(|matched| judge.array(matched)).collect())
}

struct EntryJudge<'a> {
    file: &'a SourceFile,
    numbers: &'a ApproximateEntries,
    reference: &'a ReferenceTable,
    reader: &'a mut NumberReader,
}

impl EntryJudge<'_> {
    /// Returns the most digits that a literal shows, among those that need the true value's digits.
    fn digits_needed(&mut self, matched: &ArrayMatch) -> Option<usize> {
        let mut most = None;
        for (place, &column) in matched.layout.columns.iter().enumerate() {
            let column = &self.reference.columns[column];
            for (row, &entry) in matched.layout.entries.iter().enumerate() {
                let (id, entry) = (matched.id(place, row), entry as usize);
                // An integer that is clearly not at a tie is decided by the first true values.
                let distance = |value: f64| (value - column.approximate[entry]).abs();
                let is_clear = |value| value == column.stored[entry] || distance(value) > 0.501;
                if self.small_integer(id, column).is_some_and(is_clear)
                    || self.reference.is_exact(column, entry)
                {
                    continue;
                }
                let literal = self.file.literal(id);
                let is_long = literal.len() > ReferenceTable::INITIAL_DIGITS - 4;
                let number = is_long.then(|| self.reader.read(literal)).flatten();
                most = most.max(Some(number.map_or(0, |number| number.digits)));
            }
        }
        most
    }

    /// Returns the value of a literal that is an integer of a fixed-point type, if a float holds it.
    fn small_integer(&self, id: EntryId, column: &ReferenceColumn) -> Option<f64> {
        (column.part == ColumnPart::Integer).then_some(())?;
        let (literal, value) = (self.file.literal(id), self.numbers.get(id).value);
        let is_word = literal.contains(['x', '\'']) && !literal.contains(['.', 'p', '/']);
        ((is_integer(literal) || is_word) && value.abs() < MAX_QUICK_INTEGER).then_some(value)
    }

    fn array<'m>(&mut self, matched: &'m ArrayMatch<'m>) -> ArrayVerdict<'m> {
        let defect = |id: EntryId| Some((id, self.file.entry(id).defect?));
        // A stray subscript puts the places of all entries in doubt.
        let is_stray = |(_, defect): &(EntryId, CodeDefect)| *defect == CodeDefect::StraySubscript;
        let stray = || matched.other_ids().filter_map(defect).find(is_stray);
        let defect = matched.ids().iter().copied().find_map(defect).or_else(stray);
        let is_unlike =
            matched.resemblance == Resemblance::Unlike && matched.layout.rows() > MAX_UNLIKE_ROWS;
        let places = if is_unlike { 0 } else { matched.layout.columns.len() };
        ArrayVerdict {
            matched,
            defect,
            columns: (0..places).map(|place| self.column(matched, place)).collect(),
        }
    }

    fn column(&mut self, matched: &ArrayMatch, place: usize) -> ColumnVerdict {
        let mut verdict =
            ColumnVerdict { column: matched.layout.columns[place], ..ColumnVerdict::default() };
        let column = &self.reference.columns[verdict.column];
        let ids = (0..matched.layout.rows()).map(|row| matched.id(place, row));
        // A zero shows no digit, so it claims as many places as the finest number in its column.
        let numbers =
            ids.clone().map(|id| (id, self.numbers.get(id))).filter(|(_, it)| it.value.is_finite());
        let gives_zeros = numbers.clone().any(|(_, number)| number.value == 0.0);
        let finest = numbers.min_by(|a, b| a.1.unit.total_cmp(&b.1.unit));
        let finest =
            finest.and_then(|(id, _)| self.reader.read(self.file.literal(id))).map(|it| it.unit);
        for (row, id) in ids.enumerate() {
            let entry = matched.layout.entries[row] as usize;
            match self.file.entry(id).kind {
                EntryKind::Expression => verdict.expressions.push(id),
                // A file may leave out all the zeros, but not just some of them.
                EntryKind::Absent if column.approximate[entry] == 0.0 && !gives_zeros => {}
                EntryKind::Absent => verdict.absent.push(entry),
                EntryKind::Literal => {
                    verdict.checked += 1;
                    let class = MistakeClass::Large;
                    let suspect = WrongEntry {
                        id,
                        row,
                        entry,
                        class,
                        log_error: f64::INFINITY,
                        is_truncated: [false; 2],
                    };
                    self.literal(suspect, finest.as_ref(), &mut verdict);
                }
            }
        }
        verdict
    }

    /// Judges one literal. If it is wrong, `suspect` is completed and added to the verdict.
    fn literal(
        &mut self,
        suspect: WrongEntry,
        finest: Option<&ScaledRational>,
        verdict: &mut ColumnVerdict,
    ) {
        let (column, literal) =
            (&self.reference.columns[verdict.column], self.file.literal(suspect.id));
        if self.small_integer(suspect.id, column) == Some(column.stored[suspect.entry]) {
            let (value, wanted) = (column.stored[suspect.entry], column.approximate[suspect.entry]);
            verdict.rules_out_truncation[0] |= value.abs() > wanted.abs();
            verdict.rules_out_truncation[1] |= value > wanted;
            verdict.shown_digits = verdict
                .shown_digits
                .max((value.abs() as u64).checked_ilog10().map_or(0, |it| it as usize + 1));
            return;
        }
        let Some(mut number) = self.reader.read(literal) else {
            (verdict.good_digits, verdict.rules_out_f32) = (Some(0), true);
            return verdict.mistakes.push(suspect);
        };
        if let Some(finest) = finest.filter(|_| number.value.is_zero()) {
            number.unit = finest.clone();
        }
        // Among exact fractions, an integer is one too.
        if self.reference.entry_type().rounding().is_none() && is_integer(literal) {
            number.unit = ScaledRational::zero();
        }
        self.number(&number, suspect, verdict);
    }

    fn number(&self, number: &WrittenNumber, mut suspect: WrongEntry, verdict: &mut ColumnVerdict) {
        let (column, entry) = (&self.reference.columns[verdict.column], suspect.entry);
        let truth = self.reference.true_value(column, entry);
        let is_rounded = self.is_rounded(number, &number.value, &truth, column, entry);
        let is_right = is_rounded || self.reference.reads_as_entry(column, entry, &number.value);
        verdict.right_only_as_type += usize::from(is_right && !is_rounded);

        let error = number.value.minus(&truth.value);
        let has_digits =
            !matches!(number.notation, NumberNotation::Fraction | NumberNotation::ClosedForm(_));
        if has_digits {
            verdict.shown_digits = verdict.shown_digits.max(number.digits);
        }
        let is_exact = error.abs().compare(&truth.radius).is_le() || (is_rounded && !has_digits);
        // Neither a zero nor the integer of a fixed-point type could show more than it does.
        let is_complete =
            is_right && (number.value.is_zero() || column.part == ColumnPart::Integer);
        if !is_exact && !is_complete {
            let leading = if truth.value.is_zero() { i64::MIN / 2 } else { truth.value.exponent() };
            let good = (leading - error.mul_pow2(1).exponent()).max(0);
            verdict.good_digits = Some(verdict.good_digits.map_or(good, |least| least.min(good)));
        }

        let ratio = |to: &ScaledRational| {
            if to.is_zero() { f64::INFINITY } else { error.divided_by(to).to_f64() }
        };
        let units = ratio(&number.unit);
        let outwards = if truth.value.is_negative() { -units } else { units };
        suspect.is_truncated =
            [outwards, units].map(|units| is_exact || (-1.0 < units && units < 0.0));
        if !is_right {
            let (relative, opposite) = (ratio(&truth.value).abs(), number.value.negated());
            let is_last_digit = (units.abs() < 9.5 && relative < 0.01)
                || (units.abs() < 1.5 && (number.digits > 1 || column.part == ColumnPart::Integer));
            let format = self.reference.entry_type().rounding().and_then(Rounding::float_format);
            let is_last_bit = format.is_some_and(|format| relative <= 1.5 * format.epsilon());
            if (is_last_digit && column.part != ColumnPart::Fractions) || is_last_bit {
                suspect.class = MistakeClass::LastPlace;
            } else if (has_digits && self.is_rounded(number, &opposite, &truth, column, entry))
                || self.reference.reads_as_entry(column, entry, &opposite)
            {
                suspect.class = MistakeClass::Sign;
            }
            suspect.log_error = error.log10();
            verdict.rules_out_f32 |=
                number.value.nearest(FloatFormat::F32) != truth.value.nearest(FloatFormat::F32);
        }
        if is_right || suspect.class == MistakeClass::LastPlace {
            verdict.rules_out_truncation =
                [0, 1].map(|it| verdict.rules_out_truncation[it] || !suspect.is_truncated[it]);
        }
        verdict.mistakes.extend((!is_right).then_some(suspect));
    }

    /// Returns whether `value` is the true value, rounded to the last place of `number`. At a tie both
    /// neighbours are, and so they are within the true value's radius of a tie.
    fn is_rounded(
        &self,
        number: &WrittenNumber,
        value: &ScaledRational,
        truth: &TrueValue,
        column: &ReferenceColumn,
        entry: usize,
    ) -> bool {
        let allowed = match (&number.notation, self.reference.closed_form(column, entry)) {
            (NumberNotation::ClosedForm(form), Some(own))
                if form.terms().map(|term| term.0).eq(own.terms().map(|term| term.0)) =>
            {
                return form == own;
            }
            // The value of a closed form is itself rounded, which doubles the allowance.
            (NumberNotation::ClosedForm(_), _) => number.unit.clone(),
            _ => number.unit.mul_pow2(-1),
        };
        value.minus(&truth.value).abs().minus(&truth.radius).compare(&allowed).is_le()
    }
}
