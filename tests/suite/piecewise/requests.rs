//! Front ends, formats and refusals.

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
        assert_says(&message, &["out of reach", "rounding takes over", way_out]);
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
        (of("if(x < 0.3, x, 1)"), ["jumps by 7.000e-1 at x = 0.3,", "each side"]),
        (of("if(x < 1/2, 0, 1/2)").r#type("q15"), ["jumps by 5.000e-1 at x = 0.5,", "each side"]),
        (of("1/(x - 1/3)"), ["x = 0.3333333333", "without that point"]),
        (of("log(x)"), ["pole at x = 0", "without that point"]),
        (of("sin(20*x)").relative(true), ["zero near x = 0.", "drop `relative`"]),
        (of("2*x").r#type("q15"), ["beyond what q15 can give", "--saturate"]),
        (of("x").interval("0,2").r#type("q15"), ["lies in [-1, 1)", "`input`"]),
        (of("x").input("u16"), ["can't be the argument for f64", "drop `input`"]),
        (of("x").digits(9), ["none in the type decimal", "choose f64"]),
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
        assert_says(&symbols, &["sine_coeffs", "celsius_coeffs"]);
        assert!(
            !["__aeabi_f", "__aeabi_d", "div"].iter().any(|name| symbols.contains(name)),
            "{symbols}"
        );
    }
}
