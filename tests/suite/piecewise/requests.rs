//! Tests `piecewise` through each front end and format, and checks that the advice in its warnings
//! and refusals works when it is followed.

use coeffgen::{Request, Type};
use coeffgen_tests::{Scratch, has};

use crate::assert_says;

coeffs_macro::piecewise_fn!("sin(pi*x/2)", type = q15, degree = 1, tolerance = 6e-5, name = sine);
coeffs_macro::piecewise_fn!("sqrt(x)", interval = "0,1023", input = u16, type = "uq8.8", tolerance = 0.05, name = root);

fn refusal(request: Request) -> String {
    request.compute().unwrap_err().to_string()
}

#[test]
fn the_macro_the_builder_and_a_manifest_give_one_table() {
    const TOP: i16 = sine(i16::MAX);
    assert_eq!((sine(-5), sine(0), TOP), (0, 0, i16::MAX));
    assert!((f64::from(root(900)) / 256.0 - 30.0).abs() <= ROOT_MAX_ERROR);

    let request = Request::piecewise("sin(pi*x/2)").r#type(Type::Q15).degree(1).tolerance(6e-5);
    assert_eq!(request.compute().unwrap().max_error(), Some(SINE_MAX_ERROR));
    let rows = SINE_COEFFS.iter().enumerate();
    let rows = rows.map(|(piece, [c0, c1])| format!("{piece},0,{c0}\n{piece},1,{c1}\n"));
    let csv = format!("piece,n,value\n{}", rows.collect::<String>());
    assert_eq!(request.format("csv").render().unwrap(), csv);

    let scratch = Scratch::new("piecewise-manifest");
    scratch.write(
        "coeffgen.toml",
        "[piecewise.sine]\nexpression = \"sin(pi*x/2)\"\ntype = \"q15\"\ndegree = 1\ntolerance = 6e-5\n\
         output = [\"s.csv\", \"s.txt\"]\nplot = \"s.svg\"\n",
    );
    scratch.run("coeffgen build");
    assert_eq!(scratch.read("s.csv"), csv);
    assert_says(&scratch.read("s.svg"), &["pieces of degree 1", "error, and its bound", "width"]);
    let text = scratch.read("s.txt");
    let command = text.lines().find_map(|line| line.strip_prefix("#     ")).unwrap();
    assert_eq!(scratch.run(command), text);
}

#[test]
fn json_alone_is_enough_to_evaluate_the_pieces() {
    let floats = Request::piecewise("acos(x)").interval("-1,1").tolerance(1e-3);
    for request in [floats.clone(), floats.input("q15").r#type("q3.13")] {
        let json: serde_json::Value =
            serde_json::from_str(&request.format("json").render().unwrap()).unwrap();
        let step = json["entry_step"].as_f64().unwrap_or(1.0);
        for (row, entries) in json["coefficients"].as_array().unwrap().iter().enumerate() {
            let [start, end, centre, unit] =
                ["starts", "ends", "centres", "units"].map(|key| json[key][row].as_f64().unwrap());
            for x in [start, end] {
                let terms = entries.as_array().unwrap().iter().rev();
                let sum = terms
                    .fold(0.0, |sum, entry| sum * (x - centre) / unit + entry.as_f64().unwrap());
                assert!((sum * step - x.acos()).abs() < 1e-3, "row {row} at {x}");
            }
        }
    }
}

#[test]
fn latex_sets_the_table() {
    if has("pdflatex") {
        let scratch = Scratch::new("piecewise-latex");
        scratch.run(
            "coeffgen piecewise sqrt(1+x) --interval -1,0 --tolerance 1e-2 --standalone -o t.tex",
        );
        assert_eq!(scratch.typeset("t"), 1);
    }
}

#[test]
fn the_best_bound_that_a_refusal_names_can_be_asked_for() {
    let exp = |r#type| Request::piecewise("exp(x)/4").r#type(r#type);
    for (request, way_out) in [(exp("f32"), "the type f64"), (exp("q7"), "more fraction bits")] {
        let message = refusal(request.clone().tolerance(1e-9));
        assert_says(&message, &["out of reach", "rounding errors dominate", way_out]);
        let best = message.split("ask for ").nth(1).unwrap().split(' ').next().unwrap();
        assert!(request.tolerance(best).compute().is_ok(), "{message}");
    }
    assert_says(
        &refusal(exp("f64").degree(1).tolerance(1e-14)),
        &["65536 pieces", "raise the degree"],
    );
}

#[test]
fn each_refusal_names_its_place_and_the_way_out() {
    let of = |formula| Request::piecewise(formula).tolerance(1e-3);
    let cases = [
        (of("if(x < 0.3, x, 1)"), ["jumps by at least 6.999e-1 at x = 0.3,", "each side"]),
        (
            of("if(x < 1/2, 0, 1/2)").r#type("q15"),
            ["jumps by at least 5.000e-1 at x = 0.5,", "each side"],
        ),
        (of("1/(x - 1/3)"), ["x = 0.3333333333", "without that point"]),
        (of("log(x)"), ["pole at x = 0", "without that point"]),
        (of("sin(20*x)").relative(true), ["zero near x = 0.", "drop `relative`"]),
        (of("2*x").r#type("q15"), ["beyond what q15 can give", "--saturate"]),
        (of("x").interval("0,2").r#type("q15"), ["lies in [-1, 1)", "`input`"]),
        (of("x").input("u16"), ["cannot take u16 and return f64", "drop `input`"]),
        (of("x").digits(9), ["cannot generate a function in the type decimal", "choose f64"]),
        (of("x").degree(13), ["from 0 to 12", "13"]),
    ];
    for (request, parts) in cases {
        assert_says(&refusal(request), &parts);
    }
}

#[test]
fn the_firmware_example_links_no_floating_point_and_no_division() {
    if has("make") && has("arm-none-eabi-gcc") {
        let scratch = Scratch::example("cortex-m0");
        scratch.run("make");
        let symbols = scratch.run("arm-none-eabi-nm firmware.elf");
        assert_says(&symbols, &["sine_private", "celsius_coeffs"]);
        assert!(
            !["__aeabi_f", "__aeabi_d", "div"].iter().any(|name| symbols.contains(name)),
            "{symbols}"
        );
    }
}

#[test]
fn an_integer_table_states_one_scale_which_is_that_of_its_entries() {
    let request =
        Request::piecewise("sin(pi*x/2)").r#type("q15").degree(1).tolerance(6e-5).saturate(true);
    for format in ["text", "c", "rust", "latex", "json"] {
        let text = request.clone().format(format).render().unwrap();
        assert!(
            !text.contains("multiply its entry") && !text.contains("an entry out of range"),
            "{text}"
        );
    }
    let text = request.format("text").render().unwrap();
    let power = text.split("divided by 2 to the power ").nth(1).unwrap().split('.').next().unwrap();
    // The middle piece starts at x = 1/2, so its constant term is close to sin(π/4).
    let middle = f64::from(SINE_COEFFS[SINE_COEFFS.len() / 2][0]);
    assert!((middle / 2f64.powi(power.parse().unwrap()) - 0.5f64.sqrt()).abs() < 1e-4);
}

#[test]
fn too_few_arguments_are_warned_of_with_a_type_that_has_more() {
    let scratch = Scratch::new("piecewise-few-arguments");
    let cases = [
        ("sin(2*pi*x) --type q15", "u32", "only the integers 0 and 1;", "uq0.32"),
        ("x/2 --interval -1,1 --type q15", "i16", "only the integers -1, 0 and 1;", "q1.15"),
        (
            "sin(x) --interval 0,2*pi --type q15",
            "u16",
            "only the 7 integers from 0 to 6;",
            "uq3.13",
        ),
    ];
    for (request, coarse, covered, finer) in cases {
        let run = |input: &str| {
            let command =
                format!("coeffgen piecewise {request} --input {input} --tolerance 1e-3 -o f.json");
            let output = scratch.command(&command).output().unwrap();
            assert!(output.status.success(), "{command}");
            [String::from_utf8(output.stderr).unwrap(), scratch.read("f.json")]
        };
        for text in run(coarse) {
            assert_says(&text, &["arning: ", covered, &format!("(--input) to {finer}")]);
        }
        assert!(run(finer).iter().all(|text| !text.contains("arning")), "{request}");
    }

    let lookup = Request::piecewise("x^2").interval("0,7").r#type("u8").tolerance(0.5);
    assert!(!lookup.format("text").render().unwrap().contains("Warning"));
    let single = Request::piecewise("x").interval("0,1/2").r#type("q15").tolerance(1e-3);
    assert_says(&refusal(single.clone().input("u16")), &["fewer than two", "to uq0.16"]);
    assert!(single.input("uq0.16").compute().is_ok());
}

#[test]
fn saturation_is_advised_exactly_when_it_is_enough() {
    let sine = Request::piecewise("sin(2*pi*x)").input("uq0.32").r#type("q15");
    let negative = Request::piecewise("200*x - 0.9").input("uq0.16").r#type("u8");
    let cases = [
        (sine.clone().tolerance(3e-5), "just beyond"),
        (negative.clone().tolerance(0.6), "a signed type"),
    ];
    assert!(negative.r#type("i16").tolerance(0.6).compute().is_ok());
    for (request, reason) in cases {
        assert_says(&refusal(request.clone()), &[reason, "--saturate"]);
        assert!(request.saturate(true).compute().is_ok());
    }
    // Half a step of q15 is 1.5e-5, so here saturation would not help.
    let message = refusal(sine.tolerance(1e-5));
    assert!(message.contains("more fraction bits") && !message.contains("saturate"), "{message}");
}

#[test]
fn only_a_value_past_the_largest_float_is_out_of_range() {
    let of = |formula, r#type, interval| {
        Request::piecewise(formula).r#type(r#type).interval(interval).relative(true).tolerance(1e-3)
    };
    for request in [
        of("x", "f32", "0,3.4e38"),
        of("-x", "f64", "0,1.79e308"),
        of("exp(x)", "f32", "80,88.722"),
    ] {
        assert!(request.compute().unwrap().max_error().unwrap() <= 1e-3);
    }
    // The logarithm of the largest f32 is 88.7228.
    assert_says(&refusal(of("exp(x)", "f32", "80,88.723")), &["beyond what f32 can give"]);
}

#[test]
fn the_float_nearest_to_an_end_is_left_out_only_where_the_formula_is_undefined() {
    let of = |formula| Request::piecewise(formula).interval("1+1e-40,2").tolerance(1e-3);
    // At the float 1.0 this is 100, though it takes over 1400 bits to see that.
    assert_says(&refusal(of("if(x<1+exp(-1000),100,x)")), &["jumps by at least 9.899e1 at x = 1,"]);
    let json = of("sqrt(x-1-1e-50)").format("json").render().unwrap();
    assert_says(&json, &["\"starts\": [1.0000000000000002,"]);
}

/// Computes a table within a macro's limit on work, and returns its bound or the message.
fn as_a_macro(formula: &str, settings: &str) -> Result<f64, String> {
    let settings = settings.split(' ').map(|setting| setting.split_once('=').unwrap());
    let arguments: Vec<(String, String)> = [("expression", formula)]
        .into_iter()
        .chain(settings)
        .map(|(key, value)| (key.to_owned(), value.to_owned()))
        .collect();
    match coeffgen::internal::compute("piecewise", &arguments, true) {
        Ok(table) => Ok(table.max_error().unwrap()),
        Err(error) => Err(error.message),
    }
}

#[test]
fn zeros_are_found_within_the_work_that_a_macro_may_take() {
    let relative = "type=f32 relative=true tolerance=1e-3";
    // The cosine has the same sign at both ends, and its first zero is at π / 3.76.
    let crossing = as_a_macro("cos(1.88*x)", &format!("interval=0,6 {relative}"));
    assert_says(&crossing.unwrap_err(), &["zero near x = 0.83552"]);
    let touching = as_a_macro("1-cos(x)", &format!("interval=1,14 {relative}"));
    assert_says(&touching.unwrap_err(), &["zero near x = 6.28318"]);
    // A double zero at an argument does no harm, and neither does a minimum above 0.
    for formula in ["(x-5/4)^2*exp(x)", "(x-1.3)^2+1e-3"] {
        assert!(as_a_macro(formula, &format!("interval=0,3 {relative}")).unwrap() <= 1e-3);
    }
}

#[test]
fn a_macro_makes_a_table_that_spans_the_floats_and_refuses_a_far_larger_one() {
    let whole_range = as_a_macro("exp(x)", "interval=-87,88 type=f32 relative=true tolerance=3e-7");
    assert!(whole_range.unwrap() <= 3e-7);
    assert_says(&as_a_macro("exp(x)", "degree=1 tolerance=1e-9").unwrap_err(), &["build.rs"]);
    // The search for hard points gives up long before it would come to the jump.
    let wide = as_a_macro("sin(x) + if(x > 9999, 1, 0)", "interval=0,10000 tolerance=1e-14");
    assert_says(&wide.unwrap_err(), &["build.rs"]);
}
