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
        ("integral(t, -n, n, sin(t))", "0"),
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
        ("integral(t, 0, n, integral(u, 0, 1, t*u))", "t may stand only in the ends"),
        ("solve(t, 0, 1, t)", "solve(t, a, b, left == right)"),
        ("solve(t, 0, inf, t == 1)", "`inf` is no number"),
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
