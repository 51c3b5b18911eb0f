//! Times `coeffgen bound` against Sollya's `supnorm`. Both prove an upper bound on the error of a
//! polynomial approximation.
//!
//! Each is timed as a whole process, at the same accuracy, and their bounds must agree.

use coeffgen_tests::Scratch;

/// Each case has a label, the function, the degree of the polynomial, the upper end of an interval
/// that starts at 0, and whether the error is relative.
const CASES: [(&str, &str, usize, &str, bool); 5] = [
    ("exp, degree 5", "exp(x)", 5, "1/256", false),
    ("sin, degree 7, relative", "sin(x)", 7, "3/4", true),
    ("log1p, degree 14, relative", "log1p(x)", 14, "1/8", true),
    ("atan, degree 23, relative", "atan(x)", 23, "7/16", true),
    ("exp(sin), degree 20", "exp(sin(x))", 20, "1/2", false),
];

pub fn against_sollya(scratch: &Scratch) {
    for (name, function, degree, end, is_relative) in CASES {
        // The polynomial is Sollya's minimax fit, whose error has many equal peaks and so is hard
        // to bound. For a relative error it has no constant term, so that it vanishes at 0 as f
        // does.
        let mode = if is_relative { "relative" } else { "absolute" };
        let remez_arguments = if is_relative {
            format!("1, [|1,...,{degree}|], [2^-60;{end}], 1/{function}")
        } else {
            format!("{function}, {degree}, [0;{end}]")
        };
        let fit = format!(
            "verbosity = 0!; prec = 300!; p = remez({remez_arguments}); display = hexadecimal!; p = roundcoefficients(p, [|DD...|]); print(p); quit;"
        );
        scratch.write("fit.sollya", fit);
        let polynomial = scratch.run("sollya fit.sollya").trim().to_owned();
        let norm = format!(
            "verbosity = 0!; print(sup(supnorm({polynomial}, {function}, [0;{end}], {mode}, 2^-20))); quit;"
        );
        scratch.write("norm.sollya", norm);
        let flag = if is_relative { "--relative" } else { "" };
        let ours = format!("coeffgen bound {function} \"{polynomial}\" --interval 0,{end} {flag}");
        let times = crate::median_times(9, || {
            [(ours.as_str(), "ours"), ("sollya norm.sollya", "theirs")]
                .map(|(line, output)| 1e3 * crate::time_process(scratch, line, output))
        });
        let [upper, theirs] = ["ours", "theirs"].map(|output| {
            scratch.read(output).split_whitespace().last().unwrap().parse::<f64>().unwrap()
        });
        assert!((upper / theirs - 1.0).abs() < 1e-5, "{name}: {upper} and {theirs}");
        crate::report(name, "ms", times);
    }
}
