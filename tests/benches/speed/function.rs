//! Times the functions that `coeffgen function` generates against libraries of the same functions,
//! and times their generation, by the program and in a macro.
//!
//! The functions are those of `peers/function_loop.toml`, and the drivers beside it do the timing.

use coeffgen_tests::function::standard_cases;
use coeffgen_tests::{Scratch, coeffgen, succeed};

use crate::builds::{build, library};
use crate::{median_times, report, time_process};

const MANIFEST: &str = include_str!("../peers/function_loop.toml");
const C: &str = include_str!("../peers/function_loop.c");
const RUST: &str = include_str!("../peers/function_loop.rs");

pub fn against_libraries(scratch: &Scratch) {
    scratch.write("coeffgen.toml", MANIFEST);
    scratch.run("coeffgen build --out-dir src");
    scratch.write("src/main.c", C);
    // The peers use AVX2, as Haswell does. A native build may have wider vectors.
    for processor in ["native", "haswell"] {
        scratch.run(&format!("gcc -O3 -march={processor} src/main.c -o c -lsleef -lmvec -lm"));
        report_ratios(&format!("gcc -O3 -march={processor}"), &scratch.run("./c"));
    }

    scratch.write("src/main.rs", RUST);
    scratch.manifest(
        "package = { name = \"peers\", edition = \"2024\" }\ndependencies.libm = \"0.2\"",
    );
    succeed(scratch.command("cargo fetch").env_remove("CARGO_NET_OFFLINE"));
    report_ratios("Rust, default flags", &scratch.run("cargo run --quiet --release"));
}

/// Reports a driver's output, which has a line of headings, and then for each function its name,
/// coeffgen's time, and the time of each peer.
fn report_ratios(build: &str, output: &str) {
    let mut lines = output.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    let headings = lines.next().unwrap();
    for fields in lines {
        let ours: f64 = fields[1].parse().unwrap();
        for (peer, time) in headings.iter().zip(&fields).skip(2).filter(|(_, time)| **time != "NaN")
        {
            report(&format!("{}, {build}, {peer}", fields[0]), "ns", [ours, time.parse().unwrap()]);
        }
    }
}

pub fn time_to_generate(scratch: &Scratch) {
    for case in standard_cases() {
        let request = format!("coeffgen function \"{}\" {}", case.formula, case.options);
        let [seconds] = median_times(3, || [time_process(scratch, &request, "out")]);
        println!("  {:16} is made and proven in {seconds:5.2} s", case.name);
    }

    let dependency = "[dependencies]\n\
        coeffs-macro = { path = \"../../coeffs-macro\", features = [\"function\"] }";
    let user = library("with-function", dependency, "");
    println!(
        "  a clean build of the macros with the feature `function` takes {:.1} s",
        build(&user)
    );
    for (formula, in_macro, as_flags) in [
        ("exp(x)", "\"2ulp\"", "2ulp"),
        ("log(x)", "\"2ulp\"", "2ulp"),
        ("tanh(x)", "1e-6, relative", "1e-6 --relative"),
    ] {
        let sources = [
            format!("coeffs_macro::function!(\"{formula}\", type = f32, tolerance = {in_macro});"),
            coeffgen(&format!(
                "function {formula} --type f32 --tolerance {as_flags} --format rust"
            )),
        ];
        let rebuild = |source: &String| {
            user.write("src/lib.rs", source);
            build(&user)
        };
        let [expanded, plain] = median_times(5, || sources.each_ref().map(rebuild));
        println!(
            "  the macro for {formula:8} takes {:5.2} s more than plain source",
            expanded - plain
        );
    }
}
