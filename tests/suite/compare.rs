//! `--compare`. The right values are from Abramowitz and Stegun's table 25.4, or from identities.

mod verdicts;

use std::io::Write;
use std::process::{Command, Stdio};

use coeffgen_tests::{Scratch, binary, coeffgen, words};
use fastrand::Rng;

use crate::assert_says;

const SEVEN: &str = "quadrature --rule legendre --points 7";
const NODES: [&str; 7] = [
    "-0.949107912342759",
    "-0.741531185599394",
    "-0.405845151377397",
    "0.000000000000000",
    "0.405845151377397",
    "0.741531185599394",
    "0.949107912342759",
];
const WEIGHTS: [&str; 7] = [
    "0.129484966168870",
    "0.279705391489277",
    "0.381830050505119",
    "0.417959183673469",
    "0.381830050505119",
    "0.279705391489277",
    "0.129484966168870",
];

/// The exit status, and all that was printed.
fn compare(request: &str, text: impl AsRef<[u8]>) -> (i32, String) {
    let mut command = Command::new(binary());
    command.args(words(request)).args(["--compare", "-"]);
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    // A refusal may come before anything is read.
    let _ = child.stdin.take().unwrap().write_all(text.as_ref());
    let output = child.wait_with_output().unwrap();
    (
        output.status.code().unwrap_or(-1),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}

#[track_caller]
fn expect(request: &str, text: impl AsRef<[u8]>, status: i32, parts: &[&str]) -> String {
    let (actual, report) = compare(request, &text);
    assert_eq!(actual, status, "{request}\n{}\n{report}", String::from_utf8_lossy(text.as_ref()));
    assert_says(&report, parts);
    report
}

fn rows(order: &[usize], row: impl Fn(&str, &str) -> String) -> String {
    order.iter().map(|&i| row(NODES[i], WEIGHTS[i])).collect()
}

const ALL: [usize; 7] = [0, 1, 2, 3, 4, 5, 6];

#[test]
fn faults_from_public_reports_are_found() {
    let scratch = Scratch::new("compare");
    scratch.write(
        "old_weights.f",
        "c 7 points, 1980\n      data wg(1),wg(2),wg(3),wg(4)/\n     1  0.1294849661688697d+00, 0.2797053914892767d+00,\n     2  0.3818300505051889d+00, 0.4179591836734694d+00/\n",
    );
    let output =
        scratch.command(&format!("coeffgen {SEVEN} --compare old_weights.f")).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    let wrong = "line 4 (weight, i = 4): 0.3818300505051889e+00 should be 0.3818300505051189e+00, off by 7.0e-14";
    assert_says(
        &String::from_utf8_lossy(&output.stdout),
        &["`wg`", "half", wrong, "4 numbers: 1 wrong", "12 digits"],
    );

    let twenty = "quadrature --rule legendre --points 20";
    let nodes = "0.0765265 0.2277859 0.3737061 0.5108670 0.6360537 0.7463062 0.8391170 0.9122344 0.9639719 0.9931286";
    expect(twenty, nodes, 1, &["0.7463062 should be 0.7463319", "10 numbers: 1 wrong"]);
    expect(twenty, "0.7463062", 1, &["0.7463062 should be 0.7463319"]);
    for text in
        ["0.3333333333333333", "x = [0.3333333333333333]\nw = [-1.0]", "{0.3333333333333333, -1}"]
    {
        expect("quadrature log(x) --points 1", text, 1, &["should be 0.2500000000000000 (1/4)"]);
    }
}

#[test]
fn each_way_of_storing_a_rule_is_found_and_named() {
    let pair = |x: &str, w: &str| format!("{{{x}, {w}}},\n");
    let ways = [
        (NODES.join(" "), "the nodes, in order", 7),
        (WEIGHTS.join("\n"), "the weights, in order", 7),
        ([NODES, WEIGHTS].concat().join(", "), "one after the other", 14),
        (rows(&ALL, pair), "the nodes and the weights, interleaved", 14),
        (
            ALL.map(|i| format!("[{i}] = {{.x = {}, .w = {}}},", NODES[i], WEIGHTS[i])).concat(),
            "interleaved",
            14,
        ),
        (rows(&[6, 5, 4, 3, 2, 1, 0], pair), "reversed", 14),
        (
            rows(&[3, 4, 5, 6], |x, w| format!("{w} {x}\n")),
            "the weights and the nodes, interleaved, the upper half",
            8,
        ),
        (
            NODES[..3].join(","),
            "lower half only, by symmetry, from the end inwards, without the middle",
            3,
        ),
        (rows(&[3, 4, 2, 1, 5, 0, 6], pair), "an order of their own", 14),
        (format!("double x[] = {{0, {}, 0}};", NODES[4..].join(", ")), "all zero", 4),
    ];
    for (text, way, count) in ways {
        expect(
            SEVEN,
            text,
            0,
            &[way, &format!("Checked {count} numbers: all are right"), "15 digits"],
        );
    }
    // T*_2 = 8x^2 - 8x + 1, and x^4 = (3 + 4 T_2 + T_4)/8.
    expect("basis --terms 3", "1 -1 1 0 2 -8 0 0 8", 0, &["transposed, as [k][n]"]);
    expect(
        "series x^4 --interval -1,1 --terms 5",
        "c = [3/8, 1/2, 1/8]",
        0,
        &["without the zeros"],
    );
}

#[test]
fn an_array_is_picked_by_its_values_its_name_or_its_lines() {
    let (nodes, weights) = (NODES.join(", "), WEIGHTS.join(", "));
    let one = format!(
        "#define N 7\ndouble x2[2] = {{-0.57735, 0.57735}};\ndouble x7[N] = {{{nodes}}};\ndouble w7[7] = {{{weights}}};\n"
    );
    expect(SEVEN, &one, 0, &["`x7`", "`w7`", "14 numbers"]);
    let two = format!("{one}double old[] = {{{}}};\n", weights.replacen("0.3818", "0.3819", 1));
    expect(SEVEN, &two, 2, &["several", "`w7` (line 4)", "`old` (line 5)", "--array"]);
    expect(&format!("{SEVEN} --array W7"), &two, 0, &["7 numbers"]);
    expect(&format!("{SEVEN} --array old"), &two, 1, &["line 5 (weight, i = 2)"]);
    expect(&format!("{SEVEN} --lines 3..=4"), &two, 0, &["14 numbers"]);
    expect(&format!("{SEVEN} --lines 2..=3"), NODES.join("\n"), 0, &["2 of the 7"]);
    expect(&format!("{SEVEN} --array w8"), &two, 2, &["no array named `w8`", "`w7`"]);
    expect(&format!("{SEVEN} --lines 1..=1"), &two, 2, &["no numbers"]);
    expect(&format!("{SEVEN} --lines 4..=3"), &two, 2, &["no range of lines"]);
}

#[test]
fn what_is_not_the_table_never_passes() {
    for text in ["", "// 0.129484966168870\ndouble w[7];", "\0\0\0"] {
        expect(SEVEN, text, 2, &["no numbers"]);
    }
    let report =
        expect(SEVEN, "w = [0.31, 0.87, 0.12, 0.55, 0.93, 0.21, 0.78]", 1, &["in no way", "`w`"]);
    assert!(!report.contains("should be"), "{report}");
    let (nodes, without_one) = (NODES.join(", "), [&NODES[..2], &NODES[3..]].concat().join(", "));
    expect(SEVEN, without_one, 1, &["6 of the 7", "(node, i = 2)"]);
    expect(SEVEN, format!("{nodes}, {}", NODES[6]), 1, &["repeated"]);
    expect(
        SEVEN,
        format!("x = [{nodes}]\nw = [0.31, 0.87, 0.12, 0.55, 0.93, 0.21, 0.78]"),
        1,
        &["`w`", "in no way"],
    );
    // Right nodes must not hide a slip among the weights.
    let lacking = WEIGHTS[1..].join(", ");
    expect(SEVEN, format!("a = [{nodes}]\nb = [{lacking}]"), 1, &["`b`", "6 of the 7"]);
    for text in [rows(&ALL, |x, w| format!("{x} {w}\n")), format!("w = [{}]", WEIGHTS.join(", "))] {
        let slip = "0.41795918367346O9 should be 0.417959183673469";
        expect(SEVEN, text.replace("673469", "67346O9"), 1, &[slip]);
    }
    // A rule without symmetry shows weights that have left their nodes.
    let crossed = "x = [0.1120088, 0.6022769]\nw = [0.2814607, 0.7185393]";
    expect("quadrature -log(x) --points 2", crossed, 1, &["don't go together"]);
    expect(
        SEVEN,
        WEIGHTS.join(" ").replace(WEIGHTS[3], "NaN"),
        1,
        &["NaN should be 0.417959183673469"],
    );
    expect(
        SEVEN,
        WEIGHTS.join(" ").replace(WEIGHTS[3], "0.0"),
        1,
        &["0.0 should be 0.417959183673469"],
    );
    expect(SEVEN, vec![b' '; 100_000_001], 2, &["100 MB"]);
}

#[test]
fn right_digits_in_wrong_code_never_pass() {
    let four = "quadrature --rule legendre --points 4";
    let (a, b, x, y) = ("0.3478548451", "0.6521451549", "0.8611363116", "0.3399810436");
    for (request, text, fault) in [
        (four, format!("double w[4] = {{{a}, {b}, 0.5621451549, 0.4378548451}};"), "2 wrong"),
        (four, format!("w[0] = {a}; w[1] = {b}; w[1] = {b}; w[3] = {a};"), "already set"),
        (four, format!("double x[4] = {{-{x}\n-{y}, {y}, {x}}};"), "no comma"),
        (four, format!("x = [-{x} -{y}, {y}, {x}]"), "no comma"),
        ("sample 10n -n 0..4 --type u8", "int t[] = {000, 010, 020, 030};".into(), "octal"),
        ("sample 1/n! -n 0..4", "double c[] = {1, 1, 1/2, 1/6};".into(), "integer division"),
        ("sample n^2 -n 0..6", "n,value\n0,0\n1,1\n3,4\n2,9\n4,16\n5,25".into(), "2 wrong"),
    ] {
        expect(request, text, 1, &[fault]);
    }
    expect(four, format!("x = [-{x} -{y} {y} {x}]"), 0, &[]);
    expect("sample 1/n! -n 0..4", "double c[] = {1, 1, 1./2, (double)1/6};", 0, &[]);
    expect("sample n^2 -n 0..5", "n,value\n0,0\n1,1\n3,9\n2,4\n4,16", 0, &[]);
    let counting = "sample n+1 -n 0..40 --type u8";
    expect(counting, coeffgen(&format!("{counting} --format latex")), 0, &["40 numbers"]);
}

#[test]
fn a_number_is_right_in_its_own_digits_or_as_the_type() {
    let three = "quadrature --rule legendre --points 3";
    expect(three, "0.556, 0.88888888888888888888888888889, 5.0/9", 0, &["good to 3 digits"]);
    let double = format!("{0:.25} {1:.25} {0:.25}", 5.0 / 9.0, 8.0 / 9.0);
    expect(three, &double, 0, &["--digits 25"]);
    expect(&format!("{three} --digits 25"), &double, 1, &["should be 0.8888888888888888888888889"]);
    let single = format!("{0:.12}f {1:.12}f {0:.12}f", 5f32 / 9.0, 8f32 / 9.0);
    expect(three, &single, 1, &["--type f32"]);
    expect(&format!("{three} --type f32"), &single, 0, &[]);
    expect(
        three,
        format!("{{0x1.1c71c71c71c72p-1, {:#x}, 0x1.1c8p-1}}", (8f64 / 9.0).to_bits()),
        1,
        &["0x1.1c8p-1 should be 0x1.1c7p-1", "1 wrong"],
    );
    expect("sample 1/n! -n 4..8", "1/24, 1/120, 1/720, 1/5400", 1, &["1/5400 should be 1/5040"]);
    expect("sample sqrt(n) -n 0..8 --type u8", "0 1 1 2 2 2 2 3", 0, &["good to every digit"]);
    // 1/8 is a tie at two places.
    for (last, status) in [("0.12", 0), ("0.13", 0), ("0.14", 1)] {
        expect("table -m 2 -l 0 -n 0..3", format!("0.75 0.50 {last}"), status, &[]);
    }
}

#[test]
fn larger_errors_come_first_and_a_common_fault_is_said_once() {
    let mut weights = WEIGHTS;
    (weights[0], weights[1], weights[3]) =
        ("0.129484966168871", "0.279705391589277", "0.417859183673469");
    let report = expect(
        SEVEN,
        weights.join("\n"),
        1,
        &["2 wrong by more than the last place, 1 in it", "3 digits"],
    );
    let places = ["line 4", "line 2", "Wrong in the last place", "line 1 ("]
        .map(|part| report.find(part).unwrap());
    assert!(places.is_sorted(), "{report}");

    let changed = |change: &dyn Fn(f64) -> f64| {
        WEIGHTS.map(|w| format!("{:.8}", change(w.parse().unwrap()))).join(", ")
    };
    let faults: [(&dyn Fn(f64) -> f64, &str); 6] = [
        (&|w| (w / 2.0 * 1e8).floor() / 1e8, "1/2 times the true value: a constant factor"),
        (&|w| (w * 1e8).floor() / 1e8, "truncated"),
        (&|w| -w, "wrong sign"),
        (&|w| w / 2.0, "1/2 times"),
        (&|w| w * std::f64::consts::PI, "pi times"),
        (&|w| w * 1.2345, "1.2345 times"),
    ];
    for (change, fault) in faults {
        let report = expect(SEVEN, changed(change), 1, &["Throughout"]);
        assert_eq!(
            (report.matches(fault).count(), report.matches("should be").count()),
            (1, 1),
            "{report}"
        );
    }
    expect(SEVEN, NODES.join(" ").replace("-0.7", "0.7"), 1, &["the wrong sign", "1 wrong"]);
}

#[test]
fn files_may_be_saved_in_any_way() {
    let plain = format!("node,weight\n{}", rows(&ALL, |x, w| format!("{x},{w}\n")));
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    type Form<'a> = &'a dyn Fn(&str) -> Vec<u8>;
    let forms: [Form; 10] = [
        &|text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        &|text| text.replace('\n', "\r").into(),
        &|text| utf16(&format!("\u{feff}{}", text.replace(',', "\t"))),
        &|text| text.replace(',', ";").replace('.', ",").into(),
        &|text| format!("\"{}\"", text.trim().replace(',', "\",\"").replace('\n', "\"\n\"")).into(),
        &|text| text.replace('-', "−").replace(',', "\u{a0} ").into(),
        &|text| format!("Table 25.4 (n = 7),,\n,,\n{}", text.replace('\n', ",\n\n")).into(),
        &|text| [b"# Gau\xdf, 7 points\n", text.as_bytes(), b"\x1a"].concat(),
        &|text| {
            text.lines()
                .enumerate()
                .map(|(i, row)| format!("| {i} | {} |\n", row.replace(',', " | ")))
                .collect::<String>()
                .into()
        },
        &|text| {
            format!(
                "\\begin{{tabular}}{{rr}}\n${}$\n\\end{{tabular}}",
                text.trim().replace(',', "$ & $").replace('\n', "$ \\\\\n$")
            )
            .into()
        },
    ];
    for form in forms {
        expect(SEVEN, form(&plain), 0, &["14 numbers"]);
        expect(
            SEVEN,
            form(&plain.replace("0.417959", "0.417958")),
            1,
            &["should be 0.417959183673469"],
        );
    }
}

/// The offset of the first digit of each entry, found by its digits in the CSV.
fn leading_digits(request: &str, text: &str) -> Vec<usize> {
    let csv = coeffgen(&format!("{request} --format csv"));
    let cells = csv.lines().skip(1).flat_map(|row| row.split([',', ' ', '/', '*']));
    let digits = cells.map(|cell| cell.split('e').next().unwrap().replace('.', ""));
    let significant = digits
        .filter_map(|digits| Some(digits.trim_start_matches(['-', '"', '0']).get(..4)?.to_owned()));
    let offsets: Vec<usize> =
        text.match_indices(|c: char| c.is_ascii_digit()).map(|(at, _)| at).collect();
    let bare: String = text.chars().filter(char::is_ascii_digit).collect();
    let mut found: Vec<usize> = significant
        .filter_map(|digits| {
            let mut places = bare.match_indices(&digits);
            places.next().filter(|_| places.next().is_none()).map(|(at, _)| offsets[at])
        })
        .collect();
    found.sort_unstable();
    found
}

#[test]
fn our_own_output_passes_and_fails_with_a_leading_digit_changed() {
    let requests = [
        "table -m 1..=4 -l 0..=3 -n 0..16",
        "table -m 1/2 -l 1 -n 3 --digits 300",
        "table -m 3..=4 -l 2..=3 -n 0..3 --type exact",
        "table -m 4 -l 1..=2 -n 3..6 --type i64",
        "table -m 1 -l 1..=2 -n 0..3 --type f64x2",
        "basis --terms 14",
        "series x*log(x) --tolerance 1e-4 --type f32",
        "quadrature -log(x) --points 1",
        "quadrature -log(x) --points 9 --digits 60",
        "series sqrt(x) --terms 20 --type q31",
    ];
    let (mut random, mut changes) = (Rng::with_seed(16), 0);
    for request in requests {
        for format in ["text", "rust", "c", "latex", "csv", "json"] {
            let text = coeffgen(&format!("{request} --format {format}"));
            let report = expect(request, &text, 0, &[" right."]);
            assert!(!report.to_lowercase().contains("not checked"), "{request} {format}\n{report}");
            for at in random.choose_multiple(leading_digits(request, &text), 3) {
                let mut changed = text.clone().into_bytes();
                changed[at] = b'1' + (changed[at] - b'1' + random.u8(1..9)) % 9;
                expect(request, changed, 1, &["should be"]);
                changes += 1;
            }
        }
    }
    assert!(changes > 130, "{changes}");
}

#[test]
fn our_own_memory_files_and_small_floats_pass_and_fail_with_a_word_changed() {
    let scratch = Scratch::new("compare-words");
    let requests = [
        "sample sin(n) -n 0..20 --type i1f11",
        "sample sin(n) -n 0..20 --type e4m3",
        "sample exp(n) -n 0..20 --type bf16",
        "sample sin(n) -n 0..6 --type i2f200",
        "quadrature --rule legendre --points 5 --type f32",
    ];
    for request in requests {
        // C has no integers of more than 64 bits.
        let code = if request.contains("i2f200") { "json" } else { "c" };
        for format in [code, "csv", "mem", "coe", "mif", "bin"] {
            let run = |flags: &str| {
                scratch.command(&format!("coeffgen {request} {flags}")).output().unwrap()
            };
            let mut bytes = run(&format!("--format {format}")).stdout;
            let status = |bytes: &[u8]| {
                scratch.write(&format!("table.{format}"), bytes);
                run(&format!("--compare table.{format}")).status.code()
            };
            assert_eq!(status(&bytes), Some(0), "{request} {format}");
            // The change is to the lowest bit of a word, so it is the smallest there can be.
            let last = match format {
                "bin" => 0,
                "mem" | "coe" | "mif" => bytes
                    .iter()
                    .rposition(|&it| it.is_ascii_hexdigit() && !it.is_ascii_uppercase())
                    .unwrap(),
                _ => continue,
            };
            bytes[last] = match char::from(bytes[last]).to_digit(16).filter(|_| format != "bin") {
                Some(digit) => char::from_digit(digit ^ 1, 16).unwrap() as u8,
                None => bytes[last] ^ 1,
            };
            assert_eq!(status(&bytes), Some(1), "{request} {format}");
        }
    }
}
