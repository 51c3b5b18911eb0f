//! Measures how well some numbers resemble a column of the table.
//!
//! This only finds out what the file's author meant. It passes no number, so its thresholds can
//! make the checker miss a table, but not accept a wrong digit.

use super::{ArrayMatch, StorageLayout, TableMatcher, names};
use crate::compare::approximate::{LOOSE_TOLERANCE, NEAR_TOLERANCE};
use crate::compare::parse::SourceArray;
use crate::compare::reference::ColumnPart;

/// Relative to the largest entry, a number this small may be the rounding error of a true zero.
const NOISE_LEVEL: f64 = 1e-13;

/// The grades of resemblance, from the best to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Resemblance {
    /// Most numbers agree, as far as their digits or an `f32` can tell.
    Near,
    /// Half agree to about three digits, or most would but for their signs or a common factor.
    Loose,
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
    closeness: f64,
}

impl<'a> TableMatcher<'a, '_> {
    /// Grades the reading of `array` from `start` on in `layout`.
    pub fn grade(
        &self,
        array: &'a SourceArray,
        start: usize,
        layout: StorageLayout,
    ) -> ArrayMatch<'a> {
        let (resemblance, mut score) = (Resemblance::Unlike, MatchScore::default());
        let graded = ArrayMatch { array, start, layout, resemblance, score, flaw: None };
        let places = 0..graded.layout.columns.len();
        let grades: Vec<_> = places.map(|it| self.grade_column(&graded, it, &mut score)).collect();
        let worst = grades.iter().copied().max().unwrap_or(resemblance);
        // What stands in the same rows as a right column is meant to be its partner.
        let shares_rows = graded.layout.is_interleaved || graded.layout.rows() <= 2;
        let is_partner = shares_rows && grades.contains(&Resemblance::Near);
        let resemblance = if is_partner { worst.min(Resemblance::Loose) } else { worst };
        let flaw = self.subscript_flaw(&graded);
        score.hints += usize::from(flaw.is_none());
        ArrayMatch { resemblance, score, flaw, ..graded }
    }

    /// Grades one column of a match, and adds to the match's score.
    fn grade_column(&self, graded: &ArrayMatch, at: usize, score: &mut MatchScore) -> Resemblance {
        let column = &self.reference.columns[graded.layout.columns[at]];
        let numbers = || graded.pairs(at).map(|pair| self.number(pair.id));
        // If all numbers have the same number of places, the smallest may show one digit or none.
        // Then that last place is an absolute tolerance.
        let finest = numbers().map(|number| number.unit).fold(f64::MAX, f64::min);
        let is_absolute = column.part == ColumnPart::Integer
            || (50.0 * finest <= column.largest && numbers().any(|it| it.shows_three_digits()));
        let floor = if is_absolute { 1.5 * finest.min(1.0) } else { 0.0 };
        let noise = (column.largest * NOISE_LEVEL).max(floor);
        let is_all_zero = column.largest < 1.0 && column.stored.iter().all(|&stored| stored == 0.0);
        let (mut informative, mut near, mut loosely_near, mut has_stray_zero) = (0, 0, 0, false);
        for pair in graded.pairs(at) {
            let (number, wanted) = self.approximate(pair);
            let (value, stored) = (number.value, column.stored[pair.entry]);
            let wanted =
                if (value - stored).abs() <= 1e-7 * stored.abs() { stored } else { wanted };
            let distance = (value.abs() - wanted.abs()).abs();
            let is_near = distance <= number.tolerance(NEAR_TOLERANCE).max(floor);
            score.right += usize::from(number.seems_rounded(wanted));
            let error = (value - wanted).abs() / (value.abs() + wanted.abs()).max(noise);
            score.closeness -= if error.is_finite() { error } else { 0.0 };
            has_stray_zero |= value == 0.0 && wanted.abs() > number.unit;
            // A zero in its place says little for or against, and so does noise.
            let is_noise = !is_near && value.abs().max(wanted.abs()) <= noise;
            if !value.is_nan() && (is_all_zero || !(is_noise || (is_near && value == 0.0))) {
                informative += 1;
                score.evidence += usize::from(is_near);
                near += usize::from(is_near && (value == 0.0 || (value < 0.0) == (wanted < 0.0)));
                loosely_near += usize::from(is_near || distance <= LOOSE_TOLERANCE * wanted.abs());
            }
        }
        let is_named = names::is_named_for(graded.array, column);
        score.hints += usize::from(is_named);
        // The names of the constants, such as `log(2)`, read as their values do.
        let may_be_names = column.part == ColumnPart::Constants && !is_named;
        if may_be_names || (graded.layout.omits_zeros && has_stray_zero) {
            Resemblance::Unlike
        } else if 2 * near > informative || (near, informative) == (1, 2) {
            Resemblance::Near
        } else if 2 * loosely_near >= informative.max(1) || self.has_common_factor(graded, at) {
            Resemblance::Loose
        } else {
            Resemblance::Unlike
        }
    }

    /// Tries the factor that the largest number suggests. Any one magnitude agrees with some factor,
    /// so another must confirm it, and two thirds of all numbers must agree.
    fn has_common_factor(&self, graded: &ArrayMatch, place: usize) -> bool {
        let pairs = graded.pairs(place).map(|pair| self.approximate(pair));
        let pairs = pairs.filter(|&(number, wanted)| number.value.is_finite() && wanted != 0.0);
        let largest = pairs.clone().max_by(|a, b| a.0.value.abs().total_cmp(&b.0.value.abs()));
        let Some((anchor, wanted)) = largest else { return false };
        let (factor, slack) = (anchor.value / wanted, anchor.unit / anchor.value.abs());
        let mut agreeing = pairs.clone().filter(|(number, wanted)| {
            (number.value - factor * wanted).abs() <= number.tolerance(NEAR_TOLERANCE + slack)
        });
        anchor.shows_three_digits()
            && 3 * agreeing.clone().count() > 2 * pairs.count()
            && agreeing.any(|(number, _)| number.value.abs() != anchor.value.abs())
    }
}
