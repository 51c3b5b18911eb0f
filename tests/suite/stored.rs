//! Manifests and templates as users have stored them, one set for each version of their format.

use coeffgen_tests::Scratch;

use crate::assert_says;

#[test]
fn the_first_manifest_and_templates_give_programs_that_still_run() {
    let scratch = Scratch::new("stored");
    scratch.write("coeffgen.toml", include_str!("../stored/coeffgen.toml"));
    scratch.write("c.tera", include_str!("../stored/c.tera"));
    scratch.write("rust.tera", include_str!("../stored/rust.tera"));
    scratch.run("coeffgen build");
    scratch.run("coeffgen build --check");
    assert_eq!(scratch.read("b.txt"), "m,l,n,value,companion\n1,1,0,3.86e-1,8.41e-1\n");
    assert_says(&scratch.read("e.tex"), &["\\documentclass", "\\log 2"]);
    assert_says(&scratch.read("h.svg"), &["<svg"]);

    let rust = r#"include!("tables.rs");
        fn main() {
            let is_close = (h(0.5) + 2f32.ln()).abs() <= H_MAX_ERROR;
            print!("{D:?} {RENAMED} {G:?} {} {is_close}", H_COEFFS.len());
        }"#;
    scratch.write("main.rs", rust);
    scratch.run("rustc --edition 2021 main.rs -o main");
    assert_eq!(
        scratch.run("./main"),
        r#"[["1", "0"], ["1/2", "1/2"]] 2 [6.0, 11.0, 6.0, 1.0] 11 true"#
    );

    let c = r#"#include <stdio.h>
        #include "tables.h"
        int main(void) {
            printf("%d/%d %d %g %g %g", (int)a[0][1][0][0], (int)a[0][1][0][1], A_N_LEN, c, i(3), j_nodes[0]);
        }"#;
    scratch.write("main.c", c);
    scratch.run("cc main.c -o main");
    assert_eq!(scratch.run("./main"), "1/24 2 4 9 0.25");
}

#[test]
fn the_second_manifest_and_templates_give_programs_that_still_run() {
    let scratch = Scratch::new("stored-second");
    for name in ["coeffgen.toml", "c.tera", "rust.tera", "latex.tera", "context.tera"] {
        let path = coeffgen_tests::root().join("tests/stored/second").join(name);
        scratch.write(name, std::fs::read(path).unwrap());
    }
    scratch.run("coeffgen build");
    scratch.run("coeffgen build --check");
    assert_says(&scratch.read("square.tex"), &["\\documentclass", "0 & .375"]);
    assert_says(&scratch.read("odd.svg"), &["<svg"]);
    let context = scratch.read("context.txt");
    assert_says(
        &context,
        &[
            "listed on 0 to 2 has coefficients\ndegree 2, relative false, bits false",
            "// and listed_slice",
            "kronrod on 0 to 1/2 has nodes, weights, gauss_weights",
        ],
    );

    // The template writes the steps of (x - 1)^2 as a Rust function.
    let listed = &context[context.find("fn listed").unwrap()..context.find("kronrod on").unwrap()];
    let rust = r#"include!("tables.rs");
        fn main() {
            assert!((odd(0.5) / 0.5f32.sin() - 1.0).abs() <= ODD_MAX_ERROR + 2e-7);
            assert!((f64::from(half(128)) / 32768.0 - 0.25).abs() <= HALF_MAX_ERROR);
            assert!((f64::from(THIRD[0]) + f64::from(THIRD[1]) - 1.0 / 3.0).abs() < 1e-14);
            print!("{} {LAGUERRE_NODES:?} {:.6}", listed(1.5), LAGUERRE_WEIGHTS[0]);
        }"#;
    scratch.write("main.rs", format!("{rust}\n{listed}"));
    scratch.run("rustc --edition 2021 main.rs -o main");
    assert_eq!(scratch.run("./main"), "0.25 [1.0] 2.718282");

    let c = r#"#include <stdio.h>
        #include "tables.h"
        int main(void) {
            printf("%d %d %.2f %.6f", sine[0][1], sine[1][1], root(0.25f), quotient(1.25));
        }"#;
    scratch.write("main.c", c);
    scratch.run("cc main.c -o main");
    assert_eq!(scratch.run("./main"), "23170 32767 0.50 0.800000");
}

#[test]
fn the_third_manifest_gives_programs_that_still_run_with_the_second_templates() {
    let scratch = Scratch::new("stored-third");
    for name in ["third/coeffgen.toml", "third/context.tera", "second/c.tera", "second/rust.tera"] {
        let path = coeffgen_tests::root().join("tests/stored").join(name);
        scratch.write(name, std::fs::read(path).unwrap());
    }
    scratch.run("coeffgen build third/coeffgen.toml");
    scratch.run("coeffgen build third/coeffgen.toml --check");
    assert_says(&scratch.read("third/soft.svg"), &["<svg"]);
    assert_says(
        &scratch.read("third/context.txt"),
        &[
            "listed computes in f32, with 0 bytes in 0 arrays",
            "ulps, with the floor 2^-126",
            "It is",
        ],
    );

    let rust = r#"include!("third/functions.rs");
        fn main() { print!("{:.12} {} {}", ln(10.0), ln(0.5), LN_MAX_ERROR <= 4.0); }"#;
    scratch.write("main.rs", rust);
    scratch.run("rustc --edition 2021 main.rs -o main");
    assert_eq!(scratch.run("./main"), "2.302585092994 0 true");

    let c = r#"#include <stdio.h>
        #include "third/functions.h"
        int main(void) { printf("%.4f %g", soft(1), soft(1e30f)); }"#;
    scratch.write("main.c", c);
    scratch.run("cc main.c -o main");
    assert_eq!(scratch.run("./main"), "0.7311 1");
}
