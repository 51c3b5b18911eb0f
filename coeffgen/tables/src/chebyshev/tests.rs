//! Tests the Taylor models and the Chebyshev expansions against direct evaluation of random
//! formulas, and against a series that is known in closed form.

use super::disc::ComplexDisc;
use super::*;
use crate::formula::{Endpoint, Formula};
use crate::numbers::assert_agree;
use crate::numbers::{Magnitude, to_rational};

fn expression(text: &str) -> Expression {
    Expression::new(&Formula::read(text).unwrap().tree)
}

fn interval(start: &str, end: &str) -> ExactInterval {
    (&Endpoints { start: Endpoint::read(start).unwrap(), end: Endpoint::read(end).unwrap() }).into()
}

/// Returns a random formula of arithmetic, powers and functions, which may be singular anywhere.
fn random_formula(random: &mut fastrand::Rng, depth: u32) -> String {
    let mut operand = || random_formula(random, depth - 1);
    let (a, b) = if depth == 0 { Default::default() } else { (operand(), operand()) };
    let functions = crate::formula::functions::ALL;
    match random.u8(if depth == 0 { 0..3 } else { 3..10 }) {
        0 => format!("({}/4)", random.i8(1..12)),
        1 | 2 => "x".to_owned(),
        3 => format!("({a})^({}/{})", random.i8(-3..4), random.i8(1..3)),
        4..=7 => format!("({a} {} {b})", ["+", "-", "*", "/"][random.usize(..4)]),
        _ => format!("{}({a})", functions[random.usize(..functions.len())].name),
    }
}

#[test]
fn a_model_encloses_the_formula_across_its_disc() {
    let (mut random, mut discs) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..400 {
        let text = random_formula(&mut random, 3);
        let (f, x) = (expression(&text), ratio(random.i8(-8..24), 8));
        let (centre, radius) =
            (Ball::rational(&x, 128).into(), Magnitude::from_f64(random.f64().powi(2)));
        let disc = ComplexDisc { centre, radius, max_terms: random.usize(2..7), sqrt_sign: None };
        let Ok(model) = f.evaluate(&disc) else { continue };
        let Ok(bound) = disc.bound(&model) else { continue };
        for fraction_of_radius in [-1.0, -0.3, 0.01, 1.0] {
            let y = Ball::from_magnitude(radius, 256) * Ball::float(fraction_of_radius, 64);
            let horner = |sum: Ball, term: &crate::formula::Real| sum * &y + &term.ball;
            let sum =
                model.terms.iter().rev().fold(Ball::around_zero(model.remainder, 256), horner);
            let value = f.value_on_ball(&(Ball::rational(&x, 256) + &y)).unwrap();
            assert!(
                (sum * y.pow(model.order as u64) - &value).abs_lower().is_zero(),
                "{text} at {x}"
            );
            assert!(value.abs_lower() <= bound, "{text} at {x}");
        }
        discs += 1;
    }
    assert!(discs > 150, "{discs}");
}

#[test]
fn an_expansion_gives_the_formula_back_to_its_accuracy() {
    let (mut random, mut expanded) = (fastrand::Rng::with_seed(4), 0);
    let interval = interval("1/4", "pi/4");
    for _ in 0..60 {
        let text = random_formula(&mut random, 3);
        let (f, bits) = (expression(&text), random.u32(20..120));
        let Ok(mut smooth) = AnalyticFunction::new(f.clone().into(), &interval) else { continue };
        let scale = smooth.scale;
        let ChebyshevExpansion { coefficients, tail } = smooth.expansion(bits).unwrap().clone();
        let (angle, [centre, half_width]) =
            (Ball::float(3.0 * random.f64(), 256), interval.centre_and_half_width(256));
        let terms = coefficients.iter().enumerate().map(|(n, c)| c * (&angle * n).cos());
        let sum = terms.fold(Ball::around_zero(tail, 256), |sum, term| sum + term);
        let value = f.value_on_ball(&(centre + half_width * angle.cos())).unwrap();
        assert!((&sum - value).abs_lower().is_zero(), "{text}");
        assert!(sum.radius() <= scale.mul_pow2(12 - i64::from(bits)), "{text}");
        assert!(
            coefficients.iter().enumerate().all(|(n, c)| c.abs_lower() <= smooth.tail(n)),
            "{text}"
        );
        expanded += 1;
    }
    assert!(expanded > 30, "{expanded}");
}

#[test]
fn a_simple_pole_has_geometric_coefficients() {
    // 3 / (5 - 4x) = 1 + 2 Σ 2^-n T_n(x)
    let mut smooth =
        AnalyticFunction::new(expression("3/(5 - 4x)").into(), &interval("-1", "1")).unwrap();
    for n in [1, 2, 50, 300] {
        assert_agree(
            &smooth.coefficient(n, 500).unwrap(),
            &Ball::integer(2, 500).mul_pow2(-(n as i64)),
            190,
        );
        assert!(smooth.tail(n) >= Magnitude::power_of_two(2 - n as i64));
    }
}

#[test]
fn zeros_at_the_ends_go_into_the_powers() {
    let interval = interval("0", "pi");
    let [operand] =
        &split_singularities(&expression("sqrt(sin(x)) * (1 - cos(x))"), &interval).unwrap()[..]
    else {
        panic!()
    };
    let operand = operand.clone().without_zero_at(0, &interval).unwrap();
    assert_eq!(operand.powers, [ratio(5, 2), ratio(1, 2)]);
    assert!(operand.factor.sign(&interval).unwrap().is_gt());
    let kink = SmoothFactor::from(expression("x - 1") * to_rational(2).into())
        .sign(&interval)
        .unwrap_err();
    assert_eq!((kink.reason, kink.location.unwrap().to_f64()), (NotAnalyticReason::Kink, 1.0));
}
