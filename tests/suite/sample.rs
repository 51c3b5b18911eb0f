//! Tests the subcommand `sample`, which makes lookup tables. The cases include tables that were
//! published with wrong entries, limits, exact ties, and entries that have no value.

use std::f64::consts::PI;

use coeffgen::{Request, Type, Values};
use coeffgen_tests::{Scratch, coeffgen, has};

use crate::{assert_says, numbers, texts};

fn sample(formula: &str, n: &str) -> Request {
    Request::sample(formula).n(n)
}

#[track_caller]
fn values(request: Request) -> Values {
    let table = request.compute().unwrap();
    assert!(table.undecided().is_empty());
    table.values().clone()
}

#[track_caller]
fn refusal(request: Request) -> String {
    request.compute().unwrap_err().to_string()
}

#[test]
fn tables_that_were_published_wrong() {
    let twiddles = sample("sin(2*pi*n/4096)", "0..4096").r#type(Type::Q15).saturate(true);
    let Values::I16(twiddles) = values(twiddles) else { panic!() };
    assert_eq!([2, 1024, 2048, 3072].map(|n| twiddles[n]), [101, 32767, 0, -32768]);
    assert_eq!(numbers(sample("sin(2*pi*n/256)", "0..256").r#type("f32"))[128].to_bits(), 0);
    assert_eq!(values(sample("1023*(n/255)^2.2", "128").r#type("u16")), Values::U16(vec![225]));
    let srgb = "if(n/255 <= 0.04045, n/255/12.92, ((n/255 + 0.055)/1.055)^2.4)";
    assert_eq!(texts(sample(srgb, "1").digits(6)), ["3.03527e-4"]);
    assert_eq!(texts(sample("bernoulli(2n)/(2n)", "1..=2").r#type("exact")), ["1/12", "-1/120"]);
    // 1/6 is 0x1.555...p-3, so what is left is the same number times 2^-54.
    let sixth = [1.0 / 6.0, 1.0 / 6.0 / 2f64.powi(54)];
    assert_eq!(
        values(sample("1/n!", "2..=3").r#type("f64x2")),
        Values::F64x2(vec![[0.5, 0.0], sixth])
    );
    let taps = "sin(pi*n/6)/n / sum(k, -11, 11, sin(pi*k/6)/k)";
    assert_eq!(texts(sample(taps, "0").digits(12)), ["1.84132121827e-1"]);
    assert!((numbers(sample(taps, "-11..=11")).iter().sum::<f64>() - 1.0).abs() < 1e-15);
    let gain = sample("product(k, 0, n, sqrt(1 + 2^(-2k)))", "0..=40");
    assert_eq!(texts(gain.digits(18))[40], "1.64676025812106565e+0");
    let stencil = "if(n == 0, -sum(k, 1, 16, 1/k), (-1)^(n+1)*binomial(16, n)/n)";
    assert_eq!(texts(sample(stencil, "0..3").r#type("exact")), ["-2436559/720720", "16", "-60"]);
    let whole_names = [("exp2(n)", 8.0), ("log1p(n)", 4f64.ln()), ("-2^2", -4.0)];
    for (formula, value) in whole_names.into_iter().chain([("j1(n)", 0.339_058_958_525_936_5)]) {
        assert_eq!(numbers(sample(formula, "3")), [value], "{formula}");
    }
}

#[test]
fn the_tuned_path_gives_what_long_decimals_round_to() {
    let formulas = [
        "sin(n/7)*exp(-n/90)",
        "erfc(n/20) + 0*n",
        "(abs(n)/255)^2.2",
        "j0(n) + lgamma(n + 1/3)",
        "sum(k, n, 150, 1/(k + 1/2))",
    ];
    for formula in formulas {
        let long = texts(sample(formula, "-100..200").digits(40));
        let doubles: Vec<f64> = long.iter().map(|text| text.parse().unwrap()).collect();
        let singles: Vec<f32> = long.iter().map(|text| text.parse().unwrap()).collect();
        assert_eq!(values(sample(formula, "-100..200")), Values::F64(doubles), "{formula}");
        assert_eq!(values(sample(formula, "-100..200").r#type("f32")), Values::F32(singles));
    }
}

#[test]
fn a_long_table_is_in_order_across_its_runs_and_rows() {
    let table = sample("1000m + n", "-20000..20000").m("-7..8").r#type("i32").compute().unwrap();
    let expected = (-7..8).flat_map(|m| (-20000..20000).map(move |n| 1000 * m + n)).collect();
    assert!(*table.values() == Values::I32(expected));
    assert_eq!(table.shape(), [15, 40000]);
}

#[test]
fn whole_numbers_follow_the_manual() {
    let cases = [
        ("round(n/2)", [-2, -1, -1, 0, 1, 1]),
        ("n/2", [-2, -1, 0, 0, 0, 1]),
        ("floor(n/2) + 10ceil(n/2)", [-12, -11, -1, 0, 10, 11]),
        ("mod(n, 3) + 10mod(n, -2)", [-10, 1, -8, 0, -9, 2]),
        ("binomial(n, 2) + 10binomial(2, n)", [6, 3, 1, 10, 20, 11]),
        ("sum(k, 1, n, k) + 10product(k, 1, n, k + 1)", [10, 10, 10, 10, 21, 63]),
        ("sum(j, n/2, 1, sum(k, j, 1, 1))", [6, 6, 3, 3, 1, 1]),
        ("max(n, -1, -2) + min(abs(n), 1)", [0, 0, 0, 0, 2, 3]),
        ("floor(log2(2^n)) + (-1)^n", [-4, -1, -2, 1, 0, 3]),
    ];
    for (formula, expected) in cases {
        assert_eq!(
            values(sample(formula, "-3..3").r#type("i8")),
            Values::I8(expected.into()),
            "{formula}"
        );
    }
    // Von Staudt and Clausen give the denominator, and two methods the digits.
    assert_says(
        &texts(sample("bernoulli(n)", "100").r#type("exact"))[0],
        &["-94598037819", "/33330"],
    );
    assert_eq!(texts(sample("bernoulli(n)", "100").digits(8)), ["-2.8382250e+78"]);
    assert_eq!(texts(sample("n!", "1000").digits(8)), ["4.0238726e+2567"]);
    assert_eq!(texts(sample("binomial(2n, n)", "1000").digits(8)), ["2.0481516e+600"]);
}

#[test]
fn totals_take_time_in_proportion_to_the_table() {
    // Term by term, each of these would be past the limit on work.
    let cases = [
        ("sum(k, 1, n, k)", 200_000 * 200_001 / 2),
        ("sum(k, n, 400000, 1)", 200_001),
        ("n + sum(k, -200000, 200000, k)", 200_000),
    ];
    for (formula, last) in cases {
        let Values::I64(all) = values(sample(formula, "0..=200000").r#type("i64")) else {
            panic!()
        };
        assert_eq!(all[200_000], last, "{formula}");
    }
}

#[test]
fn a_limit_is_the_value() {
    let cases = [
        ("sin(pi*n)/(pi*n)", 1.0),
        ("n*log(n)", 0.0),
        ("(sin(n)/n - 1)/n^2", -1.0 / 6.0),
        ("1/n - 1/expm1(n)", 0.5),
        ("(-1)^n * n! * sin(pi*(n + 3))/n", -PI),
        ("sum(k, 1, 3, sin(k*n))/n", 6.0),
        ("floor(tan(2n)/n)", 2.0),
        ("n^n", 1.0),
    ];
    for (formula, limit) in cases {
        assert_eq!(values(sample(formula, "0")), Values::F64(vec![limit]), "{formula}");
    }
    let both = |formula| sample(formula, "0").m(0);
    assert_eq!(numbers(both("sin(n - m)/(n - m)")), [1.0]);
    assert_eq!(numbers(both("j1(sqrt(n^2 + m^2))/sqrt(n^2 + m^2)")), [0.5]);
    for formula in ["n/m", "n*m/(n^2 + m^2)", "abs(n)/n", "sin(n)/n^2", "mod(n, 2)/n", "0/0"] {
        assert_says(&refusal(both(formula)), &["m = 0, n = 0", "no limit"]);
    }
}

#[test]
fn ties_are_proven_or_named() {
    assert_eq!(values(sample("32767*sin(pi/6)", "0").r#type("i16")), Values::I16(vec![16384]));
    let cases = [
        ("(sin(n)^2 + cos(n)^2)*2.5", [2, 2, 2]),
        ("floor(sin(n)^2 + cos(n)^2)", [1, 1, 1]),
        ("if(sin(2n) < 2sin(n)cos(n), 3, 4)", [4, 4, 4]),
        ("sqrt(1 - sin(n)^2 - cos(n)^2)", [0, 0, 0]),
    ];
    for (formula, expected) in cases {
        let request = sample(formula, "0..3").r#type("u8");
        let table = request.compute().unwrap();
        assert_eq!(
            (table.values(), table.undecided()),
            (&Values::U8(expected.into()), &[1, 2][..])
        );
        assert_says(&request.format("json").render().unwrap(), &["Undecided", "n = 1; n = 2."]);
    }
    // A cancellation of 14,000 bits is no tie.
    let cancelling = sample("cosh(n) + 1/3 - sinh(n)", "10000").digits(3);
    assert_eq!(values(cancelling), Values::Decimal(vec!["3.33e-1".into()]));
}

#[test]
fn an_entry_without_a_value_is_named() {
    let cases = [
        (sample("1/(n - 70)", "0..100"), ["n = 70", "pole"]),
        (sample("sqrt(n)", "0..2").m("-1..1").expression("sqrt(m*n)"), ["m = -1, n = 1", "domain"]),
        (sample("gamma(n)", "-2"), ["n = -2", "pole"]),
        (sample("(n/2)!", "0..3"), ["n = 1", "whole number"]),
        (sample("1/(sin(n)^2 + cos(n)^2 - 1)", "1"), ["n = 1", "can't be told"]),
        (sample("10^(10^(10^n))", "0..9").digits(3), ["n = 2", "too large to compute"]),
        (sample("exp(n)", "0..1000"), ["n = 710", "decimal"]),
        (sample("n", "0..300").r#type("u8"), ["n = 256", "saturate"]),
        (sample("sqrt(n)", "0..3").r#type("exact"), ["n = 2", "fraction"]),
        (sample("sum(k, 1, 1e15, 1/k)", "0"), ["limit on work", "sums"]),
        (sample("n", "0..30000000"), ["n = ", "20000000"]),
        (sample("n", "1/2"), ["n = ", "integer"]),
    ];
    for (request, parts) in cases {
        assert_says(&refusal(request), &parts);
    }
}

#[test]
fn each_front_end_gives_the_same_table() {
    const BY_MACRO: [[i16; 4]; 2] =
        coeffs_macro::sample!("cos(n)*m!", m = 1..=2, n = -2..2, type = q2.14, saturate);
    let request = sample("cos(n)*m!", "-2..2").m(1..=2).r#type("q2.14").saturate(true);
    assert_eq!(values(request.clone()), Values::I16(BY_MACRO.concat()));
    assert_eq!(BY_MACRO[1], [-13636, 17705, 32767, 17705]);
    let text = request.format("text").render().unwrap();
    let scratch = Scratch::new("sample-front-ends");
    scratch.write(
        "coeffgen.toml",
        "[sample.sample]\nexpression = \"cos(n)*m!\"\nm = \"1..=2\"\nn = \"-2..2\"\n\
         type = \"q2.14\"\nsaturate = true\noutput = \"a.txt\"\n",
    );
    scratch.run("coeffgen build");
    assert_eq!(scratch.read("a.txt"), text);
    assert_eq!(coeffgen("sample cos(n)*m! -m 1..=2 -n -2..2 --type Q2.14 --saturate"), text);
    assert_says(&text, &["sample 'cos(n)*m!' -m", "its entry by 2^-14", "clamped"]);
}

#[test]
fn every_form_of_the_language_is_typeset() {
    if !has("pdflatex") {
        return;
    }
    let formula = "if(n == 0, 0x1.8p-3, 0.1f*pi*e^n) + sum(row, 0, n, binomial(n, row)*bernoulli(row) - 1) \
                   + pow(n + 1, 2)*(n + 1)!^2*abs(-n)^2 + product(k, 1, 2, floor(k/2) + ceil(k) + round(k)) \
                   + mod(n, 2) + min(cbrt(n)^2, j0(n), lgamma(n + 1), asinh(n)) + 1e-3n";
    let scratch = Scratch::new("sample-latex");
    for r#type in ["f32x2", "q16.16"] {
        let request = sample(formula, "0..3").r#type(r#type).standalone(true).format("latex");
        scratch.write("a.tex", request.render().unwrap());
        assert_eq!(scratch.typeset("a"), 1);
    }
}
