//! Times `coeffgen minimax` against Sollya's `fpminimax` followed by `supnorm`. Both fit a
//! polynomial with floating-point coefficients, and prove a bound on its error.
//!
//! Each is timed as a whole process, and coeffgen's error must be less than 2% above Sollya's. A second
//! part times each fit with requirements against the same fit without them.

use coeffgen_tests::Scratch;
use serde_json::Value;

use crate::{median_times, report, time_process};

/// A case has the function, the interval, the fixed terms of the polynomial, the free powers as
/// [first, last, step], the type of the coefficients, and whether the error is relative.
type Case = (&'static str, &'static str, &'static str, [usize; 3], &'static str, bool);

const CASES: [Case; 7] = [
    ("sin(x)", "0,3/4", "x", [3, 7, 2], "f32", true),
    ("exp(x)", "-3/8,3/8", "1+x", [2, 7, 1], "f32", true),
    ("cos(x)", "0,3/2", "1", [2, 10, 2], "f32", false),
    ("exp(x)", "-3/8,3/8", "1", [1, 11, 1], "f64", true),
    ("log1p(x)", "-1/4,1/2", "x", [2, 15, 1], "f64", true),
    ("erf(x)", "0,1", "0", [1, 19, 2], "f64", false),
    ("log(2+x)", "-1,1", "0", [0, 20, 1], "f64", false),
];

pub fn against_sollya(scratch: &Scratch) {
    for (function, interval, fixed, [first, degree, step], float, is_relative) in CASES {
        let powers: Vec<String> = (first..=degree).step_by(step).map(|k| k.to_string()).collect();
        let powers = powers.join(",");
        let (mode, flag) = if is_relative { ("relative", "--relative") } else { ("absolute", "") };
        let ours = format!(
            "coeffgen minimax {function} --interval {interval} --degree {degree} --powers {powers} \
             --fix {fixed} --type {float} {flag} --format json"
        );
        let (range, format) = (interval.replace(',', ";"), if float == "f32" { "SG" } else { "D" });
        // Sollya's Remez exchange fails if all the free terms vanish at an end, so its fit starts
        // just above 0.
        let fitted = range.strip_prefix("0;").map_or(range.clone(), |end| format!("2^-30;{end}"));
        let script = format!(
            "verbosity = 0!; p = fpminimax({function}, [|{powers}|], [|{format}...|], [{fitted}], {mode}, {fixed}); \
             print(sup(supnorm(p, {function}, [{range}], {mode}, 2^-14))); quit;"
        );
        scratch.write("fit.sollya", script);
        let times = median_times(7, || {
            [(ours.as_str(), "ours"), ("sollya fit.sollya", "theirs")]
                .map(|(line, output)| 1e3 * time_process(scratch, line, output))
        });
        let fit: Value = scratch.read("ours").parse().unwrap();
        let theirs: f64 = scratch.read("theirs").trim().parse().unwrap();
        let error_ratio = fit["approximation_error"].as_f64().unwrap() / theirs;
        assert!(error_ratio < 1.02, "{ours}: {error_ratio}");
        report(
            &format!("{function}, {degree}, {float}: {error_ratio:.3} of its error"),
            "ms",
            times,
        );
    }
}

pub fn against_unconstrained_fits(scratch: &Scratch) {
    for line in include_str!("../../reference/constrained_fits.txt").lines().skip(1) {
        let (_, arguments) = line.split_once(' ').unwrap();
        let Some((shape, requirements)) = arguments.split_once(" --require ") else { continue };
        let times = median_times(7, || {
            [arguments, shape]
                .map(|fit| 1e3 * time_process(scratch, &format!("coeffgen minimax {fit}"), "fit"))
        });
        report(requirements, "ms", times);
    }
}
