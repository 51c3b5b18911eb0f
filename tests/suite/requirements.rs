//! Tests fits with requirements, several intervals, weights, floors and errors in ulps. Their errors are
//! compared with an independent linear programme, their requirements are checked in exact arithmetic,
//! and their functions are compiled and run.

use std::fmt::Write;

use coeffgen::{Request, Values};
use coeffgen_tests::{Scratch, coeffgen, has};
use coeffs_macro::minimax_fn;
use serde_json::Value;

use crate::assert_says;

#[track_caller]
fn json(arguments: &str) -> Value {
    coeffgen(&format!("{arguments} --format json")).parse().unwrap()
}

fn number(object: &Value, key: &str) -> f64 {
    object[key].as_f64().unwrap()
}

fn violations(fit: &Value) -> Vec<f64> {
    let requirements = fit["requirements"].as_array().into_iter().flatten();
    requirements.map(|requirement| number(requirement, "violation")).collect()
}

/// The reference values have about four digits, and are never far above the true ones.
#[test]
fn errors_match_an_independent_linear_programme() {
    let cases = include_str!("../reference/constrained_fits.txt").lines().skip(1);
    for (best, arguments) in cases.map(|line| line.split_once(' ').unwrap()) {
        let (fit, best) = (json(&format!("minimax {arguments}")), best.parse::<f64>().unwrap());
        let [least, error] = ["least_error", "approximation_error"].map(|key| number(&fit, key));
        // These are the quotients with slopes far from the function's own, whose search stops a little short.
        let has_far_slope = arguments.contains("p'(0.");
        let (above, below) = if has_far_slope { (1.005, 0.992) } else { (1.001, 0.997) };
        assert!((0.9999..above).contains(&(error / best)), "{arguments}: {error}");
        assert!((below..1.0001).contains(&(least / best)), "{arguments}: {least}");
        // No float is 0.55, and those slopes are not linear. Every other requirement can be met exactly.
        let allowed = if arguments.contains("0.55") { 1e-16 } else { 0.0 };
        let allowed = if has_far_slope { 1e-13 } else { allowed };
        assert!(violations(&fit).iter().all(|&violation| violation <= allowed), "{arguments}");
    }
}

/// With 14 fraction bits and x = i/64, every value below is an exact integer.
#[test]
fn fixed_point_coefficients_meet_their_requirements_exactly() {
    let request = Request::minimax("sin(pi*x/2)").degree(5).r#type("q2.14");
    let request = request.require("p(0) == 0, p(1) == 1, p'(1) == 0, p'(x) >= 0, p''(x) <= 0");
    let table = request.compute().unwrap();
    let Values::I16(steps) = table.values() else { panic!("q2.14 has 16 bits") };
    let scaled_derivative = |order: u32, i: i128| -> i128 {
        let term = |k: u32| {
            let factor: i128 = (k + 1 - order..=k).map(i128::from).product();
            factor * i128::from(steps[k as usize]) * i.pow(k - order) * 64_i128.pow(5 + order - k)
        };
        (order..=5).map(term).sum()
    };
    assert_eq!([scaled_derivative(0, 0), scaled_derivative(1, 64)], [0, 0]);
    assert_eq!(scaled_derivative(0, 64), 1 << (14 + 30));
    assert!((0..=64).all(|i| scaled_derivative(1, i) >= 0 && scaled_derivative(2, i) <= 0));
    assert!(table.max_error().unwrap() < 1e-4);
}

#[test]
fn the_lower_bound_is_tight_for_several_slopes_and_for_a_forced_error() {
    let slopes = "p'(1) == exp(1), p'(-1) == exp(-1), p'(0) == 1, p'(1/3) == exp(1/3)";
    let fit = json(&format!("minimax exp(x) --interval -1,1 --degree 3/3 --require \"{slopes}\""));
    let share = number(&fit, "least_error") / number(&fit, "approximation_error");
    assert!((0.99..1.0).contains(&share), "{share}");

    let fit = json("minimax tanh(x) --interval -5,5 --degree 7/6 --powers odd --require p(5)==1");
    let share = number(&fit, "least_error") / (1.0 - 5_f64.tanh());
    assert!((0.9999..1.00001).contains(&share), "{share}");
}

/// Newton's method alone diverges here. Pinning the value too makes the problem linear.
#[test]
fn a_slope_far_from_the_functions_own_is_met_at_the_least_cost() {
    let shape = "minimax tanh(x) --interval 0,4 --degree 3/3 --require";
    let free = json(&format!("{shape} \"p'(2) == 0\""));
    let pinned = json(&format!("{shape} \"p'(2) == 0, p(2) == 0.97\""));
    let error = number(&free, "approximation_error");
    assert!(error < number(&pinned, "approximation_error"), "{error}");
    assert!(number(&free, "least_error") > 0.97 * error);
}

/// A pole and a zero that nearly cancel beside an end give any slope there, at almost no cost. So the best
/// error is at most that of the plain fit whose degrees are lower by one.
#[test]
fn a_slope_at_an_end_costs_at_most_one_pole_and_one_zero() {
    for (function, slope) in [("sqrt(x)", "p'(0) == 5"), ("log(1+x)", "p'(1) == 0.4")] {
        let plain =
            number(&json(&format!("minimax {function} --degree 2/2")), "approximation_error");
        let fit = json(&format!("minimax {function} --degree 3/3 --require \"{slope}\""));
        let [least, error] = ["least_error", "approximation_error"].map(|key| number(&fit, key));
        assert!(error < 1.01 * plain && violations(&fit)[0] < 1e-6, "{function}: {error}");
        assert!((0.97 * error..plain).contains(&least), "{function}: {least}");
    }
}

/// The slope of this fit at 0 is a small difference of large products.
#[test]
fn a_slope_beside_a_pole_survives_rounding() {
    let fit = json("minimax sqrt(x) --degree 3/3 --type f32 --require \"p'(0) == 5\"");
    let stored = |key: &str, k: usize| f64::from(fit[key][k].as_f64().unwrap() as f32);
    let slope = stored("coefficients", 1) - stored("coefficients", 0) * stored("denominator", 1);
    assert!((slope - 5.0).abs() < 1e-5, "{slope}");
    assert!(number(&fit, "least_error") > 0.99 * number(&fit, "approximation_error"));
}

/// The best fits are limits here too. They have poles at both ends, at a point whose value is required, or
/// where the weight is 0.
#[test]
fn the_lower_bound_is_tight_beside_poles() {
    for arguments in [
        "exp(x) --degree 4/4 --require \"p'(0) == 2, p'(1) == 2\"",
        "log(x) --interval 1,4 --degree 2/2 --require \"p(1) == 0, p'(1) <= 0.9\"",
        "exp(x) --degree 2/2 --weight x --require \"p'(0) == 3\"",
    ] {
        let fit = json(&format!("minimax {arguments}"));
        let share = number(&fit, "least_error") / number(&fit, "approximation_error");
        assert!((0.99..1.0).contains(&share), "{arguments}: {share}");
    }
    // A function that is 0 gives the error no scale, and a narrow enough wiggle makes it as small as wanted.
    let wiggle = json("minimax 0 --degree 2/2 --require \"p'(0.5) == 1\"");
    assert!(number(&wiggle, "max_error") < 1e-4 && violations(&wiggle)[0] < 1e-2);
}

/// In each pair the error is the same function of the coefficients, but only the second fit may miss the
/// zero at 0. It beats the lower bound of the first, whose file must therefore say which fits that covers.
#[test]
fn a_lower_bound_says_if_it_covers_only_fits_that_share_a_zero() {
    for (shape, sharing, free) in [
        ("sin(x) --degree 2", "--relative --weight x", "--weight x/sin(x)"),
        ("x+1e5*x^3 --interval 0,0.001 --degree 1 --type f16", "--ulps", "--ulps --floor 1e-7"),
    ] {
        let [sharing, free] =
            [sharing, free].map(|flags| json(&format!("minimax {shape} {flags}")));
        assert!(number(&free, "approximation_error") < number(&sharing, "least_error"), "{shape}");
        assert_says(&sharing["notes"].to_string(), &["that make the fit 0 at the centre, even"]);
        assert_says(&free["notes"].to_string(), &["No coefficients, even"]);
    }
    let plain = json("minimax sin(x) --degree 2 --relative");
    assert_says(&plain["notes"].to_string(), &["No coefficients, even"]);
}

/// The values at 2 of these polynomials are 1.2e-7 or more apart, and the best plain fit is above log 2.
#[test]
fn an_inequality_is_kept_cheaply_where_the_coefficients_cancel() {
    let fit = json("minimax log(x) --interval 1,2 --degree 9 --type f32 --require p(x)<=log(x)");
    assert!(number(&fit, "approximation_error") < 2.4e-7 && violations(&fit) == [0.0]);
}

#[test]
fn a_violation_is_what_rounding_leaves() {
    let fit = json("minimax 1/(3+x) --degree 3 --type f32 --require \"p(0) == 1/3, p(x) <= 1/3\"");
    // The nearest f32 to 1/3 is 11184811 / 2^25, which is 2^-25 / 3 above it.
    let distance = 2_f64.powi(-25) / 3.0;
    assert_eq!(fit["coefficients"][0].as_f64().unwrap() as f32, 1.0 / 3.0);
    assert_eq!(fit["requirements"][1]["text"], "p(x) <= 1/3");
    for violation in violations(&fit) {
        assert!((1.0..1.01).contains(&(violation / distance)), "{violation}");
    }
    assert_says(&fit["notes"].to_string(), &["miss `p(0) == 1/3` by at most 9.94e-9"]);

    let without_equality = json("minimax 1/(3+x) --degree 7 --type f32 --require \"p(x) <= 1/3\"");
    assert!(number(&without_equality["requirements"][0], "violation") == 0.0);
    assert!((without_equality["coefficients"][0].as_f64().unwrap() as f32) < 1.0 / 3.0);
    assert_eq!(
        violations(&json("minimax cos(x) --degree 4 --type q15 --require p(0)==1")).len(),
        1
    );
}

#[test]
fn inequalities_hold_in_every_type_and_where_they_must_touch() {
    for arguments in [
        "tanh(x) --interval -2,2 --degree 5 --type q7 --require \"p'(x) >= 0, p(x) <= 0.9\"",
        "tanh(x) --interval 0,2 --degree 5 --type f16 --require \"p(x) <= tanh(x)\"",
        "exp(x) --degree 12 --digits 40 --require \"p(0) == 1, p(x) <= exp(x)\"",
        "exp(x) --degree 7 --type f32x2 --require \"exp(x) >= p(x)\"",
        "exp(x) --interval -1,1 --degree 6 --require \"p(0) == 1, p(x) >= exp(x)\"",
        "sin(x) --degree 7 --powers odd --fix x --relative --require \"p(x) <= x, p(x) >= sin(x)\"",
        "x^2/3 --interval -1,1 --degree 4 --require \"p(x) >= x^2/3\"",
        // No first sample is near this spike.
        "x --degree 1 --require \"p(x) >= x + exp(-1e8*(x-0.3123)^2)/100\"",
    ] {
        let violations = violations(&json(&format!("minimax {arguments}")));
        assert!(!violations.is_empty() && violations.iter().all(|&v| v == 0.0), "{arguments}");
    }
    // A constant term of 1 + 2^-23 would also meet this, with 40 times the error.
    let touching = json("minimax exp(x) --degree 7 --type f32 --require \"p(x) >= exp(x)\"");
    assert_eq!(touching["coefficients"][0], 1.0);
}

#[test]
fn a_tolerance_takes_the_lowest_degree_that_meets_the_requirements_too() {
    let shape = "minimax x^2.2 --type f32 --require \"p(0) == 0, p(1) == 1, p'(x) >= 0\"";
    let fit = json(&format!("{shape} --tolerance 1e-4"));
    let lower = json(&format!("{shape} --degree {}", number(&fit, "degree") - 1.0));
    assert!(number(&fit, "max_error") <= 1e-4 && number(&lower, "max_error") > 1e-4);
    // Four conditions need a cubic, however loose the tolerance is.
    let step = "minimax x --tolerance 1 --require \"p(0) == 0, p(1) == 1, p'(0) == 0, p'(1) == 0\"";
    assert_eq!(json(step)["coefficients"].to_string(), "[0.0,0.0,3.0,-2.0]");
}

#[test]
fn refusals_name_what_is_at_fault() {
    let scratch = Scratch::new("requirement-refusals");
    let refusal = |arguments: &str| scratch.fail(&format!("coeffgen {arguments}"), 2);
    let cases: [(&str, &str, &[&str]); 14] = [
        ("--degree 1", "p(0) == 1, p(1) == 2, p(1/2) == 7", &["of degree 1", "degree to 2"]),
        ("--degree 5 --powers odd", "p(0) == 1", &["`p(0) == 1`", "drop `powers`"]),
        ("--degree 2/2", "p(0) == 0, p(0) == 1", &["contradict"]),
        ("--degree 2/2", "p'(1/2) == 1, p'(1/2) >= 2", &["contradict"]),
        ("--tolerance 1e-5", "p(x) <= 0.5", &["3.42e-1", "loosen `require`"]),
        ("--degree 3", "p(x)^2 <= 1", &["p, p' or p''", "p'(x) >= 0"]),
        ("--degree 3", "p(0) + p(1) == 1", &["p, p' or p''"]),
        ("--degree 3", "p(x) <= p(1)", &["p, p' or p''"]),
        ("--degree 3", "p(x) < 1", &["<= or >="]),
        ("--degree 3", "0 <= p(x) <= 1", &["comma"]),
        ("--degree 3", "p(2*x) <= 1", &["constant as its point"]),
        ("--degree 3", "p(x) >= log(x)", &["`p(x) >= log(x)`", "pole at x = 0"]),
        ("--degree 2/2", "p'(x) >= 0", &["only for polynomials"]),
        ("--degree 2/2", "p(2) == 0", &["outside the interval"]),
    ];
    for (shape, requirements, parts) in cases {
        assert_says(
            &refusal(&format!("minimax sin(x) {shape} --require \"{requirements}\"")),
            parts,
        );
    }
    let message =
        refusal("minimax x --degree 3 --require \"p(0) == 1, p(1/2) <= 7, p(1) == 0, p'(x) >= 0\"");
    assert_says(&message, &["`p(0) == 1`, `p(1) == 0` and `p'(x) >= 0` seem to contradict"]);

    for (arguments, part) in [
        ("minimax x --degree 1 --interval [0,1],[1,2]", "no gap"),
        ("minimax x --degree 1 --interval [0,1],[2,inf]", "finite ends"),
        ("minimax x --degree 1 --interval [0,1],2", "two numbers"),
        ("series x --terms 2 --interval [0,1],[2,3]", "only `minimax` and `bound`"),
        ("minimax x --degree 1 --weight x-1/2", "negative at x = "),
        ("minimax x --degree 1 --weight 0", "seems to be 0"),
        ("bound x 0 --weight 1/x", "the weight has a pole"),
        ("bound x 0 --floor 1", "--relative"),
        ("minimax x --tolerance 2ulp --type q15", "only floats"),
        ("minimax cos(x) --interval 0,3 --degree 5 --ulps", "--floor"),
        ("minimax cos(x) --interval 0,3 --degree 5 --relative", "--floor"),
        ("bound cos(x) 1 --interval 0,3 --relative", "--floor"),
        ("piecewise sin(20*x) --tolerance 1e-6 --relative", "--floor"),
    ] {
        assert_says(&refusal(arguments), &[part]);
    }
}

#[test]
fn bound_finds_maxima_that_are_known_in_closed_form() {
    for (arguments, maximum) in [
        // The error 1/8 is divided by the floor where |x| is below it.
        ("x x+1/8 --interval -1,1 --relative --floor 1/4", 0.5),
        // x²/max(|x - 1|, 1/2) rises until x = 3/2, and then falls.
        ("x-1 x-1+x^2 --interval 0,2 --relative --floor 1/2", 4.5),
        ("x 0 --interval 0,5 --weight exp(-x)", (-1_f64).exp()),
        ("1/x 0 --interval [1/4,1],[-1,-1/2]", 4.0),
        ("1/x x --interval [-2,-1],[1/2,1] --weight x^2 --relative", 12.0),
    ] {
        let report = json(&format!("bound {arguments}"));
        let [lower, upper] = ["lower", "upper"].map(|key| number(&report, key));
        assert!(lower <= maximum && maximum <= upper && upper < 1.00001 * lower, "{arguments}");
    }
}

/// Prints the largest error over the bound, and the number of results for which `holds` is false.
const TRIAL: &str = r#"
#define ULP(y) ldexpl(1, ilogbl(fmaxl(fabsl(y), FLT_MIN)) - 23)
#define TRY(name, bound, f, start, end, divisor, holds) { \
    long double worst = 0; \
    int broken = 0; \
    for (int i = 0; i <= 200000; i++) { \
        float p = (float)(start + (end - start) * (1 - cos(i * 3.141592653589793 / 200000)) / 2); \
        const long double x = p, y = f, error = fabsl(name(p) - y) / (divisor); \
        name##_slice(&p, 1); \
        if (!(error <= worst)) worst = error; \
        broken += !(holds); \
    } \
    printf("%g %d\n", (double)(worst / bound), broken); \
}
"#;

/// Each case has a request in `f32`, and then in C its function, interval, divisor and requirement.
const COMPILED: [(&str, &str); 14] = [
    (
        "minimax sin(pi*x/2) --degree 9 --powers odd --require \"p(1) == 1, p(x) <= 1\"",
        "sinl(x * acosl(0)), 0, 1, 1, p <= 1",
    ),
    (
        "minimax sin(pi*x/2) --degree 8 --chebyshev --require \"p(x) >= 0, p(x) <= 1\"",
        "sinl(x * acosl(0)), 0, 1, 1, p >= 0 && p <= 1",
    ),
    (
        "minimax tanh(x) --interval -5,5 --degree 5/4 --require \"p(x) <= 0.9999\"",
        "tanhl(x), -5, 5, 1, p <= 0.9999L",
    ),
    ("minimax exp(x) --degree 3 --require \"p(x) >= exp(x)+1e-6\"", "expl(x), 0, 1, 1, p >= y"),
    ("minimax 1/x --interval [-2,-1],[0.7,2] --degree 9", "1 / x, 0.7, 2, 1, 1"),
    (
        "minimax exp(x) --interval -2,2 --degree 9 --weight exp(-x^2)",
        "expl(x), -2, 2, expl(x * x), 1",
    ),
    ("minimax sin(x) --interval -pi/4,pi/4 --tolerance 1ulp", "sinl(x), -0.785, 0.785, ULP(y), 1"),
    ("minimax exp(x) --interval -1,1 --degree 6 --ulps --chebyshev", "expl(x), -1, 1, ULP(y), 1"),
    (
        "minimax cos(x) --interval 0,3 --degree 8 --ulps --floor 1/8",
        "cosl(x), 0, 3, ULP(fmaxl(fabsl(y), 0.125)), 1",
    ),
    (
        "minimax cos(x) --interval 0,3 --degree 5 --relative --floor 0.01 --weight 1+x",
        "cosl(x), 0, 3, fmaxl(fabsl(y), 0.01L) / (1 + x), 1",
    ),
    (
        "piecewise j0(x) --interval 0,25 --relative --floor 1e-3 --tolerance 1e-4",
        "j0((double)x), 0, 25, fmaxl(fabsl(y), 0.001L), 1",
    ),
    ("piecewise exp(x) --interval -2,2 --tolerance 2ulp", "expl(x), -2, 2, ULP(y), 1"),
    ("piecewise sin(x) --interval 0,1.5 --tolerance 2ulp", "sinl(x), 0, 1.5, ULP(y), 1"),
    (
        "piecewise cos(x) --interval 0,3 --tolerance 2ulp --floor 1/4",
        "cosl(x), 0, 3, ULP(fmaxl(fabsl(y), 0.25)), 1",
    ),
];

#[test]
fn compiled_functions_keep_their_bounds_and_their_requirements() {
    let scratch = Scratch::new("requirements-compiled");
    let mut source = format!("#include <float.h>\n#include <math.h>\n#include <stdio.h>\n{TRIAL}");
    let mut main = String::new();
    for (i, (request, in_c)) in COMPILED.into_iter().enumerate() {
        source += &coeffgen(&format!("{request} --type f32 --name fit{i} --format c"));
        writeln!(main, "TRY(fit{i}, FIT{i}_MAX_ERROR, {})", in_c.replace(", -", ", (float)-"))
            .unwrap();
    }
    scratch.write("main.c", format!("{source}\nint main(void) {{\n{main}}}\n"));
    scratch.run("cc -O2 main.c -o main -lm");
    let output = scratch.run("./main");
    assert_eq!(output.lines().count(), COMPILED.len());
    for ((request, _), line) in COMPILED.into_iter().zip(output.lines()) {
        let (share, broken) = line.split_once(' ').unwrap();
        assert!((0.2..=1.0).contains(&share.parse::<f64>().unwrap()), "{request}: {share}");
        assert_eq!(broken, "0", "{request}");
    }
}

#[test]
fn the_macros_clamp_and_every_front_end_takes_the_settings() {
    minimax_fn!("sin(pi*x/2)", degree = 5, powers = odd, require = "p(1) == 1, p'(1) == 0, p(x) <= 1", type = f32, name = horner);
    minimax_fn!("sin(pi*x/2)", degree = 5, chebyshev, require = "p(1) == 1, p'(1) == 0, p(x) <= 1", type = f32, name = clenshaw);
    let arguments: Vec<f32> = (0..20_000).map(|k| f32::from_bits(1_f32.to_bits() - k)).collect();
    let mut results = arguments.clone();
    clenshaw_slice(&mut results);
    results.extend(arguments.iter().flat_map(|&x| [horner(x), clenshaw(x)]));
    assert!(results.iter().all(|&y| 0.999 < y && y <= 1.0));
    assert!(horner(f32::NAN).is_nan() && clenshaw(f32::NAN).is_nan());

    let scratch = Scratch::new("requirements-front-ends");
    let manifest = "[minimax.sign]\nexpression = \"x/abs(x)\"\ninterval = \"[-1,-1/4],[1/4,1]\"\n\
                    degree = 5\nrequire = [\"p(1) == 1\", \"p'(x) >= 0\"]\nweight = \"2 - x^2\"\n\
                    output = \"sign.h\"\nplot = \"sign.svg\"\n";
    scratch.write("coeffgen.toml", manifest);
    scratch.run("coeffgen build");
    let request = Request::minimax("x/abs(x)").interval("[1/4,1],[-1,-1/4]").degree(5).name("sign");
    let request = request.require("p(1)==1,0<=p'(x)").weight("2 - x^2");
    assert_eq!(scratch.read("sign.h"), request.format("c").render().unwrap());
    assert_says(&scratch.read("sign.svg"), &["weighted error, bound"]);
    if has("pdflatex") {
        scratch.run(
            "coeffgen minimax cos(x) --interval [0,1],[3/2,3] --degree 5 --chebyshev --ulps --floor 1e-2 \
             --weight 1+x --require \"p(1) == 1/3, p'(x) <= 1\" --standalone -o fit.tex",
        );
        assert_eq!(scratch.typeset("fit"), 1);
    }
}
