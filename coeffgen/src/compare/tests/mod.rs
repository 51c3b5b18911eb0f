//! Tests that call the checker directly, with small tables. Those that run the program are in
//! `tests/suite/compare.rs`.

mod fuzz;
mod seeded_changes;

use super::*;
use crate::request::key;

fn check_text(
    reference: &mut ReferenceTable,
    text: &str,
    extension: &str,
    choice: &ArrayChoice,
) -> Result<ComparisonReport> {
    let mut file = SourceFile::parse(text, extension)?;
    select::apply(choice, &mut file)?;
    check(reference, file, choice, Path::new("file"))
}

/// Returns the program's exit status and what it would print.
fn status(reference: &mut ReferenceTable, text: &str, extension: &str) -> (u8, String) {
    match check_text(reference, text, extension, &ArrayChoice::Any) {
        Ok(report) => (u8::from(!report.is_right), report.text),
        Err(error) => (2, error.to_string()),
    }
}

fn sample(formula: &str, range: &str, r#type: &str) -> ReferenceTable {
    ReferenceTable::new(&Request::sample(formula).set("n", range).set(key::TYPE, r#type)).unwrap()
}

fn rule(name: &str, points: usize) -> ReferenceTable {
    ReferenceTable::new(&Request::new("quadrature").set("rule", name).set("points", points))
        .unwrap()
}

/// Checks each text for its exit status and for a part of its report. Returns the last report.
#[track_caller]
fn expect(mut reference: ReferenceTable, cases: &[(&str, u8, &str)]) -> String {
    let (mut failures, mut last) = (String::new(), String::new());
    for &(text, expected, part) in cases {
        let (actual, report) = status(&mut reference, text, "");
        if actual != expected || !report.contains(part) {
            failures +=
                &format!("{text}\nwanted {expected} and {part:?}, got {actual}: {report}\n");
        }
        last = report;
    }
    assert!(failures.is_empty(), "{failures}");
    last
}

#[test]
fn subscripts_decide_the_places_of_entries() {
    let missing = "entry (n = 2) is missing";
    expect(
        sample("cos(n)", "0..4", "f64"),
        &[
            ("t[0]=1.0000; t[1]=0.5403; t[3]=-0.4161; t[2]=-0.9900;", 1, "2 wrong"),
            ("t[0]=1.0000; t[1]=0.5403; t[3]=-0.4161; t[4]=-0.9900;", 1, missing),
            ("t(0)=1.0000\nt(1)=0.5403\nt(3)=-0.4161\nt(4)=-0.9900", 1, missing),
            ("t = {0: 1.0000, 1: 0.5403, 3: -0.4161, 4: -0.9900}", 1, missing),
            ("n,value\n0,1.0000\n1,0.5403\n3,-0.4161\n4,-0.9900", 1, missing),
            ("0 1.0000\n1 0.5403\n3 -0.4161\n4 -0.9900", 1, missing),
            ("double t[4]={[0]=1.0000,[2]=0.5403,[1]=-0.4161,[3]=-0.9900};", 1, "2 wrong"),
            (
                "double t[4]={1.0000,0.5403,-0.4161,-0.9900};\nt[2]=5;",
                1,
                "line 2 (n = 2): 5 should",
            ),
            ("double t[4]={1.0000,0.5403,-0.4161,-0.9900};\nvoid f() { t[0]=5; }", 1, "5 should"),
            ("t[0]=1.0000; t[1]=0.5403; t[2]=-0.4161; t[3]=-0.9900; t[0]=5;", 1, "already set"),
            ("t[2]=1.0000; t[3]=0.5403; t[4]=-0.4161; t[5]=-0.9900;", 1, "start at 2"),
            ("t[0]=1.0000; t[1]=0.5403; t[2]=-0.4161; t[300]=-0.9900;", 1, "far from"),
            ("n,value\n3,1.0000\n2,0.5403\n1,-0.4161\n0,-0.9900", 1, "column of indices"),
            ("t[3]=-0.9900; t[0]=1.0000; t[2]=-0.4161; t[1]=0.5403;", 0, "4 numbers"),
            (
                "double t[4]={0}; t[3]=-0.9900; t[0]=1.0000; t[2]=-0.4161; t[1]=0.5403;",
                0,
                "4 numbers",
            ),
            ("double t[4]={[2]=-0.4161,-0.9900,[0]=1.0000,0.5403};", 0, "4 numbers"),
        ],
    );
    // cos(pi n/2) is 1, 0, -1, 0, and a table may leave out all its zeros.
    expect(
        sample("(n+1)*cos(pi*n/2)", "0..6", "f64"),
        &[
            ("c[0] = 1.0; c[2] = -3.0; c[4] = 5.0;", 0, "3 numbers"),
            ("c[0] = 1.0; c[2] = -3.0; c[3] = 5.0;", 1, ""),
            ("n,value\n0,1\n1,\n2,-3\n3,0\n4,5\n5,0", 1, "an empty cell should be 0"),
            ("n,value\n0,1\n1,\n2,-3\n3,\n4,5\n5,\n", 1, "an empty cell should be 0"),
            ("n;value\n0;1\n1;0\n2;-3\n3;0\n4;5\n5;\n", 1, "an empty cell should be 0"),
            ("n\tvalue\n0\t1\n1\t\n2\t-3\n3\t\n4\t5\n5\t\n", 1, "an empty cell should be 0"),
            ("value\n1\nNA\n-3\nNA\n5\nNA", 1, "NA should be 0"),
        ],
    );
    expect(sample("n^2", "5..9", "u8"), &[("t[5]=25; t[6]=36; t[7]=49; t[8]=64;", 0, "")]);
}

#[test]
fn code_around_an_array_is_not_a_table() {
    for points in 1..=3 {
        for text in [
            "let half = div!(n + 1, 2);",
            "      call gaussq(kind, n, Work(1), Work(l1))",
            "print(2)",
        ] {
            assert_ne!(status(&mut rule("legendre", points), text, "").0, 0, "{text}");
        }
    }
    expect(rule("legendre", 2), &[("fn f(n: usize) {\n  g(n + 1, 2);\n}", 2, "no numbers")]);
    let sines = (0..256)
        .map(|n| format!("{:.0}, ", 127.0 * (f64::from(n) * std::f64::consts::TAU / 256.0).sin()));
    let sketch = format!(
        "int led = 0;\nconst int8_t wave[256] = {{{}}};\nint pin = 6;",
        sines.collect::<String>()
    );
    let lacks_last = "256 of the 257 entries, and one is missing: (n = 256)";
    let report = expect(sample("127*sin(2*pi*n/256)", "0..257", "i8"), &[(&sketch, 1, lacks_last)]);
    assert!(!report.contains("should be"), "{report}");
    let report = expect(sample("n/3 + 6", "0..257", "u8"), &[(&sketch, 1, "`wave`")]);
    assert!(!report.contains("pin"), "{report}");
}

#[test]
fn rows_with_subscripts_are_one_array() {
    // These are from Abramowitz and Stegun's table 25.10, with one digit changed.
    let text = "a[1][0] = [-0.707107, 0.886227]\na[1][1] = [0.707107, 0.886227]\n\
                a[2][0] = [-1.650680, 0.081313]\na[2][1] = [-0.534648, 0.804914]\n\
                a[2][2] = [0.534648, 0.804914]\na[2][3] = [1.650680, 0.081313]\n";
    for choice in [ArrayChoice::Lines(3..=6), ArrayChoice::Any] {
        let check = |text: &str| check_text(&mut rule("hermite", 4), text, "", &choice).unwrap();
        let report = check(text);
        assert!(
            !report.is_right && report.text.contains(" 0.534648 should be 0.524648"),
            "{}",
            report.text
        );
        assert!(check(&text.replace("0.534", "0.524")).is_right);
    }
}

#[test]
fn entries_are_read_as_their_language_reads_them() {
    expect(
        sample("1/n!", "0..4", "f64"),
        &[
            ("real :: c(4) = [1., 1., 0.5, 1/6]", 1, "integer division"),
            ("real(8), parameter :: c(4) = (/ 1d0, 1d0, 0.5d0, 1/6 /)", 1, "integer division"),
            ("real :: c(4) = [1., 1., 0.5, 1./6]", 0, ""),
            ("c = [1, 1, 1/2, 1/6]", 0, ""),
        ],
    );
    expect(
        rule("legendre", 3),
        &[
            ("x[0] = -0.774597; x[1] = 0.0; x[2] = -x[0];", 0, "3 numbers"),
            ("x[0] = -0.774597; x[1] = 0.0; x[2] = x[0];", 1, "the wrong sign"),
            ("a = 0.774597\nx = [-a, 0.0, -a]", 1, ""),
        ],
    );
    // 1000 sqrt(n) + 0.5 is 1000.5, 1414.7136 and 1732.5508.
    expect(
        sample("1000*sqrt(n) + 0.5", "1..4", "f64"),
        &[
            ("n;value\n1;1.000,5000\n2;1.414,7136\n3;1.732,5508", 0, "3 numbers"),
            ("n,value\n1,\"1,000.5000\"\n2,\"1,414.7136\"\n3,\"1,732.5508\"", 0, "3 numbers"),
            ("n,value\n1,1 000.5000\n2,1 414.7136\n3,1 732.5508", 0, "3 numbers"),
            ("value\n1.000,5000\n1.414,7136\n1.732,5508", 0, "3 numbers"),
            (
                "n,value\n1,1,000.5000\n2,1,414.7136\n3,1,732.5508",
                1,
                "`,` as a thousands separator",
            ),
            ("1 000.5000\n1 414.7136\n1 732.5508", 1, "` ` as a thousands separator"),
        ],
    );
    expect(
        sample("50*n - 100", "0..4", "i8"),
        &[
            ("rom = '{8'h9c, -8'sd50, 8'b0, 8'd50};", 0, "4 numbers"),
            ("rom = '{8'd156, 8'shce, 8'o0, 'h32};", 0, "4 numbers"),
            ("rom = '{8'h9c, 8'hce, 8'h00, 4'h32};", 1, "should be"),
        ],
    );
}

#[test]
fn a_file_of_too_many_numbers_is_refused() {
    expect(sample("1", "0..4", "u8"), &[(&"1,".repeat(6_000_001), 2, "12 million")]);
}

#[test]
fn no_source_file_of_this_crate_passes_as_a_gauss_rule() {
    let mut rules = [1, 2, 3].map(|points| rule("legendre", points));
    let unit_interval = Request::new("quadrature").set("points", 2);
    let mut rules: Vec<_> = rules.iter_mut().collect();
    let mut others = [
        ReferenceTable::new(&unit_interval).unwrap(),
        ReferenceTable::new(&unit_interval.set("points", 1)).unwrap(),
        rule("laguerre", 1),
        rule("lobatto", 3),
    ];
    rules.extend(&mut others);
    let (mut folders, mut count) = (vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("src")], 0);
    while let Some(folder) = folders.pop() {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
                continue;
            }
            let file = SourceFile::parse(&std::fs::read_to_string(&path).unwrap(), "rs").unwrap();
            for reference in rules.iter_mut().filter(|_| !file.arrays.is_empty()) {
                if let Ok(report) = check(reference, file.clone(), &ArrayChoice::Any, &path) {
                    assert!(!report.is_right, "{}\n{}", path.display(), report.text);
                }
            }
            count += 1;
        }
    }
    assert!(count > 100, "{count}");
}
