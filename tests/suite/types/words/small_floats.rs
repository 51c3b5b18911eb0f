//! The floats `f16`, `bf16`, `e4m3` and `e5m2`, in each kind of table and each output format.

use coeffgen::{Request, Type};
use coeffgen_tests::{Scratch, assert_says, coeffgen};

use crate::numbers;

/// Returns the `f16` nearest to a value that is far from a tie and from overflow.
fn nearest_half(value: f64) -> f64 {
    let ulp = (value.abs().log2().floor().max(-14.0) - 10.0).exp2();
    (value / ulp).round() * ulp
}

#[test]
fn every_kind_rounds_its_true_values() {
    let requests = [
        Request::table().m(1..3).l(1).n(0..40),
        Request::companion().m(1).l(1..3),
        Request::logsine().l(1..4),
        Request::stirling().z("1/2").p(1..3),
        Request::series("x*log(x)").terms(5),
        Request::quadrature().points(7),
    ];
    for request in requests {
        let expected: Vec<f64> = numbers(request.clone()).into_iter().map(nearest_half).collect();
        assert_eq!(numbers(request.r#type(Type::F16)), expected);
    }
}

#[test]
fn overflow_begins_at_the_tie_above_the_largest_number() {
    // The largest `e4m3` is even, so only there the tie itself does not overflow.
    let cases = [
        ("f16", "65520-2^-60", "65520", 65504.0),
        ("bf16", "511*2^119-1", "511*2^119", 255.0 * 2f64.powi(120)),
        ("e5m2", "61440-2^-60", "61440", 57344.0),
        ("e4m3", "464", "464+2^-60", 448.0),
    ];
    for (r#type, last, first_beyond, largest) in cases {
        let request = |formula| Request::sample(formula).n(0..100).r#type(r#type);
        assert_eq!(numbers(request(last))[0], largest);
        let message = request(first_beyond).compute().unwrap_err().to_string();
        assert_says(&message, &["too large", "--saturate"]);
    }
}

#[test]
fn a_fit_is_chosen_among_the_numbers_of_the_type() {
    let worst_error = |coefficients: &[f64]| {
        let error = |x: f64| (coefficients.iter().rfold(0.0, |sum, c| sum * x + c) - x.exp()).abs();
        (0..=4096).map(|k| error(f64::from(k) / 4096.0)).fold(0.0, f64::max)
    };
    let request = Request::minimax("exp(x)").degree(4);
    let table = request.clone().r#type("f16").compute().unwrap();
    let (chosen, bound) = (crate::floats(table.values()), table.max_error().unwrap());
    assert!(chosen.iter().all(|&value| value == nearest_half(value)));
    assert!((0.99 * bound..=bound).contains(&worst_error(&chosen)));
    let rounded: Vec<f64> = numbers(request).into_iter().map(nearest_half).collect();
    assert!(bound < worst_error(&rounded) / 2.0);
}

#[test]
fn a_bound_counts_the_clamping_of_coefficients() {
    for request in [Request::minimax("500").degree(0), Request::series("500").terms(1)] {
        let request = request.r#type("e4m3");
        assert_says(&request.compute().unwrap_err().to_string(), &["too large", "--saturate"]);
        let bound = request.saturate(true).compute().unwrap().max_error().unwrap();
        assert!((52.0..53.0).contains(&bound), "{bound}");
    }
}

#[test]
fn source_code_has_bit_patterns_and_other_formats_have_values() {
    const THIRDS: [u16; 2] = coeffs_macro::sample!("n/3", n = -1..1, type = f16);
    const BYTE: u8 = coeffs_macro::sample!("n", n = 448, type = e4m3);
    assert_eq!((THIRDS, BYTE), ([0xb555, 0], 0x7e));
    let output = |format| coeffgen(&format!("sample n/3 -n -1..1 --type F16 --format {format}"));
    assert_says(&output("rust"), &["[u16; 2] = [0xb555, 0x0000]"]);
    assert_says(&output("c"), &["<stdint.h>", "uint16_t sample[2] = {0xb555, 0x0000}"]);
    for format in ["text", "csv", "json", "latex"] {
        // This is 1365/4096.
        assert_says(&output(format), &[".333251953125"]);
    }
}

#[test]
fn small_floats_have_no_pairs_and_no_pieces() {
    let scratch = Scratch::new("small-float-refusals");
    assert_says(&scratch.fail("coeffgen sample n -n 1 --type f16x2", 2), &["is not a type"]);
    let piecewise = scratch.fail("coeffgen piecewise x --tolerance 1 --type bf16", 2);
    assert_says(&piecewise, &["cannot generate a function in the type bf16", "f32"]);
}
