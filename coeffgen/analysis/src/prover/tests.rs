//! Tests the prover against maxima that calculus gives, and against sampling in `f64`.

use super::*;
use crate::formula::Formula;
use crate::numbers::{Rational, ratio, to_rational};

fn read(text: &str) -> Expression {
    Expression::new(&Formula::read(text).unwrap().tree)
}

fn prove(e: &Expression, interval: &str) -> Result<ProvenMaximum, AnalysisError> {
    let (start, end) = interval.split_once(',').unwrap();
    let [start, end] = [start, end].map(|text| read(text).constant().unwrap());
    prove_maximum(e, &start, &end, ProofGoal::default())
}

/// Checks that the bounds enclose the constant formula `maximum`, and agree to ten bits.
#[track_caller]
fn assert_encloses(proof: &ProvenMaximum, maximum: &str, case: &str) {
    let value = read(maximum).constant().unwrap().ball(96).unwrap();
    let shown = [proof.lower, value.abs_upper(), proof.upper].map(Magnitude::to_f64);
    assert!(
        proof.lower <= value.abs_upper() && value.abs_lower() <= proof.upper,
        "{case}: {shown:?}"
    );
    assert!(proof.upper <= proof.lower + proof.lower.mul_pow2(-10), "{case}: {shown:?}");
}

#[test]
fn maxima_that_calculus_gives() {
    for (formula, interval, maximum) in [
        ("x*exp(-x)", "0,50", "1/e"),
        ("(x - x^3/6)/sin(x) - 1", "0,pi/4", "1 - (pi/4 - pi^3/384)*sqrt(2)"),
        ("sin(x)/x", "-7,20", "1"),
        ("sin(pi*x)/(1 - 3*x + 2*x^2)*(1 - 2*x)", "0.6,1.7", "pi"),
        ("x*log(x)", "0,1", "1/e"),
        ("x*log(x)^8", "0,1", "(8/e)^8"),
        ("x^x - 1", "0,1", "1 - exp(-1/e)"),
        ("sqrt(x) - x", "0,1", "1/4"),
        ("x^0.01 - 0.6", "0,1", "0.6"),
        ("sqrt(2 - x^2) + x", "-sqrt(2),sqrt(2)", "2"),
        ("sqrt(cos(x))", "-pi/2,pi/2", "1"),
        ("acos(x)/sqrt(1 - x) - 1.5", "0,1", "1.5 - sqrt(2)"),
        ("abs(x - 1/2) - (0.36 - 0.68x + 0.64x^2)", "-1,1", "0.18"),
        ("1 - sqrt(abs(x - 0.1))", "-1,1", "1"),
        ("1 - sqrt(abs(x^3 - 2))", "1,1.5", "1"),
        ("min(cos(x), x^2)*0 + max(0, 1 - abs(1e9*(x - 0.3)))", "0,1", "1"),
        ("if(x <= 0, 5, x)", "0,1", "5"),
        ("if(x < 0.3, 0, if(x > 0.3, 1, 5))", "0,1", "5"),
        ("if(x^2 < 2, x, 0)", "0,2", "sqrt(2)"),
        ("if(x < 1/3, sqrt(1/3 - x), sqrt(x - 1/3))", "0,1", "sqrt(2/3)"),
        ("sin(x) + 1e-6*exp(-(1e9*(x - 0.3))^2) - sin(x)", "0,1", "1e-6"),
        ("1e-18/(1e-18 + (x - 1/e)^2)", "0,1", "1"),
        ("exp(x) + 1e-30*sin(9x) - cosh(x) - sinh(x)", "0,1", "1e-30"),
        ("log(x)", "1e-300,1", "300*log(10)"),
        ("(x - 1)/log(x) - 1.5", "1 + exp(-400),2", "1/2"),
        ("gamma(x)*x", "0,1", "1"),
        ("x*log(x)", "0,0", "0"),
        ("1 - 4*log(2)*(1 - x)/(-log(x) - (1 - x)*log(1 - x)/x)", "0,1", "1"),
        ("(x^4 - 4)/(x^2 - 2)", "0,2", "6"),
        ("max(sin(x)^2, 1 - cos(x)^2)", "0,2", "1"),
        ("erf(1/x)", "-1,1", "1"),
        ("if(x <= 0, 0, x - x^3)/x - 1", "0,0.1", "0.01"),
        ("if(x > 0.3, 1/if(x > 0.3, 1, 0), 0) - 1", "0,1", "1"),
        ("0^abs(x - 0.5)", "0,1", "1"),
        ("if(x > 0, sin(x), 0)/x - 1", "0,1", "1 - sin(1)"),
        ("if(x > 0, sin(x), 0)/x - if(x > 0, 1, 0)*sin(x)/x", "0,1", "1"),
        ("if(x > 0, 2, 3)*abs(x)/x", "-1,1", "3"),
        ("max(x, 0)^max(x, 0) - if(x > 0, x^x, 0)", "-1,-1/2", "1"),
        ("max(x, 0)^pi - max(0, x)^pi", "-1,1", "0"),
        ("x^x - exp(x*log(x))", "0,1", "0"),
        ("if(x > 0.5, exp(1/if(x > 0.5, 1, 0)), 0)^if(x > 0.5, 1, 0) - e", "0,1", "e - 1"),
        ("lgamma(x)", "1,1e300", "lgamma(1e300)"),
        ("log(1 + exp(x)) - max(x, 0)", "-1e6,1e6", "log(2)"),
        ("log2(cosh(x)) - (abs(x) - log(2))/log(2)", "-5000,3000", "1"),
        ("exp(-x^2)/(x*sqrt(pi))/erfc(x) - 1", "5,1000", "exp(-25)/(5*sqrt(pi))/erfc(5) - 1"),
        ("i1(x)*sqrt(-2*pi*x)*exp(x) + 1", "-1e5,-10", "1 - i1(10)*sqrt(20*pi)*exp(-10)"),
        ("sin(1/x)", "0,1", "1"),
        ("if(x >= 0, 1, 0) + sin(1/x)", "-1,1", "2"),
        ("if(x > 0, 0, 3)*cos(1/x)", "-1,1", "3"),
        ("j0(1/x)", "0,1", "j0(1)"),
        ("tanh(1e20)*x", "0,1", "1"),
        ("(x + 0.1)^2 - x^2 - x/5 - 0.01", "0,pi", "0"),
        ("tan(x)*cos(x) - sin(x)", "0,1", "0"),
    ] {
        let proof = prove(&read(formula), interval).unwrap_or_else(|o| panic!("{formula} {o}"));
        assert_encloses(&proof, maximum, formula);
    }
}

type FloatFunction = Box<dyn Fn(f64) -> f64>;

/// Returns a random formula that is bounded on [-1, 1], and the same function computed in `f64`.
fn random_formula(random: &mut fastrand::Rng, depth: u32) -> (String, FloatFunction) {
    if depth == 0 {
        let [slope, shift] = [0; 2].map(|_| f64::from(random.i8(-20..=20)) / 10.0);
        return (format!("({slope}*x + {shift})"), Box::new(move |x| slope * x + shift));
    }
    type Operation = (&'static str, fn(f64, f64) -> f64);
    let operations: [Operation; 14] = [
        ("(A + B)", |a, b| a + b),
        ("(A*B)", |a, b| a * b),
        ("(A/(0.1 + B^2))", |a, b| a / (0.1 + b * b)),
        ("sin(3*A)", |a, _| (3.0 * a).sin()),
        ("(cos(A) - B)", |a, b| a.cos() - b),
        ("exp(-A^2)", |a, _| (-a * a).exp()),
        ("log(0.01 + A^2)", |a, _| (0.01 + a * a).ln()),
        ("atan(A)", |a, _| a.atan()),
        ("tanh(A)", |a, _| a.tanh()),
        ("asinh(A)", |a, _| a.asinh()),
        ("(1 - sqrt(abs(A)))", |a, _| 1.0 - a.abs().sqrt()),
        ("max(A, B)", f64::max),
        ("(cbrt(A)*B)", |a, b| a.cbrt() * b),
        ("if(A < 0.13, B, 1 - B)", |a, b| if a < 0.13 { b } else { 1.0 - b }),
    ];
    let (template, in_floats) = operations[random.usize(..operations.len())];
    let [(a, f), (b, g)] =
        [depth - 1, random.u32(..depth)].map(|depth| random_formula(random, depth));
    (template.replace('A', &a).replace('B', &b), Box::new(move |x| in_floats(f(x), g(x))))
}

#[test]
fn random_formulas_stay_below_the_upper_bound_and_come_near_the_lower() {
    let mut random = fastrand::Rng::with_seed(31);
    for _ in 0..120 {
        let (formula, in_floats) = random_formula(&mut random, 3);
        let proof = prove(&read(&formula), "-1,1").unwrap_or_else(|o| panic!("{formula} {o}"));
        // The maximum may lie at a jump, where it is approached from one side only.
        let near =
            [-1e-13, 0.0, 1e-13].map(|step| (proof.location.to_f64() + step).clamp(-1.0, 1.0));
        let grid = (-2003..=2003).map(|k| f64::from(k) / 2003.0);
        let sampled_maximum = grid.chain(near).map(|x| in_floats(x).abs()).fold(0.0, f64::max);
        let [lower, upper] = [proof.lower, proof.upper].map(Magnitude::to_f64);
        assert!(sampled_maximum <= upper + 1e-12, "{formula}: {sampled_maximum} > {upper}");
        assert!(
            sampled_maximum >= 0.99 * lower && upper <= 1.001 * lower + 1e-30,
            "{formula}: {lower} {upper}"
        );
    }
}

/// The search is slow enough to turn to scaled models, in which e^2x overflows. The maximum is from mpmath.
#[test]
fn an_overflow_in_a_scaled_model_does_not_end_the_search() {
    let formula = "tanh(x) + sin(50*x)*sin(51*x + 1)";
    let proof = prove(&read(formula), "1e20,1e20+30").unwrap();
    assert_encloses(&proof, "1.999832998484143425304317431753233831425", formula);
}

#[test]
fn an_unknown_identity_gets_a_tiny_bound() {
    let proof = prove(&read("sin(x)^2 + cos(x)^2 - 1"), "0,3").unwrap();
    assert!(proof.lower.is_zero() && proof.upper.to_f64() < 1e-35);
}

#[test]
fn a_sufficient_bound_is_reached_far_below_the_terms_that_cancel() {
    // The second formula is below 2^-2300 on its interval, and the first is 0.
    for (formula, ends) in [("sin(x)^2 + cos(x)^2 - 1", [0, 1]), ("x*(1 + erf(x))", [-900, -40])] {
        let [start, end] = ends.map(Symbolic::from);
        let sufficient_bound = Magnitude::power_of_two(-250);
        let goal = ProofGoal { sufficient_bound, ..ProofGoal::default() };
        let proof = prove_maximum(&read(formula), &start, &end, goal).unwrap();
        assert!(proof.upper <= sufficient_bound, "{formula}");
    }
}

#[test]
fn a_bound_covers_an_isolated_value_that_may_not_exist() {
    // The term sin(1/x) has no limit at 0, but the prover cannot show that. So it must allow for a
    // value of up to 6 there.
    let proof = prove(&read("if(x < 0, 0, if(x > 0, 0, 5)) + sin(1/x)"), "-1,1").unwrap();
    assert!(proof.lower <= Magnitude::ONE && (5.0..6.01).contains(&proof.upper.to_f64()));
}

#[test]
fn crossed_bounds_are_an_internal_error() {
    // No formula is known to cause this, so the test calls the constructor of every result.
    let place = || Ball::integer(0, 64);
    let crossed = ProvenMaximum::new(Magnitude::ONE, Magnitude::ZERO, place());
    assert!(crossed.is_err_and(|error| error.to_string().contains("internal error")));
    assert!(ProvenMaximum::new(Magnitude::ONE, Magnitude::ONE, place()).is_ok());
}

#[test]
fn a_failure_names_its_cause_and_its_place() {
    for (formula, interval, message) in [
        ("1/(3x - 1)", "0,1", "has a pole at x = 0.3333333333"),
        ("tan(x)", "0,2", "has a pole at x = 1.570796327"),
        ("log(x)", "0,1", "has a pole at x = 0"),
        ("1/if(x > 0, 1, 0)", "0,1", "has a pole at x = 0"),
        ("0/(x - x)", "1,2", "has a pole at x = 1"),
        ("1/(x^3 - 2)", "0,2", "seems to have a pole or a gap near x = 1.25992105"),
        ("sqrt(x) - sqrt(x)", "-1,1", "is not defined at x = -1"),
        ("sqrt((x - 0.7)^2 - 1e-20)", "0,1", "is not defined at x = 0.7"),
        ("exp(exp(x))", "0,100", "is too large to compute at x = 100"),
    ] {
        let found = prove(&read(formula), interval).err().map(|message| message.to_string());
        assert_eq!(found.as_deref(), Some(message), "{formula}");
    }
    let Err(AnalysisError::At { place, .. }) = prove(&read("exp(1/x)"), "0,1") else { panic!() };
    assert!(place.to_f64() < 1e-10);
}

#[test]
fn a_chebyshev_polynomial_of_high_degree_reaches_one() {
    let mut coefficients = vec![to_rational(0); 201];
    coefficients[200] = to_rational(1);
    let t = Expression::chebyshev(&coefficients, read("2x/3 - 1"));
    assert_encloses(&prove(&t, "0.01,2.99").unwrap(), "1", "T_200");
}

#[test]
fn a_denominator_that_only_touches_zero_is_a_pole() {
    let is_bounded = |constant: Rational| {
        let q =
            Expression::polynomial(&[constant, ratio(-2, 3), to_rational(1)], Expression::Variable);
        let any = ProofGoal { sufficient_bound: Magnitude::INFINITE, ..ProofGoal::default() };
        prove_maximum(&(Expression::from(1) / q), &0.into(), &1.into(), any).is_ok()
    };
    let tiny = to_rational(10).pow(-30);
    assert!(is_bounded(ratio(1, 9) + &tiny));
    assert!(!is_bounded(ratio(1, 9)) && !is_bounded(ratio(1, 9) - tiny));
}

#[test]
fn an_end_just_inside_the_domain_is_accepted() {
    for (formula, start, end) in [
        ("log(1 - x)", "0", "1 - exp(-400)"),
        ("log(1 - x)", "0", "1 - 1e-170"),
        ("sqrt(x - 1)", "1 + exp(-400)", "2"),
    ] {
        let [start, end] = [start, end].map(|text| read(text).constant().unwrap());
        let finite = ProofGoal { sufficient_bound: Magnitude::INFINITE, ..ProofGoal::default() };
        assert!(prove_maximum(&read(formula), &start, &end, finite).is_ok(), "{formula}");
    }
}

#[test]
fn the_end_of_a_piece_has_the_value_that_the_whole_domain_gives_it() {
    // At 0 the quotient is 0 on [-1, 1], but on [0, 1] it is its limit from the right, 1.
    let error = read("if(x > 0, x, 0)/x - 1");
    let [minus_one, zero, one] = [-1, 0, 1].map(Symbolic::from);
    for (domain_start, maximum) in [(&minus_one, "1"), (&zero, "0")] {
        let (piece, domain) = ([&zero, &one], [domain_start, &one]);
        let proof = prove_maximum_on_piece(&error, piece, domain, ProofGoal::default()).unwrap();
        assert_encloses(&proof, maximum, maximum);
    }
}
