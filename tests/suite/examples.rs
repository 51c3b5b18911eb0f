//! Each folder of `examples/`, built as its user would build it.

use coeffgen_tests::{Scratch, has};

use crate::assert_says;

fn lint(scratch: &Scratch) {
    if has("cargo-clippy") {
        scratch.run("cargo clippy --all-targets -- -D warnings -D clippy::pedantic");
    }
}

/// Builds, and checks that a change which leaves the tables alone is dealt with once.
fn make(scratch: &Scratch, input: &str, generated: &str) {
    scratch.run("make");
    scratch.write(input, scratch.read(input) + "# A comment.\n");
    assert_says(&scratch.run("make"), &["touch"]);
    assert!(!scratch.run("make").contains("coeffgen"));
    std::fs::remove_file(scratch.0.join(generated)).unwrap();
    scratch.run("make");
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
    assert_eq!(scratch.run("cargo run"), scratch.read("own.json") + &scratch.read("own.h"));
}

#[test]
fn the_macro_crate() {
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
fn the_c_program() {
    if has("make") {
        let scratch = Scratch::example("c");
        make(&scratch, "Makefile", "entropy.h");
        assert_says(&scratch.run("./entropy"), &["H(0.25) = 0.811"]);
    }
}

#[test]
fn the_cmake_project() {
    if has("cmake") && has("c++") {
        let scratch = Scratch::example("cmake");
        scratch.run("cmake -S . -B build");
        scratch.run("cmake --build build");
        // The integral of -log(x) cos(x) is the sine integral at 1.
        assert_says(&scratch.run("./build/integrate"), &["0.94608307036718"]);
        assert!(!scratch.run("cmake --build build").contains("Building"));
    }
}

#[test]
fn the_fortran_module() {
    if has("gfortran") && has("make") {
        let scratch = Scratch::example("fortran");
        make(&scratch, "coeffgen.toml", "tables.f90");
        assert_says(&scratch.run("./integrate"), &["0.94608307036718", "-0.025000000000000"]);
    }
}

#[test]
fn the_latex_document() {
    if has("pdflatex") && has("make") {
        let scratch = Scratch::example("latex");
        make(&scratch, "coeffgen.toml", "tables.tex");
        assert!(scratch.typeset("paper") >= 1);
    }
}

#[test]
fn a_whole_exp_agrees_with_the_standard_library() {
    let scratch = Scratch::example("exp");
    assert_says(&scratch.run("cargo test"), &["2 passed"]);
    lint(&scratch);
}
