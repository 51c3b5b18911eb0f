//! Tests the bounds on the rounding error of Clenshaw's recurrence, by running it in `f32` and
//! comparing the result with the sum computed in `f64` from cosines.

use num_traits::ToPrimitive;

use super::*;
use crate::formula::{Endpoint, Endpoints, RationalInterval};
use crate::numbers::{ratio, to_rational};

/// Runs the evaluator in `f32`. `fuses` says for each step whether its product is fused with the
/// sum.
fn evaluate(mapping: &ClenshawMapping, c: &[f64], x: f32, mut fuses: impl FnMut() -> bool) -> f64 {
    let t = ((x - mapping.centre as f32) * mapping.scale as f32).clamp(-1.0, 1.0);
    let (mut b1, mut b2) = (0f32, 0f32);
    for (k, &c) in c.iter().enumerate().rev() {
        let (left, factor) = (c as f32 - b2, if k > 0 { t + t } else { t });
        (b1, b2) = (if fuses() { factor.mul_add(b1, left) } else { left + factor * b1 }, b1);
    }
    b1.into()
}

#[test]
fn random_sums_stay_within_their_bounds_and_come_near_them() {
    let mut random = fastrand::Rng::with_seed(12);
    for round in 0..60 {
        let start = ratio(random.i32(-30..30) * random.i32(0..2), random.i32(1..8));
        let interval = RationalInterval { end: &start + ratio(random.i32(1..20), 4), start };
        let [a, b] = [&interval.start, &interval.end].map(|end| end.to_f64().unwrap());
        let (decay, size) = (0.3 + 0.7 * random.f64(), [1.0, 1e30, 1e-40][round % 3]);
        let term = |k| f64::from(((random.f64() - 0.4) * decay.powi(k) * size) as f32);
        let c: Vec<f64> = (0..2 + round as i32 / 2).map(term).collect();
        let mapping = ClenshawMapping::new::<f32>(&interval.clone().into()).unwrap();
        let clenshaw = ClenshawAnalysis::new::<f32>(&mapping, &c);
        let [absolute, relative] =
            [clenshaw.absolute_error(), clenshaw.relative_error(Magnitude::INFINITE)]
                .map(Magnitude::to_f64);
        let mut worst = 0f64;
        for _ in 0..3000 {
            let x = ((a + b + (b - a) * (random.f64() * std::f64::consts::PI).cos()) / 2.0) as f32;
            let angle = ((2.0 * f64::from(x) - a - b) / (b - a)).acos();
            if angle.is_nan() {
                continue;
            }
            let truth: f64 = (0..).zip(&c).map(|(k, c)| c * (f64::from(k) * angle).cos()).sum();
            let error = (evaluate(&mapping, &c, x, || random.bool()) - truth).abs();
            assert!(error <= absolute && error / truth.abs() <= relative, "{c:?} at {x}");
            worst = worst.max(error);
        }
        assert!(absolute <= 10.0 * worst, "{absolute} for {worst}: {c:?} on {interval:?}");
    }
}

#[test]
fn a_relative_bound_needs_a_sum_without_zeros() {
    let mapping = ClenshawMapping::new::<f64>(
        &RationalInterval { start: to_rational(0), end: to_rational(3) }.into(),
    )
    .unwrap();
    let relative = |c: &[f64]| {
        ClenshawAnalysis::new::<f64>(&mapping, c).relative_error(Magnitude::INFINITE).to_f64()
    };
    assert!(relative(&[2.0, 1.0, 0.1]) < 1e-15);
    assert!(relative(&[0.3, 1.0, 0.1]).is_infinite());
}

#[test]
fn only_a_step_that_can_overflow_makes_the_bound_infinite() {
    let mapping = ClenshawMapping::new::<f32>(
        &RationalInterval { start: to_rational(0), end: to_rational(1) }.into(),
    )
    .unwrap();
    for (c, overflows) in [([0.0, 0.0, 1.6e38], false), ([0.0, 0.0, 1.8e38], true)] {
        let c = c.map(|c: f32| f64::from(c));
        assert_eq!(evaluate(&mapping, &c, 1.0, || false).is_finite(), !overflows);
        assert_eq!(
            ClenshawAnalysis::new::<f32>(&mapping, &c).absolute_error().is_finite(),
            !overflows
        );
    }
}

#[test]
fn the_float_nearest_to_an_irrational_end_is_covered() {
    let ends = Endpoints {
        start: Endpoint::read("1000").unwrap(),
        end: Endpoint::read("1000+pi/4").unwrap(),
    };
    let mapping = ClenshawMapping::new::<f32>(&ends).unwrap();
    let (x, width) = (1000.0 + std::f32::consts::FRAC_PI_4, std::f64::consts::FRAC_PI_4);
    let t = 2.0 * (f64::from(x) - 1000.0) / width - 1.0;
    let error = (evaluate(&mapping, &[0.0, 1.0], x, || false) - t).abs();
    assert!(
        t > 1.0
            && error
                <= ClenshawAnalysis::new::<f32>(&mapping, &[0.0, 1.0]).absolute_error().to_f64()
    );
}
