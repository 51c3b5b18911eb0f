//! The settings of `function`, the files that it writes, and its refusals.

use coeffgen::{Request, Values};
use coeffgen_tests::{Scratch, assert_says, coeffgen};
use serde_json::Value;

/// No reduction applies to this formula, and it oscillates too much for one polynomial.
const NEEDS_TABLE: &str = "j0(x) --interval 0,100 --type f32 --tolerance 1e-4";

fn json(arguments: &str) -> Value {
    serde_json::from_str(&coeffgen(&format!("function {arguments} --format json"))).unwrap()
}

fn refusal(arguments: &str) -> String {
    let scratch = Scratch::new(&format!("function-refusal-{:?}", std::thread::current().id()));
    scratch.fail(&format!("coeffgen function {arguments}"), 2)
}

/// Returns the word that follows `phrase` in a message, without its punctuation.
#[track_caller]
fn word_after<'a>(message: &'a str, phrase: &str) -> &'a str {
    let rest = message.split_once(phrase).unwrap_or_else(|| panic!("{phrase}: {message}")).1;
    rest.split_whitespace().next().unwrap().trim_end_matches([',', ';'])
}

#[test]
fn every_spelling_of_a_tolerance_in_ulps_gives_the_same_file() {
    let file = |accuracy| coeffgen(&format!("function exp2(x) --type f32 {accuracy} --format c"));
    let expected = file("--ulps --tolerance 3");
    for accuracy in ["--tolerance 3ulp", "--tolerance \"3 ULPs\"", "--ulps --tolerance 3.0ulps"] {
        assert_eq!(file(accuracy), expected, "{accuracy}");
    }
    let request = Request::function("exp2(x)").r#type("f32").format("c");
    assert_eq!(request.clone().tolerance("3ulp").render().unwrap(), expected);
    assert_eq!(request.ulps(true).tolerance(3).render().unwrap(), expected);
    assert_says(&expected, &["--tolerance 3 --ulps", "A proven bound on the error in ulps"]);
}

#[test]
fn a_file_states_its_measure_and_its_guarantees() {
    let file = coeffgen("function tanh(x) --type f32 --tolerance 1e-4 --relative --floor 4");
    assert_says(
        &file,
        &["relative error is proven to be at most", "below 4", "gives NaN", "exactly odd"],
    );
    assert!(!file.contains("f64") && !file.contains("clamped to it"), "{file}");

    let file =
        coeffgen("function exp(x) --type f32 --tolerance 0.6ulp --interval 0,1 --format rust");
    assert_says(&file, &["/// It computes in f64", "clamped to it", "for every f32 in [0, 1]"]);
}

#[test]
fn the_command_in_a_header_makes_the_file_again() {
    for arguments in [
        "log(x) --interval 0,inf --tolerance 8ulp --floor 2^-10 --type f32",
        "exp(x) --interval 0,1 --tolerance 1e-3",
        "exp(x) --interval -inf,inf --tolerance 1e-3 --relative --input f64",
    ] {
        let first = json(arguments);
        let command = first["command"].as_str().unwrap().trim_start_matches("coeffgen ");
        assert_eq!(serde_json::from_str::<Value>(&coeffgen(command)).unwrap(), first);
    }
}

#[test]
fn a_looser_tolerance_gives_less_code() {
    let products = |tolerance| {
        let request = Request::function("exp(x)").relative(true).tolerance(tolerance);
        request.render().unwrap().matches(" * ").count()
    };
    let counts = [1e-3, 1e-8, 1e-14].map(products);
    assert!(counts[0] < counts[1] && counts[1] < counts[2], "{counts:?}");
}

#[test]
fn a_tail_begins_long_before_an_asymptotic_series_holds() {
    // erfc(x) is within 1e-4 of 2 below -2.7, and its series holds only beyond 22.
    let function = json("erfc(x) --type f32 --tolerance 1e-4");
    let start: f64 =
        word_after(function["method"].as_str().unwrap(), "2 for x up to ").parse().unwrap();
    assert!((-4.0..-2.7).contains(&start), "{start}");
}

#[test]
fn a_function_shows_no_coefficients() {
    for (arguments, has_table) in
        [("exp(x) --tolerance 1e-3 --relative", false), (NEEDS_TABLE, true)]
    {
        let scratch = Scratch::new("function-private");
        scratch.write("own.tera", "{{ tables[0].len }} {{ tables[0].rows | length }} {{ tables[0].figures.bytes }} {{ [a.is_private for a in tables[0].arrays] }}");
        let command = format!("coeffgen function {arguments} --name f");
        scratch.run(&format!("{command} -o f.rs -o f.h -o f.json --plot f.svg"));
        let json: Value = serde_json::from_str(&scratch.read("f.json")).unwrap();
        let keys: Vec<&str> = json.as_object().unwrap().keys().map(String::as_str).collect();
        let expected = "bytes command interval kind max_error method name notes title type";
        assert_eq!(keys.join(" "), expected);
        assert_eq!(json["bytes"] != 0, has_table);
        assert!(json["method"].as_str().unwrap().ends_with('.'));

        let arrays = if has_table { "[true]" } else { "[]" };
        let context = scratch.run(&format!("{command} --template own.tera"));
        assert_eq!(context, format!("0 0 {} {arrays}", json["bytes"]));
        assert_eq!(scratch.read("f.rs").matches("\npub ").count(), 3);
        assert!(!scratch.read("f.h").contains("_LEN"));
        assert_says(&scratch.read("f.svg"), &["<svg", "error, and its bound"]);
        for format in ["csv", "latex", "mem"] {
            assert_says(
                &scratch.fail(&format!("{command} --format {format}"), 2),
                &["rust, c, json"],
            );
        }
    }

    let table = Request::function("j0(x)").interval("0,100").tolerance(1e-4).compute().unwrap();
    assert_eq!((table.values(), table.shape()), (&Values::F64(vec![]), vec![0]));
    assert!(table.max_error().unwrap() <= 1e-4 && table.weights().is_none());
}

mod by_macro {
    coeffs_macro::function!("log(x)", tolerance = "4ulp", type = f32, name = log);
    coeffs_macro::function!("j0(x)", interval = 0,60, tolerance = 1e-2, type = f32, name = bessel);
}

#[test]
fn the_macro_gives_the_function_and_bound_of_the_generated_file() {
    let scratch = Scratch::new("function-macro");
    scratch.run("coeffgen function log(x) --tolerance 4ulp --type f32 --name log -o log.rs");
    scratch.run("coeffgen function j0(x) --interval 0,60 --tolerance 1e-2 --type f32 --name bessel -o bessel.rs");
    let results =
        "(LOG_MAX_ERROR, BESSEL_MAX_ERROR, [0.3, 7.0, 55.5].map(|x| (log(x), bessel(x))))";
    let main = format!("fn main() {{ print!(\"{{:?}}\", {results}); }}");
    scratch.write("main.rs", format!("include!(\"log.rs\"); include!(\"bessel.rs\"); {main}"));
    scratch.run("rustc --edition 2021 main.rs -o main");

    use by_macro::{BESSEL_MAX_ERROR, LOG_MAX_ERROR, bessel, log};
    let results = (LOG_MAX_ERROR, BESSEL_MAX_ERROR, [0.3, 7.0, 55.5].map(|x| (log(x), bessel(x))));
    assert_eq!(scratch.run("./main"), format!("{results:?}"));
}

#[test]
fn the_best_tolerance_that_a_refusal_names_can_be_had() {
    // Each request comes with the error of correct rounding, and with a tolerance that it can meet.
    for (request, tolerance, least, ordinary) in [
        ("exp(x) --type f32", "0.4ulp", 0.5, 1.0),
        ("exp(x)", "0.3ulp", 0.5, 2.0),
        ("log(x) --type f32 --relative", "1e-12", 5.9e-8, 2e-7),
        ("log(x) --type f32", "1e-7", 3.8e-6, 1e-5),
        ("sin(pi*x)", "1e-20", 5.5e-17, 1e-15),
        ("erf(x) --type f32", "0.1ulp", 0.5, 1.0),
        ("exp(-x^2/2) --type f32 --relative", "1e-300", 5.9e-8, 7e-8),
        ("x^2 --interval 0,1", "1e-30", 5.5e-17, 2e-16),
        ("sin(x) --type q16.16", "1e-6", 7.6e-6, 1e-5),
        ("255*(x/255)^2.2 --type u8", "0.1", 0.49, 0.6),
        ("exp(x) --type q8.8 --interval 0,4 --relative", "1e-9", 1e-3, 4e-3),
    ] {
        let message = refusal(&format!("{request} --tolerance {tolerance}"));
        let best = word_after(&message, "ask for ");
        let value: f64 = best.trim_end_matches("ulp").parse().unwrap();
        assert!(least <= value && value <= ordinary, "{message}");
        let bound = json(&format!("{request} --tolerance {best}"))["max_error"].as_f64().unwrap();
        assert!(bound <= value, "{message}");
    }
}

#[test]
fn the_setting_that_a_refusal_names_gives_a_function() {
    for (request, advice, change) in [
        ("exp(x) --type f32 --tolerance 1e-6", "(--relative)", "--relative"),
        ("1/x --interval -1,1 --tolerance 1e-5", "(--relative)", "--relative"),
        ("sin(x)-0.5 --interval 0,100 --tolerance 1e-14 --relative", "(--floor 1)", "--floor 1"),
        ("sin(x) --type f32 --tolerance 1e-6", "--interval -1000,1000", "--interval -1000,1000"),
        ("j0(x) --type f32 --tolerance 1e-3", "they need a finite interval", "--interval -10,10"),
        ("cos(3*x) --tolerance 1e-9", "--interval -1000,1000", "--interval -1000,1000"),
    ] {
        assert_says(&refusal(request), &[advice]);
        json(&format!("{request} {change}"));
    }
    assert_says(
        &refusal("exp(x) --relative --tolerance 1e-9 --type f32"),
        &["choose the type f64"],
    );
    assert_says(&refusal("tan(x) --tolerance 1e-30"), &["need a finite interval"]);
}

#[test]
fn a_refusal_names_a_tolerance_too_if_another_setting_is_not_enough() {
    for (request, tolerance, change) in [
        ("exp(x)", "1e-20", "--relative"),
        ("sin(x)", "1e-20", "--interval -1000,1000"),
        ("cos(x) --type f32 --floor 1", "0.1ulp", "--interval -1000,1000"),
    ] {
        let message = refusal(&format!("{request} --tolerance {tolerance}"));
        assert_says(&message, &[change]);
        json(&format!("{request} {change} --tolerance {}", word_after(&message, "ask for ")));
    }
}

#[test]
fn a_wrong_setting_is_refused_with_a_way_out() {
    for (arguments, part) in [
        ("x", "needs `tolerance`, such as 1e-6 or 2ulp"),
        ("x --tolerance 0ulp", "must be positive"),
        ("x --tolerance ulp", "is not a number"),
        ("x --tolerance 2ulp --relative", "both relative and in ulps"),
        ("x --tolerance 1e-3 --floor 1", "set `relative`"),
        ("x --tolerance 1e-3 --relative --floor -1", "the floor must be positive"),
        ("x --tolerance 1e-3 --input q15", "drop `input`"),
        ("x --tolerance 1e-3 --type f64x2", "a function cannot be generated in the type f64x2"),
        ("x --tolerance 1e-3 --type f32 --interval 1,1+1e-9", "fewer than two values of f32"),
        ("x --tolerance 1e-3 --type f32 --interval 1e39,inf", "fewer than two values of f32"),
        ("gamma(2*x) --type f32 --tolerance 1e-3 --relative", "too many branches, poles or gaps"),
        ("digamma(x) --type f32 --tolerance 1e-6 --relative", "(--floor 1)"),
        ("log(-1-x^2) --tolerance 1e-3", "no real value"),
        ("sqrt(x-1e6) --tolerance 1e-3 --relative --plot f.svg", "give an `interval`"),
        ("x --tolerance 1e-3 --compare old.c", "coeffgen bound"),
    ] {
        assert_says(&refusal(arguments), &[part]);
    }
}
