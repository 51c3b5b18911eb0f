//! Tests the functions of the feature `special` in each kind of request, and the series that need
//! that feature. The unit tests compare the functions' values with Arb's.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, PI};

use coeffgen::Request;

use crate::{assert_says, floats, numbers, texts};

/// Euler's constant.
const GAMMA: f64 = 0.577_215_664_901_532_9;

/// Returns the value of a formula in n at this n.
#[track_caller]
fn at(n: i32, formula: &str) -> f64 {
    numbers(Request::sample(formula).n(n))[0]
}

#[track_caller]
fn refusal(request: Request) -> String {
    request.compute().unwrap_err().to_string()
}

/// The values are mpmath's.
#[test]
fn each_name_of_a_function_gives_its_value() {
    let cases: [(&[&str], f64); 12] = [
        (&["k0(n)", "BesselK[0, n]", "scipy.special.kn(0, n)"], 0.42102443824070834),
        (&["k1(n)", "std::cyl_bessel_k(1, n)"], 0.6019072301972346),
        (&["y0(n)", "y0f(n)", "BesselY[0, n]"], 0.08825696421567696),
        (&["y1(n)", "yn(1, n)"], -0.7812128213002887),
        (&["e1(n)", "exp1(n)", "ExpIntegralE[1, n]", "ne1(n)"], 0.21938393439552029),
        (&["ei(n)", "expi(n)", "ExpIntegralEi[n]"], 1.8951178163559368),
        (&["li2(n/4)", "PolyLog[2, n/4]"], 0.2676526390827326),
        (&["ellipk(n/2)", "EllipticK[n/2]"], 1.8540746773013719),
        (&["ellipe(n/2)", "EllipticE[n/2]"], 1.3506438810476755),
        (&["digamma(n/3)", "psi(n/3)", "PolyGamma[n/3]", "polygamma(0, n/3)"], -3.1320337800208065),
        (&["erfinv(0.95n)", "InverseErf[0.95n]"], 1.385903824349678),
        (&["lambertw(n)", "ProductLog[n]"], 0.5671432904097838),
    ];
    for (formulas, expected) in cases {
        for formula in formulas {
            assert_eq!(at(1, formula), expected, "{formula}");
        }
    }
    for name in ["dilog", "spence"] {
        let message = refusal(Request::sample(&format!("{name}(n)")).n(1));
        assert_says(&message, &["li2(x) or li2(1 - x)"]);
    }
}

#[test]
fn a_word_that_has_another_meaning_keeps_it() {
    assert_eq!(at(3, "2e1(n)"), 60.0);
    assert_eq!(at(3, "sum(y1, 1, 2, y1(n))"), 9.0);
    assert_eq!(at(3, "sum(i, 1, 2, ei(n))/e"), 9.0);
    assert_eq!(at(3, "sum(i, 1, 2, sum(l, 1, 1, eil))/e"), 3.0);
    assert_eq!(at(1, "sum(k, 1, 1, k0(k))"), at(1, "k0(n)"));
}

#[test]
fn a_singular_point_takes_its_limit_or_is_refused() {
    for (formula, limit) in [
        ("k0(n) + log(n/2)*i0(n)", -GAMMA),
        ("n*y1(n)", -FRAC_2_PI),
        ("ei(n) - log(abs(n))", GAMMA),
        ("digamma(n) + 1/n", -GAMMA),
        ("(ellipe(1 - n) - 1)/(n*log(n))", -0.25),
        ("(li2(n) - n)/n^2", 0.25),
        ("(lambertw(n) - n)/n^2", -1.0),
        ("lambertw(n - 1/e)", -1.0),
        ("ellipk(n)", FRAC_PI_2),
        ("k0(1/n^2)", 0.0),
        ("digamma(n + 4) - digamma(1) - 11/6", 0.0),
    ] {
        assert_eq!(at(0, formula), limit, "{formula}");
    }
    for formula in ["k0(n)", "ei(n)", "digamma(n - 2)", "ellipk(n + 1)", "erfinv(n - 1)"] {
        assert_says(&refusal(Request::sample(formula).n(0)), &["pole"]);
    }
    for formula in ["y0(n - 1)", "e1(n - 1)", "li2(n + 2)", "lambertw(n - 0.368)"] {
        assert_says(&refusal(Request::sample(formula).n(0)), &["outside its domain"]);
    }
}

/// The error of a best fit is largest at a singular end, where the value has a closed form.
#[test]
fn a_fit_is_proven_up_to_a_singular_end() {
    for (formula, interval, end, value) in [
        ("li2(x)", "0,1", 1.0, PI * PI / 6.0),
        ("ellipe(x)", "0,1", 1.0, 1.0),
        ("x*k1(x)", "0,1", 0.0, 1.0),
        ("lambertw(x)", "-1/e,1", -(-1f64).exp(), -1.0),
    ] {
        let table = Request::minimax(formula).interval(interval).degree(4).compute().unwrap();
        let fit = floats(table.values()).iter().rev().fold(0.0, |sum, c| sum * end + c);
        let (error, bound) = ((fit - value).abs(), table.max_error().unwrap());
        assert!(error <= bound && bound < 1.01 * error, "{formula}: {bound} for {error}");
    }
}

/// The expected c_0 and c_4 are their defining integrals, from mpmath's `quad` at 45 digits.
#[test]
fn a_series_reaches_the_singular_ends() {
    for (formula, interval, expected) in [
        ("k0(x)", "0,2", [1.1300069853586692, 0.504278129369775]),
        (
            "k0(2*sqrt(x)) + log(x)/2*i0(2*sqrt(x)) + 1/4",
            "0,1",
            [-0.017663696616951385, 2.286212103119452e-05],
        ),
        ("x*k1(x)", "0,2", [0.6290613675160301, -0.007937664814932075]),
        ("y0(x)", "0,4", [-0.24064294749190168, -0.28673566121349287]),
        ("x*y1(x)", "0,4", [0.22166093987290786, -0.08928032710519969]),
        ("e1(x)", "0,1", [1.2302048182264549, 0.49994481743611435]),
        ("ei(x)", "-2,0", [-0.8446593956359796, -0.4993877689422354]),
        ("ellipe(x)", "0.5,1", [1.1955888090430298, -0.0020032410008245477]),
        ("li2(x)", "-1,1", [0.1710070097529559, 0.028426409720027346]),
        ("ellipk(x)", "0,1", [2.1884396152264767, 0.2481224053544758]),
        ("log(x)*log(1-x)", "0,1", [0.27687798882457926, -0.030372305546776047]),
        ("x^pi", "0,1", [0.3059433256050083, 0.0007124731053068839]),
        (
            "exp(x)*(x-1)^sqrt(2)*log(x-1)*(3-x)^(1/3)",
            "1,3",
            [3.62664805593982, -1.925491205873817],
        ),
    ] {
        let c = numbers(Request::series(formula).interval(interval).terms(5));
        assert_eq!([c[0], c[4]], expected, "{formula}");
    }
}

#[test]
fn logarithms_that_cancel_leave_a_series_that_converges_geometrically() {
    for (formula, interval) in [
        ("k0(x) + log(x/2)*i0(x)", "0,2"),
        ("x*k1(x) - x*log(x/2)*i1(x)", "0,2"),
        ("y0(x) - 2/pi*log(x)*j0(x)", "0,2"),
        ("(ei(x) + digamma(1) - log(x))/x", "0,2"),
        ("li2(x) + log(x)*log(1 - x)", "1/2,1"),
    ] {
        let table = Request::series(formula).interval(interval).tolerance(1e-13).compute();
        assert!(table.unwrap().shape()[0] < 20, "{formula}");
    }
}

/// For an odd n, c_n of the arcsine is 4 / (π n²). The others are zero.
#[test]
fn a_series_that_is_singular_at_both_ends_has_every_digit() {
    let ours = texts(Request::series("asin(x)").interval("-1,1").terms(40).digits(30));
    let formula = "if(mod(n, 2) == 1, 4/(pi*n^2), 0)";
    assert_eq!(ours, texts(Request::sample(formula).n(0..40).digits(30)));

    // c_0 of x^m is Γ(m + 1/2) / (√π Γ(m + 1)), which here is that of an unbounded function.
    let ours = texts(Request::series("x^(-1/pi)").terms(1).digits(30));
    let formula = "gamma(1/2 - 1/pi)/sqrt(pi)/gamma(1 - 1/pi)";
    assert_eq!(ours, texts(Request::sample(formula).n(0..1).digits(30)));
}

#[test]
fn the_bound_of_such_a_series_holds_and_is_tight() {
    type Function = fn(f64) -> f64;
    let cases: [(&str, f64, Function); 3] = [
        ("log(x)*log(1-x)", 1e-4, |x| x.ln() * (-x).ln_1p()),
        ("x^pi", 1e-10, |x| x.powf(PI)),
        ("asin(2x - 1)", 1e-2, |x| (2.0 * x - 1.0).asin()),
    ];
    for (formula, tolerance, function) in cases {
        let table = Request::series(formula).tolerance(tolerance).compute().unwrap();
        let (coefficients, bound) = (floats(table.values()), table.max_error().unwrap());
        let error_at = |step: u32| {
            let angle = PI * f64::from(step) / 400.0;
            let x = (angle / 2.0).cos().powi(2).clamp(1e-30, 1.0 - 1e-16);
            let terms = (0..).zip(&coefficients).map(|(n, c)| c * (f64::from(n) * angle).cos());
            (terms.sum::<f64>() - function(x)).abs()
        };
        let worst = (0..=400).map(error_at).fold(0.0, f64::max);
        assert!(worst <= bound && bound <= 1.1 * worst, "{formula}: {bound} for {worst}");
    }
}

#[test]
fn what_no_series_takes_is_refused_with_its_place() {
    for (formula, parts) in [
        ("x^x", &["not smooth at x = 0"][..]),
        ("x^(-pi/4)", &["the power -0.785", "above -1/2"]),
        ("li2(x)/(x - 1/2)", &["pole at x = 0.5"]),
        ("log(x)*log(1-x)*abs(x - 1/3)", &["kink", "x = 0.3333"]),
        ("k1(x)", &["pole at x = 0"]),
    ] {
        assert_says(&refusal(Request::series(formula).terms(3)), parts);
    }
}
