//! The tuned path against balls.

use super::*;
use crate::formula::{Formula, VariableScope, functions};
use crate::numbers::{Ball, FixedFormat};

/// Checks that each bound holds, and that each rounding is that of the balls. Gives the share of
/// the points at which an `f64` was settled.
fn share_settled(text: &str, points: impl Iterator<Item = i64>) -> f64 {
    let formula = Formula::read_in(text, VariableScope::Indices { has_m: false }).unwrap();
    let (program, atlas) = (FastProgram::new(&formula.tree), SharedTaylorCache::default());
    let fixed = |name| Rounding::Fixed(FixedFormat::from_name(name).unwrap().saturating(true));
    let types = [
        Rounding::F64,
        Rounding::F32,
        Rounding::FloatPair(FloatFormat::F32),
        fixed("q4.12"),
        fixed("uq8.56"),
    ];
    let (mut point, mut settled, mut count) = (IndexEvaluator::new(), 0, 0);
    for n in points {
        count += 1;
        // A new worker has credit for new pieces.
        let Some(quick) = FastEvaluator::new(&program, &atlas).value([n, 0]) else { continue };
        let truth = point.value(&formula.tree, &[n, 0], 320, Exactness::Exact);
        let truth = truth.unwrap_or_else(|gap| panic!("{text} at {n}: {gap:?}"));
        let DoubleBall { mid, radius } = quick.enclosure();
        let error = &truth.ball - Ball::float(mid.high, 64) - Ball::float(mid.low, 64);
        assert!(
            error.abs_lower() <= Ball::float(radius, 64).abs_upper(),
            "{text} at {n}: {quick:?}"
        );
        for rounding in types {
            let Some(entry) = quick.round(rounding) else { continue };
            let expected = match truth.to_rational() {
                Some(fraction) => Some(rounding.grid().round_exact(&fraction)),
                None => rounding.grid().round(&truth.ball),
            };
            assert!(expected.is_none_or(|expected| expected == Ok(entry)), "{text} at {n}");
        }
        settled += usize::from(quick.round(Rounding::F64).is_some());
    }
    settled as f64 / f64::from(count)
}

#[test]
fn every_function_keeps_its_bound_and_settles_nearly_all() {
    let mut random = fastrand::Rng::with_seed(31);
    for function in functions::ALL {
        let inside = if function.name == "acosh" { "1 + n/1000003" } else { "n/1000003" };
        let points = (0..40).map(|_| random.i64(1..1_000_000));
        let share = share_settled(&format!("{}({inside})", function.name), points);
        assert!(share > 0.9, "{function:?}: {share}");
        for argument in ["n/40009", "n*1e-17", "1 + n*1e-12", "pi*n/12"] {
            let points = (0..5).map(|_| random.i64(-1_000_000..1_000_000) >> (random.u8(..3) * 8));
            share_settled(&format!("{}({argument})", function.name), points);
        }
    }
}

#[test]
fn arithmetic_keeps_its_bound_and_its_zeros_and_ties() {
    let formulas = [
        "n/8192 + 2^-13",
        "sin(pi*n/6)*3/4096 + cos(pi*n/2)",
        "(1 - cos(n/1000))/(n^2 + 1/3)",
        "(abs(n)/255)^2.2 - (-1)^n*1.7^-n",
        "if(mod(n, 3) == 0, floor(n/7), round(n/2) - ceil(sqrt(2)*n))",
        "max(min(sin(n), 1/2), -exp(-n^2/99))",
        "(n + 4611686018427387904)*3/7 + n^13*e^n",
        "sum(k, -50, n, sin(k)/k) * product(k, n, 50, 1 + 2^-abs(k)) + binomial(40, n)",
    ];
    for formula in formulas {
        let share = share_settled(formula, -40..40);
        assert!(share > 0.9, "{formula}: {share}");
    }
}
