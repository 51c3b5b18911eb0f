//! Integers and fixed point of any width: their spellings, their ranges and their native types.

use coeffgen::{BigInt, Request, Values};
use coeffgen_tests::{Scratch, assert_says, coeffgen};

use super::words_of;

fn values(formula: &str, r#type: &str) -> Values {
    let request = Request::sample(formula).n(-1..=1).r#type(r#type).saturate(true);
    request.compute().unwrap().values().clone()
}

#[test]
fn entries_saturate_at_the_true_width_in_the_narrowest_native_type() {
    let beyond = |r#type| values("1e99*n", r#type);
    assert_eq!(beyond("i2"), Values::I8(vec![-2, 0, 1]));
    assert_eq!(beyond("U10"), Values::U16(vec![0, 0, 1023]));
    assert_eq!(beyond("i1f17"), Values::I32(vec![-131_072, 0, 131_071]));
    assert_eq!(beyond("u33"), Values::U64(vec![0, 0, (1 << 33) - 1]));
    assert_eq!(beyond("i65"), Values::I128(vec![-1 << 64, 0, (1 << 64) - 1]));
    assert_eq!(beyond("u64f64"), Values::U128(vec![0, 0, u128::MAX]));
    let limit: BigInt = BigInt::from(1) << 255;
    assert_eq!(beyond("i256"), Values::BigInt(vec![-&limit, 0.into(), limit - 1]));
}

#[test]
fn the_spellings_of_one_type_agree() {
    let spellings: [&[&str]; 4] = [
        &["q15", "q.15", "q1.15", "q0.15", "I1F15"],
        &["q23", "Q.23", "i1f23"],
        &["uq10", "uq0.10", "u0f10"],
        &["uq3.9", "u3f9"],
    ];
    for names in spellings {
        for name in &names[1..] {
            assert_eq!(values("n+1/3", name), values("n+1/3", names[0]), "{name}");
        }
    }
}

#[test]
fn published_constants_come_out() {
    // This is the first multiplier in the tick arithmetic of Uniswap v3.
    const TICK: u128 = coeffs_macro::sample!("2^128/1.0001^(2^n/2)", n = 0, type = u128);
    assert_eq!(TICK, 0xfffc_b933_bd6f_ad37_aa2d_162d_1a59_4001);
    // These are the first 252 bits of the fraction of π, as Blowfish has them, rounded.
    assert_eq!(
        words_of("sample pi -n 0 --type u2f252"),
        "3243f6a8885a308d313198a2e03707344a4093822299f31d0082efa98ec4e6c9"
    );
}

#[test]
fn every_kind_has_wide_fixed_point() {
    let last_line = |arguments| coeffgen(arguments).lines().last().unwrap().to_owned();
    // The weight of the midpoint rule is 1, and so is A(0,0,0)/2.
    let two_to_the = |power: u32| BigInt::from(1) << power;
    assert_eq!(
        last_line("quadrature --points 1 --type u1f199 --format csv"),
        format!("{},{}", two_to_the(198), two_to_the(199))
    );
    assert!(
        last_line("table -m 0 -l 0 -n 0 --type i3f150 --format csv")
            .ends_with(&format!(",{}", two_to_the(151)))
    );
    assert_eq!(words_of("series x --terms 2 --type u0f128"), format!("8{0:031} 8{0:031}", 0));
    assert_eq!(words_of("minimax 1/4-x/2 --degree 1 --type i1f17"), "08000 30000");
    assert_eq!(words_of("minimax 1 --degree 0 --type u4f132"), format!("1{:033}", 0));
}

#[test]
fn a_refusal_names_what_works() {
    let scratch = Scratch::new("width-refusals");
    let cases: [(&str, &[&str]); 8] = [
        ("--type q1.11", &["two meanings", "i1f11 for 12 bits", "i2f11 for 13"]),
        ("--type q64.64", &["i64f64", "i65f64"]),
        ("--type i257", &["2 to 256 bits"]),
        ("--type u1", &["2 to 256 bits"]),
        ("--type i12", &["2048", "from -2048 to 2047", "--saturate"]),
        ("--type i12f70", &["from -2048 to 2048 - 2^-70"]),
        ("--type u65 --format c", &["C has no 65-bit", "rust"]),
        ("--type u129 --format rust", &["Rust has no 129-bit", "json", "mem"]),
    ];
    for (flags, parts) in cases {
        assert_says(&scratch.fail(&format!("coeffgen sample n -n 2048 {flags}"), 2), parts);
    }
}

#[test]
fn a_piecewise_function_keeps_to_the_true_widths() {
    coeffs_macro::piecewise_fn!(
        "1100*(x/4095)^2.2", interval = "0,4095", input = u12, type = u10, saturate,
        tolerance = 1, name = dac
    );
    for x in 0..=u16::MAX {
        let expected = (1100.0 * (f64::from(x.min(4095)) / 4095.0).powf(2.2)).min(1023.0);
        assert!(dac(x) <= 1023 && (f64::from(dac(x)) - expected).abs() <= DAC_MAX_ERROR, "{x}");
    }

    coeffs_macro::piecewise_fn!(
        "sin(pi*x)", interval = "-1,1", input = i1f17, type = q23, tolerance = 1e-6, name = sine
    );
    for x in (-140_000..140_000).chain([i32::MIN, i32::MAX]) {
        let angle = std::f64::consts::PI * f64::from(x.clamp(-131_072, 131_071)) / 131_072.0;
        assert!((-1 << 23..1 << 23).contains(&sine(x)), "{x}");
        assert!((f64::from(sine(x)) / 8_388_608.0 - angle.sin()).abs() <= SINE_MAX_ERROR, "{x}");
    }
}
