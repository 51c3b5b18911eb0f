//! Times the computation of Gauss quadrature rules against Arb and mpmath, and checks that the
//! nodes and weights agree.

use coeffgen::Request;
use coeffgen_tests::{Scratch, root};

use crate::{median_times, parse_floats, report, time_closure, time_process};

/// Compares Gauss-Legendre rules, as whole processes. Arb's routine is for that rule alone, and
/// prints only the nonnegative nodes.
pub fn against_arb(scratch: &Scratch) {
    let source = root().join("tests/benches/peers/arb_legendre.c");
    let libraries = "-I/usr/include/flint -lflint-arb -lflint -lmpfr -lgmp";
    scratch.run(&format!("cc -O2 \"{}\" -o arb_legendre {libraries}", source.display()));
    for (points, digits) in [(100, 17), (1000, 17), (10_000, 17), (100, 100), (100, 1000)] {
        let number =
            if digits == 17 { "--type f64".to_owned() } else { format!("--digits {digits}") };
        let ours =
            format!("coeffgen quadrature --rule legendre --points {points} {number} --format csv");
        let theirs = format!("./arb_legendre {points} {digits}");
        let rounds = if points > 1000 { 3 } else { 15 };
        let times = median_times(rounds, || {
            [time_process(scratch, &ours, "ours"), time_process(scratch, &theirs, "theirs")]
        });
        // Arb's 17 digits need not parse to the nearest float, so it runs again with more digits.
        let longer = digits + 13;
        time_process(scratch, &format!("./arb_legendre {points} {longer}"), "theirs");
        let [ours, theirs] = ["ours", "theirs"].map(|file| parse_floats(&scratch.read(file)));
        assert!(ours.chunks(2).rev().take(points / 2).eq(theirs.chunks(2)));
        report(&format!("Legendre, {points} points, {number}"), "s", times);
    }
}

/// Compares Gauss rules for the weight -log(x). Neither time includes the start of a process.
pub fn against_mpmath(scratch: &Scratch) {
    let peer = root().join("tests/benches/peers/mpmath_gauss.py");
    let gauss = Request::quadrature().expression("-log(x)").format("csv");
    for (points, digits) in [(20, 17), (100, 17), (100, 50), (200, 17)] {
        let request = gauss.clone().points(points).digits(digits);
        let theirs = format!("python3 \"{}\" {points} {digits}", peer.display());
        let times = median_times(7, || {
            let ours = time_closure(|| drop(request.render().unwrap()));
            time_process(scratch, &theirs, "theirs");
            [ours, scratch.read("stderr").trim().parse().unwrap()]
        });
        let in_f64 = gauss.clone().points(points).render().unwrap();
        assert!(parse_floats(&in_f64) == parse_floats(&scratch.read("theirs")));
        report(&format!("-log(x), {points} points, {digits} digits"), "s", times);
    }
}
