//! Faults that many numbers share, and that are said once.

use std::cmp::Reverse;
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_SQRT_PI, PI, SQRT_2};

use super::judge::{Class, Mistake, Verdict};
use super::rough::Rough;
use super::truth::{Column, Part, Truth};
use crate::numbers::float::{exponent_of, power_of_two};

const SQRT_PI: f64 = 2.0 / FRAC_2_SQRT_PI;

/// Those that one convention differs from another by.
const FACTORS: [(f64, &str); 15] = [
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

pub(super) struct Pattern {
    /// What is true of the numbers, such as `have the wrong sign`.
    pub words: String,
    /// For each mistake, whether that is all there is to it.
    pub explains: Vec<bool>,
}

/// A pasted number beside its true value.
pub(super) type Pair = (Rough, f64);

/// `pairs` has one for each row.
pub(super) fn find(verdict: &Verdict, pairs: &[Pair], truth: &Truth) -> Option<Pattern> {
    let mistakes = &verdict.mistakes;
    let is_telling = |&&(number, value): &&Pair| {
        !number.value.is_nan() && value.abs() > number.unit.min(number.value.abs())
    };
    let telling = pairs.iter().filter(is_telling).count();
    let pattern = |words: &str, is_explained: &dyn Fn(&Mistake) -> bool| {
        let explains: Vec<bool> = mistakes.iter().map(is_explained).collect();
        (explains.iter().filter(|&&is| is).count() > 1)
            .then(|| Pattern { words: words.to_owned(), explains })
    };
    let is_sign = |mistake: &Mistake| mistake.class == Class::Sign;
    let signs: Vec<usize> =
        mistakes.iter().filter(|mistake| is_sign(mistake)).map(|mistake| mistake.row).collect();
    if 4 * signs.len() >= 3 * telling {
        return pattern("have the wrong sign", &is_sign);
    } else if signs.len() > 2
        && 2 * signs.len() + 1 >= telling
        && signs.iter().all(|row| row % 2 == signs[0] % 2)
    {
        return pattern("have the wrong sign: every other one", &is_sign);
    }
    let cut = |way: usize, words: &str| {
        verdict.is_cut[way].then(|| pattern(words, &|mistake| mistake.is_cut[way])).flatten()
    };
    let column = &truth.columns[verdict.column];
    cut(0, "are truncated, not rounded")
        .or_else(|| cut(1, "are truncated downwards (floored), not rounded"))
        .or_else(|| {
            let telling: Vec<Pair> = pairs.iter().filter(is_telling).copied().collect();
            let factor = common_factor(&telling, mistakes.len(), column)?;
            let then = if factor.is_cut { ", and then truncated" } else { "" };
            let words =
                format!("are {} times the true value: a constant factor{then}", factor.name);
            pattern(&words, &|mistake| factor.explains(pairs[mistake.row]))
        })
}

#[derive(Clone)]
struct Factor {
    value: f64,
    name: String,
    /// Its relative error.
    doubt: f64,
    /// Whether the products were cut off, as a cast to an integer does.
    is_cut: bool,
}

impl Factor {
    fn explains(&self, (number, value): Pair) -> bool {
        // A product in the pasted type has errors of its own.
        let is_single = f64::from(number.value as f32) == number.value
            || number.unit > 1e-10 * number.value.abs();
        self.explains_within((number, value), if is_single { 2e-7 } else { 2e-15 })
    }

    fn explains_within(&self, (number, value): Pair, relative: f64) -> bool {
        let rounding = if self.doubt > 0.0 { 1.01 } else { 0.51 } * number.unit;
        let scaled = value * self.value;
        let cut = if self.is_cut { (number.unit / 2.0).copysign(scaled) } else { 0.0 };
        (number.value + cut - scaled).abs() <= rounding + scaled.abs() * (self.doubt + relative)
    }
}

fn common_factor(pairs: &[Pair], wrong: usize, column: &Column) -> Option<Factor> {
    let mut anchors: Vec<Pair> = pairs.to_vec();
    anchors.retain(|(number, _)| number.value.is_finite() && number.value != 0.0);
    let doubt = |(number, _): &Pair| number.unit / number.value.abs();
    anchors.sort_by(|a, b| doubt(a).total_cmp(&doubt(b)));
    anchors.dedup_by_key(|(number, _)| number.value.abs());
    anchors.truncate(3);
    let named = [false, true]
        .into_iter()
        .flat_map(|is_cut| anchors.iter().flat_map(move |&pair| named(pair, is_cut)));
    let unnamed = |&anchor: &Pair| {
        let (value, doubt) = (anchor.0.value / anchor.1, doubt(&anchor).max(1e-15));
        let name =
            match format!("{value:.*e}", if doubt < 1e-9 { 9 } else { 5 }).parse::<f64>().ok()? {
                1.0 => format!("1 + {:.1e}", value - 1.0),
                short => format!("{short:?}"),
            };
        let one = Factor { value: 1.0, name, doubt: 50.0 * doubt, is_cut: false };
        (!one.explains(anchor) && doubt < 0.01).then_some(Factor { value, doubt, ..one })
    };
    let may_be_any = anchors.len() > 1 && column.part != Part::Fractions;
    let explained = |factor: &Factor| pairs.iter().filter(|&&pair| factor.explains(pair)).count();
    let is_common = |factor: &Factor| {
        let count = explained(factor);
        4 * count >= 3 * pairs.len() && count + wrong > pairs.len() + wrong / 2
    };
    let any = || anchors.iter().filter(|_| may_be_any).filter_map(unnamed).find(is_common);
    let is_exact = |factor: &Factor| pairs.iter().all(|&pair| factor.explains_within(pair, 2e-15));
    let rank = |factor: &Factor| Reverse((explained(factor), is_exact(factor)));
    named.filter(is_common).min_by_key(rank).or_else(any)
}

/// A well-known factor by which the number differs from its true value, and its name.
pub(super) fn named_factor(pair: Pair) -> Option<(f64, String)> {
    named(pair, false).next().map(|factor| (factor.value, factor.name))
}

fn named((number, value): Pair, is_cut: bool) -> impl Iterator<Item = Factor> {
    let ratio = number.value / value;
    let size = if ratio.is_normal() { ratio.abs().clamp(1e-200, 1e200) } else { 1.0 };
    let twos = exponent_of(size * SQRT_2);
    let two = match twos {
        0..=16 => (1 << twos).to_string(),
        -16..0 => format!("1/{}", 1 << -twos),
        _ => format!("2^{twos}"),
    };
    let short = format!("{size:.0e}").parse().unwrap_or(1.0);
    let own = [
        (power_of_two(twos), two),
        (short, format!("{short:?}").trim_end_matches(".0").to_owned()),
    ];
    let all = own.into_iter().chain(FACTORS.map(|(factor, name)| (factor, name.to_owned())));
    let (sign, minus) = if ratio < 0.0 { (-1.0, "-") } else { (1.0, "") };
    all.filter(|&(size, _)| size != 1.0)
        .map(move |(size, name)| Factor {
            value: sign * size,
            name: format!("{minus}{name}"),
            doubt: 0.0,
            is_cut,
        })
        .filter(move |factor| factor.explains((number, value)))
}
