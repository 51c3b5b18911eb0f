//! The standard functions, at the tolerances that docs/function.md promises for them.

use std::f64::consts::PI;

use super::FunctionCase;

/// Returns every row of the table in docs/function.md, in `f32` and in `f64`.
pub fn standard_cases() -> Vec<FunctionCase> {
    let case = FunctionCase::new;
    let (positive, unit, probability) = ("0, INFINITY", "-1, 1", "0, 1");
    let exp = case("exp", "exp(x)", "exp(x)").within(positive);
    let exp2 = case("exp2", "exp2(x)", "exp2(x)").within(positive);
    let log = case("log", "log(x)", "log(x)").knowing(&[(1.401298464324817e-45, -103.27893)]);
    let tanh = case("tanh", "tanh(x)", "tanh(x)").odd().within(unit).knowing(&[(1e10, 1.0)]);
    let gamma = case("gamma", "x^2.2", "x < 0 ? NAN : pow(x, K(2.2))").within(positive);
    let sin = case("sin", "sin(x)", "sin(x)").odd().within(unit);

    let four_ulps = vec![
        case("expm1", "expm1(x)", "expm1(x)").within("-1, INFINITY"),
        case("exp10", "exp10(x)", "pow(K(10.0), x)").within(positive),
        case("log2", "log2(x)", "log2(x)"),
        case("log10", "log10(x)", "log10(x)"),
        case("log1p", "log1p(x)", "log1p(x)"),
    ];
    let relative = vec![
        tanh.clone(),
        case("erf", "erf(x)", "erf(x)").odd().within(unit).knowing(&[(1e-7, 1.1283792e-7)]),
        case("atan", "atan(x)", "atan(x)")
            .odd()
            .within("-PI / 2, PI / 2")
            .knowing(&[(6418.04346, 1.5706405)]),
        case("asin", "asin(x)", "asin(x)").odd().within("-PI / 2, PI / 2"),
        case("sinh", "sinh(x)", "sinh(x)").odd(),
        case("sqrt", "sqrt(x)", "sqrt(x)").within(positive),
        case("cbrt", "cbrt(x)", "cbrt(x)").odd(),
        // Only positive arguments are in the domain, so both zeros give the limit from above.
        case("rsqrt", "1/sqrt(x)", "x == 0 ? INFINITY : 1 / sqrt(x)").within(positive),
        case("sigmoid", "1/(1+exp(-x))", "1 / (1 + exp(-x))")
            .within(probability)
            .knowing(&[(-18.25, 1.1861120e-8)]),
        case("softplus", "log(1+exp(x))", "fmax(x, 0) + log1p(exp(-fabs(x)))")
            .within(positive)
            .knowing(&[(-1e7, 0.0), (1000.0, 1000.0)]),
        case("xlogx", "x*log(x)", "x == 0 ? 0 : x * log(x)")
            .within("K(-0.36787944117144232160), INFINITY"),
    ];
    // A rounding error in these formulas is amplified by the size of an exponent.
    let ill_conditioned = vec![
        gamma.clone(),
        case("gaussian", "exp(-x^2/2)", "exp(-x * x / 2)").even().within(probability),
        case("erfc", "erfc(x)", "erfc(x)").within("0, 2"),
        case("silu", "x/(1+exp(-x))", "x == -INFINITY ? 0 : x / (1 + exp(-x))")
            .within("K(-0.27846454276107379511), INFINITY"),
    ];
    let gelu = vec![
        case(
            "gelu",
            "x*(1+erf(x/sqrt(2)))/2",
            "x == -INFINITY ? 0 : x * erfc(-x / sqrt(K(2.0))) / 2",
        )
        .within("K(-0.16997120747990366169), INFINITY"),
        case(
            "gelu_tanh",
            "x*(1+tanh(sqrt(2/pi)*(x+0.044715*x^3)))/2",
            "x == -INFINITY ? 0 : x / (1 + exp(-2 * sqrt(2 / PI) * (x + K(0.044715) * x * x * x)))",
        )
        .within("K(-0.17004075057125405), INFINITY")
        .knowing(&[(21.657723, 21.657723)]),
    ];
    let periodic = vec![
        case("sinpi", "sin(pi*x)", "sin_pi(x)").odd().within(unit),
        sin.clone().on("-1e6,1e6", -1e6, 1e6),
        case("cos", "cos(x)", "cos(x)").even().within(unit).on("-1e6,1e6", -1e6, 1e6),
        FunctionCase { name: "sin_100".into(), ..sin.clone() }.on("-100,100", -100.0, 100.0),
        FunctionCase { name: "sin_pi".into(), ..sin }.on("-pi,pi", -PI, PI),
    ];

    let rows = [
        (vec![exp.clone(), exp2, log.clone()], "2ulp", "2ulp"),
        (four_ulps, "4ulp", "4ulp"),
        (relative, "1e-6 --relative", "1e-14 --relative"),
        (ill_conditioned, "1e-6 --relative", "1e-12 --relative"),
        (gelu, "1e-6 --relative --floor 1", "1e-14 --relative --floor 1"),
        (periodic, "5e-7", "1e-15"),
    ];
    let mut cases = Vec::new();
    for (row, in_f32, in_f64) in rows {
        cases.extend(row.iter().flat_map(|case| [case.at("f32", in_f32), case.at("f64", in_f64)]));
    }
    for case in [exp, log, tanh, gamma] {
        cases.push(FunctionCase { name: format!("{}_1ulp", case.name), ..case }.at("f32", "1ulp"));
    }
    cases
}
