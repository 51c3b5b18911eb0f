//! Tests the number types in every kind of table: fixed point, integers, pairs of floats, and the
//! floats in which error bounds are stated.

mod words;

use coeffgen::{BigRational, Request, Values};
use coeffgen_tests::{Scratch, coeffgen};

use crate::{assert_says, numbers, texts};

fn kinds() -> [Request; 6] {
    [
        Request::table().m(1..3).l(1).n(0..5),
        Request::companion().m(1).l(1..3),
        Request::basis().terms(3).inverse(true),
        Request::stirling().z("1/2").p(1..3),
        Request::series("x*log(x)").terms(5),
        Request::quadrature().points(3),
    ]
}

fn decimal(text: &str) -> BigRational {
    let (mantissa, exponent) = text.split_once('e').unwrap_or(("0.", "0"));
    let places = mantissa.split_once('.').unwrap().1.len() as i32;
    let ten = BigRational::from_integer(10.into());
    mantissa.replace('.', "").parse::<BigRational>().unwrap()
        * ten.pow(exponent.parse::<i32>().unwrap() - places)
}

#[test]
fn every_kind_has_fixed_point_and_pairs() {
    let exact = |value: f64| BigRational::from_float(value).unwrap();
    for request in kinds() {
        let floats = numbers(request.clone().r#type("f64"));
        let steps = floats.iter().map(|value| (value * 4096.0).round_ties_even() as i16).collect();
        assert_eq!(
            *request.clone().r#type("q4.12").compute().unwrap().values(),
            Values::I16(steps)
        );

        let table = request.clone().r#type("f64x2").compute().unwrap();
        let Values::F64x2(pairs) = table.values() else { panic!() };
        assert_eq!(table.shape().last(), Some(&2));
        for ((&[high, low], float), long) in pairs.iter().zip(floats).zip(texts(request.digits(70)))
        {
            let residual = decimal(&long) - exact(high) - exact(low);
            let half_gap = exact(low.abs().next_up() - low.abs()) / exact(2.0);
            assert!(high == float && -&half_gap <= residual && residual <= half_gap, "{long}");
        }
    }
}

#[test]
fn a_series_in_fixed_point_counts_its_rounding() {
    // x/3 is 1/6 + T_1/6, and both are rounded to 21/128.
    let table = Request::series("x/3").terms(2).r#type("q7").compute().unwrap();
    assert!((1.0 / 192.0..=1.0 / 128.0 + 1e-9).contains(&table.max_error().unwrap()));
    let clamped = Request::series("3x").terms(2).r#type("q7").saturate(true).compute().unwrap();
    assert!(clamped.max_error().unwrap() >= 3.0 - 2.0 * 127.0 / 128.0);
}

#[test]
fn a_subnormal_error_bound_is_not_understated() {
    // By Chebyshev's theorem, no line is within c/8 of c x² on all of [0, 1].
    for request in
        [Request::series("1e-310*x^2").terms(2), Request::minimax("1e-310*x^2").degree(1)]
    {
        let bound = request.compute().unwrap().max_error().unwrap();
        assert!((1.25e-311..1.3e-311).contains(&bound), "{bound:e}");
    }
}

#[test]
fn the_ends_of_each_integer_type_compile_in_c() {
    let scratch = Scratch::new("integer-types");
    let mut source = String::new();
    let mut checks = String::from("1");
    for name in ["i8", "i16", "i32", "i64", "u8", "u16", "u32", "u64"] {
        source += &coeffgen(&format!(
            "sample 1e30n -n -1..=1 --type {name} --saturate --name t{name} --format c"
        ));
        let (min, max) = match name.split_at(1) {
            ("i", width) => (format!("INT{width}_MIN"), format!("INT{width}_MAX")),
            (_, width) => ("0".to_owned(), format!("UINT{width}_MAX")),
        };
        checks += &format!(" && t{name}[0] == {min} && t{name}[2] == {max}");
    }
    source += &coeffgen("sample 1+2^-n -n 29..31 --type f32x2 --name pairs --format c");
    checks += " && pairs[1][0] == 1 && pairs[1][1] == 0x1p-30f";
    scratch.write("main.c", format!("{source}int main(void) {{ return !({checks}); }}\n"));
    scratch.run("cc -std=c99 -Wall -Wextra -Wconversion -pedantic -Werror main.c -o main");
    scratch.run("./main");
}

#[test]
fn pairs_are_two_columns_or_a_last_dimension() {
    const PAIRS: [[f32; 2]; 2] = coeffs_macro::sample!("n + 2^-30", n = 1..=2, type = f32x2);
    assert_eq!(PAIRS, [[1.0, 2f32.powi(-30)], [2.0, 2f32.powi(-30)]]);
    assert_eq!(coeffgen("sample n/2 -n 1 --type f64x2 --format csv"), "n,high,low\n1,0.5,0.0\n");
    assert_eq!(
        coeffgen("quadrature --points 1 --type f32x2 --format csv"),
        "node_high,node_low,weight_high,weight_low\n0.5,0.0,1.0,0.0\n"
    );
    let json = coeffgen("sample n -n 1..=2 --type f64x2 --format json");
    assert_says(&json, &["\"f64x2\"", "\"shape\": [2,2]", "[1.0, 0.0]"]);
}

#[test]
fn a_wrong_type_gets_the_way_out() {
    let table = || Request::table().m(0).l(1).n(0);
    let cases = [
        (table().r#type("q1.11"), "i1f11 for 12 bits, or i2f11 for 13"),
        (table().r#type("u8"), "choose u8f0"),
        (table().saturate(true), "not for f64"),
        (table().r#type("i64").saturate(true), "not for i64"),
        (table().r#type("q15").digits(5), "not q15"),
        (table().r#type("q15"), "A(0,1,0) is 2.77"),
    ];
    for (request, part) in cases {
        assert_says(&request.compute().unwrap_err().to_string(), &[part]);
    }
}
