//! Measures what coeffgen adds to a user's debug build.
//!
//! The first part compares clean builds of crates that use the macros or a build script with one
//! that uses the macros of `phf`, a widely used code generator. The second compares expanding each
//! of several macros with compiling the same table from generated source.

use coeffgen_tests::{Scratch, coeffgen};

use crate::{median_times, time_process};

const MACRO_DEPENDENCY: &str = "[dependencies]\ncoeffs-macro.path = \"../../coeffs-macro\"";
const BUILD_SCRIPT_DEPENDENCY: &str = "[build-dependencies]\n\
    coeffgen = { path = \"../../coeffgen\", default-features = false, features = [\"emit\"] }";
const PHF_DEPENDENCY: &str =
    "[dependencies]\nphf = { version = \"0.14\", features = [\"macros\"] }";
const TABLE_BY_MACRO: &str =
    "pub static A: [f64; 10000] = coeffs_macro::table!(m = 3, l = 3, n = 0..10000);";

/// Creates a library crate with these dependencies and this source, and downloads what it needs.
pub fn library(name: &str, dependencies: &str, source: &str) -> Scratch {
    let scratch = Scratch::new(name);
    scratch.manifest(&format!("[package]\nname = \"user\"\nedition = \"2024\"\n{dependencies}\n"));
    scratch.write("src/lib.rs", source);
    coeffgen_tests::succeed(scratch.command("cargo fetch").env_remove("CARGO_NET_OFFLINE"));
    scratch
}

/// Builds a crate in its own target folder, and returns the time in seconds.
pub fn build(scratch: &Scratch) -> f64 {
    time_process(scratch, "env -u CARGO_INCREMENTAL cargo build --target-dir target", "stdout")
}

pub fn against_phf(_: &Scratch) {
    let map = "pub static A: phf::Map<&str, u8> = phf::phf_map! { \"a\" => 1, \"b\" => 2 };";
    let crates = [
        library("with-phf", PHF_DEPENDENCY, map),
        library("with-macro", MACRO_DEPENDENCY, TABLE_BY_MACRO),
        library(
            "with-build-script",
            BUILD_SCRIPT_DEPENDENCY,
            "include!(concat!(env!(\"OUT_DIR\"), \"/a.rs\"));",
        ),
    ];
    let script = "fn main() { coeffgen::Request::table().m(3).l(3).n(0..10000).output(\"a.rs\").build().unwrap() }";
    crates[2].write("build.rs", script);
    let clean_build = |scratch: &Scratch| {
        scratch.run("cargo clean --target-dir target");
        build(scratch)
    };
    // Cargo compiles only `path` dependencies incrementally, which makes their clean builds slower.
    let as_from_registry = || {
        crates[1].run("cargo clean --target-dir target");
        time_process(
            &crates[1],
            "env CARGO_INCREMENTAL=0 cargo build --target-dir target",
            "stdout",
        )
    };
    let [phf, not_incremental, by_macro, by_script] = median_times(3, || {
        [
            clean_build(&crates[0]),
            as_from_registry(),
            clean_build(&crates[1]),
            clean_build(&crates[2]),
        ]
    });
    for (way, time) in [
        ("by macro", by_macro),
        ("by macro, not incremental", not_incremental),
        ("by build.rs", by_script),
    ] {
        println!(
            "  clean build, 10,000 entries {way:25} {time:5.2} s  with phf {phf:5.2} s  {:.2} times as long",
            time / phf
        );
    }

    let rule = |arguments: &str, points| {
        format!(
            "pub const R: ([f64; {points}], [f64; {points}]) = coeffs_macro::quadrature!({arguments}, points = {points});"
        )
    };
    let expansions = [
        ("table -m 3 -l 3 -n 0..10000", TABLE_BY_MACRO.to_owned()),
        (
            "sample sin(2*pi*n/4096) -n 0..4096",
            "pub static S: [f64; 4096] = coeffs_macro::sample!(\"sin(2*pi*n/4096)\", n = 0..4096);"
                .to_owned(),
        ),
        ("quadrature --rule legendre --points 64", rule("rule = legendre", 64)),
        ("quadrature -log(x) --points 20", rule("\"-log(x)\"", 20)),
        ("quadrature --rule linlog --points 10", rule("rule = linlog", 10)),
        (
            "series x*log(x) --tolerance 1e-6",
            "coeffs_macro::series_fn!(\"x*log(x)\", tolerance = 1e-6);".to_owned(),
        ),
        (
            "minimax exp2(x) --degree 7 --type f32",
            "coeffs_macro::minimax_fn!(\"exp2(x)\", degree = 7, type = f32);".to_owned(),
        ),
    ];
    for (request, by_macro) in expansions {
        let sources = [by_macro, coeffgen(&format!("{request} --format rust"))];
        let rebuild = |source: &String| {
            crates[1].write("src/lib.rs", source);
            build(&crates[1])
        };
        let [expanded, plain] = median_times(5, || sources.each_ref().map(rebuild));
        println!("  the macro for {request:38} {:5.2} s more than plain source", expanded - plain);
    }
}
