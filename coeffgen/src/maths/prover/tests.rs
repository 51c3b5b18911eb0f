use super::*;
use crate::formula::Formula;
use crate::numbers::{Interval, Rational, ratio, whole};

fn read(text: &str) -> Expression {
    Expression::new(&Formula::read(text).unwrap().tree)
}

fn prove(e: &Expression, interval: &str) -> Result<Proof, Obstacle> {
    let (start, end) = interval.split_once(',').unwrap();
    let [start, end] = [start, end].map(|text| read(text).constant().unwrap());
    largest(e, &start, &end, Goal::default())
}

#[track_caller]
fn assert_encloses(proof: &Proof, largest: &str, case: &str) {
    let value = read(largest).constant().unwrap().ball(96).unwrap();
    let shown = [proof.lower, value.upper(), proof.upper].map(Magnitude::to_f64);
    assert!(proof.lower <= value.upper() && value.lower() <= proof.upper, "{case}: {shown:?}");
    assert!(proof.upper <= proof.lower + proof.lower.shifted(-10), "{case}: {shown:?}");
}

#[test]
fn maxima_that_calculus_gives() {
    for (formula, interval, largest) in [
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
        ("gamma(x)*x", "0,1", "1"),
        ("x*log(x)", "0,0", "0"),
        ("(x + 0.1)^2 - x^2 - x/5 - 0.01", "0,pi", "0"),
        ("tan(x)*cos(x) - sin(x)", "0,1", "0"),
    ] {
        let proof = prove(&read(formula), interval).unwrap_or_else(|o| panic!("{formula} {o}"));
        assert_encloses(&proof, largest, formula);
    }
}

#[test]
fn a_zero_that_is_not_seen_gets_a_tiny_bound() {
    let proof = prove(&read("sin(x)^2 + cos(x)^2 - 1"), "0,3").unwrap();
    assert!(proof.lower.is_zero() && proof.upper.to_f64() < 1e-35);
}

#[test]
fn an_obstacle_has_its_place() {
    for (formula, interval, obstacle) in [
        ("1/(3x - 1)", "0,1", "has a pole at x = 0.3333333333"),
        ("tan(x)", "0,2", "has a pole at x = 1.570796327"),
        ("log(x)", "0,1", "has a pole at x = 0"),
        ("0/(x - x)", "1,2", "has a pole at x = 1"),
        ("1/(x^3 - 2)", "0,2", "seems to have a pole or a gap near x = 1.25992105"),
        ("exp(1/x)", "0,1", "seems to have a pole or a gap near x = 0"),
        ("sqrt(x) - sqrt(x)", "-1,1", "is not defined at x = -1"),
        ("sqrt((x - 0.7)^2 - 1e-20)", "0,1", "is not defined at x = 0.7"),
        ("exp(exp(x))", "0,100", "is too large to compute at x = 100"),
    ] {
        let found = prove(&read(formula), interval).err().map(|obstacle| obstacle.to_string());
        assert_eq!(found.as_deref(), Some(obstacle), "{formula}");
    }
}

#[test]
fn a_chebyshev_polynomial_of_high_degree_reaches_one() {
    let mut coefficients = vec![whole(0); 201];
    coefficients[200] = whole(1);
    let t = Expression::chebyshev(&coefficients, read("2x/3 - 1"));
    assert_encloses(&prove(&t, "0.01,2.99").unwrap(), "1", "T_200");
}

#[test]
fn a_denominator_that_only_touches_zero_has_one() {
    let has_none = |constant: Rational| {
        let q = Expression::polynomial(&[constant, ratio(-2, 3), whole(1)], Expression::Variable);
        has_no_zero(&q, &0.into(), &1.into()).unwrap()
    };
    let tiny = whole(10).pow(-30);
    assert!(has_none(ratio(1, 9) + &tiny));
    assert!(!has_none(ratio(1, 9)) && !has_none(ratio(1, 9) - tiny));
}

#[test]
fn rounding_is_added_where_it_happens() {
    let proof = prove(&read("1 - x^2"), "0,1").unwrap();
    let total = proof.with_rounding(Interval::upper).to_f64();
    assert!((1.25..1.26).contains(&total), "{total}");
}
