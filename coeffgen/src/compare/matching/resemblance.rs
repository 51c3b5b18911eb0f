//! Measures how well some numbers resemble a column of the table.
//!
//! This only finds out what the file's author meant. It passes no number, so its thresholds can
//! make the checker miss a table, but not accept a wrong digit.

use crate::compare::approximate::{ApproximateNumber, LOOSE_TOLERANCE, NEAR_TOLERANCE};
use crate::compare::reference::{ColumnPart, ReferenceColumn};

/// Relative to the largest entry, a number this small may be the rounding error of a true zero.
const NOISE_LEVEL: f64 = 1e-13;

/// The grades of resemblance, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::compare) enum Resemblance {
    /// Most numbers agree, as far as their digits or an `f32` can tell.
    Near,
    /// Most would agree, but for their signs or a common factor.
    Scaled,
    /// At least half agree to about three digits.
    Loose,
    /// No number speaks for or against.
    Undecided,
    Unlike,
}

/// What ranks matches of the same grade. The fields count in this order, and more is better.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub(super) struct MatchScore {
    /// The number of informative entries that are near their true magnitudes.
    pub evidence: usize,
    /// The number of entries that seem to be right, in sign too.
    pub right: usize,
    /// The number of hints from names and subscripts.
    pub hints: usize,
    /// Minus the sum of the relative errors.
    pub closeness: f64,
}

impl std::ops::AddAssign for MatchScore {
    fn add_assign(&mut self, other: Self) {
        self.evidence += other.evidence;
        self.right += other.right;
        self.hints += other.hints;
        self.closeness += other.closeness;
    }
}

#[derive(Default)]
struct AgreementCounts {
    /// The numbers that speak for or against. A zero in its place says little, and so does noise.
    informative: usize,
    near_with_sign: usize,
    loosely_near: usize,
    score: MatchScore,
}

/// Grades `numbers`, each of which comes with the entry of `column` that it would be.
pub(super) fn grade(
    numbers: &[(ApproximateNumber, usize)],
    column: &ReferenceColumn,
) -> (Resemblance, MatchScore) {
    let counts = count_agreements(numbers, column, 1.0, 0.0);
    let is_most =
        |count: usize| 2 * count > counts.informative || (count, counts.informative) == (1, 2);
    let grade = if counts.informative == 0 {
        Resemblance::Undecided
    } else if is_most(counts.near_with_sign) {
        Resemblance::Near
    } else if is_most(counts.score.evidence) {
        Resemblance::Scaled
    } else if let Some(score) = score_with_common_factor(numbers, column) {
        return (Resemblance::Scaled, score);
    } else if 2 * counts.loosely_near >= counts.informative {
        Resemblance::Loose
    } else {
        Resemblance::Unlike
    };
    (grade, counts.score)
}

/// Compares the numbers with `factor` times the column. That factor has the relative error `slack`.
fn count_agreements(
    numbers: &[(ApproximateNumber, usize)],
    column: &ReferenceColumn,
    factor: f64,
    slack: f64,
) -> AgreementCounts {
    // If all numbers have the same number of places, the smallest may show one digit or none. Then
    // that last place is an absolute tolerance.
    let largest = column.largest * factor.abs();
    let finest = numbers.iter().map(|(number, _)| number.unit).fold(f64::MAX, f64::min);
    let has_fixed_places =
        50.0 * finest <= largest && numbers.iter().any(|(number, _)| number.shows_three_digits());
    let is_absolute = has_fixed_places || column.part == ColumnPart::Integer;
    let floor = if is_absolute { 1.5 * finest.min(1.0) } else { 0.0 };
    let noise = (largest * NOISE_LEVEL).max(floor);
    let mut counts = AgreementCounts::default();
    for &(number, entry) in numbers.iter().filter(|(number, _)| !number.value.is_nan()) {
        let (value, wanted) = (number.value, column.approximate[entry] * factor);
        let is_stored =
            factor == 1.0 && (value - column.stored[entry]).abs() <= 1e-7 * value.abs().min(1e300);
        let distance = if is_stored { 0.0 } else { (value.abs() - wanted.abs()).abs() };
        let is_near = distance <= number.tolerance(NEAR_TOLERANCE + slack).max(floor);
        let has_sign = is_stored || (value < 0.0) == (wanted < 0.0) || value == 0.0;
        let seems_rounded = distance <= (0.51 * number.unit).max(NEAR_TOLERANCE * wanted.abs());
        counts.score.right += usize::from(has_sign && seems_rounded);
        if value.is_finite() && value != wanted {
            counts.score.closeness -=
                (value - wanted).abs() / (value.abs() + wanted.abs()).max(noise);
        }
        let is_negligible =
            if is_near { value == 0.0 } else { value.abs().max(wanted.abs()) <= noise };
        if !is_negligible || column.is_all_zero {
            counts.informative += 1;
            counts.score.evidence += usize::from(is_near);
            counts.near_with_sign += usize::from(is_near && has_sign);
            counts.loosely_near +=
                usize::from(is_near || distance <= LOOSE_TOLERANCE * wanted.abs());
        }
    }
    counts
}

/// Tries the factors that the two largest numbers suggest. Any one magnitude agrees with some
/// factor, so another must confirm it, and two thirds of all numbers must agree.
fn score_with_common_factor(
    numbers: &[(ApproximateNumber, usize)],
    column: &ReferenceColumn,
) -> Option<MatchScore> {
    let is_anchor = |(number, entry): &&(ApproximateNumber, usize)| {
        number.value.is_finite() && number.shows_three_digits() && column.approximate[*entry] != 0.0
    };
    let mut anchors: Vec<_> = numbers.iter().filter(is_anchor).collect();
    anchors.sort_by(|a, b| b.0.value.abs().total_cmp(&a.0.value.abs()));
    anchors.dedup_by_key(|(number, _)| number.value.abs());
    anchors.first_chunk::<2>()?.iter().find_map(|&&(anchor, entry)| {
        let (factor, size) = (anchor.value / column.approximate[entry], anchor.value.abs());
        let counts = count_agreements(numbers, column, factor, anchor.unit / size);
        let same_size = numbers.iter().filter(|(number, _)| number.value.abs() == size).count();
        let agreeing = counts.near_with_sign;
        (agreeing > same_size && 3 * agreeing > 2 * counts.informative).then_some(counts.score)
    })
}
