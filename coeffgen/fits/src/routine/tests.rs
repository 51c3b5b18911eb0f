//! Checks the rounding analysis against routines that are run in exact rational arithmetic.

use num_traits::{Signed, ToPrimitive, Zero};

use super::tape::{Tape, TapeNode};
use super::{Operator, Routine, ScalarType};
use crate::numbers::Rational;
use crate::numbers::float::nearest_float_to_ratio;

/// Runs the tape in rational arithmetic, and applies `round` to each result except a fused product.
fn run_exactly(tape: &Tape, x: f64, is_fused: bool, round: fn(&Rational) -> Rational) -> Rational {
    let mut values: Vec<[Rational; 2]> = Vec::new();
    for node in &tape.nodes {
        let value = match *node {
            TapeNode::Argument => Rational::from_float(x).unwrap(),
            TapeNode::Constant(value) => Rational::from_float(value).unwrap(),
            TapeNode::Operation(operator, a, b) => {
                let fuses = |node| usize::from(is_fused && tape.may_fuse(node));
                match operator {
                    Operator::Add => &values[a][fuses(a)] + &values[b][fuses(b)],
                    Operator::Subtract => &values[a][fuses(a)] - &values[b][fuses(b)],
                    Operator::Multiply => &values[a][0] * &values[b][0],
                    _ => &values[a][0] / &values[b][0],
                }
            }
        };
        values.push([round(&value), value]);
    }
    values[tape.result][0].clone()
}

fn to_f32(value: &Rational) -> Rational {
    Rational::from_float(nearest_float_to_ratio::<f32>(value)).unwrap()
}

fn to_f64(value: &Rational) -> Rational {
    Rational::from_float(nearest_float_to_ratio::<f64>(value)).unwrap()
}

#[test]
fn random_routines_stay_within_a_bound_that_is_not_far_off() {
    let mut random = fastrand::Rng::with_seed(3);
    for round in 0..24 {
        let float = [ScalarType::F32, ScalarType::F64][round % 2];
        let narrow = [to_f32, to_f64][round % 2];
        let (stride, start) = (random.usize(1..=2), random.usize(0..=1));
        let mut numerator = vec![0.0; 6];
        for power in (start..6).step_by(stride) {
            numerator[power] = float.nearest(random.f64() - 0.5);
        }
        let is_relative = round % 3 == 0;
        if is_relative {
            numerator[start] = [1.0, 2.5][random.usize(0..2)];
        }
        let denominator: &[f64] = if round % 4 < 2 { &[] } else { &[1.0, 0.25, 0.375] };
        let centre = [0.0, 0.25][random.usize(0..2)];
        let routine = Routine::rational(float, centre, &numerator, denominator);
        let bound = routine.rounding_error_bound(-0.25, 0.75, is_relative).unwrap().to_f64();
        let (tape, mut worst) = (routine.tape(0.0, &[]), 0f64);
        for _ in 0..40 {
            let x = float.nearest(random.f64() - 0.25 + random.f64() * 1e-9);
            let t = Rational::from_float(x).unwrap() - Rational::from_float(centre).unwrap();
            let sum = |all: &[f64]| {
                let terms = all.iter().rev().map(|&value| Rational::from_float(value).unwrap());
                terms.fold(Rational::zero(), |sum, term| sum * &t + term)
            };
            let exact = if denominator.is_empty() {
                sum(&numerator)
            } else {
                sum(&numerator) / sum(denominator)
            };
            assert_eq!(run_exactly(&tape, x, false, narrow).to_f64(), Some(routine.at(x)));
            for is_fused in [false, true] {
                let error = run_exactly(&tape, x, is_fused, narrow) - &exact;
                let error = if is_relative { error / &exact } else { error };
                worst = worst.max(error.abs().to_f64().unwrap());
            }
        }
        assert!(worst <= bound && bound < 8.0 * worst, "{worst:e}, {bound:e}: {routine:?}");
    }
}

#[test]
fn a_leading_one_or_x_costs_little_more_than_the_last_rounding() {
    let half_ulp = f64::EPSILON / 2.0;
    let cosine = Routine::rational(ScalarType::F64, 0.0, &[1.0, 0.0, -0.5, 0.0, 0.04], &[]);
    assert!(cosine.rounding_error_bound(-0.1, 0.1, false).unwrap().to_f64() < 0.55 * half_ulp);
    let sine = Routine::rational(ScalarType::F64, 0.0, &[0.0, 1.0, 0.0, -0.17, 0.0, 0.01], &[]);
    assert!(sine.rounding_error_bound(-0.1, 0.1, true).unwrap().to_f64() < 1.1 * half_ulp);
}

#[test]
fn an_overflow_or_a_pole_has_no_bound() {
    let large = Routine::rational(ScalarType::F32, 0.0, &[0.0, 0.0, 2f64.powi(100)], &[]);
    assert!(large.rounding_error_bound(0.0, 8192.0, false).unwrap().is_finite());
    assert!(!large.rounding_error_bound(0.0, 16384.0, false).unwrap().is_finite());
    let pole = Routine::rational(ScalarType::F64, 0.0, &[1.0], &[1.0, -2.0]);
    assert!(!pole.rounding_error_bound(0.0, 1.0, false).unwrap().is_finite());
}
