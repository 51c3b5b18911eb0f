//! Builds and runs the examples in `examples/` that are not Rust crates, as a user would: with Make
//! or CMake. Each test is skipped if its tools are not installed.

use coeffgen_tests::{Scratch, has};

use crate::assert_says;

/// Runs `make`, and checks how the example rebuilds. After an edit of `input` that changes no
/// table, coeffgen must run once and then not again. After `generated` is deleted, the build must
/// still succeed.
fn make(scratch: &Scratch, input: &str, generated: &str) {
    scratch.run("make");
    scratch.write(input, scratch.read(input) + "# A comment.\n");
    assert_says(&scratch.run("make"), &["touch"]);
    assert!(!scratch.run("make").contains("coeffgen"));
    std::fs::remove_file(scratch.0.join(generated)).unwrap();
    scratch.run("make");
}

#[test]
fn the_c_example_builds_and_runs() {
    if has("make") {
        let scratch = Scratch::example("c");
        make(&scratch, "Makefile", "entropy.h");
        assert_says(&scratch.run("./entropy"), &["H(0.25) = 0.811"]);
    }
}

#[test]
fn the_cmake_example_builds_and_runs() {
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
fn the_fortran_example_builds_and_runs() {
    if has("gfortran") && has("make") {
        let scratch = Scratch::example("fortran");
        make(&scratch, "coeffgen.toml", "tables.f90");
        assert_says(&scratch.run("./integrate"), &["0.94608307036718", "-0.025000000000000"]);
    }
}

#[test]
fn the_latex_example_is_typeset() {
    if has("pdflatex") && has("make") {
        let scratch = Scratch::example("latex");
        make(&scratch, "coeffgen.toml", "tables.tex");
        assert!(scratch.typeset("paper") >= 1);
    }
}

#[test]
fn the_fpga_example_passes_its_test_bench() {
    if has("iverilog") && has("make") {
        let scratch = Scratch::example("fpga");
        make(&scratch, "coeffgen.toml", "quarter_sine.mem");
        assert_says(&scratch.run("make"), &["PASS: all 1024"]);
        // The bench must notice a single wrong word.
        let rom = scratch.read("quarter_sine.mem");
        scratch.write("quarter_sine.mem", rom.replace("\n00192\n", "\n00193\n"));
        assert!(!scratch.command("vvp -N bench").output().unwrap().status.success());
    }
}
