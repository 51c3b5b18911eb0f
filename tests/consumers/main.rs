//! Tests crates that depend on coeffgen, by building them with Cargo as their users would.
//!
//! These cover the Rust examples, a crate with strict lints, and the compile errors of the macros,
//! whose cases are in `ui/`. They compile the library four more times, so a plain `cargo test`
//! skips them. Run them with `cargo test --test consumers`.

use coeffgen_tests::{Scratch, assert_says, has};

/// Checks that the crate passes pedantic Clippy, if Clippy is installed.
fn lint(scratch: &Scratch) {
    if has("cargo-clippy") {
        scratch.run("cargo clippy --all-targets -- -D warnings -D clippy::pedantic");
    }
}

#[test]
fn the_build_script_runs_again_only_when_its_manifest_or_template_changes() {
    let scratch = Scratch::example("build-script");
    assert_says(&scratch.run("cargo test"), &["2 passed"]);
    lint(&scratch);
    let build = || {
        String::from_utf8(scratch.command("cargo build --verbose").output().unwrap().stderr)
            .unwrap()
    };
    let is_fresh = || build().contains("Fresh build-script-example");
    build();
    scratch.write("notes.txt", "not watched");
    assert!(is_fresh());

    let manifest = scratch.read("coeffgen.toml");
    scratch.write("own.tera", "one");
    scratch.write(
        "coeffgen.toml",
        format!(
            "{manifest}\n[logsine.own]\nl = 1\ntemplate = \"own.tera\"\noutput = \"own.txt\"\n"
        ),
    );
    assert!(!is_fresh() && is_fresh());
    scratch.write("own.tera", "two");
    assert!(!is_fresh() && is_fresh());

    scratch.write("coeffgen.toml", manifest.replace("tolerance", "tolerence"));
    assert_says(&build(), &["Error: coeffgen.toml:", "did you mean `tolerance`?"]);
    scratch.write("coeffgen.toml", manifest.replace("tables.rs", "../tables.rs"));
    assert_says(&build(), &["not under OUT_DIR"]);

    scratch.write("build.rs", scratch.read("build.rs").replace("coeffgen::build(", "// "));
    scratch.write("src/lib.rs", "");
    build();
    scratch.write("notes.txt", "nor is this, with no manifest");
    assert!(is_fresh());
}

/// Cargo unifies features, so another crate can turn on features of a shared dependency. That must
/// not change what coeffgen generates.
#[test]
fn the_features_that_other_crates_turn_on_change_no_byte() {
    let scratch = Scratch::new("unified-features");
    scratch.manifest(
        r#"package = { name = "unified", edition = "2024" }
        [build-dependencies]
        coeffgen = { path = "../../coeffgen", default-features = false, features = ["emit"] }
        serde_json = { version = "1", features = ["arbitrary_precision", "preserve_order"] }"#,
    );
    scratch.write("build.rs", "fn main() { coeffgen::build(\"coeffgen.toml\").unwrap() }");
    let entry =
        "[series.own]\nexpression = \"x^2\"\nterms = 3\noutput = [\"own.json\", \"own.h\"]\n";
    scratch.write("coeffgen.toml", entry);
    let print =
        |file| format!("print!(\"{{}}\", include_str!(concat!(env!(\"OUT_DIR\"), \"/{file}\")));");
    scratch
        .write("src/main.rs", format!("fn main() {{ {} {} }}", print("own.json"), print("own.h")));
    scratch.run("coeffgen build");
    // These features need crates that the repository does not.
    coeffgen_tests::succeed(scratch.command("cargo fetch").env_remove("CARGO_NET_OFFLINE"));
    assert_eq!(scratch.run("cargo run"), scratch.read("own.json") + &scratch.read("own.h"));
}

#[test]
fn the_macro_example_passes_its_tests_and_integrates_accurately() {
    let scratch = Scratch::example("macro");
    assert_says(&scratch.run("cargo test"), &["2 passed"]);
    lint(&scratch);
    let report = scratch.run("cargo run --example kernel");
    let error = |rule: &str| -> f64 {
        report
            .lines()
            .find(|line| line.starts_with(rule))
            .unwrap()
            .rsplit(' ')
            .next()
            .unwrap()
            .parse()
            .unwrap()
    };
    assert!(
        error("Gauss for log") < 5e-16 && error("linlog") < 5e-16 && error("Gauss-Legendre") > 1e-3,
        "{report}"
    );
}

#[test]
fn the_sensor_example_inverts_its_curve() {
    assert_says(&Scratch::example("sensor").run("cargo test"), &["1 passed"]);
}

#[test]
fn the_exp_example_agrees_with_the_standard_library() {
    let scratch = Scratch::example("exp");
    assert_says(&scratch.run("cargo test"), &["2 passed"]);
    lint(&scratch);

    let manifest = scratch.read("Cargo.toml").replace(", features = [\"function\"]", "");
    scratch.write("Cargo.toml", manifest);
    assert_says(&scratch.fail("cargo check", 101), &["needs the feature `function`"]);
}

#[test]
fn a_strict_crate_takes_the_macros_and_the_files() {
    let scratch = Scratch::new("strict-crate");
    scratch.manifest(
        "[package]\nname = \"strict\"\nedition = \"2021\"\n\
         [dependencies]\ncoeffs-macro = { path = \"../../coeffs-macro\" }\n",
    );
    scratch.run("coeffgen series x*log(x) --terms 3000 --name large -o large.rs");
    scratch.run("coeffgen logsine -l 0..3 --type i64 -o forms.rs");
    scratch.write(
        "src/lib.rs",
        r#"//! Strict.
        #![no_std]
        #![forbid(dead_code, unused_imports, unused_variables, unsafe_code)]
        #![deny(warnings, unreachable_pub)]
        mod unused {
            include!("../large.rs");
            include!("../forms.rs");
            coeffs_macro::series_fn!("x*log(x)", terms = 4, name = by_macro);
        }
        /// Numbers that clippy knows.
        pub const PI: (f64, &[f32]) = (coeffs_macro::logsine!(l = 0), &coeffs_macro::logsine!(l = 0..2, type = f32));
        const _: () = assert!(PI.0.to_bits() == core::f64::consts::PI.to_bits());
        const _: () = assert!(PI.1[0].to_bits() == core::f32::consts::PI.to_bits());
        /// Constants named like locals.
        #[allow(non_upper_case_globals, non_camel_case_types)]
        pub mod physics {
            pub const c: f64 = 3e8;
            pub const k: f64 = 1e-23;
            pub const x: u8 = 1;
            pub static t: u8 = 2;
            pub struct values;
            coeffs_macro::series_fn!("log2(x)", terms = 4, name = local);
        }
        /// In a function.
        #[must_use]
        pub const fn inner() -> f32 {
            coeffs_macro::series_fn!("x*log(x)", terms = 4, type = f32, name = own);
            own(0.5)
        }
        "#,
    );
    scratch.run(match has("cargo-clippy") {
        true => "cargo clippy -- -D clippy::pedantic",
        false => "cargo check",
    });
}

#[test]
fn each_macro_error_points_at_the_token_at_fault() {
    trybuild::TestCases::new().compile_fail("consumers/ui/*.rs");
}
