//! The identities that express the special functions through kernels and smooth parts.
//!
//! They follow the way in which libraries compute these functions by hand: a logarithm or a pole is taken
//! out near a singular point, and an exponential and a power near infinity. Where no identity suits an
//! argument, or where one cancels, the formula gets a direct fit or a table as any other does.
//!
//! DLMF is the NIST Digital Library of Mathematical Functions.

use super::identities::{INF, Identity, RightSide, guarded, kernel, rule};
use super::smooth_part::{PartDefinition, read, series_with_remainder};
use crate::collect::PushAll;
use crate::formula::Expression;
use crate::formula::functions::EXP;
use crate::numbers::bernoulli::even_indexed;
use crate::numbers::{Rational, ratio, to_rational};

/// An asymptotic series has this many terms. In the range where each is used, the remainder is then
/// below 2^-59.
const SERIES_TERMS: i32 = 32;
const STIRLING_TERMS: usize = 12;

/// Returns the series 1 + c₁ x + c₂ x² + …, given the ratio of coefficient k to the one before.
fn hypergeometric(ratio: &dyn Fn(i32) -> Rational, remainder_factor: usize) -> Expression {
    let mut coefficients = vec![to_rational(1)];
    for k in 1..=SERIES_TERMS {
        coefficients.push(&coefficients[k as usize - 1] * ratio(k));
    }
    series_with_remainder(&coefficients, remainder_factor)
}

/// Returns Hankel's expansion of √v exp(v) K_n(v) in x = 1/v. The remainder is less than the first
/// omitted term (DLMF 10.40(ii)).
fn hankel_k(order: i32) -> Expression {
    read("sqrt(pi/2)") * hypergeometric(&|k| ratio(4 * order - (2 * k - 1).pow(2), 8 * k), 1)
}

/// Returns the same for √v exp(-v) I_n(v). For v ≥ 32 the remainder after k terms is at most 4 (k + 1)
/// times the first omitted term, as `numbers/bessel.rs` derives.
fn hankel_i(order: i32) -> Expression {
    let ratio = |k: i32| ratio((2 * k - 1).pow(2) - 4 * order, 8 * k);
    read("1/sqrt(2*pi)") * hypergeometric(&ratio, 4 * (SERIES_TERMS as usize + 1))
}

/// Returns the expansion of v exp(-v) Ei(v) in x = 1/|v|, for a v of the given sign. The remainder after
/// k terms is at most k + 3 times the first omitted term (DLMF 6.12(i)).
fn exponential_integral(sign: i32) -> Expression {
    hypergeometric(&|k| to_rational(sign * k), SERIES_TERMS as usize + 3)
}

/// Returns Σ B_2k x^(2k - 1) / divisor(2k). In Stirling's series for log Γ and for ψ, the remainder is less
/// than the first omitted term (DLMF 5.11(ii)).
fn stirling(divisor: fn(usize) -> usize) -> Expression {
    let mut coefficients = Vec::new();
    for (index, bernoulli) in even_indexed(STIRLING_TERMS + 1)[..=STIRLING_TERMS].iter().enumerate()
    {
        coefficients.push_all([to_rational(0), bernoulli / to_rational(divisor(2 * index + 2))]);
    }
    series_with_remainder(&coefficients, 1)
}

fn log_scaled_gamma() -> Expression {
    read("log(2*pi)/2") + stirling(|n| n * (n - 1))
}

const fn part(name: &'static str, formula: &'static str, domain: [f64; 2]) -> PartDefinition {
    PartDefinition {
        name,
        formula: Some(formula),
        meaning: Some(formula),
        domain,
        series: None,
        bits: 96,
    }
}

/// Returns a part that is a function of 1/v from 0 to `high`, and is enclosed by `series` up to `end`.
const fn asymptotic(
    name: &'static str,
    formula: &'static str,
    [end, high]: [f64; 2],
    series: fn() -> Expression,
) -> PartDefinition {
    PartDefinition { series: Some((end, series)), ..part(name, formula, [0.0, high]) }
}

/// Returns the identity `term` + `factor` · `part`(`argument`).
const fn with_part(
    up_to: f64,
    [term, factor]: [&'static str; 2],
    part: PartDefinition,
    argument: &'static str,
) -> Identity {
    Identity { up_to, right: RightSide::WithPart { term, factor, part, argument }, guard: None }
}

/// Returns the rule that the function itself is smooth enough for a kernel on `domain`.
const fn itself(up_to: f64, domain: [f64; 2]) -> Identity {
    with_part(
        up_to,
        ["0", "1"],
        PartDefinition { formula: None, meaning: None, ..part("", "", domain) },
        "x",
    )
}

/// Returns the same rule for a power series that no formula can name, with what comments say of it.
const fn power_series(name: &'static str, meaning: &'static str, domain: [f64; 2]) -> Identity {
    with_part(INF, ["0", "1"], PartDefinition { formula: None, ..part(name, meaning, domain) }, "x")
}

const fn logarithmic(up_to: f64) -> Identity {
    Identity { up_to, right: RightSide::Logarithmic, guard: None }
}

const fn none(up_to: f64) -> Identity {
    Identity { up_to, right: RightSide::None, guard: None }
}

const DECAY: [&str; 2] = ["0", "exp(-x)/sqrt(x)"];
const GROWTH: [&str; 2] = ["0", "exp(x)/sqrt(x)"];

const SCALED_K0: PartDefinition =
    asymptotic("scaled_k0", "k0(1/x)*exp(1/x)/sqrt(x)", [1.0 / 32.0, 1.15], || hankel_k(0));
const SCALED_K1: PartDefinition =
    asymptotic("scaled_k1", "k1(1/x)*exp(1/x)/sqrt(x)", [1.0 / 32.0, 1.15], || hankel_k(1));
const SCALED_I0: PartDefinition =
    asymptotic("scaled_i0", "i0(1/x)*exp(-1/x)/sqrt(x)", [1.0 / 32.0, 0.072], || hankel_i(0));
const SCALED_I1: PartDefinition =
    asymptotic("scaled_i1", "i1(1/x)*exp(-1/x)/sqrt(x)", [1.0 / 32.0, 0.072], || hankel_i(1));
const SCALED_E1: PartDefinition =
    asymptotic("scaled_e1", "e1(1/x)*exp(1/x)/x", [1.0 / 64.0, 0.29], || exponential_integral(-1));
const SCALED_EI: PartDefinition =
    asymptotic("scaled_ei", "ei(1/x)*exp(-1/x)/x", [1.0 / 64.0, 0.025], || exponential_integral(1));

/// The remainder is less than the first omitted term (DLMF 7.12(i)).
const SCALED_ERFC: PartDefinition =
    asymptotic("scaled_erfc", "erfc(x^(-1/2))*exp(1/x)/sqrt(x)", [1.0 / 512.0; 2], || {
        read("1/sqrt(pi)") * hypergeometric(&|k| ratio(1 - 2 * k, 2), 1)
    });

const SCALED_GAMMA: PartDefinition = asymptotic(
    "scaled_gamma",
    "exp(lgamma(1/x)+(1+log(x))/x-log(x)/2)",
    [1.0 / 12.0, 0.51],
    || log_scaled_gamma().call(&EXP),
);
const LOG_SCALED_GAMMA: PartDefinition = asymptotic(
    "log_scaled_gamma",
    "lgamma(1/x)+(1+log(x))/x-log(x)/2",
    [1.0 / 12.0, 0.3],
    log_scaled_gamma,
);
const DIGAMMA_CORRECTION: PartDefinition =
    asymptotic("digamma_correction", "-(log(x)+digamma(1/x))/x", [0.134; 2], || {
        read("1/2") + stirling(|n| n)
    });

const FACTORIAL: PartDefinition = part("factorial", "gamma(1+x)", [-0.51, 2.0]);
const LGAMMA_NEAR_ONE: PartDefinition = part("lgamma_near_1", "lgamma(1+x)", [-0.51, 0.63]);
const LGAMMA_NEAR_TWO: PartDefinition = part("lgamma_near_2", "lgamma(2+x)", [-0.51, 2.1]);
const DIGAMMA_BEYOND_TWO: PartDefinition = part("digamma_beyond_2", "digamma(2+x)", [0.0, 6.1]);

/// At the end of its domain, 1 - exp(-x²) is within 2^-153 of 1.
const INVERSE_ERF_TAIL: PartDefinition =
    PartDefinition { bits: 256, ..part("erfinv_tail", "erfinv(1-exp(-x^2))", [1.0, 10.3]) };

/// W(v) = v exp(-W(v)), and the second factor is smooth as a function of √(v + 1/e). It has no zero, so its
/// terms do not cancel, as those of W itself would between the branch point and 0.
const W_FACTOR: PartDefinition =
    PartDefinition { bits: 192, ..part("w_factor", "exp(-lambertw(x^2-1/e))", [0.0, 3.1]) };
const EI_FACTOR: &str = "x*exp(-x)*ei(x)";

/// This is W(exp(x)). Written that way, each Taylor model of it could span only a fraction of a unit of x.
const W_OF_EXPONENTIAL: &str = "solve(w, 1/2, 710, w + log(w) == x)";

/// The names in capitals are the power series in the logarithmic identities of the formula language. H(k) is
/// the harmonic number.
#[rustfmt::skip]
pub(super) static SPECIAL_IDENTITIES: &[(&str, &[Identity])] = &[
    ("erfc", &[
        rule(-0.5, "2 - erfc(-x)"),
        rule(0.5, "1 - erf(x)"),
        kernel(32.0),
        Identity { guard: Some("x"), ..with_part(INF, ["0", "exp(-x^2)/x"], SCALED_ERFC, "1/x^2") },
    ]),
    ("gamma", &[
        rule(-0.5, "-pi/(x*sin(pi*x)*gamma(-x))"),
        with_part(2.0, ["0", "1/x"], FACTORIAL, "x"),
        with_part(INF, ["0", "exp(x*(log(x)-1))/sqrt(x)"], SCALED_GAMMA, "1/x"),
    ]),
    ("lgamma", &[
        rule(-0.5, "log(pi) - log(sin(pi*x)^2)/2 - lgamma(1-x)"),
        with_part(0.0, ["-log(-x)", "1"], LGAMMA_NEAR_ONE, "x"),
        with_part(0.5, ["-log(x)", "1"], LGAMMA_NEAR_ONE, "x"),
        with_part(1.5, ["0", "1"], LGAMMA_NEAR_ONE, "x-1"),
        with_part(4.0, ["0", "1"], LGAMMA_NEAR_TWO, "x-2"),
        with_part(INF, ["x*(log(x)-1) - log(x)/2", "1"], LOG_SCALED_GAMMA, "1/x"),
    ]),
    ("digamma", &[
        rule(0.0, "digamma(1-x) - pi*cos(pi*x)/sin(pi*x)"),
        with_part(1.0, ["-1/x - 1/(1+x)", "1"], DIGAMMA_BEYOND_TWO, "x"),
        with_part(2.0, ["-1/x", "1"], DIGAMMA_BEYOND_TWO, "x-1"),
        with_part(8.0, ["0", "1"], DIGAMMA_BEYOND_TWO, "x-2"),
        with_part(INF, ["log(x)", "-1/x"], DIGAMMA_CORRECTION, "1/x"),
    ]),
    ("i0", &[rule(-15.0, "i0(-x)"), itself(15.0, [-16.0, 16.0]), with_part(INF, GROWTH, SCALED_I0, "1/x")]),
    ("i1", &[rule(-15.0, "-i1(-x)"), itself(15.0, [-16.0, 16.0]), with_part(INF, GROWTH, SCALED_I1, "1/x")]),
    ("j0", &[none(-1.5), itself(1.5, [-1.5, 1.5]), none(INF)]),
    ("j1", &[none(-1.5), itself(1.5, [-1.5, 1.5]), none(INF)]),
    ("k0", &[logarithmic(1.0), with_part(INF, DECAY, SCALED_K0, "1/x")]),
    ("k1", &[logarithmic(1.0), with_part(INF, DECAY, SCALED_K1, "1/x")]),
    ("y0", &[logarithmic(1.5), none(INF)]),
    ("y1", &[logarithmic(1.5), none(INF)]),
    ("BESSEL_ZERO", &[power_series("bessel_series_0", "the sum of H(k) x^k/k!^2", [-0.6, 0.6])]),
    ("BESSEL_ONE", &[power_series("bessel_series_1", "the sum of (H(k) + H(k+1)) x^k/(k! (k+1)!)", [-0.6, 0.6])]),
    ("e1", &[
        logarithmic(0.5),
        with_part(4.0, ["0", "exp(-x)/x"], part("e1_factor", "x*exp(x)*e1(x)", [0.45, 4.1]), "x"),
        with_part(INF, ["0", "exp(-x)/x"], SCALED_E1, "1/x"),
    ]),
    ("ei", &[
        guarded(0.0, "-e1(-x)", "-x"),
        logarithmic(2.0),
        with_part(10.0, ["0", "exp(x)/x"], part("ei_factor", EI_FACTOR, [1.8, 10.1]), "x"),
        with_part(44.0, ["0", "exp(x)/x"], part("large_ei_factor", EI_FACTOR, [9.9, 45.0]), "x"),
        with_part(INF, ["0", "exp(x)/x"], SCALED_EI, "1/x"),
    ]),
    ("EXPONENTIAL_INTEGRAL", &[power_series("ei_series", "(ei(x) - log|x| + digamma(1))/x", [-1.0, 2.0])]),
    ("li2", &[
        guarded(-1.0, "-pi^2/6 - log(-x)^2/2 - li2(1/x)", "-x"),
        itself(0.5, [-1.01, 0.51]),
        logarithmic(INF),
    ]),
    // For a large negative x, 1/(1 - x) is the exact distance of the new argument from 1.
    ("ellipk", &[
        rule(-1.0, "ellipk(1 - 1/(1-x))/sqrt(1-x)"),
        itself(0.5, [-1.01, 0.51]),
        logarithmic(INF),
    ]),
    ("ellipe", &[
        rule(-1.0, "ellipe(1 - 1/(1-x))*sqrt(1-x)"),
        itself(0.5, [-1.01, 0.51]),
        logarithmic(INF),
    ]),
    ("COMPLEMENTARY_K", &[power_series("k_series", "ellipk(x) log(16/x)/pi - ellipk(1-x)", [0.0, 0.51])]),
    ("COMPLEMENTARY_E", &[power_series("e_series", "2 (1 + (ellipk(x) - ellipe(x)) log(16/x)/pi - ellipe(1-x))/x", [0.0, 0.51])]),
    ("erfinv", &[
        rule(-0.7, "-erfinv(-x)"),
        itself(0.7, [-0.76, 0.76]),
        with_part(INF, ["0", "1"], INVERSE_ERF_TAIL, "sqrt(-log(1-x))"),
    ]),
    ("lambertw", &[
        with_part(8.0, ["0", "x"], W_FACTOR, "sqrt(x+1/e)"),
        with_part(1e14, ["0", "1"], part("w_of_exp", W_OF_EXPONENTIAL, [1.9, 34.0]), "log(x)"),
        with_part(INF, ["0", "1"], part("w_of_large_exp", W_OF_EXPONENTIAL, [30.0, 710.0]), "log(x)"),
    ]),
];
