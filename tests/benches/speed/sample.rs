//! Times `coeffgen sample` against Arb, on correctly rounded lookup tables of a million entries.
//!
//! Both are timed as whole processes that print their tables, and every entry must agree. Narrow types
//! are timed against `f32`.

use coeffgen_tests::{Scratch, root};

use crate::{median_times, parse_floats, report, time_process};

const MILLION: usize = 1_000_000;

pub fn against_arb(scratch: &Scratch) {
    let source = root().join("tests/benches/peers/arb_sample.c");
    scratch.run(&format!(
        "cc -O2 \"{}\" -o arb_sample -I/usr/include/flint -lflint-arb -lflint -lmpfr -lgmp",
        source.display()
    ));
    for (function, divisor) in [("sin", 1000), ("exp", 100_000), ("log", 1000), ("erf", 250_000)] {
        let formula = format!("{function}(n/{divisor})");
        let ours = format!("coeffgen sample {formula} -n 1..={MILLION} --format c");
        let theirs = format!("./arb_sample {function} {MILLION} {divisor}");
        let times = median_times(5, || {
            [time_process(scratch, &ours, "ours"), time_process(scratch, &theirs, "theirs")]
        });
        assert!(parse_floats(&scratch.read("ours")) == parse_floats(&scratch.read("theirs")));
        report(&format!("{formula}, 10^6 entries as c"), "s", times);
    }
}

/// Times tables of a small float and of 18 bits against the same table in `f32`.
pub fn against_f32(scratch: &Scratch) {
    for (r#type, formula) in [("f16", "sin(n/1000)"), ("i18", "131071*sin(n/1000)")] {
        for format in ["c", "csv", "mem"] {
            let command = |r#type| {
                format!(
                    "coeffgen sample {formula} -n 1..={MILLION} --type {type} --format {format}"
                )
            };
            let times = median_times(9, || {
                [r#type, "f32"].map(|r#type| time_process(scratch, &command(r#type), "table"))
            });
            report(&format!("{type} against f32, 10^6 entries as {format}"), "s", times);
        }
    }
}
