//! How formulas are read: what is pasted, what is unclear, and the ends of an interval.

use std::panic::catch_unwind;

use coeffgen::Request;
use fastrand::Rng;

use crate::fuzz::{mutate, pick, rounds, survives};
use crate::{assert_says, texts};

fn at_three(formula: &str) -> Request {
    Request::sample(formula).n(3).digits(30)
}

/// The formula in the command that the file gives.
fn plain(request: Request) -> Option<String> {
    let text = request.format("text").render().ok()?;
    let command = text.lines().find(|line| line.contains("  coeffgen sample"))?;
    Some(command.split(['"', '\'']).nth(1)?.to_owned())
}

#[test]
fn pasted_spellings_mean_the_plain_one() {
    let families: &[&[&str]] = &[
        &[
            "sin(n)",
            "Math.sin(n)",
            "np.sin(n)",
            "std::sin(n)",
            "sinf(n);",
            "Sin[N]",
            r"\sin{n}",
            "sin n",
        ],
        &[
            "pi*n",
            "M_PI*n",
            "πn",
            "nπ",
            "math.pi n",
            "std::f64::consts::TAU*n/2",
            "2M_PI_2*n",
            "npi",
        ],
        &["atan(n)", "arctan(n)", "ArcTan[n]", "numpy.arctan(n)", "atanl(n)"],
        &[
            "n^2",
            "n.^2",
            "n²",
            "n**2",
            "pow(n, 2)",
            "std::powf(n, 2.0f)",
            "n.*n",
            "n ÷ n⁻¹",
            "|-n|n",
        ],
        &["exp(-n)", "e^-n", "E^(-n)", "e^{-n}", "e⁻ⁿ", "1/expn", "pow(M_E, -n)"],
        &["n^2*e - 3", "n²e-3"],
        &["3/16", "0x1.8p-3", "0X3P-4", "0x.3", "1.875d-1", "1_875e-4", "0.1875_f64", "0.1875f"],
        &["13421773/2^27", "0.1f", "1e-1F", "0.1f32", "0x1.99999ap-4f"],
        &["2*floor(n/2)", "2floor(n/2)", "2 np.floor(n/2)"],
        &["1/sqrt(2)", "1/√2", "M_SQRT1_2", "2^-½"],
        &["n!", "factorial(n)", "Γ(n + 1)", "tgamma(n + 1)", "prod(k, 1, n, k)"],
        &["if(n <= 3, 1, 2)", "If[n ≤ 3, 1, 2]", "np.where(n > 3, 2, 1)", "if(n! == 6, 1, 2)"],
        &["2^9", "2^3^2", "-(-2^9)"],
    ];
    for spellings in families {
        let first = texts(at_three(spellings[0]));
        for spelling in *spellings {
            assert_eq!(texts(at_three(spelling)), first, "{spelling}");
            assert_eq!(texts(at_three(&plain(at_three(spelling)).unwrap())), first, "{spelling}");
        }
    }
}

#[test]
fn what_is_unclear_gets_both_readings_or_the_nearest_name() {
    let cases = [
        ("sin 2n", "sin(2*n) or sin(2)*n"),
        ("sin n pi", "sin(n*pi) or sin(n)*pi"),
        ("log n^2", "log(n^2) or log(n)^2"),
        ("1/sqrt n(1-n)", "sqrt(n*(1-n)) or sqrt(n)*(1-n)"),
        ("n/2pi", "n/(2*pi) or (n/2)*pi"),
        ("e^-2n", "e^(-2*n) or (e^-2)*n"),
        ("exp2n", "exp2(n) or exp(2*n)"),
        ("sin⁻¹(n)", "asin(x) or 1/sin(x)"),
        ("log(n, 2)", "log(n)/log(2) or log(2)/log(n)"),
        ("n!!", "(n!)! or product("),
        ("sinc(n)", "sin(x)/x or sin(pi*x)/(pi*x)"),
        ("sin(2*pi*n/N)", "`N` could be n or a constant"),
        ("exp(-n/tau)", "2*pi or a constant"),
        ("np.round(n/2)", "floor(a + 1/2)"),
        ("Round[n/2]", "floor(a + 1/2)"),
        ("sind(n)", "takes degrees"),
        ("float(n)/3", "leave it out"),
        (r"\frac{1}{n}", "a quotient as a/b"),
        ("n % 2", "mod(n, k)"),
        ("sin pi/6", "in parentheses"),
        ("sqr(n)", "did you mean `sqrt`?"),
        ("np.cosine(n)", "did you mean `cos`?"),
        ("bernouli(n)", "did you mean `bernoulli`?"),
        ("sin(x)", "in n"),
        ("m*n", "give `m` a range"),
        ("sum(k, 1, k, 1)", "only in its own"),
        ("sum(n, 1, 2, n)", "in use"),
        ("sum(k, 1, 2)", "sum(k, first, last, term)"),
        ("n > 1 ? 1 : 2", "if(x < 1, a, b)"),
    ];
    for (formula, advice) in cases {
        assert_says(&at_three(formula).compute().unwrap_err().to_string(), &[advice]);
    }
    for formula in ["floor(x)", "x!", "if(x == 1, 1, 2)"] {
        let message = Request::series(formula).terms(2).compute().unwrap_err().to_string();
        assert_says(&message, &["only `sample` takes"]);
    }
}

#[test]
fn the_ends_of_an_interval_are_formulas() {
    let series = |interval| Request::series("x").terms(2).interval(interval);
    for interval in ["1/2,3", "[0x.8, sqrt(9)]", "(sin(pi/6), max(1, log2(8)))"] {
        assert_says(&series(interval).render().unwrap(), &["--interval 1/2,3 "]);
    }
    let cases = [
        ("0,x", "must be a constant"),
        ("0,log(0)", "pole"),
        ("pi,3.14", "lower end first"),
        ("sin(1)^2+cos(1)^2,1", "lower end first"),
        ("0,inf", "only `quadrature`"),
        ("0,1,5", "a comma between"),
        ("0,10^10^10", "too long"),
    ];
    for (interval, advice) in cases {
        assert_says(&series(interval).compute().unwrap_err().to_string(), &[advice]);
    }
}

fn formula(random: &mut Rng, depth: usize, atoms: &str) -> String {
    if depth == 0 {
        return pick(random, atoms).to_owned();
    }
    let choice = random.u8(..12);
    let counted = format!("{atoms} k k");
    let mut part = |atoms| {
        let depth = random.usize(..depth);
        formula(random, depth, atoms)
    };
    let (a, b) = (part(atoms), part(if choice == 0 { &counted } else { atoms }));
    let functions = "exp exp2 exp10 expm1 log log2 log10 log1p sqrt cbrt sin cos tan asin acos atan sinh \
                     cosh tanh asinh acosh atanh erf erfc gamma lgamma j0 j1 i0 i1 abs floor ceil round";
    match choice {
        0 => format!(
            "{}(k, {}, min({a}, 9), {b})",
            pick(random, "sum product"),
            pick(random, "0 -2 n")
        ),
        1..4 => format!("{}({a})", pick(random, functions)),
        4 => format!("{}({a}, {b})", pick(random, "pow min max mod")),
        5 => format!("if({a} {} {b}, {b}, {a})", pick(random, "< <= > >= ==")),
        6 => pick(random, "(min(#,99))! bernoulli(min(#,99)) binomial(#,3)").replace('#', &a),
        _ => format!("({a}){}({b})", pick(random, "+ - * / / ^")),
    }
}

#[test]
fn fuzzed_formulas_get_an_answer_or_a_message_and_their_text_reads_back() {
    let (mut random, mut answers) = (Rng::with_seed(24), 0);
    for _ in 0..rounds(500) {
        let mut text = formula(&mut random, 3, "n n n m 0 1 2 -1 0.5 1e-3 1e30 pi e 0x1p-3 0.1f");
        if random.bool() {
            let inserts = "( ) [ ^ ! , . | ² ⁻ π √ \\ np. :: _ f e 0x < = $ ` \" /* */ k é \n ";
            text = mutate(&mut random, &text, inserts);
        }
        let request = Request::sample(&text).m("0..2").n(pick(&mut random, "0..3 -1..2 1..=2"));
        let request = request.r#type(pick(&mut random, "f64 f32 q16.16 i64 f64x2 decimal exact"));
        if !survives(&request.clone().format("latex")) {
            continue;
        }
        answers += 1;
        let plain = catch_unwind(|| plain(request.clone())).unwrap().unwrap();
        assert!(plain.is_ascii() && !plain.contains(['$', '`', '"', '\\', '?']), "{text}");
        assert!(!plain.contains("*/") && !plain.contains("/*"), "{text}");
        assert_eq!(request.clone().expression(&plain).render().unwrap(), request.render().unwrap());
    }
    assert!(answers > rounds(100), "{answers}");
}

#[test]
fn a_cast_is_left_out_and_a_binomial_has_a_limit() {
    assert_eq!(crate::numbers(Request::sample("(float)n/(double)4").n(3)), [0.75]);
    assert_eq!(crate::numbers(Request::sample("binomial(n, 2)/n").n(0)), [-0.5]);
}
