//! Recognises a fault that runs through a whole column, so that the report can name it once.

use std::cmp::Reverse;
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_SQRT_PI, PI, SQRT_2};
use std::fmt;

use crate::compare::approximate::ApproximateNumber;
use crate::compare::judge::{ColumnVerdict, MistakeClass, WrongEntry};
use crate::compare::reference::{ColumnPart, ReferenceColumn};
use crate::numbers::float::{exponent_of, power_of_two};

const SQRT_PI: f64 = 2.0 / FRAC_2_SQRT_PI;

/// The factors by which one convention differs from another, besides powers of 2 and of 10.
const CONVENTION_FACTORS: [(f64, &str); 15] = [
    (PI, "pi"),
    (1.0 / PI, "1/pi"),
    (PI / 2.0, "pi/2"),
    (2.0 / PI, "2/pi"),
    (2.0 * PI, "2 pi"),
    (0.5 / PI, "1/(2 pi)"),
    (SQRT_PI, "sqrt(pi)"),
    (1.0 / SQRT_PI, "1/sqrt(pi)"),
    (SQRT_2, "sqrt(2)"),
    (FRAC_1_SQRT_2, "1/sqrt(2)"),
    (SQRT_2 * SQRT_PI, "sqrt(2 pi)"),
    (FRAC_1_SQRT_2 / SQRT_PI, "1/sqrt(2 pi)"),
    (127.0 / 128.0, "127/128"),
    (255.0 / 256.0, "255/256"),
    (32767.0 / 32768.0, "32767/32768"),
];

/// The relative errors that a product in `f32` and in `f64` may have of its own.
const F32_PRODUCT_ERROR: f64 = 2e-7;
const F64_PRODUCT_ERROR: f64 = 2e-15;

/// A number from the file, and its true value.
pub(super) type ComparedPair = (ApproximateNumber, f64);

#[derive(Clone, PartialEq)]
pub(super) enum CommonFault {
    WrongSign,
    AlternatingSign,
    Truncated,
    Floored,
    Scaled(ScaleFactor),
}

impl CommonFault {
    /// Returns whether this fault is all that is wrong with a number.
    pub fn explains(&self, mistake: &WrongEntry, pair: ComparedPair) -> bool {
        match self {
            Self::WrongSign | Self::AlternatingSign => mistake.class == MistakeClass::Sign,
            Self::Truncated => mistake.is_truncated[0],
            Self::Floored => mistake.is_truncated[1],
            Self::Scaled(factor) => factor.explains(pair),
        }
    }
}

impl fmt::Display for CommonFault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::WrongSign => write!(f, "have the wrong sign"),
            Self::AlternatingSign => write!(f, "have the wrong sign: every other one"),
            Self::Truncated => write!(f, "are truncated, not rounded"),
            Self::Floored => write!(f, "are truncated downwards (floored), not rounded"),
            Self::Scaled(factor) => {
                let then = if factor.is_truncated { ", and then truncated" } else { "" };
                write!(f, "are {} times the true value: a constant factor{then}", factor.name)
            }
        }
    }
}

/// Returns a fault that explains several mistakes and suits most rows. `pairs` has one for each row.
pub(super) fn find(
    verdict: &ColumnVerdict,
    pairs: &[ComparedPair],
    column: &ReferenceColumn,
) -> Option<CommonFault> {
    let mistakes = &verdict.mistakes;
    (mistakes.len() > 1).then_some(())?;
    let is_informative = |&(number, value): &ComparedPair| {
        !number.value.is_nan() && value.abs() > number.unit.min(number.value.abs())
    };
    let informative: Vec<ComparedPair> = pairs.iter().copied().filter(is_informative).collect();
    let signs: Vec<usize> =
        mistakes.iter().filter(|it| it.class == MistakeClass::Sign).map(|it| it.row).collect();
    let alternates = signs.len() > 2
        && 2 * signs.len() + 1 >= informative.len()
        && signs.iter().all(|row| row % 2 == signs[0] % 2);
    let explains_several = |fault: &CommonFault| {
        mistakes.iter().filter(|mistake| fault.explains(mistake, pairs[mistake.row])).count() > 1
    };
    let simple = [
        (4 * signs.len() >= 3 * informative.len()).then_some(CommonFault::WrongSign),
        alternates.then_some(CommonFault::AlternatingSign),
        (!verdict.rules_out_truncation[0]).then_some(CommonFault::Truncated),
        (!verdict.rules_out_truncation[1]).then_some(CommonFault::Floored),
    ];
    let scaled = || common_factor(&informative, mistakes.len(), column).map(CommonFault::Scaled);
    simple
        .into_iter()
        .flatten()
        .find(explains_several)
        .or_else(|| scaled().filter(explains_several))
}

#[derive(Clone, PartialEq)]
pub(super) struct ScaleFactor {
    pub value: f64,
    pub name: String,
    /// The relative error of `value`, if it is estimated from a number.
    uncertainty: f64,
    /// Whether the products were truncated, as a cast to an integer does.
    is_truncated: bool,
}

impl ScaleFactor {
    fn explains(&self, pair: ComparedPair) -> bool {
        let ApproximateNumber { value, unit } = pair.0;
        let may_be_f32 = f64::from(value as f32) == value || unit > 1e-10 * value.abs();
        self.explains_within(pair, if may_be_f32 { F32_PRODUCT_ERROR } else { F64_PRODUCT_ERROR })
    }

    fn explains_within(&self, (number, value): ComparedPair, relative: f64) -> bool {
        let rounding = if self.uncertainty > 0.0 { 1.01 } else { 0.51 } * number.unit;
        let scaled = value * self.value;
        let offset = if self.is_truncated { (number.unit / 2.0).copysign(scaled) } else { 0.0 };
        (number.value + offset - scaled).abs()
            <= rounding + scaled.abs() * (self.uncertainty + relative)
    }
}

/// Finds a factor that explains three quarters of the pairs, and half of the `wrong` ones. The three
/// most precise numbers suggest factors, and a well-known one is preferred.
fn common_factor(
    pairs: &[ComparedPair],
    wrong: usize,
    column: &ReferenceColumn,
) -> Option<ScaleFactor> {
    let mut anchors = pairs.to_vec();
    anchors.retain(|(number, _)| number.value.is_finite() && number.value != 0.0);
    let precision = |(number, _): &ComparedPair| number.unit / number.value.abs();
    anchors.sort_by(|a, b| precision(a).total_cmp(&precision(b)));
    anchors.dedup_by_key(|(number, _)| number.value.abs());
    anchors.truncate(3);
    let explained =
        |factor: &ScaleFactor| pairs.iter().filter(|&&pair| factor.explains(pair)).count();
    let is_common = |factor: &ScaleFactor| {
        let count = explained(factor);
        4 * count >= 3 * pairs.len() && count + wrong > pairs.len() + wrong / 2
    };
    let is_exact = |factor: &ScaleFactor| {
        pairs.iter().all(|&it| factor.explains_within(it, F64_PRODUCT_ERROR))
    };
    let known = [false, true].into_iter().flat_map(|is_truncated| {
        anchors.iter().flat_map(move |&pair| known_factors(pair, is_truncated))
    });
    let estimated = |&anchor: &ComparedPair| {
        let (value, uncertainty) = (anchor.0.value / anchor.1, precision(&anchor).max(1e-15));
        let places = if uncertainty < 1e-9 { 9 } else { 5 };
        let name = match format!("{value:.places$e}").parse::<f64>().ok()? {
            1.0 => format!("1 + {:.1e}", value - 1.0),
            short => format!("{short:?}"),
        };
        // A factor within 50 last places of 1 is no factor, but an error in the last digits.
        let one =
            ScaleFactor { value: 1.0, name, uncertainty: 50.0 * uncertainty, is_truncated: false };
        (!one.explains(anchor) && uncertainty < 0.01).then_some(ScaleFactor {
            value,
            uncertainty,
            ..one
        })
    };
    let may_be_any = anchors.len() > 1 && column.part != ColumnPart::Fractions;
    let best_known =
        known.filter(is_common).min_by_key(|it| Reverse((explained(it), is_exact(it))));
    best_known
        .or_else(|| anchors.iter().filter(|_| may_be_any).filter_map(estimated).find(is_common))
}

/// Returns the well-known factors by which a number may differ from its true value.
pub(super) fn known_factors(
    pair: ComparedPair,
    is_truncated: bool,
) -> impl Iterator<Item = ScaleFactor> {
    let ratio = pair.0.value / pair.1;
    let size = if ratio.is_normal() { ratio.abs().clamp(1e-200, 1e200) } else { 1.0 };
    let exponent = exponent_of(size * SQRT_2);
    let power_name = match exponent {
        0..=16 => (1 << exponent).to_string(),
        -16..0 => format!("1/{}", 1 << -exponent),
        _ => format!("2^{exponent}"),
    };
    let one_digit = format!("{size:.0e}").parse().unwrap_or(1.0);
    let nearest = [
        (power_of_two(exponent), power_name),
        (one_digit, format!("{one_digit:?}").trim_end_matches(".0").to_owned()),
    ];
    let all =
        nearest.into_iter().chain(CONVENTION_FACTORS.map(|(size, name)| (size, name.to_owned())));
    let (sign, minus) = if ratio < 0.0 { (-1.0, "-") } else { (1.0, "") };
    all.filter(|&(size, _)| size != 1.0)
        .map(move |(size, name)| ScaleFactor {
            value: sign * size,
            name: format!("{minus}{name}"),
            uncertainty: 0.0,
            is_truncated,
        })
        .filter(move |factor| factor.explains(pair))
}
