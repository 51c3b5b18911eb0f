//! `function` in a small float: the table of all bit patterns, and the function that reads it.

use coeffgen_tests::{Scratch, assert_says, coeffgen};

use super::{check_against_reference, words_of};

#[test]
fn every_bit_pattern_has_the_reference_result() {
    assert_eq!(check_against_reference("function"), 20);
}

#[test]
fn the_function_reads_its_table_in_rust_and_c() {
    coeffs_macro::function!("1/x", type = e5m2, name = reciprocal);
    // These are 2, +0, -0 and -∞.
    const RESULTS: [u8; 4] = [reciprocal(0x40), reciprocal(0), reciprocal(0x80), reciprocal(0xfc)];
    assert_eq!(RESULTS, [0x38, 0x7c, 0xfc, 0x80]);
    assert_eq!((RECIPROCAL_TABLE.len(), RECIPROCAL_MAX_ERROR as f32), (256, 0.5));

    let scratch = Scratch::new("small-float-function");
    scratch.run(
        "coeffgen function x*(1+erf(x/sqrt(2)))/2 --type f16 --name gelu -o gelu.h -o gelu.rs",
    );
    let c = r#"#include "gelu.h"
        int main(void) {
            uint16_t values[2] = {0x3c00, 0xbc00};
            gelu_slice(values, 2);
            return values[0] != 0x3abb || values[1] != 0xb114 || gelu(0x7c00) != gelu_table[0x7c00];
        }
    "#;
    scratch.write("main.c", c);
    scratch.run("cc -std=c99 -Wall -Wextra -Wconversion -pedantic -Werror main.c -o main");
    scratch.run("./main");
    let rust = r#"include!("gelu.rs");
        fn main() {
            const AT_ONE: u16 = gelu(0x3c00);
            assert_eq!([AT_ONE, GELU_TABLE[0xbc00]], [0x3abb, 0xb114]);
        }"#;
    scratch.write("main.rs", rust);
    scratch.run("rustc --edition 2021 -D warnings main.rs -o main");
    scratch.run("./main");
}

#[test]
fn values_that_are_not_finite_can_be_read_back() {
    let json: serde_json::Value =
        serde_json::from_str(&coeffgen("function log(x) --type e5m2 --format json")).unwrap();
    let values = [0, 0x3c, 0x7c, 0xbc].map(|pattern| json["values"][pattern].to_string());
    assert_eq!(values, [r#""-Infinity""#, "0.0", r#""Infinity""#, r#""NaN""#]);
    assert_eq!(json["bytes"], 256);
    let csv = coeffgen("function log(x) --type e5m2 --format csv");
    assert_says(&csv, &["bits,value\n0,-inf\n", "\n124,inf\n125,NaN\n"]);
    assert_says(&coeffgen("function log(x) --type e5m2 --format latex"), &[r"-\infty", "{NaN}"]);
}

#[test]
fn an_end_at_which_the_formula_has_no_value_moves_inwards() {
    // The `e4m3` nearest to 1/7 is 9/64, which is below it. At the next, 10/64, the root is 0.1157.
    let words = words_of("function sqrt(x-1/7) --interval 1/7,1 --type e4m3");
    assert!(words.starts_with("1f 1f "), "{words}");
}

#[test]
fn a_setting_that_does_not_apply_is_refused() {
    let scratch = Scratch::new("small-float-function-refusals");
    let cases = [
        ("x --tolerance 1ulp", "takes no `tolerance`"),
        ("x --relative", "takes no `relative`"),
        ("x --input f32", "one type"),
        ("x --plot x.svg", "drop the plot"),
        ("x --interval 1000,2000", "fewer than two values"),
        ("log(x-1000)", "no value at any e4m3"),
    ];
    for (arguments, part) in cases {
        assert_says(
            &scratch.fail(&format!("coeffgen function {arguments} --type e4m3"), 2),
            &[part],
        );
    }
}
