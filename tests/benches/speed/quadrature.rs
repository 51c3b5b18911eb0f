//! Gauss rules, against mpmath.

use coeffgen::Request;
use coeffgen_tests::{Scratch, root};

use crate::{medians, parse_floats, process, report, seconds};

/// Neither time includes the start of a process.
pub fn against_mpmath(scratch: &Scratch) {
    let peer = root().join("tests/benches/peers/mpmath_gauss.py");
    let gauss = Request::quadrature().expression("-log(x)").format("csv");
    for (points, digits) in [(20, 17), (100, 17), (100, 50), (200, 17)] {
        let request = gauss.clone().points(points).digits(digits);
        let theirs = format!("python3 \"{}\" {points} {digits}", peer.display());
        let times = medians(7, || {
            let ours = seconds(|| drop(request.render().unwrap()));
            process(scratch, &theirs, "theirs");
            [ours, scratch.read("stderr").trim().parse().unwrap()]
        });
        let in_f64 = gauss.clone().points(points).render().unwrap();
        assert!(parse_floats(&in_f64) == parse_floats(&scratch.read("theirs")));
        report(&format!("-log(x), {points} points, {digits} digits"), "s", times);
    }
    for rule in [
        "-log(x) --points 100",
        "-log(x) --points 500",
        "--rule linlog --points 20",
        "--rule linlog --points 64",
    ] {
        let [time] =
            medians(1, || [process(scratch, &format!("coeffgen quadrature {rule}"), "ours")]);
        println!("  {rule:44} ours {time:8.3} s");
    }
}
