use super::*;
use crate::formula::Formula;
use crate::numbers::ratio;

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
    crate::numbers::constants::tests::assert_agree(&sum.value_on_ball(&x).unwrap(), &cosines, 100);
}
