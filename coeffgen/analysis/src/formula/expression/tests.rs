//! Tests limits, identities and symmetries of expressions against values that calculus gives.

use super::*;
use crate::formula::Formula;
use crate::numbers::{ratio, to_rational};

fn read(text: &str) -> Expression {
    Expression::new(&Formula::read(text).unwrap().tree)
}

fn constant(text: &str) -> Symbolic {
    read(text).constant().unwrap()
}

#[test]
fn limits_are_exact() {
    for (formula, x, limit) in [
        ("sin(pi*x/6)/x", "0", "pi/6"),
        ("x*log(x)", "0", "0"),
        ("x^x", "0", "1"),
        ("x^pi", "0", "0"),
        ("(1+x)^(1/x)", "0", "e"),
        ("(exp(x) - 1 - x - x^2/2 - x^3/6 - x^4/24)/x^5", "0", "1/120"),
        ("(2^x - 1 - x*log(2))/x^2", "0", "log(2)^2/2"),
        ("1/x - 1/sin(x)", "0", "0"),
        ("(sin(x) - sin(1))/(x - 1)", "1", "cos(1)"),
        ("(x^2 - 2)/(x - sqrt(2))", "sqrt(2)", "sqrt(8)"),
        ("(exp(sqrt(x)) - 1 - sqrt(x))/x", "0", "1/2"),
        ("acos(x)/sqrt(1 - x)", "1", "sqrt(2)"),
        ("acosh(x)/sqrt(x - 1)", "1", "sqrt(2)"),
        ("(x - pi/2)*tan(x)", "pi/2", "-1"),
        ("(x + 2)*gamma(x)", "-2", "1/2"),
        ("lgamma(x)/log2(x)", "0", "-log(2)"),
        ("(1 - x)*atanh(x)", "1", "0"),
        ("j1(x)/x + (i0(x) - 1)/x^2", "0", "3/4"),
        ("cbrt(x^3)/x", "0", "1"),
        ("exp(-1/x^2)/x", "0", "0"),
        ("x*sin(1/x)", "0", "0"),
        ("atan(1/x^2) + tanh(-1/x^2)", "0", "pi/2 - 1"),
        ("1/log(x)", "0", "0"),
        ("if(x <= 0, 5 + sin(x)/x, x)", "0", "6"),
    ] {
        let value =
            read(formula).value_at(&constant(x), 96).unwrap_or_else(|f| panic!("{formula}: {f:?}"));
        assert!(
            (&value - &Real::from_exact(constant(limit), 96).unwrap()).is_zero(),
            "{formula}: {value:?}"
        );
    }
}

#[test]
fn a_limit_follows_a_continuous_if_and_holds_one_that_jumps() {
    let [zero, one] = [0, 1].map(Symbolic::from);
    // The values are those at 0: as the start of an interval, and from both sides.
    for (formula, at_start, inside) in [
        ("if(x > 0, sin(x), 0)/x", Some(1), Some(0)),
        ("if(x >= 0, sin(x), 0)/x", Some(1), Some(1)),
        ("if(abs(x) > 0, sin(x), 0)/x", Some(1), Some(1)),
        ("if(x > 0, sin(x), 0)/if(x > 0, x, 0)", Some(1), None),
        ("if(x > 0, sin(x), 0)/x^2 - 1/x", Some(0), None),
        ("if(x > 0, x, 0)/x^2", Some(0), Some(0)),
        ("if(x > 0, 2, 3)*sin(x)/x", Some(3), Some(3)),
        ("if(sin(x)/x < 1, 2, 3)", Some(3), Some(3)),
        ("if(1/x > 0, 1, 2)*x + 4", Some(4), Some(4)),
        ("0^abs(x)*sin(x)/x", Some(1), Some(1)),
        ("if(x > 0, sin(x), 1)/x", None, None),
        ("1/if(x > 0, 1, 0)", None, None),
    ] {
        let f = read(formula);
        let values = [f.value_in_interval(&zero, [&zero, &one], 96), f.value_at(&zero, 96)];
        let values = values.map(|value| value.ok().map(|value| value.to_rational().unwrap()));
        assert_eq!(values, [at_start, inside].map(|value| value.map(to_rational)), "{formula}");
    }
}

#[test]
fn an_identity_must_hold_in_every_branch() {
    let step = "if(x > 1, 1, 0)";
    for (difference, is_zero) in [
        (format!("if(x > 1, exp(1/{step}), 0)^{step} - e*{step}^{step}"), false),
        (format!("if(x > 1, 1/{step}, 0) - {step}^2"), true),
        ("if(x > 0, 1, 2) - if(x <= 0, 2, 1)".into(), true),
        ("if(x > 0, 1, 2) - if(x < 0, 2, 1)".into(), false),
        ("(x + 1)^x*(x + 1)^pi - (x + 1)^(x + pi)".into(), true),
    ] {
        assert_eq!(read(&difference).is_identically_zero(), is_zero, "{difference}");
    }
}

#[test]
fn what_has_no_limit_has_no_value() {
    for (formula, failure) in [
        ("sin(x)/x^2", EvaluationError::Pole),
        ("log(x)", EvaluationError::Pole),
        ("(x - x)/(x - x)", EvaluationError::Pole),
        ("abs(x)/x", EvaluationError::NotAnalytic),
        ("sin(1/x)", EvaluationError::Undecided),
        ("sqrt(x - 1)", EvaluationError::OutsideDomain),
    ] {
        assert_eq!(read(formula).value_at(&0.into(), 96).err(), Some(failure), "{formula}");
    }
}

#[test]
fn symmetry_is_seen_about_any_centre() {
    use Symmetry::{Even, Odd, OddPlusConstant};
    for (formula, centre, symmetry) in [
        ("sin(x)", "pi/2", Some(Even)),
        ("cos(pi*x)", "1/2", Some(Odd)),
        ("log((1+x)/(1-x))/x", "0", Some(Even)),
        ("-x*log(x) - (1-x)*log(1-x)", "1/2", Some(Even)),
        ("x*sqrt(1 - x^2)*exp(-x^2)", "0", Some(Odd)),
        ("abs(x - 1/3)", "1/3", Some(Even)),
        ("1/(1 + exp(-x))", "0", Some(OddPlusConstant)),
        ("(1 + erf(x/sqrt(2)))/2", "0", Some(OddPlusConstant)),
        ("acos(x)", "0", Some(OddPlusConstant)),
        ("sin(x) + 1e-50*x^2", "0", None),
        ("sin(x)", "1.5707963267948966", None),
        ("max(x, 0)", "0", None),
        ("if(abs(x) < 1, x, 2*x)", "0", Some(Odd)),
        ("if(abs(x) < 1, x + 1, x + 2)", "0", None),
        ("if(abs(x) < 1, x, x^2)", "0", None),
    ] {
        assert_eq!(read(formula).symmetry(&constant(centre)), symmetry, "{formula}");
    }
}

#[test]
fn a_chebyshev_sum_is_one_of_cosines() {
    let coefficients: Vec<Rational> = (0..40).map(|k| ratio(k % 7 - 3, k + 1)).collect();
    let sum = Expression::chebyshev(&coefficients, read("cos(x)"));
    let x = Ball::float(0.7, 192);
    let cosines = (0..)
        .zip(&coefficients)
        .fold(Ball::integer(0, x.bits()), |sum, (k, c)| sum + (&x * k).cos() * c);
    crate::numbers::assert_agree(&sum.value_on_ball(&x).unwrap(), &cosines, 100);
}
