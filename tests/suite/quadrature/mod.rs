//! Tests of `quadrature`, whose rules approximate the integral of a weight function times f by a
//! sum of weights times f at nodes.
//!
//! The expected values are moments that are known in closed form, and figures from published
//! tables. This file has the shared helpers, and tests Gauss rules for logarithmic weights, the
//! linlog rule, exact ties and refusals. `classical` tests the named rules, and `families` the
//! Radau, Lobatto and Kronrod rules.

mod classical;
mod families;

use std::f64::consts::PI;

use coeffgen::{BigRational, Request, Rule};

use crate::{assert_says, floats, strings};

/// Computes a rule in `f64`, and returns its pairs of node and weight.
fn float_rule(request: Request) -> Vec<(f64, f64)> {
    let table = request.compute().unwrap();
    floats(table.values()).into_iter().zip(floats(table.weights().unwrap())).collect()
}

/// Computes a rule to this many significant digits, and returns its nodes and its weights.
fn decimal_rule(request: Request, digits: usize) -> [Vec<String>; 2] {
    let table = request.digits(digits).compute().unwrap();
    [strings(table.values()), strings(table.weights().unwrap())]
}

/// Returns the request for the Gauss rule of a weight function on [0, 1].
fn gauss(weight: &str, points: usize) -> Request {
    Request::quadrature().expression(weight).points(points)
}

/// Returns the request for the rule that is exact for both x^k and x^k log x.
fn linlog(points: usize) -> Request {
    Request::quadrature().rule(Rule::Linlog).points(points)
}

/// Checks that applying the rule to `f` gives `integral`, to within the rounding errors of the sum.
#[track_caller]
fn assert_integrates(rule: &[(f64, f64)], f: impl Fn(f64) -> f64, integral: f64) {
    let sum: f64 = rule.iter().map(|&(x, w)| w * f(x)).sum();
    assert!((sum - integral).abs() <= 2e-13 * integral.abs(), "{sum} is not {integral}");
}

#[test]
fn gauss_rules_are_exact_on_their_moments() {
    for points in [1, 2, 5, 33, 200] {
        let (log, squared) =
            (float_rule(gauss("log(x)", points)), float_rule(gauss("log(x)^2/sqrt(x)", points)));
        assert!(log.is_sorted_by(|left, right| left.0 < right.0));
        for k in 0..2 * points as i32 {
            assert_integrates(&log, |x| x.powi(k), -1.0 / f64::from(k + 1).powi(2));
            assert_integrates(&squared, |x| x.powi(k), 2.0 / (f64::from(k) + 0.5).powi(3));
        }
    }
}

#[test]
fn sixty_digits_meet_the_moments_to_sixty_digits() {
    let fraction = |text: &String| {
        let (mantissa, exponent) = text.split_once('e').unwrap();
        let scale = BigRational::from_integer(10.into()).pow(exponent.parse::<i32>().unwrap() - 59);
        mantissa.replace('.', "").parse::<BigRational>().unwrap() * scale
    };
    let margin = BigRational::from_integer(10.into()).pow(-58);
    for (request, count, power) in [(gauss("-log(x)", 6), 12, 2), (linlog(6), 6, 1)] {
        let [nodes, weights] = decimal_rule(request, 60);
        for k in 0..count {
            let sum: BigRational =
                nodes.iter().zip(&weights).map(|(x, w)| fraction(x).pow(k) * fraction(w)).sum();
            let error = sum - BigRational::from_integer((k + 1).into()).pow(-power);
            assert!(-&margin < error && error < margin, "k = {k}");
        }
    }
}

#[test]
fn other_intervals_with_the_logarithm_at_either_end() {
    for k in 0..10 {
        let (z, power) = (f64::from(k + 1), |x: f64| x.powi(k));
        // This is the integral of y^k log y over [0, h].
        let moment = |h: f64| h.powi(k + 1) * (h.ln() / z - 1.0 / (z * z));
        assert_integrates(&float_rule(gauss("log(x)", 5).interval("0,1/2")), power, moment(0.5));
        assert_integrates(
            &float_rule(gauss("log(3-x)", 5).interval("2.5,3")),
            |x| power(3.0 - x),
            moment(0.5),
        );
        assert_integrates(
            &float_rule(gauss("log((1+x)/2)", 5).interval("-1,1")),
            |x| power(1.0 + x),
            -2f64.powi(k + 1) / (z * z),
        );
        let squared = 4f64.powi(k + 1) * ((4f64.ln() - 1.0 / z).powi(2) + 1.0 / (z * z)) / z;
        assert_integrates(
            &float_rule(gauss("log2(x)^2", 5).interval("0,4")),
            power,
            squared / 2f64.ln().powi(2),
        );
    }
}

#[test]
fn gauss_chebyshev_has_its_closed_form() {
    for (i, (x, w)) in (0..).zip(float_rule(gauss("1/sqrt(1-x^2)", 8).interval("-1,1"))) {
        assert!((x + (PI * (f64::from(i) + 0.5) / 8.0).cos()).abs() < 1e-15);
        assert_eq!(w, PI / 8.0);
    }
}

#[test]
fn zeros_and_ties_are_settled_exactly() {
    let legendre = |points| Request::quadrature().points(points);
    assert_eq!(decimal_rule(legendre(3).interval("-1,1"), 3)[0], ["-7.75e-1", "0", "7.75e-1"]);
    assert_eq!(decimal_rule(legendre(41).interval("-1/3,1/3"), 3)[0][20], "0");
    assert_eq!(decimal_rule(legendre(3).interval("0,0.7"), 1)[0][1], "4e-1");
    assert_eq!(decimal_rule(gauss("-log(x)", 1), 1), [["2e-1"], ["1e+0"]]);
    assert_eq!(decimal_rule(gauss("-log(x+1/4)", 1).interval("-1/4,3/4"), 5)[0], ["0"]);
    // These rules have irrational nodes, and weights of exactly 0.25 and 0.35.
    assert_eq!(decimal_rule(legendre(2).interval("0,1/2"), 1)[1], ["2e-1", "2e-1"]);
    assert_eq!(decimal_rule(legendre(2).interval("0,0.7"), 1)[1], ["4e-1", "4e-1"]);
    // Only the middle node is the tie, however close the others are.
    let narrow = format!("0.24{},0.25{}1", "9".repeat(38), "0".repeat(37));
    assert_eq!(decimal_rule(legendre(3).interval(narrow), 1)[0], ["2e-1", "2e-1", "3e-1"]);
    // The node is 2^-67, whose 47 digits end in 125.
    assert!(decimal_rule(gauss("log(x)^66", 1), 46)[0][0].ends_with("132812e-21"));
    // The nodes are exactly 1/4 and 3/4.
    assert_eq!(decimal_rule(gauss("sqrt(x(1-x))", 2), 1)[0], ["2e-1", "8e-1"]);
}

#[test]
fn a_tiny_node_takes_more_precision_and_no_long_proof() {
    // Nearly all of the weight's integral, 8! 10^90, is at its first node.
    let (node, weight) = float_rule(gauss("x^(-1+1e-10)*(1-x)^250*log(x)^8", 5))[0];
    assert!(0.0 < node && node < 1e-80 && (weight / 40320e90 - 1.0).abs() < 1e-15);
}

#[test]
fn linlog_rules_are_exact_on_powers_and_on_powers_times_the_logarithm() {
    for points in [1, 2, 3, 7, 20] {
        let rule = float_rule(linlog(points));
        for k in 0..points as i32 {
            assert_integrates(&rule, |x| x.powi(k), 1.0 / f64::from(k + 1));
            assert_integrates(&rule, |x| x.powi(k) * x.ln(), -1.0 / f64::from(k + 1).powi(2));
        }
    }
}

#[test]
fn figures_from_three_published_families() {
    // Van Venetie and Gantner's stbem: the second of two nodes for log(x), and the first weight.
    let [nodes, weights] = decimal_rule(gauss("log(x)", 2), 60);
    assert!(nodes[1].starts_with("6.0227690811873810275708022533803690425473336722"));
    assert!(weights[0].starts_with("-7.1853931903038444066551020089098573067992738870"));
    // Parrish's multiexp, arXiv 2305.01621: the first of three points for log(x)^2.
    let (node, weight) = float_rule(gauss("log(x)^2", 3))[0];
    assert!(
        (node - 0.036_263_311_146_964_14).abs() < 2e-12
            && (weight - 1.363_830_383_647_106_4).abs() < 2e-12
    );
    // Tetzner's GeneralizedGaussianQuadrature: the first of three linlog points.
    let [nodes, weights] = decimal_rule(linlog(3), 60);
    assert!(nodes[0].starts_with("2.8811662530951831174328446305889294383378541014"));
    assert!(weights[0].starts_with("1.0333070796492864676925159266381529251176018866"));
}

#[test]
fn weights_without_a_rule_are_refused_with_the_reason() {
    let cases = [
        (gauss("log(x)", 4).interval("0,4"), "changes sign"),
        (gauss("1 + log(x)", 4), "changes sign"),
        (gauss("x", 4).interval("-1,1"), "change sign"),
        (gauss("cos(x)", 4).interval("0,2"), "change sign"),
        (gauss("-log(x)*cos(2x)", 4), "change sign"),
        (gauss("x^2 - 2x + 1 - 1e-12", 4).interval("0,3"), "change sign"),
        (gauss("x^(x-1)", 4), "not smooth at x = 0"),
        (gauss("ellipk(x) - 2", 4), "change sign"),
        (gauss("(300-x)/cosh(x)", 2).interval("0,inf"), "change sign"),
        (gauss("(1e30+x)/cosh(x)", 2).interval("-inf,0"), "change sign"),
        (gauss("(300-x)*(900-x)/cosh(x)", 2).interval("0,inf"), "change sign"),
        (gauss("(x-0.7)*(x-0.8)/cosh(x)", 2).interval("0,inf"), "change sign"),
        (gauss("abs(x-1/2)", 4), "cut the interval"),
        // This one has no kink, so the message must not state that it has.
        (gauss("abs(sqrt(x)-2)", 4), "may have a kink"),
        (gauss("1/(x-1/3)^2", 4), "pole"),
        (gauss("1", 4).interval("0,inf"), "does not fall"),
        (gauss("exp(-x)", 4).interval("-inf,inf"), "does not fall"),
        (gauss("exp(-x)/x", 4).interval("0,inf"), "integrable"),
        (gauss("(1-x)*exp(-x)", 4).interval("0,inf"), "change sign"),
        (gauss("1/(1+x^2)^4", 4).interval("-inf,inf"), "fall fast enough"),
        (gauss("k1(x)", 4).interval("0,inf"), "integrable near x = 0"),
        (gauss("1/x", 4), "integrable"),
        (gauss("(1-x)^(-3/2)", 4), "integrable"),
        (gauss("x - x", 4), "zero"),
        (linlog(4).expression("log(x)"), "takes no weight"),
        (linlog(4).interval("0,2"), "interval 0,1"),
    ];
    for (request, reason) in cases {
        assert_says(&request.compute().unwrap_err().to_string(), &[reason]);
    }
}
