//! Compares coeffgen's tables with values that were obtained by other methods.
//!
//! Most come from `reference/values.txt`, which `reference/make.py` writes with Arb. The rest come
//! from known formulas for A(m,l,n), the Chebyshev coefficients of x^m (-log x)^l.

use coeffgen::{Request, Type, Values};
use coeffgen_tests::coeffgen;

use crate::{numbers, texts};

#[test]
fn every_reference_value_is_met_to_the_last_bit_or_digit() {
    let cases: Vec<_> = include_str!("../reference/values.txt").split("> ").skip(1).collect();
    assert!(cases.len() > 40);
    for case in cases {
        let (request, expected) = case.split_once('\n').unwrap();
        let ours = coeffgen(&format!("{request} --format csv"));
        if request.contains("--digits") || request.contains("exact") {
            assert_eq!(ours, expected, "{request}");
            continue;
        }
        // Floats are compared by their bits, as the two programs may spell one float differently.
        let fields = |csv: &str| -> Vec<_> {
            let bits =
                |field: &str| field.parse::<f64>().map(f64::to_bits).map_err(|_| field.to_owned());
            csv.split([',', '\n']).map(bits).collect()
        };
        assert_eq!(fields(&ours), fields(expected), "{request}");
    }
}

#[test]
fn a_long_row_of_x_log_x_is_its_rational_formula() {
    // A(1,1,n) = (-1)^(n-1) / (n (n² - 1)), whose denominator is exact in f64 for these n.
    for (n, value) in (2..).zip(numbers(Request::table().m(1).l(1).n(2..200_000))) {
        let sign = if n % 2 == 0 { -1.0 } else { 1.0 };
        assert_eq!(value, sign / (n * (n * n - 1u64)) as f64, "n = {n}");
    }
}

#[test]
fn the_largest_allowed_n_has_its_exact_value() {
    let far = Request::table().m(1).l(1).n(100_000_000).r#type(Type::Exact);
    assert_eq!(texts(far), ["-1/999999999999999900000000"]);
}

#[test]
fn a_fraction_is_right_to_ten_thousand_digits() {
    let digits = texts(Request::table().m(1).l(1).n(3).digits(10_000));
    assert_eq!(digits, [format!("4.1{}7e-2", "6".repeat(9997))]);
}

#[test]
fn integers_are_the_closed_forms() {
    let table = Request::table().m(3).l(3).n(0..1).r#type(Type::I128).compute().unwrap();
    assert_eq!(table.values(), &Values::I128(vec![-769, 288, -155, 24, -37, 32, 5, 16]));
    assert_eq!(table.shape(), [1, 4, 2]);
    let names: Vec<_> = table.constants().iter().map(|(name, _)| name.to_string()).collect();
    assert_eq!(names, ["1", "log(2)", "A(0,2,0)", "A(0,3,0)"]);
    assert_eq!(table.constants()[1].1, std::f64::consts::LN_2);
}
