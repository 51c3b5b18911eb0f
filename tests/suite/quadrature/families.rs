//! Tests Gauss, Radau, Lobatto and Kronrod rules for each class of weight function.
//!
//! A rule must integrate x^k exactly up to its family's degree and no further, which is checked
//! against moments that are known in closed form. Its prescribed nodes must be in place, and a rule
//! that does not exist must be refused.

use std::f64::consts::PI;

use coeffgen::{Request, Rule};

use super::{assert_integrates, float_rule, gauss};
use crate::{assert_says, floats};

/// A weight function, its interval, its moment of x^k as a function of k, and whether it is
/// symmetric.
type WeightCase<'a> = (&'a str, &'a str, &'a dyn Fn(f64) -> f64, bool);

/// Returns the sum of term(j) / j! over j from 0, to the precision of `f64`.
fn series(term: impl Fn(f64) -> f64) -> f64 {
    (0..30).rev().map(f64::from).fold(0.0, |rest, j| term(j) + rest / (j + 1.0))
}

/// Returns Γ(z), where 2z is a positive integer.
fn gamma(z: f64) -> f64 {
    match z {
        0.5 => PI.sqrt(),
        1.0 => 1.0,
        _ => (z - 1.0) * gamma(z - 1.0),
    }
}

/// Returns `moment` for an even k, and 0 for an odd one.
fn if_even(k: f64, moment: f64) -> f64 {
    if k % 2.0 == 0.0 { moment } else { 0.0 }
}

/// Returns the highest power up to which the rule reproduces every moment. It also checks that the
/// next moment is missed by far more than rounding could explain.
#[track_caller]
fn degree(rule: &[(f64, f64)], moment: &dyn Fn(f64) -> f64) -> i32 {
    let error = |k: i32| {
        let terms = || rule.iter().map(|&(x, w)| w * x.powi(k));
        (terms().sum::<f64>() - moment(k.into())).abs() / terms().map(f64::abs).sum::<f64>()
    };
    let missed = (0..40).find(|&k| error(k) > 1e-13).expect("no rule is exact for all");
    assert!(error(missed) > 1e-10, "x^{missed} is off by {}", error(missed));
    missed - 1
}

/// Checks each of these rules. It must be exact up to the degree that its file states, and no
/// further.
fn assert_exact((weight, interval, moment, is_symmetric): WeightCase, rules: &[(Rule, i32)]) {
    for &(name, points) in rules {
        let expected = match name {
            Rule::Gauss => 2 * points - 1,
            Rule::Radau | Rule::RadauRight => 2 * points - 2,
            Rule::Lobatto => 2 * points - 3,
            _ => 3 * (points / 2) + 1 + i32::from(is_symmetric && points / 2 % 2 == 1),
        };
        let request = gauss(weight, points as usize).interval(interval).rule(name);
        assert_eq!(
            degree(&float_rule(request.clone()), moment),
            expected,
            "{weight}, {name}, {points}"
        );
        assert_says(&request.format("json").render().unwrap(), &[&format!("up to {expected}.")]);
    }
}

#[test]
fn on_a_finite_interval_each_family_is_exact_up_to_its_degree_and_not_beyond() {
    let cosine = |j: f64| if_even(j, (-1f64).powf(j / 2.0));
    let weights: [WeightCase; 7] = [
        ("1", "-1,1", &|k| if_even(k, 2.0 / (k + 1.0)), true),
        ("1", "0,pi", &|k| PI.powf(k + 1.0) / (k + 1.0), true),
        ("-log(x)", "0,1", &|k| (k + 1.0).powi(-2), false),
        ("exp(-x)", "0,1", &|k| series(|j| (-1f64).powf(j) / (k + j + 1.0)), false),
        ("-log(x)*cos(x)", "0,1", &|k| series(|j| cosine(j) / (k + j + 1.0).powi(2)), false),
        ("-cosh(x)", "-1,1", &|k| if_even(k, series(|j| if_even(j, -2.0 / (k + j + 1.0)))), true),
        ("log(x)^2 + sqrt(x)", "0,1", &|k| 2.0 / (k + 1.0).powi(3) + 1.0 / (k + 1.5), false),
    ];
    let rules = [
        (Rule::Gauss, 1),
        (Rule::Gauss, 5),
        (Rule::Radau, 2),
        (Rule::Radau, 5),
        (Rule::RadauRight, 4),
        (Rule::Lobatto, 2),
        (Rule::Lobatto, 5),
        (Rule::Kronrod, 3),
        (Rule::Kronrod, 5),
    ];
    weights.into_iter().for_each(|weight| assert_exact(weight, &rules));
}

#[test]
fn on_an_infinite_interval_each_family_is_exact_up_to_its_degree_and_not_beyond() {
    let normal = |k: f64| if_even(k, gamma((k + 1.0) / 2.0) * 2f64.powf((k + 1.0) / 2.0));
    let skewed = |k: f64| gamma(k + 2.5) / 3f64.powf(k + 2.5);
    let from_zero = [(Rule::Gauss, 6), (Rule::Radau, 5)];
    assert_exact(
        ("exp(-x^2/2)", "-inf,inf", &normal, true),
        &[(Rule::Gauss, 7), (Rule::Kronrod, 5)],
    );
    assert_exact(("x^(3/2)*exp(-3x)", "0,inf", &skewed, false), &from_zero);
    assert_exact(("exp(-x^2)", "0,inf", &|k| gamma((k + 1.0) / 2.0) / 2.0, false), &from_zero);
    assert_exact(
        ("exp(x)", "-inf,0", &|k| (-1f64).powf(k) * gamma(k + 1.0), false),
        &[(Rule::Gauss, 4), (Rule::RadauRight, 5)],
    );
    // A normal distribution with the mean 1 and the variance 4.
    let shifted = float_rule(gauss("exp(-(x-1)^2/8)/sqrt(8pi)", 2).interval("-inf,inf"));
    assert_eq!(shifted, [(-1.0, 0.5), (3.0, 0.5)]);
}

#[test]
fn a_weight_may_touch_zero_and_have_a_logarithm_at_each_end() {
    let cases = [
        ("1 - cos(x)", "0,1", 1.0 - 1f64.sin()),
        ("1 + cos(x)", "-pi,pi", 2.0 * PI),
        ("x^2 - 2x + 1", "0,3", 3.0),
        ("sin(x) - 1", "0,4", -3.0 - 4f64.cos()),
        ("log(x)*log(1-x)", "0,1", 2.0 - PI * PI / 6.0),
    ];
    for (weight, interval, integral) in cases {
        assert_integrates(&float_rule(gauss(weight, 3).interval(interval)), |_| 1.0, integral);
    }
}

#[test]
fn fixed_nodes_are_the_ends() {
    let ends = |name| {
        let rule = float_rule(gauss("exp(x)", 4).interval("0.1,pi").rule(name));
        [rule[0].0 == 0.1, rule[3].0 == PI]
    };
    assert_eq!(
        [Rule::Gauss, Rule::Radau, Rule::RadauRight, Rule::Lobatto].map(ends),
        [[false, false], [true, false], [false, true], [true, true]]
    );
    // The logarithm is at the upper end, so the weight's own variable runs backwards.
    assert_eq!(float_rule(gauss("-log(1-x)", 3).rule(Rule::Radau))[0].0, 0.0);
    assert_eq!(float_rule(gauss("-log(x)", 2).rule(Rule::Lobatto)), [(0.0, 0.75), (1.0, 0.25)]);
    assert_eq!(float_rule(gauss("1", 1).rule(Rule::RadauRight)), [(1.0, 1.0)]);
}

#[test]
fn a_kronrod_rule_holds_its_gauss_rule() {
    for (weight, points) in [("1", 401), ("-log(x)", 21), ("exp(x)", 7)] {
        let table = gauss(weight, points).rule(Rule::Kronrod).compute().unwrap();
        let (nodes, embedded) = (floats(table.values()), floats(table.gauss_weights().unwrap()));
        let own = nodes.iter().copied().zip(embedded.iter().copied()).skip(1).step_by(2);
        assert!(own.eq(float_rule(gauss(weight, points / 2))), "{weight}");
        assert!(embedded.iter().step_by(2).all(|&weight| weight == 0.0));
    }
}

#[test]
fn a_rule_that_does_not_exist_is_refused_with_the_reason() {
    let kronrod = |weight, points| gauss(weight, points).rule(Rule::Kronrod);
    let named = |name: Rule| Request::quadrature().rule(name).points(4);
    let cases = [
        (kronrod("1", 20), "odd number of points"),
        (kronrod("1", 1), "odd number of points"),
        (kronrod("exp(-x^2)", 7).interval("-inf,inf"), "no real Kronrod rule"),
        (kronrod("exp(-x)", 5).interval("0,inf"), "no real Kronrod rule"),
        (named(Rule::Lobatto).points(1), "2 points or more"),
        (gauss("exp(-x)", 4).rule(Rule::Lobatto).interval("0,inf"), "must be finite"),
        (named(Rule::Hermite).expression("exp(-x^2/2)"), "has the weight exp(-x^2)"),
        (named(Rule::Laguerre).interval("0,1"), "interval 0,inf"),
        (named(Rule::Legendre).points(10_001), "10000"),
        (gauss("x^2", 3).interval("-1,1").scaled(true), "at node 1"),
        (gauss("-log(x)", 3).rule(Rule::Radau).scaled(true), "at node 0"),
        // Its outermost nodes happen to be the ends.
        (kronrod("1/sqrt(1-x^2)", 5).interval("-1,1").scaled(true), "at node 0"),
    ];
    for (request, reason) in cases {
        assert_says(&request.compute().unwrap_err().to_string(), &[reason]);
    }
}

#[test]
fn weights_of_no_special_form_integrate_their_moments() {
    // The moments of K follow from (2k + 1)² M_k = 4k² M_(k-1) + 2.
    let of_elliptic_k = |k: f64| {
        let step = |moment, k: f64| (4.0 * k * k * moment + 2.0) / (2.0 * k + 1.0).powi(2);
        (1..=k as u32).map(f64::from).fold(2.0, step)
    };
    let of_sech = |k: f64| [1.0, 0.0, 1.0, 0.0, 5.0, 0.0][k as usize] * PI * (PI / 2.0).powf(k);
    type Moment<'a> = &'a dyn Fn(f64) -> f64;
    let cases: [(&str, &str, Moment); 5] = [
        ("ellipk(x)", "0,1", &of_elliptic_k),
        ("e1(x)", "0,inf", &|k| gamma(k + 1.0) / (k + 1.0)),
        ("1/cosh(x)", "-inf,inf", &of_sech),
        ("1/(1-x)^8", "-inf,0", &|k| (-1f64).powf(k) * gamma(k + 1.0) * gamma(7.0 - k) / 5040.0),
        ("integral(t, x, 2, t)", "0,2", &|k| 2f64.powf(k + 3.0) / ((k + 1.0) * (k + 3.0))),
    ];
    for (weight, interval, moment) in cases {
        let rule = float_rule(gauss(weight, 3).interval(interval));
        for k in 0..6 {
            let sum: f64 = rule.iter().map(|(node, weight)| weight * node.powi(k)).sum();
            let expected = moment(k.into());
            assert!(
                (sum - expected).abs() <= 1e-14 * expected.abs().max(0.1),
                "{weight}, {k}: {sum}"
            );
        }
    }
}
