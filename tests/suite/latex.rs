//! The emitted LaTeX, typeset.

use coeffgen_tests::{Scratch, coeffgen, has};

use crate::assert_says;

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
    ] {
        let document = format!(
            "\\documentclass{class}\n\\usepackage{{amsmath,array,longtable}}\n\\begin{{document}}\n{body}\\end{{document}}\n"
        );
        scratch.write(&format!("{stem}.tex"), document);
        assert!(scratch.typeset(stem) > 15);
    }
}

#[test]
fn a_standalone_table_breaks_across_pages() {
    if has("pdflatex") {
        let scratch = Scratch::new("standalone");
        scratch.run("coeffgen table -m 1 -l 2 -n 0..100 --standalone -o table.tex");
        assert_eq!(scratch.typeset("table"), 3);
    }
}

#[test]
fn the_typeset_digits_are_the_computed_ones() {
    let digits = |text: &str| text.chars().filter(char::is_ascii_digit).collect::<String>();
    let request = "logsine -l 2 --digits 300";
    let latex = coeffgen(&format!("{request} --format latex"));
    let body = latex.split("\\endfoot").nth(1).unwrap();
    let csv = coeffgen(&format!("{request} --format csv"));
    assert_eq!(digits(body), digits(csv.rsplit(',').next().unwrap().split('e').next().unwrap()));
    assert_says(&coeffgen("series x*log(x) --terms 10 --format latex"), &["\\le 5.5"]);
}
