//! Compiles functions of floats as C and as Rust, and checks them against the C library's functions
//! in `long double`: the bound, the special values, the symmetry and the range.
//!
//! `sampled.c` does the checking, once without fused multiply-adds and once with them. The Rust
//! functions must then give the same bits as the first C build.

use std::f64::consts::PI;
use std::fmt::Write;

use coeffgen_tests::function::{FunctionCase, generate, standard_cases};
use coeffgen_tests::{Scratch, has};

/// The number of arguments in each of the evenly spread samples. It is prime, so that a stride
/// through the bit patterns varies the low bits too.
const SAMPLE_SIZE: u64 = 4001;

const STRICT: &str = "-Wall -Wextra -Wconversion -Wdouble-promotion -Wshadow -pedantic -Werror";

/// Returns the arguments at which a function is checked. `source` is its Rust code.
fn arguments(case: &FunctionCase, source: &str) -> Vec<f64> {
    let narrow = |x: f64| if case.is_f32() { f64::from(x as f32) } else { x };
    let from_bits = |bits: u64| match case.is_f32() {
        true => f64::from(f32::from_bits(bits as u32)),
        false => f64::from_bits(bits),
    };
    let to_bits =
        |x: f64| if case.is_f32() { u64::from((x as f32).to_bits()) } else { x.to_bits() };
    let stride = to_bits(-0.0) / SAMPLE_SIZE * 2;
    let mut arguments: Vec<f64> = (0..SAMPLE_SIZE).map(|k| from_bits(k * stride)).collect();

    // Few bit patterns are of moderate size, so those arguments get samples of their own.
    for extent in [2.0, 30.0, if case.is_f32() { 110.0 } else { 1100.0 }, 1e6] {
        let (start, end) = (case.ends[0].max(-extent), case.ends[1].min(extent));
        let at = |k| narrow(start + (end - start) * k as f64 / SAMPLE_SIZE as f64);
        arguments.extend((0..SAMPLE_SIZE).map(at));
    }

    // The constants in the code include every threshold at which the method changes.
    let constants =
        source.split([' ', '(', ')', ';', ',']).filter(|word| word.contains(['.', 'e']));
    let special =
        [0.0, 0.5, 1.0, 2.0, 128.0, 256.0, 1024.0, 17.851563, PI / 2.0, PI, f64::INFINITY];
    let limits = [f32::MIN_POSITIVE.into(), f64::MIN_POSITIVE, case.ends[0], case.ends[1]];
    for centre in constants.filter_map(|word| word.parse().ok()).chain(special).chain(limits) {
        let bits = to_bits(f64::abs(centre));
        let neighbours = (bits.saturating_sub(3)..=bits + 3).map(from_bits);
        arguments.extend(neighbours.flat_map(|x| [x, -x]));
    }
    arguments
}

/// Checks that the headers compile without a warning as C99 and as C++, and call no library.
fn check_portability(scratch: &Scratch, cases: &[FunctionCase]) {
    let mut source = String::new();
    for FunctionCase { name, .. } in cases {
        let _ = writeln!(source, "#include \"{name}.h\"");
        let _ = writeln!(source, "void (*use_{name})(void) = (void (*)(void)){name}_slice;");
    }
    scratch.write("portable.c", source);
    scratch.run(&format!("cc -std=c99 {STRICT} -ffreestanding -fno-stack-protector -c portable.c"));
    if cfg!(target_os = "linux") {
        scratch.run("cc -nostdlib -shared -Wl,--no-undefined portable.o -o portable.so");
    }
    for compiler in ["c++", "clang++"].into_iter().filter(|compiler| has(compiler)) {
        scratch.run(&format!("{compiler} -std=c++11 -x c++ {STRICT} -fsyntax-only portable.c"));
    }
}

/// Builds the functions in a `no_std` crate, and returns the name of each with a hash of its results.
fn rust_hashes(scratch: &Scratch, cases: &[FunctionCase]) -> String {
    let (mut library, mut calls) = (String::from("#![no_std]\n"), String::new());
    for case in cases {
        let (name, float) = (&case.name, if case.is_f32() { "f32" } else { "f64" });
        let _ = writeln!(library, "include!(\"{name}.rs\");");
        let _ = writeln!(library, "const _: [{float}; 2] = [{name}(0.75), {name}({float}::NAN)];");
        let _ = writeln!(
            calls,
            "let mut values: Vec<{float}> = read(\"{name}\").into_iter().map(|x| x as {float}).collect();
            functions::{name}_slice(&mut values);
            println!(\"{name} {{}}\", values.into_iter().map(f64::from).fold(0, mix));"
        );
    }
    let helpers = r#"
        fn read(name: &str) -> Vec<f64> {
            let bytes = std::fs::read(format!("{name}.arguments")).unwrap();
            bytes.chunks(8).map(|bytes| f64::from_ne_bytes(bytes.try_into().unwrap())).collect()
        }
        fn mix(hash: u64, y: f64) -> u64 {
            hash.wrapping_mul(31).wrapping_add(if y.is_nan() { 1 } else { y.to_bits() ^ y.to_bits() >> 32 })
        }"#;
    scratch.write("functions.rs", library);
    scratch.write("main.rs", format!("{helpers}\nfn main() {{\n{calls}}}\n"));
    let compiler = if has("clippy-driver") { "clippy-driver" } else { "rustc" };
    scratch.run(&format!(
        "{compiler} --edition 2021 -D warnings -F unsafe_code --crate-type lib functions.rs"
    ));
    scratch.run("rustc --edition 2021 --extern functions=libfunctions.rlib main.rs -o rust");
    scratch.run("./rust")
}

/// Generates and checks the functions. It reports the faults of all of them together.
fn check(folder: &str, cases: Vec<FunctionCase>) {
    let scratch = Scratch::new(folder);
    let (cases, mut faults) = generate(&scratch, cases);
    let bytes =
        |numbers: Vec<f64>| numbers.into_iter().flat_map(f64::to_ne_bytes).collect::<Vec<_>>();
    for case @ FunctionCase { name, known_values, .. } in &cases {
        let arguments = arguments(case, &scratch.read(&format!("{name}.rs")));
        scratch.write(&format!("{name}.arguments"), bytes(arguments));
        let known = known_values.iter().flat_map(|&(x, y)| [x, y]).collect();
        scratch.write(&format!("{name}.known"), bytes(known));
    }

    scratch.write("sampled.c", include_str!("sampled.c"));
    let sanitizers = "-fsanitize=undefined,float-cast-overflow -fno-sanitize-recover=all";
    scratch.run(&format!("cc -std=c99 -ffp-contract=off {sanitizers} sampled.c -o unfused -lm"));
    scratch.run("cc -O2 -march=native -ffp-contract=fast sampled.c -o fused -lm");
    let reports = ["./unfused", "./fused"].map(|program| scratch.run(program));
    let lines = || reports.iter().flat_map(|report| report.lines());
    faults.extend(lines().filter(|line| line.starts_with("wrong")).map(str::to_owned));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert_eq!(lines().count(), 2 * cases.len());

    let hashes = rust_hashes(&scratch, &cases);
    assert_eq!(hashes.lines().count(), cases.len());
    for (rust, c) in hashes.lines().zip(lines()) {
        assert!(c.starts_with(&format!("{rust} ")), "Rust gives {rust}, and C gives {c}");
    }
    check_portability(&scratch, &cases);
}

#[test]
fn the_standard_functions_are_right_in_f32() {
    check("function-f32", standard_cases().into_iter().filter(FunctionCase::is_f32).collect());
}

#[test]
fn the_standard_functions_are_right_in_f64() {
    check("function-f64", standard_cases().into_iter().filter(|case| !case.is_f32()).collect());
}

/// These arguments gave wrong results in widely used libraries, or in `piecewise`.
#[test]
fn the_arguments_that_break_hand_written_functions_are_right() {
    let case = FunctionCase::new;
    let cases = vec![
        case("exp", "exp(x)", "exp(x)")
            .knowing(&[(-88.1, 5.4784387e-39)])
            .at("f32", "1e-3 --relative"),
        case("log2", "log2(x)", "log2(x)")
            .knowing(&[(5e-324, -1074.0)])
            .at("f64", "1e-9 --relative"),
        case("power", "x^0.3", "x < 0 ? NAN : pow(x, K(0.3))")
            .knowing(&[(0.085, 0.47733763574044995)])
            .at("f64", "1e-12 --relative"),
        case("silu", "x/(1+exp(-x))", "x == -INFINITY ? 0 : x / (1 + exp(-x))")
            .knowing(&[(-87.34, -1.0231392e-36)])
            .at("f32", "1e-4 --relative"),
        case("gamma", "x^2.2", "pow(x, K(2.2))")
            .within("0, 1")
            .on("0,1", 0.0, 1.0)
            .at("f32", "1e-5"),
        case("sin", "sin(x)", "sin(x)")
            .odd()
            .within("-1, 1")
            .on("-pi,pi", -PI, PI)
            .at("f32", "1e-3"),
        case("sigmoid", "1/(1+exp(-x))", "1 / (1 + exp(-x))").within("0, 1").at("f32", "1e-2"),
    ];
    check("function-reported", cases);
}

/// With a few ulps to spare, the exponential is a quotient, and the logarithm does not split log 2.
#[test]
fn the_faster_variants_of_the_kernels_are_right() {
    let case = FunctionCase::new;
    let cases = vec![
        case("exp", "exp(x)", "exp(x)").within("0, INFINITY").at("f64", "4ulp"),
        case("gain", "10^(x/20)", "pow(K(10.0), x / 20)").at("f64", "1e-12 --relative"),
        case("log", "log(x)", "log(x)").at("f32", "4ulp"),
        case("log", "log(x)", "log(x)").at("f64", "4ulp"),
        case("decibels", "20*log10(x)", "20 * log10(x)").at("f32", "1e-6 --relative"),
        case("rough_log1p", "log1p(x)", "log1p(x)").at("f32", "1e-2 --relative"),
    ];
    let source = |request| coeffgen_tests::coeffgen(&format!("function {request} --format rust"));
    assert!(source("exp(x) --tolerance 4ulp").contains("(even + odd) / (even - odd)"));
    assert!(source("log(x) --type f32 --tolerance 4ulp").contains("k * 0.6931472 + low"));
    check("function-variants", cases);
}

#[test]
fn branches_poles_and_gaps_are_right() {
    let (case, relative) = (FunctionCase::new, "1e-5 --relative");
    let srgb = "if(x <= 0.04045, x/12.92, ((x + 0.055)/1.055)^2.4)";
    let srgb_in_c = "x <= K(0.04045) ? x / K(12.92) : pow((x + K(0.055)) / K(1.055), K(2.4))";
    let cases = vec![
        case("elu", "if(x > 0, x, exp(x) - 1)", "x > 0 ? x : expm1(x)")
            .within("-1, INFINITY")
            .at("f32", relative),
        case("srgb", srgb, srgb_in_c).within("0, 1").on("0,1", 0.0, 1.0).at("f32", relative),
        case("relu6", "min(max(x, 0), 6)", "fmin(fmax(x, 0), 6)")
            .within("0, 6")
            .at("f32", relative),
        case("step", "if(x < 1/3, -1, 2)", "x < K(1.0) / 3 ? -1 : 2")
            .within("-1, 2")
            .at("f64", "1e-9"),
        case("softsign", "x/(1+abs(x))", "isinf(x) ? copysign(K(1.0), x) : x / (1 + fabs(x))")
            .odd()
            .within("-1, 1")
            .at("f32", relative),
        case("reciprocal", "1/x", "1 / x").odd().at("f32", "2ulp"),
        case("pole", "1/(x-1)^2", "1 / ((x - 1) * (x - 1))")
            .within("0, INFINITY")
            .at("f64", "1e-12 --relative"),
        case("atanh", "atanh(x)", "atanh(x)").odd().at("f32", relative),
        case("logit", "log(x/(1-x))", "x < 0 ? NAN : log(x / (1 - x))")
            .at("f32", "1e-5 --relative --floor 1"),
        case("gap", "sqrt(x^2-1)", "sqrt((x - 1) * (x + 1))")
            .even()
            .within("0, INFINITY")
            .at("f32", relative),
        case("log_abs", "log(abs(x))", "log(fabs(x))").even().at("f32", "4ulp"),
        case("acos", "acos(x)", "acos(x)").within("0, PI").at("f32", relative),
        // These two are the argument itself, after it has been folded or clamped.
        case("nearly_abs", "sqrt(x^2-1e-8)", "sqrt(x * x - K(1e-8))")
            .even()
            .at("f32", "1e-3 --relative --floor 1"),
        case("nearly_x", "sqrt(x^2-400)", "sqrt(x * x - 400)")
            .on("101,inf", 101.0, f64::INFINITY)
            .at("f32", "0.03 --relative --floor 1"),
        case("constant", "pi", "PI + 0 * isinf(x)").even().at("f32", "1ulp"),
    ];
    check("function-branches", cases);
}

#[test]
fn formulas_that_cancel_or_overflow_as_written_are_right() {
    let (case, relative) = (FunctionCase::new, "1e-5 --relative");
    let cases = vec![
        case("exprel", "(exp(x)-1)/x", "x == 0 ? 1 : x == INFINITY ? x : expm1(x) / x")
            .within("0, INFINITY")
            .at("f32", relative),
        case("log_1_plus", "log(1+x)", "log1p(x)").at("f64", "1e-13 --relative"),
        case("quotient", "(exp(x)-exp(-x))/(exp(x)+exp(-x))", "tanh(x)")
            .odd()
            .within("-1, 1")
            .at("f32", relative),
        case("sech", "1/cosh(x)", "1 / cosh(x)").even().within("0, 1").at("f32", relative),
        case("asinh", "asinh(x)", "asinh(x)").odd().at("f32", relative),
        case("mish", "x*tanh(log(1+exp(x)))", "x == -INFINITY ? 0 : x * tanh(log1p(exp(x)))")
            .at("f32", relative),
        case("hypot", "sqrt(1+x^2)", "hypot(K(1.0), x)")
            .even()
            .within("1, INFINITY")
            .at("f32", relative),
        case("lorentz", "1/(1+x^2)", "1 / (1 + x * x)").even().within("0, 1").at("f64", "8ulp"),
        case("decibels", "10^(x/20)", "pow(K(10.0), x / 20)")
            .within("0, INFINITY")
            .at("f32", relative),
        case("normal_cdf", "(1+erf(x/sqrt(2)))/2", "erfc(-x / sqrt(K(2.0))) / 2")
            .within("0, 1")
            .at("f32", "1e-6"),
    ];
    check("function-cancellation", cases);
}

/// No direct fit reaches these arguments, and `f64` has no wider format to fall back on.
#[test]
fn formulas_that_need_remedies_are_right_in_f64() {
    let case = |name, formula, reference| FunctionCase::new(name, formula, reference);
    let squareplus = "x > 0 ? x + hypot(x, K(2.0)) : 4 / (hypot(x, K(2.0)) - x)";
    let log_normal = "x == 0 || x == INFINITY ? 0 : exp(-log(x) * log(x) / 2) / x";
    let cases = [
        // The terms of a sum cancel.
        case("tanh_slope", "1-tanh(x)^2", "1 / (cosh(x) * cosh(x))").even().within("0, 1"),
        case("log_sigmoid", "log(1/(1+exp(-x)))", "fmin(x, 0) - log1p(exp(-fabs(x)))")
            .within("-INFINITY, 0"),
        case("squareplus", "x+sqrt(x^2+4)", squareplus).within("0, INFINITY"),
        case("versine", "1-cos(x)", "2 * sin(x / 2) * sin(x / 2)").even().on("-30,30", -30.0, 30.0),
        // A part overflows or underflows.
        case("log1mexp", "log(1-exp(-x))", "x < 1 ? log(-expm1(-x) + 0) : log1p(-exp(-x))"),
        case("coth", "1/tanh(x)", "1 / tanh(x)").odd(),
        case("planck", "x^3/(exp(x)-1)", "x == 0 || x == INFINITY ? 0 : x * x * x / expm1(x)"),
        case("third", "x^2/3", "x * x / 3").even(),
        case("potential", "x^(-4)-x^(-2)", "isinf(x) ? 0 : (1 - x) * (1 + x) / (x * x * x * x)")
            .even(),
        // The limits need more than an expansion.
        case("gumbel", "exp(-x-exp(-x))", "isinf(x) ? 0 : exp(-x - exp(-x))"),
        case("log_normal", "exp(-log(x)^2/2)/x", log_normal),
    ];
    let mut cases: Vec<_> = cases.map(|case| case.at("f64", "1e-11 --relative")).into();
    // The exponential would magnify the rounding error of x - 69.
    let pitch = case("pitch", "440*2^((x-69)/12)", "440 * exp2((x - 69) / 12)");
    cases.push(pitch.at("f64", "1e-14 --relative"));
    check("function-remedies", cases);
}

#[test]
fn roots_and_squares_of_sums_with_zeros_are_right() {
    // log 2 is the sum of these two numbers, to more digits than the reference has.
    let square = "4 * pow(expm1(x - K(0x1.62e42fefa39efp-1) - K(2.3190468138462996155e-17)), 2)";
    let log_versine = "x < 1 ? log(2 * sin(x / 2) * sin(x / 2)) : log1p(-cos(x))";
    let cases = vec![
        FunctionCase::new("square", "(exp(x)-2)^2", square)
            .on("0,1", 0.0, 1.0)
            .at("f64", "1e-14 --relative"),
        FunctionCase::new("log_versine", "log(1-cos(x))", log_versine)
            .on("0,3", 0.0, 3.0)
            .at("f64", "1e-10 --relative"),
        FunctionCase::new("root", "sqrt(log(x)+1)", "sqrt(log(x) + 1)")
            .at("f32", "1e-5 --relative"),
    ];
    check("function-inner-fits", cases);
}

#[test]
fn every_pole_of_gamma_is_right() {
    let gamma = "x == -INFINITY ? NAN : x < 0 && x == floor(x) ? INFINITY : tgamma(x)";
    let cases = vec![
        FunctionCase::new("gamma", "gamma(x)", gamma).at("f32", "1e-3 --relative"),
        FunctionCase::new("log_factorial", "lgamma(x+1)", "x == -INFINITY ? NAN : lgamma(x + 1)")
            .at("f64", "1e-6 --relative --floor 1"),
    ];
    check("function-poles-of-gamma", cases);
}

#[test]
fn a_rational_period_is_removed_from_every_float() {
    let (case, relative) = (FunctionCase::new, "1e-6 --relative");
    let tangent = "sin_pi(remainder(x, K(1.0))) / sin_pi(K(0.5) - fabs(remainder(x, K(1.0))))";
    let cases = vec![
        case("tanpi", "tan(pi*x)", tangent).odd().at("f32", relative),
        case("tanpi_1ulp", "tan(pi*x)", tangent).odd().at("f32", "1ulp"),
        case("cosd", "cos(pi*x/180)", "sin_pi((90 - fabs(remainder(x, K(360.0)))) / 180)")
            .even()
            .within("-1, 1")
            .at("f32", relative),
        case("sind", "sin(pi*x/180)", "sin_pi(remainder(x, K(360.0)) / 180)")
            .odd()
            .within("-1, 1")
            .at("f64", "1e-15"),
        case("shifted", "sin(pi*(x+1)/3)", "sin_pi((remainder(x, K(6.0)) + 1) / 3)")
            .within("-1, 1")
            .on("-10,1e30", -10.0, 1e30)
            .at("f32", "1e-5"),
    ];
    check("function-periods", cases);
}

#[test]
fn singular_ends_of_periods_and_intervals_are_right() {
    let case = FunctionCase::new;
    let cases = vec![
        case("log_sine", "log(sin(pi*x))", "log(sin_pi(remainder(x, K(2.0))) + 0)")
            .at("f32", "1e-4"),
        case(
            "square",
            "sin(pi*x)/abs(sin(pi*x))",
            "x == 0 || x == 7 ? 1 : sin_pi(x) / fabs(sin_pi(x))",
        )
        .on("0,7", 0.0, 7.0)
        .at("f32", "1e-4"),
    ];
    check("function-singular-ends", cases);
}

#[test]
fn zeros_and_poles_between_floats_are_right() {
    let (case, relative) = (FunctionCase::new, "1e-6 --relative");
    let cases = vec![
        case("pole", "1/(x-0.1)", "10 / (10 * x - 1)").at("f64", "1e-15 --relative"),
        case("zero", "log(x)-1", "log(x) - 1").at("f32", relative),
        case("log1mexp", "log(1-exp(-x))", "x < 1 ? log(-expm1(-x)) : log1p(-exp(-x))")
            .within("-INFINITY, 0")
            .at("f32", relative),
        case("root", "cbrt(x*log(abs(x))+x)", "x == 0 ? x : cbrt(x * (log(fabs(x)) + 1))")
            .odd()
            .at("f32", "1e-5 --relative"),
    ];
    check("function-zeros", cases);
}

#[test]
fn intervals_are_right_at_and_beyond_their_ends() {
    let (case, infinity) = (FunctionCase::new, f64::INFINITY);
    let cases = vec![
        case("decay", "exp(-x)", "exp(-x)")
            .within("0, 1")
            .on("0,inf", 0.0, infinity)
            .at("f32", "1e-6"),
        case("left", "exp(x)", "exp(x)").on("-inf,1", -infinity, 1.0).at("f64", "1e-10 --relative"),
        case("mantissa", "log2(x)", "log2(x)").within("0, 1").on("1,2", 1.0, 2.0).at("f32", "1e-4"),
        case("tenth", "log(x)", "log(x)").on("0.1,1e300", 0.1, 1e300).at("f32", "4ulp"),
        case("sinc", "sin(x)/x", "x == 0 ? 1 : sin(x) / x")
            .even()
            .within("-1, 1")
            .on("-20,20", -20.0, 20.0)
            .at("f32", "1e-6"),
        case("tan", "tan(x)", "tan(x)")
            .odd()
            .on("-1.5,1.5", -1.5, 1.5)
            .at("f32", "1e-5 --relative"),
        case("versine", "1-cos(x)", "2 * sin(x / 2) * sin(x / 2)")
            .even()
            .on("-1,1", -1.0, 1.0)
            .at("f64", "1e-12 --relative"),
        case("turns", "cos(2*pi*x)", "sin_pi(2 * remainder(x, K(1.0)) + K(0.5))")
            .even()
            .within("-1, 1")
            .at("f32", "1e-5"),
        case(
            "entropy",
            "-x*log2(x)-(1-x)*log2(1-x)",
            "x == 0 || x == 1 ? 0 : -x * log2(x) - (1 - x) * log1p(-x) / log(K(2.0))",
        )
        .within("0, 1")
        .on("0,1", 0.0, 1.0)
        .at("f32", "1e-5"),
        case("factorial", "gamma(x)", "tgamma(x)")
            .on("1,20", 1.0, 20.0)
            .at("f32", "1e-5 --relative"),
    ];
    check("function-intervals", cases);
}
