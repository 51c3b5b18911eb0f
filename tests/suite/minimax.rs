//! Tests the subcommand `minimax`. Its errors are compared with known best errors and with
//! published kernels, its functions are compiled and run against their bounds, and the advice in
//! its refusals is followed.

use std::fmt::Write;

use coeffgen::{Request, Type, Values};
use coeffgen_tests::{Scratch, coeffgen, has};
use coeffs_macro::{minimax, minimax_fn};
use serde_json::Value;

use crate::{assert_says, floats};

struct Fit(Value);

impl Fit {
    #[track_caller]
    fn new(arguments: &str) -> Self {
        let fit = Self(coeffgen(&format!("minimax {arguments} --format json")).parse().unwrap());
        let [least, exact, most] = fit.errors();
        assert!(least <= exact && exact <= most, "{arguments}: {least}, {exact}, {most}");
        fit
    }

    fn errors(&self) -> [f64; 3] {
        ["least_error", "approximation_error", "max_error"].map(|key| self.0[key].as_f64().unwrap())
    }

    fn array(&self, key: &str) -> Vec<f64> {
        self.0[key].as_array().unwrap().iter().map(|entry| entry.as_f64().unwrap()).collect()
    }

    fn notes(&self) -> String {
        self.0["notes"].to_string()
    }
}

/// The errors are from a linear programme on a fine grid, from Sollya, or in closed form.
#[test]
fn fits_that_broke_other_programs_reach_their_best_errors() {
    let cases = [
        ("log(x) --interval 1,2 --degree 16 --relative --centre 1", 7.8697e-14),
        ("abs(x-1/2) --interval -1,1 --degree 2", 0.18),
        ("max(x,0) --interval -1,1 --degree 47 --chebyshev", 3.0444e-3),
        ("cos(2*pi*x) --interval -1,1 --degree 11", 1.7732e-3),
        ("cos(40*acos(x)) --interval -1,1 --degree 20", 1.0),
        ("sin(x)^2+sin(x^2) --interval 0,15 --degree 110 --chebyshev", 1.0),
        ("sqrt(abs(x-0.1)) --interval -1,1 --degree 5", 0.16927),
        ("log(x) --interval 1,2 --degree 4", 6.0714e-5),
        ("-x*log(x) --degree 15", 1.00685e-3),
        ("x^2.4 --interval 0.090473935,1 --relative --tolerance 1e-4", 3.5601e-5),
        ("log(1+exp(-x)) --interval 0,5 --degree 8 --relative", 5.2614e-5),
        ("sqrt(x) --degree 1/1", 0.043689),
        ("exp(x) --interval -1,1 --degree 2/2", 8.69e-5),
        ("tanh(x) --interval -3,3 --degree 3/2", 1.9036e-3),
        // The third derivative over 4 * 3!, times the cube of the half-width.
        ("expm1(x)/x --interval -1/512,1/512 --degree 2", 0.25 / 24.0 / 134_217_728.0),
        // A spike that no first samples see: the best constant is half its height.
        ("exp(-1e8*(x-0.3123)^2) --degree 0", 0.5),
    ];
    for (arguments, best) in cases {
        let [least, exact, _] = Fit::new(arguments).errors();
        let is_near = least / best > 0.999 && least / best < 1.0001 && exact / best < 1.002;
        assert!(is_near && exact / best > 0.9999, "{arguments}: {least}, {exact}");
    }
}

#[test]
fn plain_answers_are_exact() {
    let coefficients = |arguments| Fit::new(arguments).array("coefficients");
    assert_eq!(coefficients("abs(x-1/2) --interval -1,1 --degree 2"), [0.36, -0.68, 0.64]);
    assert_eq!(coefficients("max(x,0) --interval -1,1 --degree 3"), [0.0625, 0.5, 0.5, 0.0]);
    assert_eq!(coefficients("cos(40*acos(x)) --interval -1,1 --degree 20"), [0.0; 21]);
    assert_eq!(coefficients("x^2 --degree 5"), [0.0, 0.0, 1.0, 0.0, 0.0, 0.0]);
    assert_eq!(
        coefficients("1-x --interval 0,0.99999999 --degree 1 --relative --type f32"),
        [1.0, -1.0]
    );
    assert_eq!(Fit::new("x^2 --degree 5").errors()[1], 0.0);
    assert_eq!(Fit::new("0*x --degree 2").errors(), [0.0; 3]);

    let normal = coefficients("(1+erf(x/sqrt(2)))/2 --interval -3,3 --degree 15");
    assert_eq!(normal[0], 0.5);
    assert!((1..16).all(|k| (normal[k] == 0.0) == (k % 2 == 0)), "{normal:?}");
    let tanh = Fit::new("tanh(x) --interval -3,3 --degree 3/2");
    assert_eq!([tanh.array("coefficients")[2], tanh.array("denominator")[1]], [0.0; 2]);
    let fixed = coefficients("log(x) --interval 1,2 --degree 5 --center 1 --fix (x-1)-(x-1)^2/2");
    assert_eq!(fixed[1..3], [1.0, -0.5]);
}

/// Each error is the lower of the library's own and that of Sollya 8's `fpminimax`.
#[test]
fn the_kernels_of_libraries_are_matched() {
    let kernels = [
        // FreeBSD's k_sin.c and s_atan.c, Arm's exp2, Cephes' expf, and DirectXMath's cosine.
        ("sin(x)/x --interval 0,pi/4 --degree 12 --powers even --fix 1", 3.4486e-18),
        ("atan(x) --interval 0,7/16 --degree 23 --powers odd --fix x --relative", 4.2807e-18),
        ("2^x --interval -1/256,1/256 --degree 5 --fix 1", 3.3055e-20),
        (
            "exp(x) --interval -log(2)/2,log(2)/2 --degree 7 --fix 1+x --relative --type f32",
            1.2955e-10,
        ),
        ("cos(x) --interval 0,pi/2 --degree 10 --powers even --fix 1 --type f32", 4.4108e-10),
    ];
    for (arguments, known) in kernels {
        let [_, exact, _] = Fit::new(arguments).errors();
        assert!(exact < 1.002 * known, "{arguments}: {exact}");
    }
}

#[test]
fn a_tolerance_takes_the_lowest_degree_that_meets_it() {
    for (shape, tolerance) in [
        ("exp2(x) --interval -1/2,1/2 --type f32", 1e-6),
        ("sin(x) --interval -1,1 --fix x --relative", 1e-12),
        ("abs(x) --interval -1,1 --chebyshev", 1e-2),
        ("sin(x) --type q2.14", 1e-4),
    ] {
        let fit = Fit::new(&format!("{shape} --tolerance {tolerance}"));
        let lower =
            Fit::new(&format!("{shape} --degree {}", fit.0["degree"].as_u64().unwrap() - 1));
        assert!(fit.errors()[2] <= tolerance && lower.errors()[2] > tolerance, "{shape}");
    }
}

#[test]
fn other_types_have_no_function_and_their_entries_meet_the_bound() {
    for r#type in ["q2.14", "q2.30", "f32x2", "decimal"] {
        let request = Request::minimax("sin(x)").interval("0,pi/2").degree("3/2").r#type(r#type);
        let table = request.compute().unwrap();
        let entries = |values: &Values| -> Vec<f64> {
            match values {
                Values::I16(all) => all.iter().map(|&steps| f64::from(steps) / 16_384.0).collect(),
                Values::I32(all) => {
                    all.iter().map(|&steps| f64::from(steps) / 1_073_741_824.0).collect()
                }
                Values::F32x2(all) => {
                    all.iter().map(|pair| pair.map(f64::from).iter().sum()).collect()
                }
                other => crate::strings(other).iter().map(|text| text.parse().unwrap()).collect(),
            }
        };
        let (above, below) = (entries(table.values()), entries(table.denominator().unwrap()));
        assert_eq!((above.len(), below.len(), below[0]), (4, 3, 1.0));
        let horner = |all: &[f64], x: f64| all.iter().rev().fold(0.0, |sum, c| sum * x + c);
        let error = |x: f64| (horner(&above, x) / horner(&below, x) - x.sin()).abs();
        let points = (0..=2000).map(|i| f64::from(i) / 2000.0 * std::f64::consts::FRAC_PI_2);
        let ratio = table.max_error().unwrap() / points.map(error).fold(0.0, f64::max);
        assert!((1.0..1.002).contains(&ratio), "{type}: {ratio}");
        assert!(!request.format("rust").render().unwrap().contains("fn "));
    }
}

#[test]
fn the_file_says_what_was_rounded() {
    let notes = |arguments| Fit::new(arguments).notes();
    let rounded =
        notes("sin(x) --interval 0,1 --degree 5 --centre pi/4 --fix sqrt(1/2) --type f32");
    assert_says(&rounded, &["centre pi/4 is rounded once", "0.7853982", "power 0 is rounded once"]);
    assert!(!rounded.contains("mostly rounding") && !rounded.contains("true value"));
    assert_says(&notes("exp(x) --interval 1,5 --degree 8/8"), &["mostly rounding", "no zero"]);
    let held = Fit::new("sin(pi*x/2) --degree 5 --type q15 --saturate");
    assert_says(&held.notes(), &["limits coefficient 1"]);
    assert_eq!(held.array("coefficients")[1], 32767.0);
}

#[test]
fn refusals_give_the_way_out() {
    let cases: [(&str, &[&str]); 20] = [
        ("exp(x) --tolerance 1e-9 --type f32", &["the best bound in f32", "such as f64"]),
        ("sqrt(x) --tolerance 1e-4 --type f32", &["cancel", "--chebyshev", "piecewise"]),
        ("log(x) --interval 1,2 --degree 5 --relative", &["0 at x = 1,", "--centre 1"]),
        ("x^2-1/4 --degree 5 --relative", &["--centre 0.5"]),
        ("(x-0.3)^2*exp(x) --degree 2 --relative", &["--centre 0.3"]),
        ("sin(x) --interval 3,4 --centre pi --degree 5 --relative", &["can't hold", "shift"]),
        (
            "log(x) --interval 1+1e-17,2 --degree 8 --relative --centre 1",
            &["0, at x = 1.0", "as the end"],
        ),
        ("sqrt(x) --degree 5 --relative", &["0 at x = 0,", "divide"]),
        ("1/(x-0.3) --degree 5", &["pole at x = 0.3"]),
        ("tan(x) --interval 0,2 --degree 3/2", &["pole at x = 1.5707"]),
        ("sqrt(x) --interval -1,1 --degree 5", &["not defined at x = -"]),
        ("exp(x) --interval 0,100 --degree 5 --type f32", &["overflow", "wider type"]),
        ("exp(x) --interval 0,2 --degree 1 --type q15", &["coefficient 1", "--saturate"]),
        ("exp(x)", &["`degree`", "`tolerance`"]),
        ("exp(x) --degree 2.5", &["not a degree"]),
        ("exp(x) --degree 201 --chebyshev", &["within 200"]),
        ("exp(x) --degree 100", &["--chebyshev"]),
        ("exp(x) --degree 3 --fix sin(x)", &["polynomial"]),
        ("exp(x) --degree 3 --powers 1,4", &["past the degree"]),
        ("exp(x) --degree 3/2 --chebyshev", &["for polynomials"]),
    ];
    let scratch = Scratch::new("minimax-refusals");
    for (arguments, parts) in cases {
        assert_says(&scratch.fail(&format!("coeffgen minimax {arguments}"), 2), parts);
    }
    let message = scratch.fail("coeffgen minimax exp(x) --tolerance 1e-9 --type f32", 2);
    let best = message.split("ask for ").nth(1).unwrap().split(' ').next().unwrap();
    Fit::new(&format!("exp(x) --tolerance {best} --type f32"));
}

#[test]
fn the_front_ends_agree() {
    minimax_fn!("tanh(x)", interval = "-3,3", degree = 3 / 2, type = f32, name = tanh_fit);
    const PAIR: ([f32; 4], [f32; 3]) =
        minimax!("tanh(x)", interval = -3, 3, degree = "3/2", type = f32);
    assert_eq!(PAIR, (TANH_FIT_COEFFS, TANH_FIT_DENOMINATOR));
    const { assert!((tanh_fit(1.0) - 0.761_594_2).abs() <= TANH_FIT_MAX_ERROR) };

    let request = Request::minimax("exp(x)").degree(5).powers("2,3,5").fix("1 + x").relative(true);
    let request = request.r#type(Type::F32).name("kernel");
    let by_macro =
        minimax!("exp(x)", degree = 5, powers = 2, 3, 5, fix = "1 + x", relative, type = f32);
    assert_eq!(floats(request.compute().unwrap().values()), by_macro.map(f64::from));

    let scratch = Scratch::new("minimax-front-ends");
    let manifest = "[minimax.kernel]\nexpression = \"exp(x)\"\ndegree = 5\npowers = [2, 3, 5]\n\
                    fix = \"1 + x\"\nrelative = true\ntype = \"f32\"\noutput = \"kernel.h\"\nplot = \"kernel.svg\"\n";
    scratch.write("coeffgen.toml", manifest);
    scratch.run("coeffgen build");
    let header = scratch.read("kernel.h");
    assert_eq!(header, request.format("c").render().unwrap());
    assert_says(&scratch.read("kernel.svg"), &["relative error, bound"]);

    let rows = coeffgen("minimax 1/(1+x^2) --degree 0/2 --format csv");
    assert_eq!(rows, "n,value,denominator\n0,1.0,1.0\n1,,0.0\n2,,1.0\n");
    if has("pdflatex") {
        scratch.run("coeffgen minimax sin(x) --degree 2/3 --centre pi/4 --fix sqrt(1/2) --standalone -o fit.tex");
        assert_eq!(scratch.typeset("fit"), 1);
    }
}

/// A formula, the same in C, and an interval within which it is positive.
const FUNCTIONS: [(&str, &str, [f64; 2]); 7] = [
    ("exp(x)", "expl(x)", [-2.0, 3.0]),
    ("cos(x)", "cosl(x)", [-1.5, 1.5]),
    ("log(x)", "logl(x)", [1.1, 9.0]),
    ("sqrt(x)", "sqrtl(x)", [0.01, 4.0]),
    ("erfc(x)", "erfcl(x)", [-1.0, 2.0]),
    ("1+abs(x-1/4)", "(1 + fabsl(x - 0.25L))", [-1.0, 1.0]),
    ("2+atan(3x)", "(2 + atanl(3 * x))", [-2.0, 2.0]),
];

/// Prints the largest error over the bound. The reference's own error is taken off.
const TRIAL: &str = r#"
#define TRY(name, type, bound, f, start, end, relative) { \
    long double worst = 0; \
    for (int i = 0; i <= 60000; i++) { \
        const type argument = (type)(start + (end - start) * (1 - cos(i * 3.141592653589793 / 60000)) / 2); \
        const long double x = argument, y = f; \
        const long double error = (fabsl(name(argument) - y) - 4 * LDBL_EPSILON * y) / (relative ? y : 1); \
        if (!(error <= worst)) worst = error; \
    } \
    printf("%g\n", (double)(worst / bound)); \
}
"#;

#[test]
fn random_functions_keep_their_bounds_and_come_near_them() {
    let (scratch, mut random) = (Scratch::new("minimax-random"), fastrand::Rng::with_seed(13));
    let rounds: usize = std::env::var("FUZZ_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    let mut source = format!("#include <float.h>\n#include <math.h>\n#include <stdio.h>\n{TRIAL}");
    let (mut main, mut requests) = (String::new(), Vec::new());
    for i in 0..28 * rounds {
        let (formula, in_c, [low, high]) = FUNCTIONS[i % FUNCTIONS.len()];
        let mut point =
            |from: f64| ((low + (high - low) * (from + 0.4 * random.f64())) * 1e3).round() / 1e3;
        let (start, end, centre) = (point(0.0), point(0.6), point(0.3));
        let (is_relative, (float, c_float)) =
            (random.bool(), [("f32", "float"), ("f64", "double")][random.usize(..2)]);
        let shape = match random.u8(..4) {
            0 => format!("{} --chebyshev", random.u8(..24)),
            1 => format!("{}/{}", random.u8(..5), random.u8(1..5)),
            2 => format!("{} --centre {centre}", random.u8(..14)),
            _ => random.u8(..10).to_string(),
        };
        let relative = if is_relative { "--relative" } else { "" };
        let request = format!(
            "{formula} --interval {start},{end} --degree {shape} --type {float} {relative}"
        );
        source += &coeffgen(&format!("minimax {request} --name fit{i} --format c"));
        let arguments = format!("{in_c}, ({start:?}), ({end:?}), {}", u8::from(is_relative));
        writeln!(main, "TRY(fit{i}, {c_float}, FIT{i}_MAX_ERROR, {arguments})").unwrap();
        requests.push(request);
    }
    scratch.write("main.c", format!("{source}\nint main(void) {{\n{main}}}\n"));
    #[cfg(target_arch = "x86_64")]
    let fused = if is_x86_feature_detected!("fma") { "fast -mfma" } else { "fast" };
    #[cfg(not(target_arch = "x86_64"))]
    let fused = "fast";
    for contraction in ["off", fused] {
        scratch.run(&format!("cc -O2 -ffp-contract={contraction} main.c -o main -lm"));
        for (request, line) in requests.iter().zip(scratch.run("./main").lines()) {
            let share: f64 = line.parse().unwrap();
            assert!(share <= 1.0, "{request}: {share}");
            // Only a long double that is longer shows the last bits of a double.
            let is_measured =
                contraction == "off" && (cfg!(target_os = "linux") || request.contains("f32"));
            let slack = if request.contains("chebyshev") { 10.0 } else { 3.0 };
            assert!(!is_measured || share * slack >= 1.0, "{request}: {share}");
        }
    }
}

#[test]
fn a_relative_fit_in_chebyshev_form_may_span_many_decades() {
    let request = "exp(x) --interval 0,10 --degree 12 --relative";
    let [_, _, by_powers] = Fit::new(request).errors();
    let [_, _, most] = Fit::new(&format!("{request} --chebyshev")).errors();
    assert!((most / by_powers - 1.0).abs() < 1e-3, "{most}, {by_powers}");
}

#[test]
fn no_sample_is_outside_the_interval() {
    // On each interval the formula is x, and its other branch is less than 1e-173 away.
    for arguments in [
        "if(x<=1,100,x) --interval 1+exp(-400),2",
        "if(x>=2,100,x) --interval 1,2-exp(-400)",
        "if(x<=1,100,x) --interval 1+1e-200,2",
    ] {
        let fit = Fit::new(&format!("{arguments} --degree 1"));
        let [least, exact, _] = fit.errors();
        assert!(least == 0.0 && exact < 1e-30, "{arguments}: {least}, {exact}");
        assert_eq!(fit.array("coefficients"), [0.0, 1.0]);
    }
}

#[test]
fn an_end_may_be_very_near_a_singularity() {
    // The best line for a concave function is halfway between its chord and the parallel tangent.
    // For log(u) on [e^-s, 1] the chord has the slope s, and the gap at u = 1/s is s - 1 - log(s).
    let for_log = |s: f64| (s - 1.0 - s.ln()) / 2.0;
    for (arguments, best) in [
        ("log(1-x) --interval 0,1-exp(-400)", for_log(400.0)),
        ("log(1-x) --interval 0,1-1e-170", for_log(170.0 * std::f64::consts::LN_10)),
        ("log(x-1) --interval 1+exp(-100),2", for_log(100.0)),
        ("sqrt(x-1) --interval 1+exp(-400),2", 0.125),
    ] {
        let [least, exact, _] = Fit::new(&format!("{arguments} --degree 1")).errors();
        let is_near = |error: f64| (error / best - 1.0).abs() < 1e-3;
        assert!(is_near(least) && is_near(exact), "{arguments}: {least}, {exact}");
    }
}

#[test]
fn a_relative_fit_may_start_very_near_a_zero() {
    let errors = |start: &str| {
        let request = "--relative --centre 1 --degree 3 --type decimal";
        Fit::new(&format!("log(x) --interval {start},2 {request}")).errors()
    };
    // Leaving out so short a stretch cannot change the best error noticeably.
    let ([_, near, _], [_, from_zero, _]) = (errors("1+exp(-400)"), errors("1"));
    assert!((near / from_zero - 1.0).abs() < 1e-3, "{near}, {from_zero}");
}

#[test]
fn the_bound_covers_an_end_float_whose_value_takes_many_bits() {
    let request = "if(x<1+exp(-1000),100,x) --degree 1 --interval";
    let fit = Fit::new(&format!("{request} 1+1e-40,2"));
    // At the float 1.0 the formula is 100, and the fit is 1.
    assert!((99.0..99.001).contains(&fit.errors()[2]));
    assert_says(&fit.0.to_string(), &["nearest to an end", "to 1.0000000000000002"]);
    assert!(!fit.notes().contains("mostly rounding"));
    assert!(Fit::new(&format!("{request} 1.0000000000000002,2")).errors()[2] < 1e-15);
}

#[test]
fn the_advice_for_a_zero_leads_to_a_useful_fit() {
    let cases = [
        (
            "cos(pi*x/2) --degree 8 --powers even",
            "drop `powers`, and set `centre` (--centre 1),",
            "cos(pi*x/2) --degree 8 --centre 1",
        ),
        (
            "cos(pi*x/2) --degree 8 --fix 1",
            "drop `fix`, and set `centre` (--centre 1),",
            "cos(pi*x/2) --degree 8 --centre 1",
        ),
        (
            "cos(pi*x/2) --degree 7 --powers odd --chebyshev",
            "drop `chebyshev`, and set `centre` (--centre 1),",
            "cos(pi*x/2) --degree 7 --powers odd --centre 1",
        ),
        (
            "(x-1/2)^3*exp(x) --degree 2",
            "(--centre 0.5), and set `degree` (--degree 4),",
            "(x-1/2)^3*exp(x) --degree 4 --centre 0.5",
        ),
        ("sqrt(1-x)*exp(x) --degree 4", "no `centre` helps", "exp(x) --degree 4"),
        ("sin(pi*x) --degree 6", "no `centre` helps", "sin(pi*x)/(x*(1-x)) --degree 6"),
    ];
    let scratch = Scratch::new("minimax-zeros");
    for (request, advice, advised) in cases {
        assert_says(&scratch.fail(&format!("coeffgen minimax {request} --relative"), 2), &[advice]);
        assert!(Fit::new(&format!("{advised} --relative")).errors()[2] < 0.1, "{advised}");
    }
    let jump = scratch.fail("coeffgen minimax if(x<1/2,-1,1) --degree 2 --relative", 2);
    assert_says(&jump, &["seems to be 0 at x = 0.5"]);
}

#[test]
fn a_fit_that_is_no_better_than_zero_has_a_warning() {
    let cases = [
        ("cos(pi*x/2) --degree 8 --relative --centre 1", "--powers even", "drop `powers`"),
        ("1 --interval 0.01,1 --degree 63 --chebyshev", "--powers odd", "drop `powers`"),
        ("exp(x)/10^9 --degree 2", "--type q15", "wider type"),
        ("exp(x) --degree 2", "--fix 9", "drop `fix`"),
        ("if(abs(x+1.1)>1,x,100) --degree 1", "--interval -0.1,1", "without the formula's jump"),
    ];
    let scratch = Scratch::new("minimax-useless");
    let standard_error = scratch.fail("coeffgen minimax exp(x) --degree 2 --fix 9 -o fit.rs", 0);
    assert_says(&standard_error, &["warning: this fit is of no use"]);
    assert_says(&scratch.read("fit.rs"), &["Warning: this fit is of no use"]);
    for (useful, harmful, advice) in cases {
        let file = coeffgen(&format!("minimax {useful} {harmful} --format json"));
        assert_says(&file, &["is of no use", advice]);
        assert!(!coeffgen(&format!("minimax {useful} --format json")).contains("is of no use"));
    }
}

#[test]
fn a_tiny_fixed_term_is_kept() {
    let fit = Fit::new("exp(x) --degree 2 --fix 1+(erf(1+1e-120)-erf(1))*x");
    // The derivative of erf at 1 is 2/(e √π).
    let expected = 1e-120 * std::f64::consts::FRAC_2_SQRT_PI / std::f64::consts::E;
    assert!((fit.array("coefficients")[1] / expected - 1.0).abs() < 1e-14);
}

#[test]
fn at_an_end_a_limit_is_from_inside() {
    // For x > 0 this is pi/2 - atan(x), and the best constant is halfway.
    let fit = Fit::new("atan(1/x) --degree 0");
    assert!((fit.array("coefficients")[0] - 3.0 * std::f64::consts::FRAC_PI_8).abs() < 1e-9);
    coeffs_macro::piecewise_fn!("exp(-1/x)", tolerance = 1e-3, name = flat);
    for x in [0.0, 0.01, 0.3, 1.0] {
        assert!((flat(x) - (-1.0 / x).exp()).abs() <= FLAT_MAX_ERROR, "{x}");
    }
}

/// The cosine swings between -1 and 1 at 257 points, so no polynomial of degree 200 does better than 0.
/// Bernstein's constant gives the best error for |x|, which is 0.28017 / 200.
#[test]
fn a_tolerance_beyond_the_highest_degree_is_refused_by_a_lower_bound() {
    let scratch = Scratch::new("minimax-degree-limit");
    let waves = "\"cos(2*pi*x)\" --interval -64,64 --tolerance 1e-2";
    let kink = "\"abs(x)\" --interval -1,1 --tolerance 1e-6";
    for (arguments, best, has_series) in [(waves, 1.0, true), (kink, 0.28017 / 200.0, false)] {
        let message = scratch.fail(&format!("coeffgen minimax {arguments} --chebyshev"), 2);
        let after = |words: &str| message.split_once(words)?.1.split(' ').next();
        let least: f64 = after("at least ").unwrap().parse().unwrap();
        assert!((best / 5.0..best).contains(&least), "{message}");
        assert_eq!(message.contains("`series`"), has_series, "{message}");
        if let Some(terms) = after("meets it with ") {
            let series = coeffgen(&format!("series {arguments} --format json"));
            assert_eq!(series.parse::<Value>().unwrap()["terms"].to_string(), terms);
        }
    }
}
