//! Tests of the minimax search against best approximations that are known in closed form, are
//! published, or can be found by trying every choice of coefficients.

use super::*;
use crate::Rounding;
use crate::error_measure::ErrorMeasure;
use crate::numbers::FixedFormat;
use crate::numbers::float::nearest_float_to_ratio;
use crate::numbers::{ratio, to_rational};

fn ends(start: Rational, end: Rational) -> [Ball; 2] {
    [start, end].map(|end| Ball::rational(&end, 512))
}

/// Returns the problem of a thorough polynomial fit in `f64`, with every power of x free.
fn thorough(f: &dyn Fn(&Ball) -> Ball, start: i32, end: i32, degree: usize) -> FitProblem<'_> {
    let ends = ends(to_rational(start), to_rational(end));
    let problem = FitProblem::polynomial(
        f,
        ends,
        to_rational(0),
        degree,
        CoefficientFormat::Stored(Rounding::F64),
    );
    FitProblem { effort: FitEffort::Thorough, ..problem }
}

fn floats(coefficients: &[Rational]) -> Vec<f64> {
    coefficients.iter().map(nearest_float_to_ratio).collect()
}

fn abs(x: Ball) -> Ball {
    if x.to_f64() < 0.0 { -x } else { x }
}

/// Asserts that the error found is `expected` to three digits, and the proven lower bound to four.
fn assert_best(problem: &FitProblem, expected: f64) -> Fit {
    let fit = best_fit(problem).unwrap();
    let (seen, least) = (fit.error.to_f64(), nearest_float_to_ratio::<f64>(&fit.least_error));
    assert!(least <= seen && (seen / expected - 1.0).abs() < 1e-3, "{least}, {seen}");
    assert!((least / expected - 1.0).abs() < 1e-4, "{least}");
    fit
}

#[test]
fn a_power_is_best_fitted_by_leaving_out_a_chebyshev_polynomial() {
    let fit = assert_best(&thorough(&|x| x.pow(6), -1, 1, 5), 1.0 / 32.0);
    let expected = [1.0 / 32.0, 0.0, -18.0 / 32.0, 0.0, 1.5, 0.0];
    for (found, expected) in floats(&fit.numerator).into_iter().zip(expected) {
        assert!((found - expected).abs() <= 1e-9 * expected.abs(), "{found}");
    }
}

#[test]
fn a_kink_is_found() {
    assert_best(&thorough(&|x| abs(x - Ball::float(0.5, 64)), -1, 1, 2), 0.18);
}

/// By a result of Chebyshev, the best error of degree n on [-1, 1] for
/// 1/(a - x) is (a - √(a² - 1))^n / (a² - 1).
#[test]
fn high_degrees_reach_the_known_error_for_a_simple_pole() {
    let f = |x: &Ball| Ball::integer(1, 64) / (Ball::float(1.0 + 1.0 / 256.0, x.bits()) - x);
    let gap: f64 = (1.0 + 1.0 / 256.0f64).powi(2) - 1.0;
    let error = |degree: i32| (1.0 + 1.0 / 256.0 - gap.sqrt()).powi(degree) / gap;
    assert_best(&thorough(&f, -1, 1, 20), error(20));
    assert_best(
        &FitProblem { basis: PolynomialBasis::Chebyshev, ..thorough(&f, -1, 1, 100) },
        error(100),
    );
}

#[test]
fn a_relative_fit_follows_a_zero_at_the_centre_only() {
    let problem = FitProblem { measure: ErrorMeasure::RELATIVE, ..thorough(&Ball::ln, 1, 2, 16) };
    assert!(matches!(best_fit(&problem), Err(FitError::Zero { at }) if at.to_f64() == 1.0));
    let basis = PolynomialBasis::Powers { centre: to_rational(1) };
    assert!(assert_best(&FitProblem { basis, ..problem }, 7.8697e-14).numerator[0].is_zero());
}

#[test]
fn rational_functions_reach_their_known_errors() {
    let exp = FitProblem { denominator: vec![1, 2], ..thorough(&Ball::exp, -1, 1, 2) };
    assert_best(&exp, 8.69e-5);
    let tanh = |x: &Ball| (x.exp() - (-x.clone()).exp()) / (x.exp() + (-x.clone()).exp());
    let tanh = FitProblem { denominator: vec![1, 2, 3], ..thorough(&tanh, -3, 3, 4) };
    let fit = assert_best(&tanh, 1.9036e-3);
    assert!([0, 2, 4].iter().all(|&k| fit.numerator[k].is_zero()));
}

#[test]
fn a_rational_function_is_recovered_exactly() {
    let f = |x: &Ball| Ball::integer(1, 64) / (x * x + Ball::integer(1, 64));
    let fit =
        best_fit(&FitProblem { denominator: vec![1, 2, 3], ..thorough(&f, 0, 2, 3) }).unwrap();
    assert_eq!(floats(&fit.numerator), [1.0, 0.0, 0.0, 0.0]);
    assert_eq!(floats(&fit.denominator), [1.0, 0.0, 1.0, 0.0]);
}

/// Sollya's `fpminimax` reaches 3.212e-8 for the shape of Abramowitz and Stegun's 4.1.44.
#[test]
fn machine_coefficients_beat_rounded_ones() {
    let f = |x: &Ball| (x + Ball::integer(1, 64)).ln();
    let format = CoefficientFormat::Stored(Rounding::F32);
    let problem = FitProblem { free_powers: (1..=8).collect(), format, ..thorough(&f, 0, 1, 8) };
    let fit = best_fit(&problem).unwrap();
    assert!(fit.error.to_f64() < 3.212e-8, "{:?}", fit.error.to_f64());
    assert!(floats(&fit.numerator).iter().all(|&c| f64::from(c as f32) == c));
    let quick = best_fit(&FitProblem { effort: FitEffort::Quick, ..problem }).unwrap();
    assert!(quick.error.to_f64() < 3.6e-8, "{:?}", quick.error.to_f64());
}

#[test]
fn fixed_point_finds_what_trying_every_choice_finds() {
    let format = CoefficientFormat::Stored(Rounding::Fixed(FixedFormat::new(8, 5, true)));
    let ends = ends(to_rational(0), ratio(3, 4));
    let fit = best_fit(&FitProblem { format, ends, ..thorough(&Ball::exp, 0, 1, 2) }).unwrap();
    let error = |[a, b, c]: [i32; 3]| {
        let at = |x: f64| (f64::from(a) + x * (f64::from(b) + x * f64::from(c))) / 32.0 - x.exp();
        (0..=300).map(|i| at(f64::from(i) / 400.0).abs()).fold(0.0, f64::max)
    };
    let choices =
        (28..36).flat_map(|a| (16..48).flat_map(move |b| (8..40).map(move |c| [a, b, c])));
    let least = choices.map(error).fold(f64::INFINITY, f64::min);
    assert!((fit.error.to_f64() / least - 1.0).abs() < 1e-3);
}

/// The reference is the constant 1, written as R/R with an R that is negative only between two samples. The
/// requirement there is so loose that the best plain fit meets it, and that fit's error is 8.69e-5.
#[test]
fn a_hidden_pole_of_the_reference_does_not_reverse_a_requirement() {
    let requirements = [Requirement {
        derivative: 0,
        relation: RequiredRelation::AtMost,
        point: Some(0.into()),
        target: 10.into(),
    }];
    let problem = FitProblem {
        denominator: vec![1, 2],
        requirements: &requirements,
        ..thorough(&Ball::exp, -1, 1, 2)
    };
    let mut samples = FitSamples::new(&problem).unwrap();
    samples.all.retain(|sample| sample.position.abs() > 0.2);
    let mut reference = free_terms::FreeTerms::unreduced(&samples).initial;
    reference.denominator = [-1.0 / 64.0, 0.0, 1.0].map(|c| Ball::float(c, samples.bits)).into();
    reference.numerator = reference.denominator.clone();
    let least = lower_bound::least_error(&samples, &reference, 0.0).unwrap();
    assert!(nearest_float_to_ratio::<f64>(&least) < 8.69e-5, "{least}");
}

#[test]
fn a_required_value_makes_a_slope_linear_only_at_exactly_its_own_point() {
    for (distance, is_free) in [(ratio(0, 1), false), (ratio(1, 10).pow(400), true)] {
        let equality = |derivative, point: Rational| Requirement {
            derivative,
            relation: RequiredRelation::Equal,
            point: Some(point.into()),
            target: 2.into(),
        };
        let requirements = [equality(0, ratio(2, 3)), equality(1, ratio(2, 3) - distance)];
        let problem = FitProblem {
            denominator: vec![1],
            requirements: &requirements,
            ..thorough(&Ball::exp, 0, 1, 2)
        };
        let conditions = FitSamples::new(&problem).unwrap().conditions.all;
        assert_eq!(conditions.iter().any(|condition| condition.is_free_slope()), is_free);
    }
}
