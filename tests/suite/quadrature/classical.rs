//! Tests the quadrature rules that have names: Legendre, Hermite, Laguerre, Lobatto, Radau and
//! Kronrod.
//!
//! They are compared with published tables, and checked where rules commonly go wrong: at many
//! points, in the tiny outer weights, in their symmetry, and in the conventions that a file states.

use std::f64::consts::PI;

use coeffgen::{Request, Rule};
use coeffgen_tests::{Scratch, coeffgen};

use super::{assert_integrates, decimal_rule, float_rule, gauss};
use crate::{assert_says, strings};

fn named(name: Rule, points: usize) -> Request {
    Request::quadrature().rule(name).points(points)
}

#[test]
fn figures_from_published_tables() {
    let on_both_sides = |name, points| named(name, points).interval("-1,1");
    // QUADPACK's dqk15.f and dqk61.f.
    let table = on_both_sides(Rule::Kronrod, 15).digits(33).compute().unwrap();
    assert_eq!(strings(table.values())[14], "9.91455371120812639206854697526329e-1");
    assert_eq!(strings(table.weights().unwrap())[7], "2.09482141084727828012999174891714e-1");
    assert_eq!(strings(table.gauss_weights().unwrap())[1], "1.29484966168869693270611432679082e-1");
    let [_, weights] = decimal_rule(on_both_sides(Rule::Kronrod, 61), 31);
    assert_eq!(weights[1], "3.890461127099884051267201844516e-3");
    // QUADPACK's dqk51.f ends this weight in 066, where the correct rounding is 065.
    let [_, weights] = decimal_rule(on_both_sides(Rule::Kronrod, 51), 32);
    assert_eq!(weights[25], "6.1580818067832935078759824240065e-2");
    // G+Smo's gsLobattoRule.hpp.
    let [nodes, weights] = decimal_rule(on_both_sides(Rule::Lobatto, 10), 30);
    assert_eq!(nodes[6], "4.77924949810444495661175092731e-1");
    assert_eq!(weights[6], "2.92042683679683757875582257374e-1");
    // Burkardt's quadrule.cpp.
    let [nodes, weights] = decimal_rule(on_both_sides(Rule::Radau, 5), 30);
    assert_eq!(nodes[4], "8.85791607770964635613757614892e-1");
    assert_eq!(weights[4], "2.87427121582451882646824439708e-1");
    let [nodes, weights] = decimal_rule(named(Rule::Hermite, 32), 30);
    assert_eq!(nodes[31], "7.12581390983072757279520760342e+0");
    assert_eq!(weights[31], "7.31067642738416239327427845506e-23");
}

#[test]
fn legendre_holds_past_a_thousand_points() {
    let rule = float_rule(named(Rule::Legendre, 1080));
    assert_integrates(&rule, f64::exp, 2.350_402_387_287_602_8);
    assert_integrates(&rule, |x| x.powi(2158), 2.0 / 2159.0);
}

/// The figures are from the polynomials in mpmath, at 60 digits.
#[test]
fn tiny_outer_weights_are_rounded_once_and_scaled_ones_stay_in_range() {
    assert_eq!(
        float_rule(named(Rule::Hermite, 100))[99],
        (13.406_487_338_144_91, 5.908_067_865_031_207e-79)
    );
    assert_eq!(
        float_rule(named(Rule::Laguerre, 27))[26],
        (92.802_613_525_557_05, 7.179_742_378_294_712e-40)
    );
    let scaled = float_rule(named(Rule::Laguerre, 200).scaled(true));
    assert_eq!(scaled[199], (767.814_692_296_712_2, 29.476_158_090_125_19));
    assert_integrates(&scaled, |x| (-x).exp(), 1.0);

    let line = "coeffgen quadrature --rule laguerre --points 200 --format csv";
    let output = Scratch::new("underflow").command(line).output().unwrap();
    assert!(output.stdout.ends_with(b"767.8146922967122,0.0\n"));
    assert_says(&String::from_utf8_lossy(&output.stderr), &["underflow", "`scaled`"]);
}

/// Rules in `f64` are computed in double-double arithmetic, and decimals in multiprecision. So this
/// compares the two paths.
#[test]
fn floats_are_the_long_decimals_rounded() {
    let requests = [
        named(Rule::Legendre, 97),
        named(Rule::Hermite, 80).scaled(true),
        named(Rule::Laguerre, 50),
        gauss("x^(-9/10)*(1-x)^30", 40).rule(Rule::Lobatto),
    ];
    for request in requests {
        let [nodes, weights] = decimal_rule(request.clone(), 40);
        let parse = |text: &String| text.parse::<f64>().unwrap();
        assert!(nodes.iter().map(parse).zip(weights.iter().map(parse)).eq(float_rule(request)));
    }
}

#[test]
fn a_symmetric_rule_is_exactly_symmetric_with_an_exact_middle() {
    let requests = [
        named(Rule::Hermite, 31),
        named(Rule::Lobatto, 9).interval("-pi,pi"),
        gauss("cos(x)/sqrt(1-x^2)", 7).interval("-1,1"),
        gauss("-log(1-x^2)", 7).interval("-1,1").rule(Rule::Kronrod),
    ];
    for request in requests {
        assert!(request.compute().unwrap().undecided().is_empty());
        let [nodes, weights] = decimal_rule(request, 25);
        let (lower, upper) = nodes.split_at(nodes.len() / 2);
        assert_eq!(upper[0], "0");
        assert!(lower.iter().rev().map(|node| &node[1..]).eq(&upper[1..]));
        assert!(weights.iter().eq(weights.iter().rev()));
    }
}

#[test]
fn the_header_states_the_weight_and_the_interval() {
    let normal = gauss("exp(-x^2/2)", 5).interval("-inf,inf");
    assert_integrates(&float_rule(normal.clone()), |_| 1.0, (2.0 * PI).sqrt());
    let cases = [
        (normal, "w(x) = exp(-x^2/2) on (-inf, inf)"),
        (named(Rule::Hermite, 5), "w(x) = exp(-x^2) on (-inf, inf)"),
        (named(Rule::Laguerre, 5).scaled(true), "w(x) = exp(-x) on [0, inf)"),
        (named(Rule::Legendre, 5), "w(x) = 1 on [-1, 1]"),
        (named(Rule::Kronrod, 5), "w(x) = 1 on [0, 1]"),
    ];
    for (request, words) in cases {
        assert_says(&request.format("c").render().unwrap(), &[words]);
    }
}

#[test]
fn kronrod_has_its_third_array_in_each_format() {
    let names = [
        ("rust", "K_GAUSS_WEIGHTS: [f64; 3]"),
        ("c", "k_gauss_weights[3]"),
        ("csv", "node,weight,gauss_weight\n"),
        ("json", "\"gauss_weights\""),
        ("text", "gauss_weight"),
        ("latex", "g_i"),
    ];
    for (format, name) in names {
        let line = format!("quadrature --rule kronrod --points 3 --name k --format {format}");
        assert_says(&coeffgen(&line), &[name]);
    }
}
