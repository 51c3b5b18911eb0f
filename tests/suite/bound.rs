//! Tests the subcommand `bound`, which proves the largest difference between two formulas.
//!
//! The expected errors come from calculus, or from Sollya for published polynomials. The tests also
//! cover the exit status for a tolerance, and the wording of refusals.

use coeffgen_tests::{Scratch, coeffgen};
use serde_json::Value;

use crate::assert_says;

/// Checks that the largest error is `expected` to five digits, and returns the x where it occurs.
#[track_caller]
fn assert_bound(arguments: &str, expected: f64) -> f64 {
    let json: Value =
        serde_json::from_str(&coeffgen(&format!("bound {arguments} --format json"))).unwrap();
    let [lower, upper, at] = ["lower", "upper", "at"].map(|key| json[key].as_f64().unwrap());
    assert!(lower <= upper && upper <= lower * 1.00001, "{json}");
    assert!((upper / expected - 1.0).abs() < 1e-4, "{json}");
    at
}

const ARCTANGENT: &str =
    "atan(x) \"0.9998660x - 0.3302995x^3 + 0.1801410x^5 - 0.0851330x^7 + 0.0208351x^9\"";

/// The expected errors were computed with Sollya.
#[test]
fn published_polynomials_have_their_known_errors() {
    assert_bound(ARCTANGENT, 1.1491e-5);
    // FreeBSD's k_sin.c.
    let sine = "1 - 0x1.5555555555549p-3*x^2 + 0x1.111111110f8a6p-7*x^4 - 0x1.a01a019c161d5p-13*x^6 \
                + 0x1.71de357b1fe7dp-19*x^8 - 0x1.ae5e68a2b9cebp-26*x^10 + 0x1.5d93a5acfd57cp-33*x^12";
    assert_bound(&format!("sin(x)/x \"{sine}\" --interval 0,pi/4"), 3.4837e-18);
    // Cephes's sinf.
    let sine = "x - 1.6666654611e-1f*x^3 + 8.3321608736e-3f*x^5 - 1.9515295891e-4f*x^7";
    assert_bound(&format!("sin(x) \"{sine}\" --interval -pi/4,pi/4 --relative"), 7.9606e-9);
}

#[test]
fn the_place_of_the_largest_error_is_found() {
    assert!((assert_bound("-x*log(x) 0", (-1f64).exp()) - (-1f64).exp()).abs() < 1e-3);
    assert!((assert_bound("x \"x + exp(-(1e9*(x - 0.3))^2)\"", 1.0) - 0.3).abs() < 1e-11);
    assert_eq!(assert_bound("exp(x) -x --interval -1,2", 2f64.exp() + 2.0), 2.0);
}

#[test]
fn a_tolerance_sets_the_exit_status() {
    let scratch = Scratch::new("bound-tolerance");
    let run = |arguments: &str| {
        let output = scratch.command(&format!("coeffgen bound {arguments}")).output().unwrap();
        assert_says(&String::from_utf8_lossy(&output.stdout), &["at most"]);
        (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
    };
    assert_eq!(run(&format!("{ARCTANGENT} --tolerance 1.15e-5")), (0, String::new()));
    let above = "the error is above the tolerance of 1e-5\n";
    assert_eq!(run(&format!("{ARCTANGENT} --tolerance 1e-5")), (1, above.into()));
    // The largest value is 1/e = 0.36787944117...
    assert_eq!(run("x*log(x) 0 --tolerance 0.367879442").0, 0);
    assert_eq!(run("x*log(x) 0 --tolerance 0.367879441").0, 1);
    assert_says(&run("sqrt(x) x --tolerance 1/4").1, &["too close"]);
}

#[test]
fn an_error_of_zero_is_exact_where_that_can_be_shown() {
    assert_says(&coeffgen("bound (x+0.1)^2 x^2+x/5+0.01 --tolerance 1e-999"), &["exactly 0"]);
    assert_says(&coeffgen("bound sin(2x) 2sin(x)*cos(x) --tolerance 1e-30"), &["may be 0"]);
    assert_says(&coeffgen("bound x^(1e17) 0 --interval 0,0.5"), &["may be 0"]);
}

#[test]
fn a_rule_of_algebra_is_not_used_where_its_side_condition_fails() {
    // Where the step is 0, the first formula is 0^0 = 1 and the second is e.
    let step = "if(abs(x-0.7)>0.1,1,0)";
    let formulas = format!("if(abs(x-0.7)>0.1,exp(1/{step}),0)^{step} e*{step}^{step}");
    assert_bound(&formulas, std::f64::consts::E - 1.0);
    // These differ only at 0, where the first is its limit and the second is 0 times 1.
    assert_eq!(assert_bound("if(x>0,sin(x),0)/x if(x>0,1,0)*sin(x)/x", 1.0), 0.0);
}

#[test]
fn a_refusal_names_the_formula_and_the_place() {
    let scratch = Scratch::new("bound-refusals");
    for (arguments, message) in [
        ("tan(x) x --interval 0,2", "the function has a pole at x = 1.570796327"),
        ("x 1/(x-0.7)", "the approximation has a pole at x = 0.7"),
        ("asin(x) x --interval 0,2", "the function is not defined at x = 2"),
        ("log(x) x-0.99 --interval 1/2,2 --relative", "at x = 1, where the function is 0"),
        ("sin(x)", "bound needs `approximation`"),
        ("sin(x) x --format csv", "`text` or `json`"),
    ] {
        assert_says(&scratch.fail(&format!("coeffgen bound {arguments}"), 2), &[message]);
    }
}
