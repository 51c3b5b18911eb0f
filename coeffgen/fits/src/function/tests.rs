//! Runs generated routines in the interpreter, at arguments where the analysis is easily misled. The
//! compiled functions are tested on strided floats in the suite.

use super::*;
use crate::formula::Formula;
use crate::numbers::Ball;

const INF: f64 = f64::INFINITY;

fn expression(formula: &str) -> Expression {
    Expression::new(&Formula::read(formula).unwrap().tree)
}

/// Returns a problem with a relative tolerance, and no table.
fn problem(
    formula: &Expression,
    format: FloatFormat,
    ends: [f64; 2],
    tolerance: f64,
) -> FunctionProblem<'_> {
    let end = |float: f64| FunctionEnd {
        float,
        exact: float.is_finite().then(|| approximant::exact(float).into()),
    };
    FunctionProblem {
        formula,
        format,
        ends: ends.map(end),
        measure: ErrorMeasure {
            unit: ErrorUnit::Relative,
            floor: Magnitude::from_f64(format.min_normal()),
        },
        tolerance: Magnitude::from_f64(tolerance),
        max_pieces: 0,
    }
}

fn solve(
    formula: &str,
    format: FloatFormat,
    ends: [f64; 2],
    tolerance: f64,
) -> Result<FunctionSolution, FunctionError> {
    let formula = expression(formula);
    let problem = problem(&formula, format, ends, tolerance);
    FormulaAnalysis::new(&problem)?.solve(&problem)
}

fn in_f32(formula: &str, x: f64) -> f64 {
    solve(formula, FloatFormat::F32, [-INF, INF], 1e-4).expect(formula).routine.at(x)
}

/// Checks the bound at these arguments, with every choice of fused multiply-adds, against balls.
fn assert_within_bound(
    formula: &str,
    format: FloatFormat,
    ends: [f64; 2],
    tolerance: f64,
    arguments: &[f64],
) {
    let solution = solve(formula, format, ends, tolerance).expect(formula);
    assert_bound_holds(formula, format, solution, arguments);
}

fn assert_bound_holds(
    formula: &str,
    format: FloatFormat,
    solution: FunctionSolution,
    arguments: &[f64],
) {
    let FunctionSolution { routine, max_error, .. } = solution;
    for x in arguments.iter().map(|&x| format.nearest(x)) {
        // A formula may cancel a few powers of a tiny argument.
        let bits = 200 + 3 * (-crate::numbers::float::exponent_of(x)).max(0) as u32;
        let truth = expression(formula).value_on_ball(&Ball::float(x, bits)).unwrap();
        let allowed = max_error * truth.abs_upper().max(Magnitude::from_f64(format.min_normal()));
        for result in
            routine.possible_values(&routine.result, x, &[]).unwrap_or(vec![routine.at(x)])
        {
            assert!(
                (Ball::float(result, 64) - &truth).abs_lower() <= allowed,
                "{formula} at {x:e}: {result:e}"
            );
        }
    }
}

#[test]
fn a_limit_is_decided_beyond_the_largest_float() {
    for (formula, x, limit) in [
        ("log2(x) - 200", INF, INF),
        ("x^0.01 - 3", INF, INF),
        ("log(x) + 200", 0.0, -INF),
        ("min(log(x) + 200, 300)", INF, 300.0),
        ("if(x < 1e39, 0, 1)", INF, 1.0),
        ("log(log(x + 4))", INF, INF),
        ("x^pi", INF, INF),
        ("exp(-1/x)", -0.0, INF),
        ("exp(-1/x)", 0.0, 0.0),
    ] {
        assert_eq!(in_f32(formula, x), limit, "{formula}");
    }
}

#[test]
fn only_a_formula_that_has_no_limit_gives_nan_at_infinity() {
    assert!(in_f32("sin(pi*x)", INF).is_nan());
    // The limit is 0, which is either found or not claimed to be missing.
    match solve("sin(pi*x)/log(log(x))", FloatFormat::F32, [20.0, INF], 1e-4) {
        Ok(solution) => assert_eq!(solution.routine.at(INF), 0.0),
        Err(error) => assert!(matches!(error, FunctionError::Undecided { x: INF })),
    }
}

#[test]
fn a_high_odd_power_of_a_negative_number_is_negative() {
    assert_eq!([-1.5, -0.5].map(|x| in_f32("if(x^4097 + 2 < 0, 5, 7)", x)), [5.0, 7.0]);
}

#[test]
fn a_jump_at_zero_is_not_folded_away() {
    assert_eq!([-1.0, -0.0, 0.0].map(|x| in_f32("if(x < 0, -1, 1)", x)), [-1.0, 1.0, 1.0]);
}

#[test]
fn a_call_that_cancels_keeps_its_domain() {
    let nowhere_defined = "x + 0*asin(sin(x)^2 + cos(x)^2 + 1e-30)";
    assert!(solve(nowhere_defined, FloatFormat::F32, [0.25, 0.75], 1e-4).is_err());
}

/// The arguments reach each identity of each function, and both sides of its zeros.
#[test]
fn special_functions_are_within_their_bound_on_their_whole_domain() {
    let positive = [1e-30, 0.3, 0.8, 1.1, 1.4616321, 1.9, 3.3, 7.0, 20.0, 33.0];
    let below_one = [-1e30, -7.0, -0.9, -1e-9, 0.4, 0.7, 0.9999999];
    for (formula, start, arguments) in [
        ("k0(x)", -INF, &positive[..]),
        ("k1(x)*exp(x)", -INF, &[1e-30, 0.7, 2.0, 40.0, 1e9]),
        ("i1(x)", -INF, &[-80.0, -3.0, 1e-30, 13.0, 17.0]),
        ("ei(x)", -INF, &[-70.0, -2.0, -0.1, 0.37250742, 0.3725074, 5.0, 30.0, 80.0]),
        ("li2(x)", -INF, &below_one),
        ("ellipk(x)", -INF, &below_one),
        ("erfinv(x)", -INF, &below_one[2..]),
        ("lambertw(x)", -INF, &[-0.36787942, -0.3, -1e-9, 1.5, 100.0, 1e38]),
        ("gamma(x)", -1.5, &[-1.0000001, -0.4, 1e-30, 1.5, 2.5, 34.0]),
        ("lgamma(x)", 0.0, &[1e-30, 0.7, 1.0000001, 1.9999999, 3.0, 5.0, 1e30]),
        ("digamma(x)", 0.0, &positive),
        ("exp(x^2)*erfc(x)", 0.0, &[0.3, 20.0, 30.0, 70.0, 1e5]),
    ] {
        assert_within_bound(formula, FloatFormat::F32, [start, INF], 1e-3, arguments);
    }
}

#[test]
fn the_floats_beside_a_zero_or_a_pole_have_a_small_relative_error() {
    use std::f64::consts::{E, LN_2, SQRT_2};
    for (formula, point) in [
        ("log(x) - 1", E),
        ("1/(exp(x) - 2)", LN_2),
        ("x^2 - 2", SQRT_2),
        ("1/(3*x - 1)^2", 1.0 / 3.0),
        ("log(x/0.7)", 0.7),
    ] {
        let arguments = [point.next_down(), point, point.next_up(), point * 1.001, point * 0.8];
        assert_within_bound(formula, FloatFormat::F64, [0.25, 4.0], 1e-9, &arguments);
    }
}

#[test]
fn underflow_inside_a_function_stays_within_its_bound() {
    let (f32, f64, all) = (FloatFormat::F32, FloatFormat::F64, [-INF, INF]);
    assert_within_bound("2^-135*x^2", f32, [0.0, 60.0], 3e-7, &[22.6013489, 1.5, 59.0]);
    assert_within_bound("x/(1 + exp(-x))", f32, all, 1e-6, &[-87.34, -91.9, -100.0, 1e-44, -3e-39]);
    assert_within_bound("x/(exp(x) - 1)", f64, all, 1e-12, &[5e-324, -1e-310, 1e-9, 712.0, -1e300]);
    assert_within_bound("1/(x - 1)^2", f64, all, 1e-12, &[1.0 + 1e-15, 2e154, -1e160, 1e308]);
    assert_within_bound("sqrt(1 - x^2)", f64, all, 1e-12, &[1.0 - 1e-16, -0.999, 1e-200]);
}

/// Checks the results of a periodic `f32` function at some arguments, bit for bit.
fn assert_periodic_results(formula: &str, ends: [f64; 2], results: &[(f64, f64)]) {
    let solution = solve(formula, FloatFormat::F32, ends, 1e-3).expect(formula);
    assert!(solution.method.contains("period"), "{formula}: {}", solution.method);
    for &(x, expected) in results {
        let result = solution.routine.at(x);
        let is_right =
            result.to_bits() == expected.to_bits() || result.is_nan() && expected.is_nan();
        assert!(is_right, "{formula} on {ends:?} gives {result} at {x}, and not {expected}");
    }
}

#[test]
fn the_ends_of_a_period_have_two_sides() {
    let (integers, halves) = ([-3.0, -1.0, 0.0, 1.0, 2.0, 3.0, 5.0, 7.0], [-1.5, -0.5, 0.5, 1.5]);
    for (formula, arguments, result) in [
        ("1/sqrt(sin(pi*x))", &integers[..], INF),
        ("log(sin(pi*x)/2)", &integers, -INF),
        ("sin(pi*x)*log(sin(pi*x)/2)", &integers, 0.0),
        ("sin(pi*x)/abs(sin(pi*x))", &integers, f64::NAN),
        ("atan(tan(pi*x))", &halves, f64::NAN),
    ] {
        let results: Vec<_> = arguments.iter().map(|&x| (x, result)).collect();
        assert_periodic_results(formula, [-INF, INF], &results);
    }
}

#[test]
fn the_ends_of_a_periodic_function_have_one_side() {
    let (cosecant, sign) = ("1/sin(pi*x)", "sin(pi*x)/abs(sin(pi*x))");
    assert_periodic_results(
        cosecant,
        [-10.0, 0.0],
        &[(0.0, -INF), (-0.0, -INF), (1.0, -INF), (-10.0, INF), (-INF, INF)],
    );
    assert_periodic_results(
        cosecant,
        [0.0, 10.0],
        &[(0.0, INF), (-0.0, INF), (-1.0, INF), (10.0, -INF)],
    );
    assert_periodic_results(
        sign,
        [0.0, 7.0],
        &[(0.0, 1.0), (-0.0, 1.0), (7.0, 1.0), (8.0, 1.0), (3.0, f64::NAN)],
    );
    assert_periodic_results(sign, [-7.0, 7.0], &[(-7.0, -1.0), (7.0, 1.0), (0.0, f64::NAN)]);
    // Every float near this end is an even integer.
    let far = 2f64.powi(40);
    assert_periodic_results(sign, [1.0, far], &[(1.0, -1.0), (far, -1.0), (far / 2.0, f64::NAN)]);
}

/// The fit of `ei` there has its centre in the middle of the interval, as its terms would cancel about 0.
#[test]
fn the_most_accurate_function_is_within_a_few_ulps_whatever_the_tolerance() {
    for (formula, format, [low, high], unit_roundoffs) in [
        ("ei(x)", FloatFormat::F64, [3.0, 9.0], 16.0),
        ("cbrt(x)", FloatFormat::F64, [0.5, 100.0], 6.0),
        ("lambertw(x)", FloatFormat::F64, [-0.36787944117144, 5.0], 48.0),
        ("exp(x*log(x))", FloatFormat::F32, [1.0, 25.0], 1.1),
    ] {
        let f = expression(formula);
        let problem = problem(&f, format, [low, high], 1e-30);
        let solution =
            FormulaAnalysis::new(&problem).unwrap().most_accurate(&problem).expect(formula);
        let bound = solution.max_error.mul_pow2(format.precision()).to_f64();
        assert!(bound <= unit_roundoffs, "{formula}: {bound}");
        let arguments = [0.0, 1e-9, 0.01, 0.07, 0.3, 0.5, 0.77, 1.0];
        let arguments = arguments.map(|share| low * (1.0 - share) + high * share);
        assert_bound_holds(formula, format, solution, &arguments);
    }
}

/// The second term is negligible beside log(x) at every float but 1, where it is the whole value.
#[test]
fn a_small_term_is_kept_where_the_large_one_vanishes() {
    let arguments = [1e-44, 0.5, 0.99999994, 1.0, 1.0000001, 1e30];
    assert_within_bound(
        "log(x) + exp(-1/x^9 - 50)",
        FloatFormat::F32,
        [0.0, INF],
        1e-5,
        &arguments,
    );
}

#[test]
fn a_term_that_is_computed_as_zero_does_not_hide_a_product_from_fusion() {
    use super::graph::{ARGUMENT, Graph, GraphNode};
    let mut graph = Graph::new();
    let product = graph.add(GraphNode::Multiply(ARGUMENT, ARGUMENT));
    let zero = graph.add(GraphNode::Replaced { exact: ARGUMENT, constant: 0.0 });
    let three = graph.constant(3.into());
    let scaled = graph.add(GraphNode::Multiply(three, zero));
    let negated = graph.negate(scaled);
    for (term, is_exposed) in [(zero, true), (scaled, true), (negated, true), (three, false)] {
        let sum = graph.add(GraphNode::Add(product, term));
        assert_eq!(graph.may_fuse(sum), is_exposed, "{term}");
    }
}

#[test]
fn an_interval_that_holds_only_poles_is_described() {
    let solution = solve("gamma(x)", FloatFormat::F32, [-1e10, -1e9], 1e-5).unwrap();
    assert_eq!(solution.routine.at(-4e9), INF);
    assert!(solution.method.contains("singular at every argument"), "{}", solution.method);
}
