//! Series of smooth functions, and of singular terms times smooth factors.

use std::f64::consts::PI;

use coeffgen::{Request, Type};
use coeffgen_tests::Scratch;

use crate::{assert_says, numbers, texts};

/// Sums a series on [0, 1] at x, with T_n computed as a cosine and not by a recurrence.
fn sum_at(coefficients: &[f64], x: f64) -> f64 {
    let angle = (2.0 * x - 1.0).acos();
    coefficients.iter().enumerate().rev().map(|(n, c)| c * (n as f64 * angle).cos()).sum()
}

#[test]
fn a_coefficient_that_symmetry_makes_zero_is_exactly_zero() {
    // c_0 is J_0(25 pi / 2).
    let wave = Request::series("cos(pi*x/2)").interval("-25,25").terms(80);
    assert_eq!(texts(wave.clone().digits(20))[0], "9.0314001812230850738e-2");
    for (request, parity) in [
        (wave, 1),
        (Request::series("sin(x)").interval("0,pi").terms(16), 1),
        (Request::series("cos(x)").interval("0,pi").terms(16), 0),
        (Request::series("erf(x - 1/3)").interval("-2/3,4/3").terms(16), 0),
    ] {
        let table = request.compute().unwrap();
        assert_eq!(table.undecided().len(), 0, "{request:?}");
        for (n, c) in crate::floats(table.values()).into_iter().enumerate() {
            assert_eq!(c == 0.0, n % 2 == parity, "{request:?}: {n}");
        }
    }
}

#[test]
fn a_limit_at_an_end_and_a_singularity_beside_one_cost_only_terms() {
    let terms = |formula, interval| {
        let request = Request::series(formula).interval(interval).r#type(Type::Decimal);
        request.tolerance(2e-16).compute().unwrap().shape()[0]
    };
    assert!((18..24).contains(&terms("log((x+3)/4)/(x-1)", "-1,1")));
    assert!((1000..1500).contains(&terms("log(1 + 4*0.9999999*(x^2 - x))", "0,1/2")));

    // On [a, b], log x has c_0 = 2 log((√a + √b) / 2) and c_n = -2 (-r)^n / n.
    let coefficients = numbers(Request::series("log(x)").interval("0.01,0.99").terms(100));
    assert!((coefficients[0] + 1.204808580638574).abs() < 1e-15);
    let r = (0.99f64.sqrt() - 0.1) / (0.99f64.sqrt() + 0.1);
    for (n, c) in (0..).zip(coefficients).skip(1) {
        assert!((c * f64::from(n) / (-2.0 * (-r).powi(n)) - 1.0).abs() < 1e-13, "{n}");
    }
}

/// The expected values are the array ERFCS of SLATEC's DERF, which holds the even terms with the
/// first doubled.
#[test]
fn a_published_series_is_made_again() {
    let request = Request::series("erf(x)/x - 1").interval("-1,1").terms(5).digits(30);
    let ours = texts(request);
    assert_eq!(ours[2], "-1.42261205103713642378247418996e-1");
    assert_eq!(ours[4], "1.00355821875997955757546767129e-2");
}

#[test]
fn a_smooth_factor_may_stand_beside_a_singular_term() {
    type Function = fn(f64) -> f64;
    let cases: [(&str, Function); 5] = [
        ("exp(x)*x*log(x) + sinh(x)", |x| x.exp() * x * x.ln() + x.sinh()),
        ("cos(3x)*x^2*log(x)^2", |x| (3.0 * x).cos() * (x * x.ln()).powi(2)),
        ("(1-x)^2*log(sin(pi*(1-x)/2))", |x| (1.0 - x).powi(2) * (PI * x / 2.0).cos().ln()),
        ("(1-x)*acos(x)", |x| (1.0 - x) * x.acos()),
        ("x*sin(sqrt(x))", |x| x * x.sqrt().sin()),
    ];
    for (formula, function) in cases {
        let table = Request::series(formula).tolerance(1e-6).compute().unwrap();
        let (coefficients, bound) = (crate::floats(table.values()), table.max_error().unwrap());
        let places = (0..=200).map(|i| (PI * f64::from(i) / 400.0).sin().powi(2));
        let errors = places
            .map(|x| x.clamp(1e-30, 1.0 - 1e-16))
            .map(|x| (sum_at(&coefficients, x) - function(x)).abs());
        let worst = errors.fold(0.0, f64::max);
        assert!(worst <= bound && bound <= 3.0 * worst, "{formula}: {bound} for {worst}");
    }
}

#[test]
fn what_is_not_smooth_is_refused_with_its_place() {
    for (formula, parts) in [
        ("abs(x - 1/4)", &["x = 0.25", "`minimax`", "`piecewise`"][..]),
        ("max(sin(x), 1/2)", &["x = 0.5235", "`minimax`"]),
        ("1/(x - 3/8)", &["pole", "x = 0.375"]),
        ("tan(2x)", &["pole", "0.78539"]),
    ] {
        assert_says(&Request::series(formula).terms(4).compute().unwrap_err().to_string(), parts);
    }
}

#[test]
fn a_zero_in_disguise_is_taken_as_it_seems() {
    let table = Request::series("sinh(sin(x)^2 + cos(x)^2 - 1)").terms(2).compute().unwrap();
    assert_eq!(crate::floats(table.values()), [0.0; 2]);
}

#[test]
fn thousands_of_terms_come_with_a_note() {
    let mut command = Scratch::new("long-series").command("coeffgen series x^(1/2.2)");
    let output = command.args(["--tolerance", "1e-4", "--format", "json"]).output().unwrap();
    assert_says(&String::from_utf8_lossy(&output.stdout), &["\"terms\": 8070"]);
    assert_says(&String::from_utf8_lossy(&output.stderr), &["`piecewise`"]);
}

#[test]
fn a_kink_that_is_not_proven_is_not_asserted() {
    let refusal = |formula| Request::series(formula).terms(4).compute().map(drop);
    for (smooth, rewritten) in
        [("abs(sqrt(x) - 2)", "2 - sqrt(x)"), ("abs(x^2 + 1e-40)", "x^2 + 1e-40")]
    {
        assert_says(
            &refusal(smooth).unwrap_err().to_string(),
            &["may have a kink", "without `abs`"],
        );
        refusal(rewritten).unwrap();
    }
}

#[test]
fn a_function_beyond_every_bound_is_refused_before_it_is_sampled() {
    for r#type in [Type::F64, Type::F32, Type::Decimal] {
        let request = Request::series("((1+x)^9999)^9999").terms(4).r#type(r#type);
        assert_says(&request.compute().unwrap_err().to_string(), &["scale the formula down"]);
    }
    let request = |formula| Request::series(formula).terms(4).compute().map(drop);
    assert_says(&request("exp(1000*x)").unwrap_err().to_string(), &["scale the formula down"]);
    request("exp(1000*x) / exp(1000)").unwrap();
}

#[test]
fn a_series_that_converges_too_slowly_is_refused_with_a_way_out() {
    let error = Request::series("x^(1/100)").tolerance(1e-9).compute().unwrap_err();
    assert_says(&error.to_string(), &["at 100000 terms, which is the limit", "use `piecewise`"]);
}

#[test]
fn the_bound_covers_a_jump_between_an_end_and_its_nearest_float() {
    // The float nearest to 7/10 is 4.4e-17 below it, where the function is 100 and the series is 0.7.
    let request = Request::series("if(x < 7/10, 100, x)").interval("7/10,1").terms(2);
    assert!(request.compute().unwrap().max_error().unwrap() > 99.29);
}

#[test]
fn the_best_bound_that_a_refusal_names_can_be_asked_for() {
    for formula in ["exp(x)", "x^3*log(x)"] {
        let request =
            |tolerance| Request::series(formula).r#type(Type::F32).tolerance(tolerance).compute();
        let message = request(1e-12).unwrap_err().to_string();
        let best = message.split("ask for ").nth(1).unwrap().split(' ').next().unwrap();
        let best: f64 = best.parse().unwrap();
        assert!(request(best).unwrap().max_error().unwrap() <= best, "{message}");
    }
}
