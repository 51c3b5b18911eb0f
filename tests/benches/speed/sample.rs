//! Times `coeffgen sample` against Arb, on correctly rounded lookup tables of a million entries.
//!
//! Both are timed as whole processes that print their tables, and every entry must agree. Narrow types
//! are timed against `f32`.

use coeffgen_tests::{Scratch, root};

use crate::{median_times, parse_floats, report, time_process};

const MILLION: usize = 1_000_000;

pub fn against_arb(scratch: &Scratch) {
    let functions = [("sin", 1000), ("exp", 100_000), ("log", 1000), ("erf", 250_000)];
    compare_with_arb(scratch, MILLION, &functions);
}

/// Times 10^5 entries of each function of the feature `special`. Each range comes within one step
/// of a singular point, except that of `lambertw`.
pub fn special_against_arb(scratch: &Scratch) {
    let up_to_ten = ["k0", "k1", "y0", "y1", "e1", "ei", "digamma", "lambertw"];
    compare_with_arb(scratch, 100_000, &up_to_ten.map(|function| (function, 10_000)));
    let below_one = ["li2", "ellipk", "ellipe", "erfinv"];
    compare_with_arb(scratch, 100_000, &below_one.map(|function| (function, 100_001)));
    // These tables are sparse: few of their entries are close enough to share a Taylor polynomial.
    let sparse = [("y0", 10), ("y1", 1), ("k0", 25), ("k1", 1), ("e1", 25), ("lambertw", 1)];
    compare_with_arb(scratch, 100_000, &sparse);
}

/// Times 1,000 entries of `solve` and of `integral`, each against the closed form of the same table.
pub fn solve_and_integral(scratch: &Scratch) {
    let pairs = [
        ("solve(t,0,9,t*exp(t)==n/100)", "lambertw(n/100)"),
        ("integral(t,0,n/250,exp(-t^2))", "sqrt(pi)/2*erf(n/250)"),
    ];
    for (form, closed_form) in pairs {
        let time = |formula: &str, output| {
            let command = format!("coeffgen sample \"{formula}\" -n 1..=1000 --format csv");
            time_process(scratch, &command, output)
        };
        let times = median_times(5, || [time(form, "ours"), time(closed_form, "theirs")]);
        assert!(parse_floats(&scratch.read("ours")) == parse_floats(&scratch.read("theirs")));
        report(form, "s", times);
    }
}

/// Times each function at n / divisor, for n from 1 to `count`, which is a power of ten.
fn compare_with_arb(scratch: &Scratch, count: usize, functions_and_divisors: &[(&str, u32)]) {
    let source = root().join("tests/benches/peers/arb_sample.c");
    scratch.run(&format!(
        "cc -O2 \"{}\" -o arb_sample -I/usr/include/flint -lflint-arb -lflint -lmpfr -lgmp",
        source.display()
    ));
    for (function, divisor) in functions_and_divisors {
        let formula = format!("{function}(n/{divisor})");
        let ours = format!("coeffgen sample {formula} -n 1..={count} --format c");
        let theirs = format!("./arb_sample {function} {count} {divisor}");
        let times = median_times(5, || {
            [time_process(scratch, &ours, "ours"), time_process(scratch, &theirs, "theirs")]
        });
        assert!(parse_floats(&scratch.read("ours")) == parse_floats(&scratch.read("theirs")));
        report(&format!("{formula}, 10^{} entries as c", count.ilog10()), "s", times);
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
