//! Checks the fast path of `sample` against the arbitrary-precision evaluator.
//!
//! The fast path may decline any entry, so the tests check two things: that whatever it returns is
//! right, and that it returns nearly all entries.

use super::*;
use crate::formula::{Formula, VariableScope, functions};
use crate::numbers::precision::RoundingGrid;
use crate::numbers::{Ball, FixedFormat};

/// Checks at each n in `points` that the fast enclosure of the formula agrees with a 320-bit
/// reference, and that both round alike. Returns the share of points whose `f64` was decided.
fn check_and_count_decided(text: &str, points: impl Iterator<Item = i64>) -> f64 {
    let formula = Formula::read_in(text, VariableScope::Indices { has_m: false }).unwrap();
    let (program, shared_cache) = (FastProgram::new(&formula.tree), SharedTaylorCache::default());
    let fixed = |name| Rounding::Fixed(FixedFormat::from_name(name).unwrap().saturating(true));
    let types = [
        Rounding::F64,
        Rounding::F32,
        Rounding::FloatPair(FloatFormat::F32),
        fixed("q4.12"),
        fixed("uq8.56"),
        fixed("i8f10"),
        fixed("u100f64"),
        Rounding::Float(FloatFormat::F16),
        Rounding::Float(FloatFormat::BF16),
        Rounding::Float(FloatFormat::E4M3.saturating(true)),
    ];
    let (mut evaluator, mut decided, mut count) = (IndexEvaluator::new(), 0, 0);
    for n in points {
        count += 1;
        // Each point gets a new evaluator, which has the credit to build new Taylor pieces.
        let Some(fast_value) = FastEvaluator::new(&program, &shared_cache).value([n, 0]) else {
            continue;
        };
        let reference = evaluator.value(&formula.tree, &[n, 0], 320, Exactness::Exact);
        let reference = reference.unwrap_or_else(|error| panic!("{text} at {n}: {error:?}"));
        let DoubleBall { mid, radius } = fast_value.enclosure();
        let error = &reference.ball - Ball::float(mid.high, 64) - Ball::float(mid.low, 64);
        assert!(
            error.abs_lower() <= Ball::float(radius, 64).abs_upper(),
            "{text} at {n}: {fast_value:?}"
        );
        for rounding in types {
            let Some(entry) = fast_value.round(rounding) else { continue };
            let expected = match reference.to_rational() {
                Some(fraction) => Some(rounding.grid().round_exact(&fraction)),
                None => rounding.grid().round(&reference.ball),
            };
            assert!(expected.is_none_or(|expected| expected == Ok(entry)), "{text} at {n}");
        }
        decided += usize::from(fast_value.round(Rounding::F64).is_some());
    }
    decided as f64 / f64::from(count)
}

#[test]
fn every_function_keeps_its_bound_and_settles_nearly_all() {
    let mut random = fastrand::Rng::with_seed(31);
    for function in functions::ALL {
        let inside = if function.name == "acosh" { "1 + n/1000003" } else { "n/1000003" };
        let points = (0..40).map(|_| random.i64(1..1_000_000));
        let decided_share =
            check_and_count_decided(&format!("{}({inside})", function.name), points);
        assert!(decided_share > 0.9, "{function:?}: {decided_share}");
        for argument in ["n/40009", "n*1e-17", "1 + n*1e-12", "pi*n/12"] {
            let points = (0..5).map(|_| random.i64(-1_000_000..1_000_000) >> (random.u8(..3) * 8));
            check_and_count_decided(&format!("{}({argument})", function.name), points);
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
        let decided_share = check_and_count_decided(formula, -40..40);
        assert!(decided_share > 0.9, "{formula}: {decided_share}");
    }
}

#[cfg(feature = "special")]
#[test]
fn reduced_special_functions_keep_their_bound_and_settle_nearly_all() {
    let calls = ["j0(n/7)", "j1(n^2/3)", "y0(n^3)", "y1(n/7)", "k0(n/7)", "k1(n/7)", "e1(n/3)"];
    let others = ["ei(n/3)", "ei(-n/3)", "k0(4n)", "ei(-4n)", "digamma(1/n)", "digamma(0.1 - n/7)"];
    for formula in calls.into_iter().chain(others) {
        let decided_share = check_and_count_decided(formula, (226..1900).step_by(131));
        assert!(decided_share > 0.9, "{formula}: {decided_share}");
    }
}
