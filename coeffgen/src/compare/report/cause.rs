//! Recognises the usual causes of a wrong number, such as a truncation or a constant factor.

use std::f64::consts::PI;
use std::fmt;

use crate::compare::ComparedTables;
use crate::compare::judge::{MistakeClass, WrongEntry};

/// The relative error that a product may have of its own, if it was computed in `f32`.
const PRODUCT_ERROR: f64 = 2e-7;

/// These factors are given by name. Any other is given by its digits.
const KNOWN_FACTORS: [(f64, &str); 3] = [(0.5, "1/2"), (PI, "pi"), (1.0 / PI, "1/pi")];

#[derive(Clone, Copy)]
pub(super) enum MistakeCause {
    Sign,
    Truncated,
    Floored,
    NearestF32,
    /// The number is the true value times a factor, which has the given relative error.
    Factor(f64, f64),
}

impl MistakeCause {
    /// The causes that one number is enough to show. Many series double their first term.
    pub const SIMPLE: [Self; 5] =
        [Self::Sign, Self::Truncated, Self::Floored, Self::NearestF32, Self::Factor(2.0, 0.0)];
}

impl ComparedTables<'_> {
    /// Returns whether `cause` is all that is wrong with a number.
    pub(super) fn explains(self, cause: MistakeCause, mistake: &WrongEntry) -> bool {
        let (number, wanted) = self.approximate(mistake.pair);
        let is_near = |value: f64, units: f64, relative: f64| {
            (number.value - value).abs() <= units * number.unit + relative * value.abs()
        };
        match cause {
            MistakeCause::Sign => number.value * wanted < 0.0 && number.seems_rounded(-wanted),
            MistakeCause::Truncated => (-1.0..0.0).contains(&(mistake.units * wanted.signum())),
            MistakeCause::Floored => (-1.0..0.0).contains(&mistake.units),
            MistakeCause::NearestF32 => is_near(f64::from(wanted as f32), 0.51, 1e-15),
            MistakeCause::Factor(..) if mistake.class != MistakeClass::Large => false,
            MistakeCause::Factor(factor, error) => {
                number.shows_three_digits() && is_near(factor * wanted, 1.0, error + PRODUCT_ERROR)
            }
        }
    }

    /// Returns the factor that the largest numbers suggest, unless it can't be told from 1. It is the
    /// median of three, in case one of them has a slip of its own.
    pub(super) fn likely_factor(self, mistakes: &[&WrongEntry]) -> Option<MistakeCause> {
        let mut pairs: Vec<_> = mistakes.iter().map(|it| self.approximate(it.pair)).collect();
        pairs.retain(|(number, wanted)| (number.value / wanted).is_normal());
        pairs.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        pairs.dedup_by_key(|(_, wanted)| wanted.abs());
        pairs.truncate(3);
        pairs.sort_by(|a, b| (a.0.value / a.1).total_cmp(&(b.0.value / b.1)));
        let (number, wanted) = pairs.get(pairs.len() / 2)?;
        let (factor, error) = (number.value / wanted, number.unit / number.value.abs());
        let is_clear = pairs.len() > 1 && (factor - 1.0).abs() > 10.0 * (error + PRODUCT_ERROR);
        is_clear.then_some(MistakeCause::Factor(factor, error))
    }
}

impl fmt::Display for MistakeCause {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Sign => write!(f, "of the wrong sign"),
            Self::Truncated => write!(f, "truncated, not rounded"),
            Self::Floored => write!(f, "truncated downwards, not rounded"),
            Self::NearestF32 => write!(f, "right as an f32 only, as --type f32 shows"),
            Self::Factor(factor, error) => {
                let is_factor = |size: f64| (factor / size - 1.0).abs() <= error + PRODUCT_ERROR;
                let digits = format!("{factor:.5e}").parse().unwrap_or(factor).to_string();
                let known = KNOWN_FACTORS.iter().find(|known| is_factor(known.0));
                let name = known.map_or(&*digits, |known| known.1);
                write!(f, "{name} times the true value: a constant factor")
            }
        }
    }
}
