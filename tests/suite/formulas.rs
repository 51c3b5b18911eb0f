//! Tests that a formula's series depends only on its meaning. Different spellings must give the
//! same digits, and terms that cancel must give exact zeros and ties.

use coeffgen::{Request, Type};

use crate::{assert_says, numbers, texts};

fn series(formula: &str, interval: &str) -> Request {
    Request::series(formula).interval(interval).terms(7)
}

#[test]
fn spellings_of_one_function_give_the_same_digits() {
    let families: [(&str, &[&str]); 9] = [
        (
            "0,1",
            &[
                "-2*x*log(x)",
                "−2·X × LN( x )",
                "-2x ln(x)",
                "-2xlogx",
                " - 2 x\tlog x\n",
                "x*log(x**-2)",
                "-.2e1*x^1*log2(x)*log(2)",
            ],
        ),
        (
            "0,1",
            &[
                "x*log(x)^2",
                "x log^2(x)",
                "x log^2 x",
                "(sqrt(x)*log(x))^2",
                "x*log10(x)^2*(log(2)+log(5))^2",
            ],
        ),
        ("0,1", &["-x^2", "-(x^2)", "0-x*x", "(-x)^2*-1", "-x^2^1", "(x^3-x^4)/(x^2-x)"]),
        ("0,1", &["x/2", "x^1/2", "1/2x", "5e-1 x", "x*log(3)/log(9)", "sqrt(x/2)*sqrt(x/2)"]),
        (
            "0,4",
            &["x*log(x/4)", "x*log(x) - 2x*log(2)", "x*(log(x) - log(4))", "2x*log(sqrt(x)/2)"],
        ),
        ("-1,1", &["(1+x)*log(1+x)", "(x+1)*(log(2x+2) - log(2))", "log(1+x) + x*log(1+x)"]),
        ("-1,1", &["log(1-x^2)", "log(1-x) + log(1+x)"]),
        ("1/3,2", &["sqrt(2-x)", "(4-2x)^0.5/sqrt(2)", "(2-x)^(3/2)/(2-x)"]),
        ("0,1", &["x*log(x)/log(20)", "x*log(x)/(2log(2)+log(5))", "x*log2(x)/log2(20)"]),
    ];
    for (interval, spellings) in families {
        let first = texts(series(spellings[0], interval).digits(40));
        for spelling in &spellings[1..] {
            assert_eq!(texts(series(spelling, interval).digits(40)), first, "{spelling}");
        }
    }
}

#[test]
fn exact_cancellation_gives_zeros_and_ties() {
    let entropy = numbers(series("-x*log2(x) - (1-x)*log2(1-x)", "0,1"));
    assert_eq!([entropy[1], entropy[3], entropy[5]].map(f64::to_bits), [0; 3]);
    // log x = -2 Σ (-1)^n T_n / n on [0, 4], with no constant.
    assert_eq!(
        texts(series("log(x)", "0,4").digits(2)),
        ["0", "2.0e+0", "-1.0e+0", "6.7e-1", "-5.0e-1", "4.0e-1", "-3.3e-1"]
    );
    assert_eq!(texts(series("x^3", "-1,1").digits(1))[..5], ["0", "8e-1", "0", "2e-1", "0"]);
    assert_eq!(texts(series("log10(2)/4 + log10(5)/4", "0,1").digits(1))[0], "2e-1");
    assert_eq!(texts(series("x - x", "0,1").digits(5)), ["0"; 7]);
    // The means of x^(3/2) and x^(1/2) are as 2 to 3, and that of sqrt(x) (log(4x) - 2) is zero.
    assert_eq!(texts(series("3x^(3/2) - 2sqrt(x)", "0,1").digits(5))[0], "0");
    assert_eq!(texts(series("sqrt(x)*(log(x/4) + 2)", "0,1").digits(5))[0], "0");
}

#[test]
fn closed_forms_of_a_series_have_nothing_left_to_halve() {
    let forms = texts(series("-x*log(x)", "0,1").r#type(Type::Exact));
    assert_eq!(forms[..4], ["-1/2 + log(2)", "-3/4 + log(2)", "-1/6", "1/24"]);
}

#[test]
fn a_refusal_points_at_the_place_and_says_what_is_accepted() {
    let nested = format!("{}x{}", "(".repeat(40), ")".repeat(40));
    let cases = [
        ("x + sni(x)", "0,1", "sni", "did you mean `sin`?"),
        ("1/sqrt x(1-x)", "0,1", "x", "sqrt(x*(1-x)) or sqrt(x)*(1-x)"),
        ("x + 1/x", "0,1", "1/x", "a pole at x = 0"),
        ("x/(2-2)", "0,1", "x/(2-2)", "divides by zero"),
        ("x/(sqrt(4099^2)-4099)", "0,1", "x/(sqrt(4099^2)-4099)", "divides by zero"),
        ("log(x-1)", "0,1", "log(x-1)", "not defined at x = "),
        ("log(-1)", "0,1", "log(-1)", "not defined"),
        ("log(0)", "0,1", "log(0)", "infinite"),
        ("9^9^9^9", "0,1", "9^9^9^9", "too large"),
        ("1e9999*x", "0,1", "1e9999", "too long"),
        ("0,5*x", "0,1", ",", "decimal point"),
        ("2*(x+1", "0,1", "(", "never closed"),
        ("x)", "0,1", ")", "no opening partner"),
        ("x 2", "0,1", "2", "operator is missing"),
        ("log x^2", "0,1", "x", "parentheses"),
        ("é + x", "0,1", "é", "not known"),
        (&nested, "0,1", "(", "nested"),
    ];
    for (formula, interval, place, advice) in cases {
        let message = series(formula, interval).compute().unwrap_err().to_string();
        let lines: Vec<_> = message.lines().collect();
        let marked = lines[1].chars().zip(lines[2].chars()).filter(|(_, mark)| *mark == '^');
        assert_eq!(marked.map(|(c, _)| c).collect::<String>(), place, "{message}");
        assert_says(lines[0], &[advice]);
    }
    assert_says(
        &series(&"x+".repeat(1001), "0,1").compute().unwrap_err().to_string(),
        &["2000 characters"],
    );
    assert_says(&series("", "0,1").compute().unwrap_err().to_string(), &["missing"]);
}
