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
        ("sin(x)", "in terms of n"),
        ("m*n", "give `m` a range"),
        ("sum(k, 1, k, 1)", "only inside the term of its own"),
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
        // On [1/2, 3], x is 7/4 + 5t/4, and closed forms need ends that are known as fractions.
        assert_eq!(texts(series(interval).r#type("exact")), ["7/4", "5/4"]);
    }
    let cases = [
        ("0,x", "must be a constant"),
        ("0,log(0)", "pole"),
        ("pi,3.14", "lower end first"),
        ("sin(1)^2+cos(1)^2,1", "lower end first"),
        ("0,inf", "only `quadrature`"),
        ("0,1,5", "separated by a comma"),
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

fn refusal(request: Request) -> String {
    request.compute().unwrap_err().to_string()
}

#[test]
fn a_real_function_is_never_corrected_to_another() {
    let c = "yn logb ilogb lgamma_r fma fdim modf cexp clog csin cabs exp2m1 log2p1 \
             rsqrt tanpi asinpi nearbyint pown powr";
    let scipy = "erfcinv erfcx erfi ellipj ellipkm1 trigamma rgamma gammainc gammasgn kn kv \
                 k0e k1e i0e ndtri expn exprel cosm1 powm1 log1pmx logit xlogy sindg factorial2 \
                 multigammaln log_ndtr np.cumsum scipy.special.erfcx sici zeta";
    let mathematica = "InverseErfc LogIntegral ExpIntegralE SinIntegral EllipticPi PolyLog ArcCot \
                       ArcSec ArcCsch ArcSech ArcCoth Csch BernoulliB Subfactorial LogisticSigmoid";
    let matlab = "expm logm sqrtm ellipke sinint coshint asind acosd acot acoth asech acsch pow2 \
                  realsqrt igamma phi ein cis";
    for name in [c, scipy, mathematica, matlab].into_iter().flat_map(str::split_whitespace) {
        let in_x = Request::series(&format!("1 + 2*{name}(x)")).terms(2);
        let in_n = Request::sample(&format!("{name}(n)")).n(1).m(1);
        let word = name.rsplit('.').next().unwrap().to_ascii_lowercase();
        for request in [in_x, in_n] {
            assert_says(&refusal(request), &[&format!("`{word}` is not available")]);
        }
    }
}

#[test]
fn the_advice_for_a_misspelt_or_missing_function_works() {
    // The values at 3 are SciPy's.
    let cases = [
        ("erfcx", 0.179_001_151_181_389_98),
        ("ndtr", 0.998_650_101_968_369_9),
        ("i0e", 0.243_000_354_161_825_36),
        ("cosm1", -1.989_992_496_600_445_4),
        ("gama", 2.0),
        ("factorail", 6.0),
        ("factoriel", 6.0),
        ("cosine", -0.989_992_496_600_445_4),
    ];
    for (name, expected) in cases {
        let message = refusal(at_three(&format!("{name}(n)")));
        let advice = message.lines().next().unwrap();
        let formula = match advice.split_once("write ") {
            Some((_, formula)) => formula.replace("exp", "EXP").replace('x', "n"),
            None => format!("{}(n)", advice.split('`').nth(3).unwrap()),
        };
        let value = crate::numbers(Request::sample(&formula).n(3))[0];
        assert!((value - expected).abs() < 1e-14, "{message}");
    }
}

#[test]
fn a_binomial_with_billions_of_factors_is_answered() {
    // The values are mpmath's.
    let cases = [
        ("binomial(10^12 + 1/3, 3000000000)", "9.63156307120615e+8869563393"),
        ("binomial(1/2, 1000000000)", "-8.92062058410909e-15"),
        ("binomial(1/2, 1000000001)", "8.92062057072816e-15"),
        ("binomial(-1/3, 1000000001)", "-3.73282173617065e-7"),
        ("binomial(-7/3, 1000000001)", "-8.39884893717973e+11"),
        ("binomial(1000*pi, 4001)", "-2.39836705773235e-906"),
        ("binomial(10^12, 1000000000)", "2.21208054821061e+3434077257"),
        ("binomial(10^30, 1000000000)", "1.00962917884982e+21434294477"),
        ("binomial(-10^150, 1000000001)", "-1.00962917784069e+141434294618"),
    ];
    for (formula, expected) in cases {
        assert_eq!(texts(Request::sample(formula).n(0).digits(15)), [expected], "{formula}");
    }
}

#[test]
fn a_limit_that_is_not_found_is_not_denied() {
    let at_origin = |formula: &str| Request::sample(formula).n(0).m(0);
    let cases = [
        // The limits along the two axes differ by exp(-400).
        ("(n*(1 + exp(-400)) + m)/(n + m)", "has a pole, or no limit"),
        ("floor(n + 1/2)/n", "no limit is taken through"),
        ("sum(k, 1, 300, sin(k*n))/n", "too large to compute"),
    ];
    for (formula, reason) in cases {
        assert_says(&refusal(at_origin(formula)), &[reason]);
    }
}

#[test]
fn a_hopeless_table_is_refused_by_its_estimate() {
    let cases = [
        ("sum(i,0,10^4,sum(j,0,10^4,sum(k,0,10^4,sin(i*j*k+n))))", "0..4"),
        ("sum(k,0,floor(exp(n)),sin(k*n))", "0..40"),
        ("sum(k, 0, floor(exp(n)) + 1, 1/(k + 1))", "-1000000..1000000"),
        ("product(k, 1, n!, 1 + 1/k)", "0..30"),
        ("sum(k, 0, sum(j, 0, 10^n, j), k*n)", "0..8"),
        ("sum(k, 1, 2^mod(n, 50), k*n)", "0..1001"),
        ("sum(k, 1, n, cos(k/n))", "1..10000000"),
        ("if(n > 2, sum(k, 1, 10^9, 1/(k + n)!), 0)", "0..4"),
    ];
    for (formula, n) in cases {
        for r#type in ["f64", "decimal"] {
            let message = refusal(Request::sample(formula).n(n).r#type(r#type));
            assert_says(&message, &["times the limit on work", "sums"]);
        }
    }
    // A hopeless sum costs nothing in a branch that is not taken.
    let guarded = Request::sample("if(n < 3, sum(k, 1, 10^n, 1), 0)").n("0..30");
    assert_eq!(crate::numbers(guarded)[..4], [1.0, 10.0, 100.0, 0.0]);
}

#[test]
fn a_long_sum_of_fractions_is_exact() {
    let telescoping = "sum(k, 1, 3000, 1/k) - sum(k, 2, 3001, 1/k)";
    assert_eq!(texts(Request::sample(telescoping).n(0).r#type("exact")), ["3000/3001"]);
}

#[test]
fn a_weight_whose_rate_is_undecided_is_not_said_to_grow() {
    let rule = |weight: &str| Request::quadrature().expression(weight).interval("0,inf").points(1);
    let message = refusal(rule("exp(-(sin(1)^2 + cos(1)^2 - 1 + exp(-10000))*x)"));
    assert_says(&message, &["can't be told from zero"]);
    assert!(rule("exp(-exp(-10000)*x)").digits(5).compute().is_ok());
}
