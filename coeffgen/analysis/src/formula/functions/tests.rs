//! Checks every entry of the table of functions against reference values from Arb, against
//! identities, and for consistency between its enclosures, exact forms, series and derivative
//! bounds.

use num_bigint::BigInt;

use super::*;
use crate::numbers::assert_agree;
use crate::numbers::{Magnitude, Rational, ratio, to_rational};

/// Parses a decimal number of the reference file exactly.
fn decimal(text: &str) -> Rational {
    let (digits, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let places = digits.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
    let scale = to_rational(10).pow(exponent.parse::<i32>().unwrap() - places);
    to_rational(digits.replace('.', "").parse::<BigInt>().unwrap()) * scale
}

/// Returns whether two balls may have a point in common.
fn overlap(x: &Ball, y: &Ball) -> bool {
    (x - y).abs_lower().is_zero()
}

/// Returns every entry, including those that no formula can name.
fn every_entry() -> impl Iterator<Item = &'static &'static Function> {
    #[cfg(feature = "special")]
    return ALL.iter().chain(&opt_in::SMOOTH_PARTS);
    #[cfg(not(feature = "special"))]
    ALL.iter()
}

/// Each row of the file has a function's name, an argument, the value, and the Taylor coefficient
/// of order 5. The file is written by `tests/reference/functions.py`.
#[test]
fn values_and_series_are_those_of_arb() {
    let mut random = fastrand::Rng::with_seed(11);
    let rows = include_str!("reference.txt").lines();
    assert!(ALL.iter().all(|f| rows.clone().any(|row| row.split(' ').next() == Some(f.name))));
    for row in rows {
        let [name, x, value, fifth] = row.split(' ').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let Some(function) = ALL.iter().find(|function| function.name == name) else {
            // The file also has rows for the opt-in functions.
            if cfg!(feature = "special") {
                panic!("{row}");
            }
            continue;
        };
        let known = |text, good_bits: i64| {
            let ball = Ball::rational(&decimal(text), 400);
            let error = ball.abs_midpoint().mul_pow2(-good_bits);
            ball.widened(error)
        };
        let (value, fifth) = (known(value, 325), known(fifth, 90));
        for bits in [random.u32(64..100), random.u32(100..300), random.u32(1100..1300)] {
            let series = function.series(&Ball::rational(&decimal(x), bits), 5);
            // A low precision cannot represent the largest arguments accurately enough.
            let Ok(series) = series else {
                assert!(bits < 100 && x == "1e22", "{row} at {bits} bits");
                continue;
            };
            assert!(overlap(&series[0], &value) && overlap(&series[5], &fifth), "{row}, {bits}");
            let lost = series[0].relative_radius().exponent() + i64::from(bits);
            assert!(lost < 64 || x.starts_with("1e") && bits < 300, "{row} loses {lost} of {bits}");
            assert!(bits < 1100 || series[5].relative_radius().exponent() < -90, "{row}");
        }
    }
}

#[test]
fn identities_hold_at_random_precisions() {
    let mut random = fastrand::Rng::with_seed(12);
    for _ in 0..40 {
        let bits = random.u32(64..1500);
        let x = Ball::rational(&ratio(random.u32(10..990), 1000), bits);
        let f = |function: &'static Function, x: &Ball| function.ball(x).unwrap();
        let pairs = [(&SIN, &ASIN), (&COS, &ACOS), (&TAN, &ATAN), (&SINH, &ASINH), (&COSH, &ACOSH)];
        let more = [(&TANH, &ATANH), (&EXPM1, &LOG1P), (&EXP2, &LOG2), (&EXP10, &LOG10)];
        for (function, inverse) in pairs.into_iter().chain(more) {
            assert_agree(&f(inverse, &f(function, &x)), &x, bits - 24);
        }
        let y = &x * 40;
        assert_agree(&(f(&ERF, &y) + f(&ERFC, &y)), &Ball::integer(1, bits), bits - 24);
        let z = -(&x * 7);
        assert_agree(&(f(&GAMMA, &z) * &z), &f(&GAMMA, &z.add_integer(1)), bits - 32);
    }
}

#[test]
fn a_wide_argument_holds_what_its_points_give() {
    let mut random = fastrand::Rng::with_seed(13);
    for function in every_entry() {
        let mut enclosed = 0;
        for _ in 0..60 {
            let centre = (random.f64() - 0.4) * [1.0, 4.0, 40.0][random.usize(..3)];
            let radius = random.f64() / f64::from(1 << random.u32(0..8));
            let wide = Ball::float(centre, 96).widened(Magnitude::from_f64(radius));
            let Ok(range) = function.range(&Interval::from_ball(&wide).unwrap()) else { continue };
            let Ok(series) = function.series(&wide, 7) else { continue };
            enclosed += 1;
            for share in [-0.999, random.f64(), 0.999] {
                let narrow = function.series(&Ball::float(centre + share * radius, 96), 7).unwrap();
                assert!(overlap(&range.to_ball(), &narrow[0]), "{function:?} at {centre}");
                assert!(series.iter().zip(&narrow).all(|(x, y)| overlap(x, y)), "{function:?}");
            }
        }
        assert!(enclosed > 10, "{function:?}");
    }
}

#[test]
fn failures_are_told_apart() {
    let at = |function: &'static Function, x: f64| function.ball(&Ball::float(x, 64)).err();
    assert_eq!(at(&LOG, -1.0), Some(EvaluationError::OutsideDomain));
    assert_eq!(at(&ACOS, 1.5), Some(EvaluationError::OutsideDomain));
    assert_eq!(at(&LOG, 0.0), Some(EvaluationError::Pole));
    assert_eq!(at(&GAMMA, -3.0), Some(EvaluationError::Pole));
    assert_eq!(at(&EXP, 1e30), Some(EvaluationError::TooLarge));
    assert_eq!((at(&EXP, -1e30), at(&SQRT, 0.0), at(&ERFC, 1e30)), (None, None, None));
    let around_zero = Ball::around_zero(Magnitude::power_of_two(-60), 64);
    assert_eq!(SQRT.ball(&around_zero).err(), Some(EvaluationError::Undecided));
    assert_eq!(ASIN.series(&Ball::integer(1, 64), 1).err(), Some(EvaluationError::NotAnalytic));
    let right_angle = &Real::pi(64) * &Real::rational(&ratio(1, 2), 64);
    assert_eq!(right_angle.call(&TAN).err(), Some(EvaluationError::Pole));
}

#[test]
fn exact_values_stay_exact() {
    let number =
        |numerator: i32, denominator: i32| Real::rational(&ratio(numerator, denominator), 64);
    let angle = |numerator, denominator| &number(numerator, denominator) * &Real::pi(64);
    let is = |value: Result<Real, EvaluationError>, expected: Real| {
        assert!((&value.unwrap() - &expected).is_zero(), "{expected:?}");
    };
    is(angle(-7, 6).call(&SIN), number(1, 2));
    is(angle(5, 1).call(&COS), number(-1, 1));
    is(angle(3, 4).call(&TAN), number(-1, 1));
    is(angle(1, 4).call(&SIN).unwrap().power(&to_rational(2)), number(1, 2));
    is(angle(2, 7).call(&COS), angle(3, 14).call(&SIN).unwrap());
    is(number(-1, 2).call(&ACOS), angle(2, 3));
    is(number(3, 1).call(&SQRT).unwrap().call(&ATAN), angle(1, 3));
    is(number(1, 8).call(&LOG2), number(-3, 1));
    is(number(1000, 1).call(&LOG10), number(3, 1));
    is(number(-2, 1).call(&EXP10), number(1, 100));
    is(number(1369, 4).call(&SQRT), number(37, 2));
    is(number(-27, 8).call(&CBRT), number(-3, 2));
    is(number(1, 1).pow(&number(11, 5)), number(1, 1));
    is(number(5, 1).call(&GAMMA), number(24, 1));
    is(number(-3, 2).call(&GAMMA).unwrap().power(&to_rational(2)), angle(16, 9));
    is(number(2, 1).call(&LGAMMA), number(0, 1));
    is(number(3, 1).call(&EXP).unwrap().call(&LOG), number(3, 1));
}

#[test]
fn each_exact_form_has_the_value_of_its_function() {
    let root = Symbolic::from(2).power(&ratio(1, 2)).unwrap();
    for (numerator, denominator) in
        [(0, 1), (1, 1), (1, 2), (-1, 2), (-5, 2), (2, 7), (-11, 3), (12, 1)]
    {
        let share = Symbolic::from(2).log().unwrap().checked_div(&(&root + &1.into())).unwrap();
        for unit in [1.into(), share, Symbolic::pi(), root.clone(), &root - &Symbolic::pi()] {
            let x = &unit * &ratio(numerator, denominator).into();
            for &function in ALL {
                let Ok(value) = function.ball(&x.ball(96).unwrap()) else { continue };
                assert!(overlap(&x.call(function).ball(96).unwrap(), &value), "{function:?} {x:?}");
            }
        }
    }
}

#[test]
fn slopes_bound_the_taylor_series_on_complex_discs() {
    let mut random = fastrand::Rng::with_seed(13);
    for function in every_entry() {
        let mut discs = 0;
        for _ in 0..200 {
            let (x, r) = (Ball::float(8.0 * random.f64() - 4.0, 256), 3.0 * random.f64().powi(2));
            let x = if random.bool() { x } else { x.mul_pow2(-2) };
            let bound =
                (function.derivative_bound)(&x.with_bits(64), Magnitude::from_f64(r)).to_f64();
            if bound.is_infinite() || function.ball(&x).is_err() {
                continue;
            }
            discs += 1;
            if discs > 20 {
                break;
            }
            let series = function.series(&x, 40).unwrap();
            for angle in (0..=8).map(|eighths| f64::from(eighths) * std::f64::consts::PI / 8.0) {
                let part = |wave: fn(f64) -> f64| -> f64 {
                    let term = |(k, c): (i32, &Ball)| {
                        f64::from(k + 1)
                            * c.to_f64()
                            * (0.9 * r).powi(k)
                            * wave(f64::from(k) * angle)
                    };
                    (0..).zip(&series[1..]).map(term).sum()
                };
                assert!(part(f64::cos).hypot(part(f64::sin)) <= bound, "{function:?}, {x:?}, {r}");
            }
        }
        assert!(discs >= 4, "{function:?}");
    }
}

/// A rewriting must hold for every argument on its side of the point, and not only near it. That at
/// a logarithmic point must also be an identity.
#[cfg(feature = "special")]
#[test]
fn each_rewriting_of_an_opt_in_function_encloses_it() {
    use opt_in::*;
    const INFINITY: f64 = f64::INFINITY;
    let positive: &[f64] = &[1e-9, 0.1, 1.0, 3.0, 70.0];
    let negative: &[f64] = &[-1e-9, -0.1, -1.0, -3.0, -70.0];
    let below_one: &[f64] = &[0.2, 0.5, 0.9, 1.0 - 1e-9];
    let cases: [(&[&'static Function], f64, &[f64]); 10] = [
        (&[&K0, &K1, &Y0, &Y1, &E1, &EI, &DIGAMMA], 0.0, &[1e-9, 0.1, 1.3, 20.5]),
        (&[&K0, &K1, &Y0, &Y1, &E1, &DIGAMMA, &LAMBERTW], INFINITY, positive),
        (&[&EI], 0.0, negative),
        (&[&EI, &LI2, &ELLIPK, &ELLIPE], -INFINITY, negative),
        (&[&LI2, &ELLIPK, &ELLIPE], 1.0, below_one),
        (&[&ERFINV], 1.0, below_one),
        (&[&ERFINV], -1.0, &[-1e-9, -0.5, -0.999_999]),
        (&[&DIGAMMA], -3.0, &[-3.2, -2.999]),
        (&[&LAMBERTW], -0.37, &[-0.367_879_44, -0.3]),
        (&[&LAMBERTW], -0.37, positive),
    ];
    for (functions, point, arguments) in cases {
        for (function, x) in functions.iter().flat_map(|f| arguments.iter().map(move |x| (f, x))) {
            let x = Ball::float(*x, 400);
            let rewritten = function.rewritten_near(point).unwrap().value_on_ball(&x).unwrap();
            let value = function.ball(&x).unwrap();
            assert!(overlap(&rewritten, &value), "{function:?} near {point}, at {x:?}");
            if function.logarithmic_point.map(f64::from) == Some(point) {
                assert_agree(&rewritten, &value, 280);
            }
        }
    }
}
