//! Lookup tables, against Arb.

use coeffgen_tests::{Scratch, root};

use crate::{medians, parse_floats, process, report};

const MILLION: usize = 1_000_000;

pub fn against_arb(scratch: &Scratch) {
    let source = root().join("tests/benches/peers/arb_sample.c");
    scratch.run(&format!(
        "cc -O2 \"{}\" -o arb_sample -I/usr/include/flint -lflint-arb -lflint -lmpfr -lgmp",
        source.display()
    ));
    for (function, divisor) in [("sin", 1000), ("sin", 100_000), ("erf", 250_000)] {
        let formula = format!("{function}(n/{divisor})");
        let ours = format!("coeffgen sample {formula} -n 0..{MILLION} --format c");
        let theirs = format!("./arb_sample {function} {MILLION} {divisor}");
        let times =
            medians(5, || [process(scratch, &ours, "ours"), process(scratch, &theirs, "theirs")]);
        assert!(parse_floats(&scratch.read("ours")) == parse_floats(&scratch.read("theirs")));
        report(&format!("{formula}, 10^6 entries as c"), "s", times);
    }
    for r#type in ["f64", "q15 --saturate"] {
        let count = 10 * MILLION;
        let line = format!(
            "time -f %M coeffgen sample sin(2*pi*n/{count}) -n 0..{count} --type {type} --format c"
        );
        let [time] = medians(3, || [process(scratch, &line, "ours")]);
        let peak = scratch.read("stderr").trim().parse::<f64>().unwrap() * 1024.0 / 1e6;
        let output = scratch.0.join("ours").metadata().unwrap().len() as f64 / 1e6;
        println!(
            "  10^7 sines in {type:15} {time:5.2} s  peak {peak:5.1} MB  output {output:5.1} MB"
        );
    }
}
