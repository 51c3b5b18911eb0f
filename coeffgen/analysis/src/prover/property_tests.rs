//! Seeded property tests, which check that all the ways of evaluating a formula agree.
//!
//! The random formulas have jumps, kinks, removable zeros and powers of zero. All of these lie on a
//! few shared breakpoints, because the hard cases are those in which several meet at one point.

use fastrand::Rng;

use super::{AnalysisError, ProofGoal, error_expression, prove_maximum};
use crate::formula::{Expression, Formula, Symbolic};
use crate::numbers::{Ball, Interval, Magnitude, Rational, TaylorPrecision, ratio, to_rational};

const BITS: u32 = 96;

/// Returns `count`, times the factor in the environment variable `FUZZ_ROUNDS` if that is set.
fn rounds(count: usize) -> usize {
    count * std::env::var("FUZZ_ROUNDS").map_or(1, |factor| factor.parse().unwrap())
}

fn read(text: &str) -> Expression {
    Expression::new(&Formula::read(text).unwrap().tree)
}

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// Fills in a template. Each of `A` and `B` becomes a random formula, `Z` a linear function that is
/// zero at 0 or 1/2, `T` a comparison that changes at such a point, and `S` the step function of `T`.
fn fill(random: &mut Rng, template: &str, depth: u32) -> String {
    let zero = pick(random, &["x", "x", "(-x)", "(x - 1/2)"]);
    let left = pick(random, &["Z", "Z", "Z", "abs(Z)", "abs(x - 1/4) - 1/4"]);
    let test = format!("{left} {} 0", pick(random, &["<", "<=", ">", ">="]));
    let mut text = template.replace('S', "if(T, 1, 0)").replace('T', &test).replace('Z', zero);
    for name in ['A', 'B'] {
        if text.contains(name) {
            text = text.replace(name, &random_formula(random, depth));
        }
    }
    text
}

fn random_formula(random: &mut Rng, depth: u32) -> String {
    const LEAVES: &[&str] = &["0", "1", "2", "Z", "Z", "sin(Z)", "S", "max(Z, 0)", "exp(x)"];
    const OPERATIONS: &[&str] = &[
        "(A + B)",
        "(A - B)",
        "(A*B)",
        "(A/(1 + B^2))",
        "if(T, A, B)",
        "if(T, A, 0)",
        "if(A > 1/3, B, 1)",
        "abs(A)",
        "min(A, B)",
        "sqrt(abs(A))",
        "atan(A)",
        "(A*sin(Z)/Z)",
        "(if(T, A*sin(Z), 0)/Z)",
        "(if(T, Z, 2*Z)*A/Z)",
        "(Z*log(abs(Z)) + A)",
        "(abs(A)^abs(Z))",
        "(abs(A)^S)",
        "if(T, A/S, B)",
    ];
    if depth == 0 {
        let leaf = pick(random, LEAVES);
        return fill(random, leaf, 0);
    }
    let (operation, operand_depth) = (pick(random, OPERATIONS), random.u32(..depth));
    fill(random, operation, operand_depth)
}

#[track_caller]
fn assert_overlaps(enclosure: &Ball, value: &Ball, case: &str) {
    assert!((enclosure - value).abs_lower().is_zero(), "{case}: {enclosure:?} misses {value:?}");
}

#[test]
fn intervals_taylor_models_and_expansions_enclose_the_point_values() {
    let mut random = Rng::with_seed(41);
    let mut successes = [0; 3];
    for _ in 0..rounds(600) {
        let text = random_formula(&mut random, 3);
        let f = read(&text);
        let centre = ratio(pick(&mut random, &[0, 0, 4, 4, 1, -3]), 8);
        let radius_exponent = pick(&mut random, &[-3, -6, -20]);
        let radius = Magnitude::power_of_two(radius_exponent.into());
        let point = |s: &Rational| &centre + s * to_rational(2).pow(radius_exponent);
        let ball = |x: &Rational| Ball::rational(x, BITS);

        let [low, high] = [-1, 1].map(|s| ball(&point(&to_rational(s))));
        let range = f.range(&Interval { low, high });
        let precision = TaylorPrecision { bits: BITS, order: 4 };
        let model = f.taylor_model(&ball(&centre), radius, precision);
        let right_side = f
            .expansion_beside(&centre.clone().into(), 1, radius, 4, BITS)
            .and_then(|side| side.range());

        for s in [ratio(-1, 1), ratio(0, 1), ratio(3, 8), ratio(1, 1)] {
            let case = format!("{text} at {}", point(&s));
            // A value may be missing where a function's argument touches the end of its domain.
            let Ok(value) = f.value_at(&point(&s).into(), BITS) else { continue };
            if let Ok(range) = &range {
                assert_overlaps(&range.to_ball(), &value.ball, &case);
                successes[0] += 1;
            }
            if let Ok(model) = &model {
                let coefficients: Vec<Ball> = model.coefficients().collect();
                let horner_step = |sum: Ball, coefficient: &Ball| sum * ball(&s) + coefficient;
                let sum = coefficients.iter().rev().fold(Ball::integer(0, BITS), horner_step);
                assert_overlaps(&sum.widened(model.remainder.total()), &value.ball, &case);
                successes[1] += 1;
            }
            if let (Ok(range), true) = (&right_side, s > to_rational(0)) {
                assert_overlaps(&range.to_ball(), &value.ball, &case);
                successes[2] += 1;
            }
        }
    }
    assert!(successes.iter().all(|&count| count > rounds(600)), "{successes:?}");
}

/// Proves a bound on |g - f| over a random interval, and checks it against the separate values of
/// f and g at the breakpoints and between them. Returns the bound, unless the prover refuses.
fn checked_bound(random: &mut Rng, f_text: &str, g_text: &str) -> Option<Magnitude> {
    let (f, g) = (read(f_text), read(g_text));
    let (first, last) = pick(random, &[(0, 4), (-2, 4), (-2, 0), (0, 2)]);
    let [start, end] = [first, last].map(|quarters| Symbolic::from(ratio(quarters, 4)));
    let case = format!("{f_text} against {g_text} on [{first}/4, {last}/4]");
    let goal = ProofGoal { sufficient_bound: Magnitude::power_of_two(-20), gap_bits: 4 };
    let proof = match prove_maximum(&error_expression(&f, &g, false), &start, &end, goal) {
        Err(AnalysisError::InconsistentBounds) => panic!("{case}: the bounds cross"),
        outcome => outcome.ok()?,
    };
    for quarters in first..=last {
        let x = ratio(quarters, 4).into();
        let value = |function: &Expression| function.value_in_interval(&x, [&start, &end], BITS);
        if let (Ok(f_value), Ok(g_value)) = (value(&f), value(&g)) {
            let error = (&g_value - &f_value).ball;
            assert!(error.abs_lower() <= proof.upper, "{case}: {error:?} at {quarters}/4");
        }
    }
    Some(proof.upper)
}

#[test]
fn a_proven_bound_covers_the_point_values_of_both_formulas() {
    let mut random = Rng::with_seed(42);
    let mut proofs = 0;
    for _ in 0..rounds(150) {
        let [f, g] = [2, 1].map(|depth| random_formula(&mut random, depth));
        proofs += usize::from(checked_bound(&mut random, &f, &g).is_some());
    }
    assert!(proofs > rounds(120), "{proofs}");
}

/// Each pair is equal by a rule of algebra, but only under a side condition that may fail.
#[test]
fn rules_of_algebra_give_no_false_zero() {
    const PAIRS: &[&str] = &[
        "if(T, exp(A/S), 0)^S = exp(A)*S^S",
        "abs(A)^S = if(T, abs(A), 1)",
        "(S*abs(A))^abs(B) = S^abs(B)*abs(A)^abs(B)",
        "abs(Z)^(abs(A) + S) = abs(Z)^abs(A)*abs(Z)^S",
        "if(T, A*sin(Z), 0)/Z = S*A*sin(Z)/Z",
        "if(T, A, B)*Z/Z = if(T, A*Z, B*Z)/Z",
        "if(T, A/S, B) = S*A + (1 - S)*B",
        "if(T, log(S) + A, 0) = S*A",
        "if(Z > 0, A, B) = if(Z < 0, B, A)",
        "max(A, B) = if(A > B, A, B)",
        "sqrt(A^2) = A",
    ];
    let mut random = Rng::with_seed(43);
    let (mut zeros, mut others) = (0, 0);
    for pair in PAIRS.iter().cycle().take(rounds(220)) {
        let depth = random.u32(..2);
        let text = fill(&mut random, pair, depth);
        let (f, g) = text.split_once(" = ").unwrap();
        match checked_bound(&mut random, f, g) {
            Some(bound) if bound.is_zero() => zeros += 1,
            Some(_) => others += 1,
            None => {}
        }
    }
    assert!(zeros > rounds(60) && others > rounds(30), "{zeros} and {others}");
}
