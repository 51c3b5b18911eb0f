//! Checks the tables against every worked example in R. J. Mathar's paper (arXiv 2408.15212),
//! against constants from the OEIS, and against identities between the tables.

use std::f64::consts::{LN_2, PI};

use coeffgen::{Request, Type, Values};
use coeffgen_tests::coeffgen;

use crate::{assert_says, numbers, texts};

fn exact(request: Request) -> Vec<String> {
    texts(request.r#type(Type::Exact))
}

/// The paper's decimals are often truncated, so they may be out by a unit.
#[track_caller]
fn assert_printed_as(value: f64, printed: &str) {
    let places = printed.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    assert!(
        (value - printed.parse::<f64>().unwrap()).abs() < 0.1f64.powi(places as i32),
        "{value} is not {printed}"
    );
}

#[test]
fn the_thirteen_examples_with_one_logarithm() {
    let examples = [
        (0, 0, "4*log(2)", "2.77258872"),
        (1, 0, "-1 + 2*log(2)", "0.386294"),
        (2, 0, "-7/8 + 3/2*log(2)", "0.16472077"),
        (3, 0, "-37/48 + 5/4*log(2)", "0.095600"),
        (4, 0, "-533/768 + 35/32*log(2)", "0.064119"),
        (1, 1, "-3/4 + log(2)", "-0.056852819440"),
        (2, 1, "-2/3 + log(2)", "0.0264805138932"),
        (3, 1, "-79/128 + 15/16*log(2)", "0.03263798177"),
        (4, 1, "-277/480 + 7/8*log(2)", "0.02942044965"),
        (1, 3, "1/24", "0.04166666666"),
        (2, 3, "-1/40", "-0.025"),
        (3, 3, "-49/640 + 1/16*log(2)", "-0.0332408012150034"),
        (4, 3, "-129/1120 + 1/8*log(2)", "-0.028535173858578"),
    ];
    for (m, n, form, printed) in examples {
        let request = Request::table().m(m).l(1).n(n);
        assert_eq!(exact(request.clone()), [form]);
        assert_printed_as(numbers(request)[0], printed);
    }
}

#[test]
fn the_four_examples_with_higher_powers() {
    let examples = [
        (3, 3, "-769/288 - 155/24*log(2) - 37/32*A(0,2,0) + 5/16*A(0,3,0)"),
        (4, 3, "-40673/18432 - 4163/768*log(2) - 533/512*A(0,2,0) + 35/128*A(0,3,0)"),
        (2, 4, "-105/8 - 57/2*log(2) - 33/8*A(0,2,0) - 7/4*A(0,3,0) + 3/8*A(0,4,0)"),
        (3, 4, "-4211/432 - 769/36*log(2) - 155/48*A(0,2,0) - 37/24*A(0,3,0) + 5/16*A(0,4,0)"),
    ];
    for (m, l, form) in examples {
        assert_eq!(exact(Request::table().m(m).l(l).n(0)), [form]);
    }
}

#[test]
fn the_eight_log_sine_forms() {
    // The paper's terms in the paper's order, with L for log(2).
    let examples = [
        ("-2*pi*L", "-4.355172"),
        ("1/3*pi^3 4*pi*L^2", "16.3729762"),
        ("-12*pi*zeta(3) -2*pi^3*L -8*pi*L^3", "-96.6701265"),
        ("8*pi^3*L^2 96*pi*L*zeta(3) 16*pi*L^4 19/15*pi^5", "769.692354"),
        (
            "-480*pi*L^2*zeta(3) -32*pi*L^5 -720*pi*zeta(5) -38/3*pi^5*L -80/3*pi^3*L^3 -40*pi^3*zeta(3)",
            "-7685.47786",
        ),
        (
            "76*pi^5*L^2 1440*pi*zeta(3)^2 275/21*pi^7 64*pi*L^6 480*pi^3*L*zeta(3) \
             1920*pi*L^3*zeta(3) 8640*pi*L*zeta(5) 80*pi^3*L^4",
            "92181.5543",
        ),
        (
            "-3360*pi^3*L^2*zeta(3) -532*pi^5*zeta(3) -5040*pi^3*zeta(5) -128*pi*L^7 \
             -1064/3*pi^5*L^3 -20160*pi*L*zeta(3)^2 -6720*pi*L^4*zeta(3) -224*pi^3*L^5 \
             -550/3*pi^7*L -60480*pi*L^2*zeta(5) -90720*pi*zeta(7)",
            "-1290339.6",
        ),
        (
            "17920*pi^3*L^3*zeta(3) 4400/3*pi^7*L^2 1792/3*pi^3*L^6 4256/3*pi^5*L^4 \
             1451520*pi*L*zeta(7) 21504*pi*L^5*zeta(3) 161280*pi*L^2*zeta(3)^2 \
             322560*pi*L^3*zeta(5) 256*pi*L^8 80640*pi^3*L*zeta(5) 11813/45*pi^9 \
             8512*pi^5*L*zeta(3) 13440*pi^3*zeta(3)^2 483840*pi*zeta(3)*zeta(5)",
            "20644368",
        ),
    ];
    let sorted = |terms: &str| {
        let mut terms: Vec<_> = terms.split(' ').map(str::to_owned).collect();
        terms.sort();
        terms
    };
    let request = Request::logsine().l(1..=8);
    for ((form, value), (terms, printed)) in
        exact(request.clone()).iter().zip(numbers(request)).zip(examples)
    {
        assert_eq!(
            sorted(&form.replace("log(2)", "L").replace("+ ", "").replace("- ", "-")),
            sorted(terms)
        );
        assert_printed_as(value, printed);
    }
}

/// Evaluates a closed form in π, log 2 and ζ in plain floating point.
fn evaluate(form: &str) -> f64 {
    let zeta = |k: f64| {
        (1..999).map(|i| f64::from(i).powf(-k)).sum::<f64>() + 998.5f64.powf(1.0 - k) / (k - 1.0)
    };
    let factor = |text: &str| {
        let (base, power) = text.split_once('^').unwrap_or((text, "1"));
        let base = match (base, base.strip_prefix("zeta("), base.split_once('/')) {
            ("pi", ..) => PI,
            ("log(2)", ..) => LN_2,
            (_, Some(k), _) => zeta(k.trim_end_matches(')').parse().unwrap()),
            (_, _, Some((top, bottom))) => {
                top.parse::<f64>().unwrap() / bottom.parse::<f64>().unwrap()
            }
            _ => base.parse().unwrap(),
        };
        base.powi(power.parse().unwrap())
    };
    let term = |text: &str| match text.strip_prefix('-') {
        Some(rest) => -rest.split('*').map(factor).product::<f64>(),
        None => text.split('*').map(factor).product(),
    };
    form.replace("+ ", "").replace("- ", "-").split(' ').map(term).sum()
}

#[test]
fn expanded_forms_have_the_rounded_values_far_past_the_paper() {
    let requests = [
        Request::logsine().l(0..=30),
        Request::table().m(0..=1).l(0..=5).n(0..3),
        Request::companion().m(-1..=1).l(1..=5),
        Request::hypergeometric().m(0..=1).l(0..=5),
        Request::series("x*log(x)^2 + (1-x)*log(1-x)^3").terms(4),
    ];
    for request in requests {
        for (form, value) in texts(request.clone().expand(true)).iter().zip(numbers(request)) {
            assert!(
                (evaluate(form) - value).abs() <= 1e-9 * value.abs().max(1.0),
                "{form} is not {value}"
            );
        }
    }
}

#[test]
fn both_matrices() {
    // The paper prints +32 in the last row. T*_4(1) = 1 needs -32, as OEIS A127674 has it.
    let chebyshev = "1 0 0 0 0 -1 2 0 0 0 1 -8 8 0 0 -1 18 -48 32 0 1 -32 160 -256 128";
    assert_eq!(texts(Request::basis().terms(5)).join(" "), chebyshev);
    let inverse = "1 0 0 0 0 1/2 1/2 0 0 0 3/8 1/2 1/8 0 0 5/16 15/32 3/16 1/32 0 35/128 7/16 7/32 1/16 1/128";
    assert_eq!(texts(Request::basis().terms(5).inverse(true)).join(" "), inverse);
}

#[test]
fn row_eight_of_oeis_a127674() {
    let table = Request::basis().terms(9).r#type(Type::I64).compute().unwrap();
    let Values::I64(integers) = table.values() else { panic!() };
    assert_eq!(integers[72..], [1, -128, 2688, -21504, 84480, -180224, 212992, -131072, 32768]);
}

#[test]
fn the_matrices_are_inverses() {
    let matrix =
        |inverse| match Request::basis().terms(30).inverse(inverse).compute().unwrap().values() {
            Values::Exact(forms) => {
                forms.iter().map(|form| form.to_rational().unwrap()).collect::<Vec<_>>()
            }
            _ => panic!(),
        };
    let (left, right) = (matrix(false), matrix(true));
    for (i, j) in (0..30).flat_map(|i| (0..30).map(move |j| (i, j))) {
        let product: coeffgen::BigRational =
            (0..30).map(|k| &left[30 * i + k] * &right[30 * k + j]).sum();
        assert_eq!(product.to_string(), if i == j { "1" } else { "0" });
    }
}

#[test]
fn the_first_companion_is_four() {
    assert_eq!(exact(Request::companion().m(-1).l(1)), ["4"]);
    assert_eq!(texts(Request::companion().m(-1).l(1).digits(3)), ["4.00e+0"]);
}

#[test]
fn the_hypergeometric_constants_of_the_oeis() {
    // The leading digits of A173623, A318741 and A375594.
    let leading = [
        "1.088793045151801065250344449118",
        "1.023311012236370323084820504088",
        "1.006980484962515587025070688445",
    ];
    for (digits, leading) in
        texts(Request::hypergeometric().m(0).l(1..=3).digits(60)).iter().zip(leading)
    {
        assert!(digits.starts_with(leading), "{digits}");
    }
}

#[test]
fn stirling_numbers_at_integers_have_their_zeros_and_ties() {
    let rows = numbers(Request::stirling().z(3..=5).p(1..=5));
    assert_eq!(rows, [2, 3, 1, 0, 0, 6, 11, 6, 1, 0, 24, 50, 35, 10, 1].map(f64::from));
    assert_eq!(texts(Request::stirling().z(6).p(3..=5).digits(1)), ["2e+2", "8e+1", "2e+1"]);
}

#[test]
fn the_layout_of_the_ancillary_file() {
    let csv = coeffgen("table -m 0 -l 0..=1 -n 0..2 --with-companion --type exact --format csv");
    assert_eq!(
        csv,
        "m,l,n,value,companion\n0,0,0,2,\n0,0,1,0,\n0,1,0,4*log(2),4 - 4*log(2)\n0,1,1,-2,\n"
    );
    let later = coeffgen("table -m 0 -l 1 -n 1..3 --with-companion --format csv");
    assert_eq!(later, "m,l,n,value,companion\n0,1,1,-2.0,\n0,1,2,1.0,\n");
}

#[test]
fn verify_says_what_it_checked() {
    let report = coeffgen("verify -m 1..=3 -l 2..=6 -n 3..9");
    assert_says(
        &report,
        &["90 closed forms", "90 f64 entries", "30 identities", "18 series", "All agree."],
    );
}

#[test]
fn an_m_beside_an_integer_gives_the_digits_of_that_integer() {
    let digits = |m: &str| texts(Request::table().m(m).l(100).n(50_000).digits(6));
    for (integer, beside) in [("1", "0.9999999999999999999999999"), ("0", "-1e-25"), ("0", "1e-25")]
    {
        assert_eq!(digits(beside), digits(integer));
    }
}

#[test]
fn a_long_range_of_m_is_exact_at_any_n() {
    let table = Request::table().m(0..=9000).l(0).n(2).r#type(Type::Exact).compute().unwrap();
    let coeffgen::Values::Exact(forms) = table.values() else { panic!() };
    // A(m,0,n) = 2 C(2m, m - n) / 4^m.
    let whole = |k: u32| coeffgen::BigRational::from_integer(k.into()).to_integer();
    let binomial = (0..8998).fold(whole(1), |product, i| product * (18_000 - i) / (i + 1));
    let last = forms[9000].to_rational().unwrap();
    assert_eq!(last.numer() << 18_000, binomial * 2 * last.denom());
    assert_eq!(
        forms[..4].iter().map(ToString::to_string).collect::<Vec<_>>(),
        ["0", "0", "1/8", "3/16"]
    );
}
