//! How well some pasted numbers resemble a column, before any digit is judged.

use super::rough::{LOOSE, NEAR, Rough};
use super::truth::{Column, Part};

/// From the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Grade {
    /// Most numbers agree as far as a float can tell.
    Near,
    /// They would, but for their signs or a common factor.
    Scaled,
    /// Most agree to a few digits.
    Loose,
    /// None speaks for or against.
    Silent,
    Unlike,
}

/// What tells one way from another of the same grade. More is better.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub(super) struct Score {
    near: usize,
    right: usize,
    hints: usize,
    closeness: f64,
}

impl Score {
    pub fn plus(self, other: Self) -> Self {
        Self {
            near: self.near + other.near,
            right: self.right + other.right,
            hints: self.hints + other.hints,
            closeness: self.closeness + other.closeness,
        }
    }

    pub fn hint(is_named: bool) -> Self {
        Self { hints: is_named.into(), ..Self::default() }
    }

    /// What sums in another order can't change.
    pub fn counts(self) -> [usize; 3] {
        [self.near, self.right, self.hints]
    }

    /// How many numbers speak for it.
    pub fn evidence(self) -> usize {
        self.near
    }
}

#[derive(Default)]
struct Tally {
    /// Those that speak for or against. A zero in its place says little, and neither does noise.
    telling: usize,
    same_sign: usize,
    loose: usize,
    score: Score,
}

impl Tally {
    fn is_most(&self, count: usize) -> bool {
        2 * count > self.telling || (count == 1 && self.telling == 2)
    }
}

/// Each number comes with the entry that it would be.
pub(super) fn likeness(numbers: &[(Rough, usize)], column: &Column) -> (Grade, Score) {
    let plain = tally(numbers, column, 1.0, 0.0);
    let grade = if plain.telling == 0 {
        Grade::Silent
    } else if plain.is_most(plain.same_sign) {
        Grade::Near
    } else if plain.is_most(plain.score.near) {
        Grade::Scaled
    } else if let Some(score) = scaled(numbers, column) {
        return (Grade::Scaled, score);
    } else if plain.is_most(plain.loose) {
        Grade::Loose
    } else {
        Grade::Unlike
    };
    (grade, plain.score)
}

fn tally(numbers: &[(Rough, usize)], column: &Column, factor: f64, doubt: f64) -> Tally {
    // Where all have as many places, the smallest may show one digit or none.
    let has_places = numbers.iter().any(|(number, _)| number.value.abs() >= 100.0 * number.unit);
    let finest = numbers.iter().map(|(number, _)| number.unit).fold(f64::MAX, f64::min);
    let floor = match column.part {
        Part::Steps => 1.5 * finest.min(1.0),
        _ if has_places && 50.0 * finest <= column.largest * factor.abs() => 1.5 * finest.min(1.0),
        _ => 0.0,
    };
    let noise = (column.largest * factor.abs() * 1e-13).max(floor);
    let mut tally = Tally::default();
    for &(number, entry) in numbers.iter().filter(|(number, _)| !number.value.is_nan()) {
        let (value, wanted) = (number.value, column.rough[entry] * factor);
        let is_stored =
            factor == 1.0 && (value - column.stored[entry]).abs() <= 1e-7 * value.abs().min(1e300);
        let apart = if is_stored { 0.0 } else { (value.abs() - wanted.abs()).abs() };
        let is_near = apart <= number.tolerance(NEAR + doubt).max(floor);
        let is_signed = is_stored || (value < 0.0) == (wanted < 0.0) || value == 0.0;
        let is_small = if is_near { value == 0.0 } else { value.abs().max(wanted.abs()) <= noise };
        tally.score.right +=
            usize::from(is_signed && apart <= (0.51 * number.unit).max(NEAR * wanted.abs()));
        if value.is_finite() && value != wanted {
            tally.score.closeness -=
                (value - wanted).abs() / (value.abs() + wanted.abs()).max(noise);
        }
        if is_small && !column.is_blank {
            continue;
        }
        tally.telling += 1;
        tally.score.near += usize::from(is_near);
        tally.same_sign += usize::from(is_near && is_signed);
        tally.loose += usize::from(is_near || apart <= LOOSE * wanted.abs());
    }
    tally
}

/// Any one size agrees with some factor, so it takes another to confirm it.
fn scaled(numbers: &[(Rough, usize)], column: &Column) -> Option<Score> {
    let is_anchor = |(number, entry): &&(Rough, usize)| {
        number.value.is_finite()
            && number.value.abs() >= 100.0 * number.unit
            && column.rough[*entry] != 0.0
    };
    let mut anchors: Vec<&(Rough, usize)> = numbers.iter().filter(is_anchor).collect();
    anchors.sort_by(|a, b| b.0.value.abs().total_cmp(&a.0.value.abs()));
    anchors.dedup_by_key(|(number, _)| number.value.abs());
    (anchors.len() > 1).then_some(())?;
    anchors.iter().take(2).find_map(|&&(anchor, entry)| {
        let tally = tally(
            numbers,
            column,
            anchor.value / column.rough[entry],
            anchor.unit / anchor.value.abs(),
        );
        let own =
            numbers.iter().filter(|(number, _)| number.value.abs() == anchor.value.abs()).count();
        (tally.same_sign > own && 3 * tally.same_sign > 2 * tally.telling).then_some(tally.score)
    })
}
