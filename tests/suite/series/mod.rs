//! Tests the error bound of the subcommand `series`.
//!
//! The emitted Rust and C functions are run on a grid, and their errors must stay within the bound
//! and come near it. Other tests cover the choice of the number of terms for a tolerance.

mod smooth;

use std::f64::consts::PI;
use std::fmt::Write;

use coeffgen::{Format, Request, Type};
use coeffgen_tests::Scratch;

use crate::{assert_says, numbers};

struct Case {
    request: Request,
    is_f32: bool,
    interval: [f64; 2],
    /// The function in plain floating point, of the distances to the ends.
    function: Box<dyn Fn([f64; 2]) -> f64>,
    /// The bound is at most so many times the worst error that is seen.
    looseness: f64,
}

/// Returns d^m log(d)^l.
fn power(d: f64, m: f64, l: i32) -> f64 {
    if d == 0.0 { 0.0 } else { d.powf(m) * d.ln().powi(l) }
}

fn random_case(random: &mut fastrand::Rng) -> Case {
    // Ends that are floats, so that the distances to them are good to the last bit.
    let start = f64::from(random.i8(-12..12)) / 4.0 * f64::from(random.u8(0..2));
    let end = start + [1.0, 1.0, 7.0, 0.375, 3.0][random.usize(..5)];
    let mut term = |_| {
        (
            random.i8(-9..9),
            random.usize(..2),
            (random.i32(1..10), random.i32(1..4)),
            random.i32(0..3),
            random.i32(0..3),
        )
    };
    let terms: Vec<_> = (0..3).map(&mut term).collect();
    let mut formula = String::from("1/3");
    for (factor, side, (top, bottom), l, k) in &terms {
        let d = [format!("(x - {start})"), format!("({end} - x)")][*side].clone();
        write!(formula, " + {factor}/5 * x^{k} * {d}^({top}/{bottom}) * log2{d}^{l}").unwrap();
    }
    let function = move |d: [f64; 2]| {
        let term = |&(factor, side, (top, bottom), l, k): &(i8, usize, (i32, i32), i32, i32)| {
            let singular =
                power(d[side], f64::from(top) / f64::from(bottom), l) / 2f64.ln().powi(l);
            f64::from(factor) / 5.0 * (start + d[0]).powi(k) * singular
        };
        1.0 / 3.0 + terms.iter().map(term).sum::<f64>()
    };
    let is_f32 = random.bool();
    let request = Request::series(&formula)
        .interval(format!("{start},{end}"))
        .terms(random.usize(1..if is_f32 { 400 } else { 30 }));
    let (function, looseness) = (Box::new(function), f64::INFINITY);
    Case { request, is_f32, interval: [start, end], function, looseness }
}

fn cases() -> Vec<Case> {
    let case = |request: Request, is_f32, end, looseness, function: fn([f64; 2]) -> f64| Case {
        request: request.interval(format!("0,{end}")),
        is_f32,
        interval: [0.0, end],
        function: Box::new(function),
        looseness,
    };
    let to = |formula, tolerance| Request::series(formula).tolerance(tolerance);
    let of = |formula, terms| Request::series(formula).terms(terms);
    let entropy = |[x, y]: [f64; 2]| -(power(x, 1.0, 1) + power(y, 1.0, 1)) / 2f64.ln();
    let mut cases = vec![
        case(to("-x*log2(x) - (1-x)*log2(1-x)", 1e-4), true, 1.0, 3.0, entropy),
        case(to("x*log(x)", 1e-6), false, 1.0, 3.0, |[x, _]| power(x, 1.0, 1)),
        case(to("exp(x)*x*log(x)", 1e-5), false, 2.0, 3.0, |[x, _]| x.exp() * power(x, 1.0, 1)),
        case(to("atan(x)", 1e-11), false, 5.0, 3.0, |[x, _]| x.atan()),
        case(to("sin(x)", 1e-4), true, 20.0, 3.0, |[x, _]| x.sin()),
        // Here rounding is all of the error, or most.
        case(of("x*log(x)", 3000), true, 7.0, 10.0, |[x, _]| power(x, 1.0, 1)),
        case(of("x^9*log(x)", 60), true, 3.0, 10.0, |[x, _]| power(x, 9.0, 1)),
        case(of("x^200", 201), true, 1.0, 10.0, |[x, _]| x.powi(200)),
        case(of("1e-42 x^2", 3), true, 1.0, 10.0, |[x, _]| 1e-42 * x * x),
        case(of("exp(x)", 12), true, 1.0, 10.0, |[x, _]| x.exp()),
        case(of("cos(x)", 60), true, 50.0, 10.0, |[x, _]| x.cos()),
    ];
    let mut random = fastrand::Rng::with_seed(11);
    cases.extend((0..40).map(|_| random_case(&mut random)));
    cases
}

/// Returns floats of the case's type that are dense near both ends of its interval.
fn grid(case: &Case) -> Vec<f64> {
    let [start, end] = case.interval;
    let spread = (0..=2000).map(|i| (PI * f64::from(i) / 4000.0).sin().powi(2));
    let near = (1..300).map(|i| 0.5f64.powf(f64::from(i) / 4.0));
    let places = spread.chain(near.clone()).chain(near.map(|t| 1.0 - t));
    places
        .map(|t| start + (end - start) * t)
        .map(|x| if case.is_f32 { f64::from(x as f32) } else { x })
        .collect()
}

/// Both programs read `case x` and print the function at x, alone and through the slice.
fn programs(cases: &[Case]) -> (String, String) {
    let (mut rust, mut c) = (String::new(), "#include <stdio.h>\n".to_owned());
    let (mut rust_arms, mut c_arms) = (String::new(), String::new());
    for (i, case) in cases.iter().enumerate() {
        let request = case.request.clone().name(format!("case{i}"));
        rust += &request.clone().format(Format::Rust).render().unwrap();
        c += &request.format(Format::C).render().unwrap();
        let (rust_type, c_type) = if case.is_f32 { ("f32", "float") } else { ("f64", "double") };
        writeln!(rust_arms, "{i} => {{ let mut v = [x as {rust_type}; 35]; case{i}_slice(&mut v); (case{i}(x as _) as f64, v[n % 35] as f64) }}").unwrap();
        writeln!(c_arms, "case {i}: {{ {c_type} v[35]; for (int j = 0; j < 35; j++) v[j] = x; case{i}_slice(v, 35); one = case{i}(x); many = v[n++ % 35]; break; }}").unwrap();
    }
    rust += &format!(
        "fn main() {{ for (n, line) in std::fs::read_to_string(\"grid\").unwrap().lines().enumerate() {{
            let (case, x) = line.split_once(' ').unwrap(); let x: f64 = x.parse().unwrap();
            let (one, many) = match case.parse().unwrap() {{ {rust_arms} _ => panic!() }};
            assert!(one.to_bits() == many.to_bits() || x.is_nan());
            println!(\"{{one:e}} {{many:e}}\"); }} }}"
    );
    c += &format!(
        "int main(void) {{ FILE *grid = fopen(\"grid\", \"r\"); int i, n = 0; double x, one = 0, many = 0;
            while (fscanf(grid, \"%d %lf\", &i, &x) == 2) {{ switch (i) {{ {c_arms} }} printf(\"%.17g %.17g\\n\", one, many); }} }}"
    );
    (rust, c)
}

#[test]
fn the_emitted_functions_stay_within_their_bounds() {
    let mut cases = cases();
    for case in &mut cases {
        case.request = case.request.clone().r#type(if case.is_f32 { Type::F32 } else { Type::F64 });
    }
    let scratch = Scratch::new("bounds");
    let points: Vec<_> = cases
        .iter()
        .enumerate()
        .flat_map(|(i, case)| grid(case).into_iter().map(move |x| (i, x)))
        .collect();
    let outside = "0 0\n0 -5\n0 1\n0 inf\n0 nan\n";
    scratch.write(
        "grid",
        points.iter().map(|(i, x)| format!("{i} {x:e}\n")).collect::<String>() + outside,
    );
    let (rust, c) = programs(&cases);
    scratch.write("main.rs", rust);
    scratch.write("main.c", c);
    let bounds: Vec<f64> =
        cases.iter().map(|case| case.request.compute().unwrap().max_error().unwrap()).collect();

    let native = if cfg!(target_arch = "x86_64") { "-march=native" } else { "" };
    let fused = format!("cc -O2 {native} -ffp-contract=fast main.c -o main");
    for compile in [
        "rustc -O --edition 2021 main.rs -o main",
        "cc -O2 -ffp-contract=off main.c -o main",
        &fused,
    ] {
        scratch.run(compile);
        let values: Vec<f64> =
            scratch.run("./main").split_whitespace().map(|y| y.parse().unwrap()).collect();
        let (inside, outside) = values.split_at(2 * points.len());
        let mut worst = vec![0f64; cases.len()];
        for (&(i, x), pair) in points.iter().zip(inside.chunks(2)) {
            let truth = (cases[i].function)([x - cases[i].interval[0], cases[i].interval[1] - x]);
            // An f64 polynomial's bound is about as small as the error of this reference.
            let slack = if cases[i].is_f32 { 0.0 } else { 1e-15 * truth.abs() };
            assert!(
                pair.iter().all(|y| (y - truth).abs() <= bounds[i] + slack),
                "{compile}: {:?} at {x}",
                cases[i].request
            );
            worst[i] = worst[i].max((pair[0] - truth).abs());
        }
        for ((case, worst), bound) in cases.iter().zip(worst).zip(&bounds) {
            let is_tight = bound / case.looseness <= worst;
            assert!(is_tight, "{compile}: {:?}: {bound} for {worst}", case.request);
        }
        assert_eq!((&outside[0..2], &outside[4..6]), (&outside[2..4], &outside[6..8]));
        assert!(outside[8].is_nan() && outside[9].is_nan());
    }
}

#[test]
fn the_bound_is_tight_where_the_omitted_terms_have_one_sign() {
    let formulas = [
        "x*log(x)",
        "-x*log(x) - (1-x)*log(1-x)",
        "sqrt(x)",
        "x^(4/3)*log(x)^2",
        "x^(1/10)",
        "x^(1/5)*log(x)^3",
        "x^(1/4) - x^(1/3)",
        "x^(1/4) - x^0.26",
        "x^(1/10) - x^(1/9)",
        "(x^(1/10) - x^(1/9))*log(x)",
        "(sqrt(x) - x^0.51)*log(x)",
    ];
    let mut tight_cases = 0;
    for formula in formulas {
        // Each function is zero at x = 0, where T_n is (-1)^n.
        let coefficients = numbers(Request::series(formula).terms(100_000));
        let terms_at_zero: Vec<f64> =
            coefficients.iter().zip([1.0, -1.0].iter().cycle()).map(|(c, sign)| c * sign).collect();
        for terms in [16, 17, 100, 513] {
            let (kept, omitted) = terms_at_zero.split_at(terms);
            let error = kept.iter().sum::<f64>().abs();
            let bound =
                Request::series(formula).terms(terms).compute().unwrap().max_error().unwrap();
            assert!(error <= bound, "{formula}, {terms}: {bound} for {error}");
            if omitted.iter().all(|&term| term >= 0.0) || omitted.iter().all(|&term| term <= 0.0) {
                assert!(bound <= 1.25 * error, "{formula}, {terms}: {bound} for {error}");
                tight_cases += 1;
            }
        }
    }
    assert!(tight_cases > 2 * formulas.len(), "{tight_cases}");
}

#[test]
fn a_zero_among_the_omitted_terms_needs_no_proof() {
    // Coefficient 1001 is zero, too far out for exact arithmetic.
    assert!(Request::series("sqrt(x)*(x + 6/(4*1001^2 - 9))").terms(300).compute().is_ok());
}

#[test]
fn a_tolerance_takes_the_fewest_terms() {
    assert_eq!(Request::series("x*log(x)").tolerance("1e-6").compute().unwrap().shape(), [708]);
    assert_eq!(Request::series("x^3").tolerance(1e-9).compute().unwrap().shape(), [4]);
    for (formula, r#type, tolerance) in [
        ("x*log(x)", Type::F32, 4e-6),
        ("sqrt(1-x)", Type::F64, 1e-3),
        ("x^3*log(x)^2", Type::Decimal, 1e-15),
    ] {
        let request = Request::series(formula).r#type(r#type);
        let table = request.clone().tolerance(tolerance).compute().unwrap();
        let bound = |terms| request.clone().terms(terms).compute().unwrap().max_error().unwrap();
        let terms = table.shape()[0];
        assert_eq!(table.max_error(), Some(bound(terms)));
        assert!(bound(terms) <= tolerance && bound(terms - 1) > tolerance, "{formula}");
    }
}

#[test]
fn a_tolerance_out_of_reach_is_refused_with_one_that_is_not() {
    for (formula, r#type) in
        [("x*log(x)", Type::F32), ("x^5*log(x)", Type::F64), ("x^2", Type::F32)]
    {
        let request = Request::series(formula).r#type(r#type);
        let message = request.clone().tolerance(1e-30).compute().unwrap_err().to_string();
        let best: f64 =
            message.split("ask for ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
        assert!(request.clone().tolerance(best).compute().is_ok(), "{message}");
        assert!(request.tolerance(0.9 * best).compute().is_err(), "{message}");
    }
}

#[test]
fn no_function_is_written_that_could_overflow() {
    let request = Request::series("5e37*log(x)").terms(60).format(Format::C);
    let message = request.clone().r#type(Type::F32).render().unwrap_err().to_string();
    assert_says(&message, &["overflow", "a wider type"]);
    assert!(request.render().is_ok());
}

#[test]
fn a_bound_may_be_below_every_float() {
    let request = Request::series("x^100 log x").tolerance("1e-330").digits(380);
    assert_eq!(request.compute().unwrap().max_error(), Some(f64::from_bits(1)));
    assert_says(&request.render().unwrap(), &["e-331"]);
}

#[test]
fn an_unbounded_function_states_no_bound() {
    for formula in ["log(x)", "x^(-1/3)", "x + log(1-x)"] {
        let request = Request::series(formula);
        assert_says(
            &request.clone().tolerance(0.1).compute().unwrap_err().to_string(),
            &["unbounded", "terms"],
        );
        assert!(
            !request.clone().terms(4).format(Format::C).render().unwrap().contains("MAX_ERROR")
        );
        assert_says(
            &request.terms(4).format(Format::Json).render().unwrap(),
            &["\"max_error\": null"],
        );
    }
}

#[test]
fn plots_have_their_three_panels() {
    let scratch = Scratch::new("plots");
    let requests = [
        "x*log(x) --terms 30",
        "log(x) --terms 9 --type exact",
        "0 --terms 1",
        "1e-300*x --terms 2",
        "sqrt(x) --terms 9 --interval 0,1e30",
    ];
    for request in requests {
        scratch.run(&format!("coeffgen series {request} --plot plot.svg"));
        let svg = scratch.read("plot.svg");
        assert_says(&svg, &["<svg", "function", "error", "size of the coefficients", "</svg>"]);
        assert!(!svg.contains("NaN"));
    }
}
