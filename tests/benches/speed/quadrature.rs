//! Gauss rules, against mpmath.

use coeffgen_tests::{Scratch, root};

use crate::{medians, process, report};

pub fn against_mpmath(scratch: &Scratch) {
    let peer = root().join("tests/benches/peers/mpmath_gauss.py");
    let numbers = |file| {
        scratch
            .read(file)
            .split([',', '\n'])
            .filter_map(|word| word.parse().ok())
            .collect::<Vec<f64>>()
    };
    for (points, digits, flag) in [
        (20, 17, "--type f64"),
        (100, 17, "--type f64"),
        (100, 50, "--digits 50"),
        (500, 17, "--type f64"),
    ] {
        let ours = format!("coeffgen quadrature -log(x) --points {points} {flag} --format csv");
        let theirs = format!("python3 \"{}\" {points} {digits}", peer.display());
        let times = medians(3, || {
            let ours = process(scratch, &ours, "ours");
            process(scratch, &theirs, "theirs");
            [ours, scratch.read("stderr").trim().parse().unwrap()]
        });
        assert!(numbers("ours") == numbers("theirs"));
        report(&format!("-log(x), {points} points, {flag}"), "s", times);
    }
    for points in [20, 64] {
        let [time] = medians(3, || {
            [process(
                scratch,
                &format!("coeffgen quadrature --rule linlog --points {points}"),
                "ours",
            )]
        });
        println!("  {:44} ours {time:8.3} s", format!("linlog, {points} points"));
    }
}
