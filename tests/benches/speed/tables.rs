//! Times tables of A(m,l,n), the Chebyshev coefficients of x^m (-log x)^l, against C programs that
//! run the same recurrence in Arb's balls and in FLINT's fractions. The values must agree.

use coeffgen::{BigRational, Request, Values};
use coeffgen_tests::{Scratch, root};

use crate::{median_times, parse_floats, report, time_closure, time_process};

/// The values of (m, l) that are measured.
const PAIRS: [(u32, u32); 5] = [(1, 1), (3, 3), (2, 8), (0, 1), (10, 10)];
const MILLION: usize = 1_000_000;

/// Compiles the C program `peer` from the folder `peers`.
fn compile(scratch: &Scratch, peer: &str, libraries: &str) {
    let source = root().join(format!("tests/benches/peers/{peer}.c"));
    scratch.run(&format!(
        "cc -O2 \"{}\" -o {peer} -I/usr/include/flint {libraries}",
        source.display()
    ));
}

fn compile_arb(scratch: &Scratch) {
    compile(scratch, "arb_table", "-lflint-arb -lflint -lmpfr -lgmp");
}

/// Compares whole processes that print a million `f64` entries.
pub fn floats(scratch: &Scratch) {
    compile_arb(scratch);
    for (m, l) in PAIRS {
        for format in ["c", "rust"] {
            let ours = format!("coeffgen table -m {m} -l {l} -n 0..{MILLION} --format {format}");
            let theirs = format!("./arb_table {m} {l} {MILLION}");
            let times = median_times(5, || {
                [time_process(scratch, &ours, "ours"), time_process(scratch, &theirs, "theirs")]
            });
            assert!(parse_floats(&scratch.read("ours")) == parse_floats(&scratch.read("theirs")));
            report(&format!("({m},{l}), 10^6 entries as {format}"), "s", times);
        }
    }
}

/// Compares the computation of a million `f64` entries alone, without printing them.
pub fn library(scratch: &Scratch) {
    compile_arb(scratch);
    for (m, l) in PAIRS {
        let times = median_times(5, || {
            let mut table = None;
            let ours =
                time_closure(|| table = Request::table().m(m).l(l).n(0..MILLION).compute().ok());
            time_process(scratch, &format!("./arb_table {m} {l} {MILLION}"), "theirs");
            assert!(*table.unwrap().values() == Values::F64(parse_floats(&scratch.read("theirs"))));
            [ours * 1e9 / MILLION as f64, scratch.read("stderr").trim().parse().unwrap()]
        });
        report(&format!("({m},{l}), for each of 10^6 entries"), "ns", times);
    }
}

/// Compares whole processes that print long decimals.
pub fn digits(scratch: &Scratch) {
    compile_arb(scratch);
    let significant = |number: &str| {
        let digits: String =
            number.split('e').next().unwrap().chars().filter(char::is_ascii_digit).collect();
        digits.trim_start_matches('0').to_owned()
    };
    for (digits, count) in [(100, 100_000), (1000, 10_000), (10_000, 1000), (10_000, 16)] {
        for (m, l) in &PAIRS[..3] {
            let ours = format!(
                "coeffgen table -m {m} -l {l} -n 0..{count} --digits {digits} --format csv"
            );
            let theirs = format!("./arb_table {m} {l} {count} {digits}");
            let times = median_times(5, || {
                [time_process(scratch, &ours, "ours"), time_process(scratch, &theirs, "theirs")]
            });
            let (ours, theirs) = (scratch.read("ours"), scratch.read("theirs"));
            assert_eq!((ours.lines().count(), theirs.lines().count()), (count + 1, count));
            // Arb's last digit may be off by one, and a carry can spread, so the last few are not
            // compared.
            for (ours, theirs) in ours.lines().skip(1).zip(theirs.lines()) {
                assert!(
                    significant(theirs)
                        .starts_with(&significant(ours.rsplit(',').next().unwrap())[..digits - 8])
                );
            }
            report(&format!("({m},{l}), {count} entries of {digits} digits"), "s", times);
        }
    }
}

/// Compares whole processes that print closed forms.
pub fn exact(scratch: &Scratch) {
    compile(scratch, "flint_exact", "-lflint -lgmp");
    for (m, l, count) in [(3, 3, 3001), (2, 8, 501)] {
        let ours = format!("coeffgen table -m {m} -l {l} -n 0..{count} --type exact");
        let theirs = format!("./flint_exact {m} {l} {count}");
        let times = median_times(5, || {
            [time_process(scratch, &ours, "ours"), time_process(scratch, &theirs, "theirs")]
        });
        let table = Request::table().m(m).l(l).n(0..count).r#type("exact").compute().unwrap();
        let Values::Exact(forms) = table.values() else { unreachable!() };
        let theirs = scratch.read("theirs");
        assert_eq!(theirs.lines().count(), count);
        // The peer's weights run down from A(0,l,0) to A(0,1,0) = 4 log 2 and A(0,0,0) = 2.
        for (form, line) in forms.iter().zip(theirs.lines()) {
            let weights = line.split(' ').rev().zip([2, 4].into_iter().chain(std::iter::repeat(1)));
            let weights = weights.filter(|(weight, _)| *weight != "0");
            let weights = weights.map(|(weight, factor)| {
                weight.parse::<BigRational>().unwrap() * BigRational::from_integer(factor.into())
            });
            assert!(
                form.terms()
                    .map(|(_, weight)| weight.to_string())
                    .eq(weights.map(|weight| weight.to_string()))
            );
        }
        report(&format!("({m},{l}) to n = {}", count - 1), "s", times);
    }
}
