//! Tests the forms `solve` and `integral`. The expected values come from mpmath at 40 digits, by its
//! root finder or from a closed form.

use coeffgen::Request;

use crate::{numbers, texts};

#[test]
fn entries_are_the_true_values_rounded_once() {
    let cases = [
        ("solve(t, 0, 4, t - 0.9*sin(t) == 0.1)", "6.3084352756315343106e-1"),
        ("solve(t, 9, 8, 0 == j0(t))", "8.6537279129110122170e+0"),
        ("solve(t, 0, 1, cos(t) == n*t)", "3.1675082877122117189e-1"),
        ("solve(t, 0, 30, log(t) == n)", "2.0085536923187667741e+1"),
        ("solve(t, -1, 2, t^3 == -1/n)", "-6.9336127435063470484e-1"),
        ("integral(t, 0, 1, sin(pi*t^2/2))", "4.3825914739035476608e-1"),
        ("integral(t, n, 0, sin(t)/t)", "-1.8486525279994682564e+0"),
        ("integral(t, 0, 1, abs(t - 1/n))", "2.7777777777777777778e-1"),
        ("integral(t, 0, 1, log(t)/sqrt(1 - t))", "-1.2274112777602187623e+0"),
        ("integral(t, 1/n, 1, (t - 1/n)^(-1/3))", "1.1447142425533318678e+0"),
        ("integral(t, 0, inf, t^(3/2)/(1 + exp(t - 20)))", "7.2656828396517523340e+2"),
        ("integral(t, -inf, inf, 1/(n + t^2))", "1.8137993642342178506e+0"),
        ("integral(t, -inf, -n, exp(-t^2))", "1.9577193236779754599e-5"),
        ("integral(t, 0, 1, integral(u, 0, t, exp(u)))", "7.1828182845904523536e-1"),
        ("sum(k, 1, n, integral(t, 0, 1, t^k*sum(j, 1, k, j)))", "3.0000000000000000000e+0"),
        (
            "solve(t, 0, 50, integral(u, 0, t, u^(5/2)*exp(-u/2)) == 0.01*2^(7/2)*gamma(7/2))",
            "1.2390423055679297495e+0",
        ),
    ];
    for (formula, expected) in cases {
        assert_eq!(texts(Request::sample(formula).n("3").digits(20)), [expected], "{formula}");
    }
}

#[test]
fn tails_may_oscillate_or_have_high_powers() {
    let cases = [
        ("integral(t, 0, inf, sin(t)/t)", "1.5707963267948966192e+0"),
        ("integral(t, 0, inf, (sin(t)/t)^2)", "1.5707963267948966192e+0"),
        ("integral(t, n, inf, cos(t)/t)", "-1.1962978600800032763e-1"),
        ("integral(t, -inf, inf, cos(n*t)/(1 + t^2))", "1.5641068822825414085e-1"),
        ("integral(t, 0, inf, cos(t^3/3 + n*t))/pi", "6.5911393574607191443e-3"),
        ("integral(t, 0, inf, log(t)*sin(t)/t)", "-9.0668824619580174981e-1"),
        ("integral(t, 0, inf, exp(-t^4)*sin(t*log(log(3 + t))))", "1.1509881584443192022e-1"),
        ("integral(t, -inf, 0, j1(t))", "-1.0000000000000000000e+0"),
        ("integral(t, 0, inf, t^30*exp(-t))", "2.6525285981219105864e+32"),
    ];
    for (formula, expected) in cases {
        assert_eq!(texts(Request::sample(formula).n("3").digits(20)), [expected], "{formula}");
    }
}

#[test]
fn an_inner_form_may_depend_on_the_outer_variable() {
    let cases = [
        ("integral(t, 0, 1, integral(u, 0, 1, exp(t*u)))", "1.3179021514544038949e+0"),
        ("integral(t, 0, n, integral(u, t, 2t, t*u))", "3.0375000000000000000e+1"),
        ("solve(a, 0, 5, integral(t, 0, 1, exp(-a*t^2)) == 1/2)", "3.0579830443524665135e+0"),
        // The solution is √(t² + 1) - t, whose integral is (√2 + asinh 1 - 1) / 2.
        ("integral(t, 0, 1, solve(u, 0, 2, u^2 + 2t*u == 1))", "6.4779357469631903702e-1"),
    ];
    for (formula, expected) in cases {
        assert_eq!(texts(Request::sample(formula).n("3").digits(20)), [expected], "{formula}");
    }
}

#[test]
fn an_integral_has_any_precision() {
    let digits = |formula: &str| texts(Request::sample(formula).n("1").digits(200));
    assert_eq!(digits("integral(t, 0, n, exp(-t^2))"), digits("sqrt(pi)/2*erf(n)"));
    assert_eq!(digits("integral(t, 0, inf, sin(t)/t)"), digits("pi/2"));
}

#[test]
fn a_zero_with_no_proof_is_listed_as_undecided() {
    let request = Request::sample("integral(t, 0, 1, 1/(1 + t^2)) - n*pi/4").n("0..=1");
    assert_eq!(request.clone().compute().unwrap().undecided(), [1]);
    assert_eq!(numbers(request), [std::f64::consts::FRAC_PI_4, 0.0]);
}

#[test]
fn a_formula_in_x_names_the_point_and_the_cause() {
    let cases = [
        ("solve(t, 0, 1, t^3 == x)", "at x = 2 the `solve` has no solution"),
        ("solve(t, -2, 2, t^2 == x)", "at x = 0.5 the `solve` has several solutions"),
        // Only the arguments within 0.002 of 0.7 have three solutions.
        ("solve(t, -2, 2, t^3 - 0.03t == x - 0.7)", "the `solve` has several solutions"),
        ("1 + integral(t, 0, x, 1/t)", "at x = 0.5 the `integral` diverges at 0"),
        ("integral(t, 0, x, 1/(t - 1.3))", "not proven to converge near 1.3"),
    ];
    for (formula, cause) in cases {
        let piecewise = Request::piecewise(formula).tolerance("1e-3");
        for request in [Request::minimax(formula).degree(3), piecewise] {
            let message = request.interval("1/2,2").compute().unwrap_err().to_string();
            assert!(message.contains(cause), "{formula}: {message}");
        }
    }
    // There is no solution at 1, but that is no value of the input type.
    let quantile = Request::piecewise("solve(t, 0, 20, 1 - exp(-t) == x)").tolerance("0.1");
    assert!(quantile.input("uq0.4").r#type("q4.12").compute().is_ok());
    let guarded = "if(x > 0.9, x, solve(t, 0, 1, t == x))";
    assert!(Request::minimax(guarded).interval("1/2,2").degree(1).compute().is_ok());
}

#[test]
fn a_solution_may_lie_at_a_kink_or_a_stationary_end() {
    let platinum = "solve(t, -200, 850, 1000*(1 + 3.9083e-3*t - 5.775e-7*t^2 \
                    + if(t < 0, -4.183e-12*(t-100)*t^3, 0)) == 500n)";
    assert_eq!(numbers(Request::sample(platinum).n("1..=2")), [-125.14636088357044, 0.0]);
    let roots = numbers(Request::sample("solve(t, 0, 8, t^2 == n)").n("0..=64"));
    assert_eq!(roots, (0..=64).map(|n| f64::from(n).sqrt()).collect::<Vec<_>>());
}

#[test]
fn rational_results_are_exact() {
    for (formula, expected) in [
        ("solve(t, 0, 1, 27t^3 == n)", "1/3"),
        ("integral(t, 0, n, t^2)", "1/3"),
        ("integral(t, -n, n, atan(t))", "0"),
        ("integral(t, 0, 2pi, cos(3t)*cos(n*t))", "0"),
        ("integral(t, 0, pi/3, sin(t))", "1/2"),
        ("integral(t, -pi, pi, t^2*cos(2t))/pi", "1"),
        ("integral(t, 0, inf, t^5*exp(-2t)*(1 + sin(t)))", "55323/25000"),
    ] {
        assert_eq!(texts(Request::sample(formula).n("1").r#type("exact")), [expected]);
    }
}

#[test]
fn bad_input_names_the_entry_and_the_cause() {
    let cases = [
        ("solve(t, 0, 2, t == 5n)", "at n = 1 this has no solution"),
        ("solve(t, -2, 2, t^2 == n)", "at n = 1 this has several solutions"),
        ("solve(t, 1, 2, tan(t) == n)", "a pole, a jump or a multiple solution near 1.57"),
        (
            "solve(t, 0, 2, t + if(t < 2/3, 0, 1) == n)",
            "a pole, a jump or a multiple solution near 0.66",
        ),
        ("solve(t, -1, 2, sqrt(t) == n)", "is not defined near -1"),
        ("integral(t, 0, n, 1/t)", "at n = 1 this diverges at 0"),
        ("integral(t, -n, n, 1/t)", "at n = 1 this diverges at 0"),
        ("integral(t, n, inf, 1/t)", "at n = 1 this diverges at inf"),
        ("integral(t, 0, n, 1/(t - 1/3))", "not proven to converge near 0.33"),
        ("integral(t, 0, n, floor(t))", "cannot depend on the real variable t"),
        ("integral(t, 0, inf, exp(-t)*sin(t + sqrt((t-1000)*(t-2000))))", "near 1000"),
        (
            "integral(t, 0, inf, exp(-t^4)*sin(t*log(log(3 + t)) + sqrt(1000 - t)))",
            "is not defined near",
        ),
        ("integral(t, 0, inf, sin(n*t))", "at n = 1 this diverges at inf"),
        ("integral(t, n, inf, sin(t)^2/t)", "at n = 1 this diverges at inf"),
        (
            "integral(s, 0, n, integral(t, 0, s, integral(u, 0, 1, t*u)))",
            "t may stand only in the ends",
        ),
        ("solve(t, 0, 1, t)", "solve(t, a, b, left == right)"),
        ("solve(t, 0, inf, t == 1)", "`inf` is not a number"),
    ];
    for (formula, cause) in cases {
        let message = Request::sample(formula).n("1").compute().unwrap_err().to_string();
        assert!(message.contains(cause), "{formula}: {message}");
    }
}

#[test]
fn forms_in_x_have_the_fits_of_their_closed_forms() {
    let cases = [
        ("solve(t, 0, 2, exp(t) - 1 == x)", "log1p(x)"),
        ("integral(t, 0, x, exp(-t^2))/x", "sqrt(pi)/2*erf(x)/x"),
        ("integral(t, x, 2x, cos(t))", "sin(2x) - sin(x)"),
        ("integral(t, x, inf, exp(-t))", "exp(-x)"),
    ];
    for (form, closed_form) in cases {
        let fit = |formula: &str| numbers(Request::minimax(formula).interval("0,1").degree(3));
        let (found, expected) = (fit(form), fit(closed_form));
        assert_eq!(found.len(), expected.len());
        assert!(
            found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-6),
            "{form}: {found:?}"
        );
    }
}
