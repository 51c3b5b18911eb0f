//! Tests the program's own behaviour, apart from the numbers that it computes: how it refuses a bad
//! request, how it reports a failure, and what its help says.

use std::io::Read;
use std::process::Stdio;

use coeffgen_tests::{Scratch, coeffgen, words};

use crate::assert_says;

#[test]
fn bad_input_gets_one_message_with_the_way_out_and_leaves_the_output_alone() {
    let cases = [
        ("table -m 1 -l 1 -n 4..4", "is empty; put the lower end first"),
        ("table -m -1/2 -l 1 -n 0", "must be above -1/2"),
        ("table -m 1 -l -1 -n 0", "0 or more"),
        ("table -m 1 -l 1.5 -n 0", "must be an integer"),
        ("table -m 0,5 -l 1 -n 0", "as in 0.5"),
        ("table -m 1/2..3 -l 1 -n 0", "ends must be integers"),
        ("table -m 1 -l 1 -n 0..", "two ends"),
        ("table -m 1 -l 1", "needs `n`"),
        ("sample n -n 0,4", "write a range as 1..16"),
        ("sample -n 0..4", "needs a formula"),
        ("sample sin n -n 0..4", "`n` is not expected; put a formula"),
        ("series x --degree 3", "no flag `--degree`, which is for minimax and piecewise;"),
        ("series x --terms 3 --xyz", "no flag `--xyz`; `coeffgen series --help`"),
        ("table -m pi -l 1 -n 0", "not known to be rational"),
        ("series x --tolerance 1e", "no exponent"),
        ("series x --tolerance inf", "is not a number"),
        ("series x --tolerance 1-pi", "must be positive"),
        ("table -m 1 -l 1 -n 0 --name fn", "keyword"),
        ("table -m 1 -l 1 -n 0 --name double", "keyword"),
        ("table -m 1 -l 1 -n 0 --name log", "taken by C's library"),
        ("table -m 1 -l 1 -n 0 --name a-b", "letters, digits and underscores"),
        (
            "table -m 1 -l 1 -n 0 --type f17",
            "f64, f32, f16, bf16, e4m3, e5m2, decimal, exact, fixed point such",
        ),
        ("table -m 1 -l 1 -n 0 --type f32 --digits 5", "drop one"),
        ("table -m 1 -l 1 -n 0 --type f32 --expand", "choose the type exact"),
        ("table -m 1 -l 1 -n 0 --type i128", "C has no 128-bit"),
        ("table -m 1 -l 1 -n 0 --standalone", "for LaTeX"),
        ("table -m 1 -l 1 -n 0 --with-companion", "`companion` table"),
        ("table -m 1/2 -l 1 -n 0 --type exact", "integer m"),
        ("table -m 0 -l 0..=29 -n 0 --type f32", "A(0,29,0) is too large for f32; the type f64"),
        ("table -m 0 -l 151 -n 0", "A(0,151,0) is too large for f64; the type decimal"),
        ("table -m 0 -l 151 -n 0 --type f32", "the type decimal"),
        ("table -m 40 -l 0 -n 0 --type i64", "A(40,0,0) does not fit in i64; the type i128"),
        ("table -m 99 -l 0 -n 0 --type i64", "the type exact"),
        ("basis --terms 40 --type i64", "n = 27, k = 16"),
        ("companion -m 0 -l 0..3", "diverges"),
        ("companion -m -2 -l 1", "-1 or more"),
        ("stirling -z 0 -p 1", "above 0"),
        ("series x*log(x)", "either `terms`"),
        ("series x --terms 3 --interval 1,0", "lower end first"),
        ("series x --terms 3 --interval 0,1e60 --type f32", "too large or too narrow"),
        ("series x*log2(x) --terms 3 --type exact", "natural logarithms"),
        ("series x --terms 3 --plot a.png", ".svg"),
        ("quadrature --points 3 --type exact", "no closed forms"),
        // Past the limits, alone and in combination.
        ("table -m 10001 -l 1 -n 0", "within 10000"),
        ("table -m 1 -l 201 -n 0", "within 200"),
        ("table -m 1 -l 1 -n 0..1e30", "within 100000000"),
        ("table -m 1 -l 1 -n 0 --digits 10001", "from 1 to 10000"),
        ("table -m 0..=10000 -l 0..=200 -n 0..=100000000", "reduce the ranges"),
        ("table -m 1 -l 1 -n 0..1000000 --type exact", "past the limit of 500000"),
        ("table -m 1 -l 200 -n 0..1000000 --digits 10000", "MB; reduce"),
        ("table -m 3 -l 3 -n 100000000 --type exact", "reduce"),
        ("table -m 10000 -l 200 -n 0 --type exact", "reduce"),
        ("hypergeometric -m 3000 -l 48 --type exact", "MB; reduce"),
        ("companion -m 4000 -l 45..=46 --expand", "MB; reduce"),
        ("logsine -l 51 --type exact", "limited to l = 50"),
        ("quadrature -log(x) --points 1000 --digits 10000", "reduce the points or the digits"),
    ];
    let scratch = Scratch::new("refusals");
    scratch.write("kept.h", "mine");
    for (request, advice) in cases {
        let message = scratch.fail(&format!("coeffgen {request} -o kept.h"), 2);
        assert_says(&message, &["error: ", advice]);
        assert_eq!(message.lines().count(), 1, "{message}");
        assert_eq!(
            (scratch.names(), scratch.read("kept.h")),
            (vec!["kept.h".to_owned()], "mine".to_owned())
        );
    }
    assert_says(&scratch.fail("coeffgen series -x --tolerence 1", 2), &["--tolerance"]);
    assert_says(&scratch.fail("coeffgen verify -n 0..100000", 2), &["reduce"]);
}

#[test]
fn every_example_in_the_help_runs() {
    let scratch = Scratch::new("help");
    let overview = coeffgen("--help");
    let listed = overview.split("Commands:\n").nth(1).unwrap().lines();
    let names = listed.filter_map(|line| line.split_whitespace().next());
    let subcommands: Vec<_> = names.take_while(|name| *name != "build").collect();
    assert!(subcommands.len() >= 13, "{overview}");
    for example in overview.lines().filter(|line| line.starts_with("  coeffgen ")) {
        scratch.run(example);
    }
    for subcommand in subcommands {
        let help = coeffgen(&format!("{subcommand} --help"));
        let examples: Vec<_> = help.split("Examples:\n").nth(1).unwrap().lines().collect();
        assert!(!examples.is_empty());
        for example in examples {
            assert_eq!(words(example)[..2], ["coeffgen", subcommand]);
            scratch.run(example);
        }
    }
    assert_says(&coeffgen("completions bash"), &["quadrature", "--with-companion", "f32"]);
}

#[test]
fn an_interval_is_shown_as_typed_and_keeps_its_fractions_in_json() {
    let requests = [
        "series x --terms 2",
        "minimax x --degree 1",
        "piecewise x --tolerance 1",
        "quadrature --points 1",
    ];
    for request in requests {
        let output =
            |format| coeffgen(&format!("{request} --interval -0.3467,1e-3 --format {format}"));
        let json = output("json");
        let fractions = r#""interval": ["-3467/10000","1/1000"]"#;
        assert_says(&json, &["on [-0.3467, 1e-3]", "--interval -0.3467,1e-3 ", fractions]);
        assert_eq!(json.matches("3467/").count(), 1, "{json}");
        assert!(!output("latex").contains("10000}") && !output("c").contains("3467/"));
    }
    let latex = coeffgen("series x --terms 2 --interval 0,1e-3 --format latex");
    assert_says(&latex, &[r" 1 \times 10^{-3}]"]);
    assert_says(&coeffgen("bound x 0 --interval 0,0.5 --format json"), &[r#"["0", "1/2"]"#]);
}

#[test]
fn a_number_may_be_a_formula() {
    let rows = |request: &str| coeffgen(&format!("{request} --format csv"));
    let pairs = [
        ("series x*log(x) --tolerance 2^-8", "series x*log(x) --tolerance 0.00390625"),
        ("minimax exp(x) --tolerance exp(-10)", "minimax exp(x) --tolerance 4.539992976e-5"),
        ("table -m 2^-1 -l 1 -n 0..2^2 --digits 2*3", "table -m 1/2 -l 1 -n 0..4 --digits 6"),
    ];
    for (formula, number) in pairs {
        assert_eq!(rows(formula), rows(number));
    }
    assert_says(&coeffgen("piecewise x --tolerance 2^-15"), &["--tolerance \"2^-15\""]);
    // The largest value of 3x on [0, 1] lies between e and pi.
    let scratch = Scratch::new("formula-tolerance");
    let status = |line| scratch.command(line).output().unwrap().status.code();
    assert_eq!(status("coeffgen bound 3x 0 --tolerance pi"), Some(0));
    assert_eq!(status("coeffgen bound 3x 0 --tolerance e"), Some(1));
}

#[test]
fn help_lists_exactly_the_types_that_a_subcommand_takes() {
    let requests = [
        "table -m 2 -l 1 -n 3",
        "companion -m 1 -l 1",
        "basis --terms 1",
        "logsine -l 0",
        "hypergeometric -m 0 -l 0",
        "stirling -z 2 -p 1",
        "sample 0 -n 0",
        "series x/2 --terms 2",
        "minimax x/2 --degree 1",
        "piecewise x/2 --tolerance 2",
        "quadrature --points 2",
    ];
    let types =
        "f64 f32 decimal exact i8 i16 i32 i64 i128 u8 u16 u32 u64 q7 q15 q31 q63 f64x2 f32x2";
    let scratch = Scratch::new("help-types");
    for request in requests {
        let help = coeffgen(&format!("{} --help", words(request)[0]));
        let (_, after_flag) = help.split_once("--type <TYPE>").unwrap();
        let (_, values) = after_flag.split_once("[possible values: ").unwrap();
        let listed: Vec<&str> = values.split_once(']').unwrap().0.split(", ").collect();
        let takes = |flags: &str| {
            let line = format!("coeffgen {request} {flags}");
            scratch.command(&line).output().unwrap().status.success()
        };
        for name in types.split(' ') {
            let saturate = if name.starts_with('q') { "--saturate" } else { "" };
            let is_taken = takes(&format!("--type {name} {saturate}"));
            assert_eq!(listed.contains(&name), is_taken, "{request} --type {name}");
        }
        assert_eq!(help.contains("--digits <"), takes("--digits 5"), "{request}");
        assert_eq!(help.contains("  --expand"), takes("--expand"), "{request}");
    }
    let help = coeffgen("piecewise --help");
    assert_says(help.lines().find(|line| line.contains("--input <")).unwrap(), &["uqM.N"]);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut command = Scratch::new("pipe").command("coeffgen table -m 1 -l 1 -n 0..300000");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}
