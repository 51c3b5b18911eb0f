//! `bound` against Sollya's `supnorm`, as whole processes and to the same accuracy.

use coeffgen_tests::Scratch;

/// A name, the function, a degree, the upper end, and whether it is relative.
const CASES: [(&str, &str, usize, &str, bool); 5] = [
    ("exp, degree 5", "exp(x)", 5, "1/256", false),
    ("sin, degree 7, relative", "sin(x)", 7, "3/4", true),
    ("log1p, degree 14, relative", "log1p(x)", 14, "1/8", true),
    ("atan, degree 23, relative", "atan(x)", 23, "7/16", true),
    ("exp(sin), degree 20", "exp(sin(x))", 20, "1/2", false),
];

pub fn against_sollya(scratch: &Scratch) {
    for (name, function, degree, end, is_relative) in CASES {
        // An error with many peaks: that of the best polynomial, with a zero where f has one.
        let mode = if is_relative { "relative" } else { "absolute" };
        let weighted = if is_relative {
            format!("1, [|1,...,{degree}|], [2^-60;{end}], 1/{function}")
        } else {
            format!("{function}, {degree}, [0;{end}]")
        };
        let fit = format!(
            "verbosity = 0!; prec = 300!; p = remez({weighted}); display = hexadecimal!; p = roundcoefficients(p, [|DD...|]); print(p); quit;"
        );
        scratch.write("fit.sollya", fit);
        let polynomial = scratch.run("sollya fit.sollya").trim().to_owned();
        let norm = format!(
            "verbosity = 0!; print(sup(supnorm({polynomial}, {function}, [0;{end}], {mode}, 2^-20))); quit;"
        );
        scratch.write("norm.sollya", norm);
        let flag = if is_relative { "--relative" } else { "" };
        let ours = format!("coeffgen bound {function} \"{polynomial}\" --interval 0,{end} {flag}");
        let times = crate::medians(9, || {
            [(ours.as_str(), "ours"), ("sollya norm.sollya", "theirs")]
                .map(|(line, output)| 1e3 * crate::process(scratch, line, output))
        });
        let [upper, theirs] = ["ours", "theirs"].map(|output| {
            scratch.read(output).split_whitespace().last().unwrap().parse::<f64>().unwrap()
        });
        assert!((upper / theirs - 1.0).abs() < 1e-5, "{name}: {upper} and {theirs}");
        crate::report(name, "ms", times);
    }
}
