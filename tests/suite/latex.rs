//! Tests the LaTeX output by typesetting it with `pdflatex`. Nothing may overflow the page, and the
//! printed digits must be the computed ones.

use coeffgen_tests::{Scratch, coeffgen, has};

use crate::assert_says;

fn document(class: &str, body: &str) -> String {
    format!(
        "\\documentclass{class}\n\\usepackage{{amsmath,array,longtable}}\n\\begin{{document}}\n{body}\\end{{document}}\n"
    )
}

#[test]
fn every_kind_and_size_is_typeset_with_nothing_overfull() {
    if !has("pdflatex") {
        return;
    }
    let long_formula =
        (1..40).map(|k| format!("{k}.5e-3 x^({k}/3) log(x/2)^2")).collect::<Vec<_>>().join(" - ");
    let long_series = format!("series \"{long_formula}\" --terms 4");
    let requests = [
        "table -m 0..=4 -l 0..=3 -n 0..16",
        "table -m 0..=2 -l 0..=3 -n 0..3 --with-companion",
        "table -m 9998..=10000 -l 100..=101 -n 0..2 --with-companion --digits 45",
        "table -m 2..=3 -l 3..=6 -n 0..2 --with-companion --type exact",
        "table -m 3 -l 3 -n 200..202 --type exact",
        "table -m 2 -l 0..=4 -n 0..3 --type i64",
        "table -m 1/3 -l 2 -n 99999999..=100000000 --type f32",
        "table -m 0.12345678901234567890123456789012345678901234567890123456789 -l 1 -n 0 --digits 5000",
        "companion -m -1..=2 -l 1..=4 --expand",
        "basis --terms 8",
        "basis --terms 6 --inverse",
        "basis --terms 4 --inverse --type f64",
        "basis --terms 13 --inverse",
        "logsine -l 0..=14 --type exact",
        "hypergeometric -m 0..=1 -l 0..=5 --type exact",
        "stirling -z 1/2 -p 1..=8 --digits 70",
        "series \"-x*log2(x) - (1-x)*log2(1-x)\" --tolerance 1e-2 --type f32",
        "series \"sqrt(x)^3*-2 + log^2(x) + 2^3^2\" --terms 3",
        "series \"x*log(x/3)^2\" --terms 5 --type exact",
        &long_series,
        "series sqrt(x) --terms 2 --interval 0,1.234567890123456789012345678901234567890123456789",
        "quadrature \"log(x)^2/sqrt(x)\" --points 12 --digits 50",
        "quadrature --rule linlog --points 20",
        "quadrature --points 32",
        "series x*log(x) --terms 300 --type f32",
        "table -m 0..=2 -l 2 -n 0..4 --type exact",
        "table -m 0..=1 -l 0 -n 0..100 --digits 2",
        "piecewise acos(x) --interval -1,1 --tolerance 2e-2",
        "piecewise sqrt(x) --tolerance 1e-3 --input uq0.64 --type q15",
        "piecewise exp(x) --tolerance 1e-3 --type f32",
    ];
    let scratch = Scratch::new("latex");
    let fragment = |(i, request)| coeffgen(&format!("{request} --format latex --name my_table{i}"));
    let body: String = requests.into_iter().enumerate().map(fragment).collect();
    assert_says(
        &body,
        &[
            "% Needs \\usepackage{amsmath,array,longtable}",
            "\\frac{35}{128}",
            "\\times 10^{-5}",
            "\\begin{array}",
        ],
    );
    for (stem, class) in [
        ("ten", "{article}"),
        ("eleven", "[11pt]{article}"),
        ("twelve", "[12pt]{article}"),
        ("ams", "{amsart}"),
        ("two", "[twocolumn]{article}"),
        ("two-twelve", "[12pt,twocolumn]{article}"),
    ] {
        scratch.write(&format!("{stem}.tex"), document(class, &body));
        assert!(scratch.typeset(stem) > 12);
        assert!(!scratch.read(&format!("{stem}.log")).contains("Float too large"), "{stem}");
    }
}

#[test]
fn a_long_table_uses_the_width_of_the_page_and_marks_its_later_pages() {
    let request = "table -m 0..=4 -l 0..=3 -n 0..16 --standalone";
    let latex = coeffgen(&format!("{request} --format latex"));
    let headings = latex.lines().find(|line| line.starts_with("m & n &")).unwrap();
    assert_says(headings, &["$l = 0$", "$l = 1$", "$l = 2$", "$l = 3$"]);
    assert_says(latex.split("\\endfirsthead").nth(1).unwrap(), &["(continued)"]);
    if has("pdflatex") {
        let scratch = Scratch::new("standalone");
        scratch.run(&format!("coeffgen {request} -o table.tex"));
        assert_eq!(scratch.typeset("table"), 2);
    }
}

#[test]
fn only_a_number_far_from_one_has_a_power_of_ten() {
    // The coefficients of x^12 begin with 1352078/2^22 and end with 2^-23.
    let latex = coeffgen("table -m 12 -l 0 -n 0..=12 --digits 3 --format latex");
    assert_says(&latex, &["\n0 & 0 & .322 \\\\", "\n12 & 1 & .19{}\\times 10^{-7} \\\\"]);
}

#[test]
fn a_table_that_fits_a_page_floats_in_two_columns() {
    let narrow = coeffgen("logsine -l 1..=4 --format latex --name narrow");
    let wide = coeffgen("quadrature -log(x) --points 8 --digits 25 --format latex --name wide");
    assert_says(&narrow, &["\\begin{table}"]);
    assert_says(&wide, &["\\begin{table*}"]);
    if has("pdflatex") {
        let (scratch, text) = (Scratch::new("two-columns"), "Some text of the paper. ".repeat(250));
        let body = format!("{narrow}{wide}{text}");
        scratch.write("paper.tex", document("[twocolumn]{article}", &body));
        assert_eq!(scratch.typeset("paper"), 2);
    }
}

#[test]
fn stored_templates_still_typeset() {
    let scratch = Scratch::new("stored-latex");
    scratch.write("stored.tera", include_str!("../stored/latex.tera"));
    let requests = [
        "table -m 0..=1 -l 0..=3 -n 0..8 --with-companion",
        "table -m 3 -l 3..=5 -n 0..2 --type exact",
        "basis --terms 4",
        "quadrature -log(x) --points 20 --digits 60",
    ];
    let fragment = |(i, request)| {
        scratch
            .run(&format!("coeffgen {request} --format latex --name t{i} --template stored.tera"))
    };
    let body: String = requests.into_iter().enumerate().map(fragment).collect();
    // A template may have its own columns: the indices, and three for each value.
    assert_says(&body, &["\n1 & 0 & 1 & 0 & .5 & & & & \\\\\n"]);
    if has("pdflatex") {
        scratch.write("paper.tex", document("{article}", &body));
        assert!(scratch.typeset("paper") > 2);
    }
}

#[test]
fn the_typeset_digits_are_the_computed_ones() {
    let digits = |text: &str| text.chars().filter(char::is_ascii_digit).collect::<String>();
    let request = "logsine -l 2 --digits 300";
    let latex = coeffgen(&format!("{request} --format latex"));
    let body = latex.rsplit("2pt}").next().unwrap();
    let csv = coeffgen(&format!("{request} --format csv"));
    assert_eq!(digits(body), digits(csv.rsplit(',').next().unwrap().split('e').next().unwrap()));
    assert_says(&coeffgen("series x*log(x) --terms 10 --format latex"), &["\\le 5.5"]);
}

#[test]
fn a_caption_replaces_the_generated_one_in_latex_alone() {
    let caption = r"Euler's $e^{n}$, to 100\% \{of\} the digits";
    let request = coeffgen::Request::sample("exp(n)").n(0..3).name("e");
    let tex = request.clone().caption(caption).format("latex").render().unwrap();
    assert_says(&tex, &[&format!("\\caption{{{caption}}}\\label{{tab:e}}")]);

    let scratch = Scratch::new("caption");
    let settings =
        "[sample.e]\nexpression = \"exp(n)\"\nn = \"0..3\"\noutput = [\"e.tex\", \"e.h\"]";
    let two_lines = caption.replace(", ", ",\n  ");
    scratch.write("coeffgen.toml", format!("{settings}\ncaption = '''{two_lines}'''\n"));
    scratch.run("coeffgen build");
    assert_eq!(scratch.read("e.tex"), tex);
    assert_eq!(scratch.read("e.h"), request.clone().format("c").render().unwrap());
    if cfg!(unix) {
        let command = tex.lines().find_map(|line| line.strip_prefix("%     ")).unwrap();
        assert_eq!(scratch.command("sh -c").arg(command).output().unwrap().stdout, tex.as_bytes());
    }

    for (caption, format, advice) in [
        ("50% off", "latex", r"write \%"),
        ("a {b", "latex", r"write \{"),
        ("a} {b", "latex", r"write \{"),
        ("for $5", "latex", r"write \$"),
        (r"a\", "latex", "ends in a backslash"),
        ("\u{8}eta", "latex", "control character"),
        (" ", "latex", "is empty"),
        ("Powers", "c", "`caption` is for LaTeX"),
    ] {
        let error = request.clone().caption(caption).format(format).render().unwrap_err();
        assert_says(&error.to_string(), &[advice]);
    }
}
