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
    let file = choice.apply(SourceFile::parse(text, extension)?)?;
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

/// Checks a text for its exit status and for a part of its report, which it returns.
#[track_caller]
fn expect(reference: &mut ReferenceTable, text: &str, expected: u8, part: &str) -> String {
    let (actual, report) = status(reference, text, "");
    assert!(actual == expected && report.contains(part), "{text}\ngives {actual}: {report}");
    report
}

#[test]
fn subscripts_decide_the_places_of_entries() {
    let missing = "entry (n = 2) is missing";
    let table = &mut sample("cos(n)", "0..4", "f64");
    expect(table, "t[0]=1.0000; t[1]=0.5403; t[3]=-0.4161; t[2]=-0.9900;", 1, "2 wrong");
    expect(table, "t[0]=1.0000; t[1]=0.5403; t[3]=-0.4161; t[4]=-0.9900;", 1, missing);
    expect(table, "t(0)=1.0000\nt(1)=0.5403\nt(3)=-0.4161\nt(4)=-0.9900", 1, missing);
    expect(table, "t = {0: 1.0000, 1: 0.5403, 3: -0.4161, 4: -0.9900}", 1, missing);
    expect(table, "n,value\n0,1.0000\n1,0.5403\n3,-0.4161\n4,-0.9900", 1, missing);
    expect(table, "0 1.0000\n1 0.5403\n3 -0.4161\n4 -0.9900", 1, missing);
    expect(table, "double t[4]={[0]=1.0000,[2]=0.5403,[1]=-0.4161,[3]=-0.9900};", 1, "2 wrong");
    let text = "double t[4]={1.0000,0.5403,-0.4161,-0.9900};\nt[2]=5;";
    expect(table, text, 1, "line 2 (n = 2): 5 should");
    let text = "double t[4]={1.0000,0.5403,-0.4161,-0.9900};\nvoid f() { t[0]=5; }";
    expect(table, text, 1, "5 should");
    let text = "t[0]=1.0000; t[1]=0.5403; t[2]=-0.4161; t[3]=-0.9900; t[0]=5;";
    expect(table, text, 1, "already set");
    expect(table, "t[2]=1.0000; t[3]=0.5403; t[4]=-0.4161; t[5]=-0.9900;", 1, "start at 2");
    expect(table, "t[0]=1.0000; t[1]=0.5403; t[2]=-0.4161; t[300]=-0.9900;", 1, "far from");
    expect(table, "n,value\n3,1.0000\n2,0.5403\n1,-0.4161\n0,-0.9900", 1, "column of indices");
    expect(table, "t[3]=-0.9900; t[0]=1.0000; t[2]=-0.4161; t[1]=0.5403;", 0, "4 numbers");
    let text = "double t[4]={0}; t[3]=-0.9900; t[0]=1.0000; t[2]=-0.4161; t[1]=0.5403;";
    expect(table, text, 0, "4 numbers");
    expect(table, "double t[4]={[2]=-0.4161,-0.9900,[0]=1.0000,0.5403};", 0, "4 numbers");
    expect(table, "[1]  1.0000  0.5403\n[3] -0.4161 -0.9900", 0, "4 numbers");
    expect(table, "[1]  1.0000  0.5403\n[4] -0.4161 -0.9900", 1, missing);
    expect(table, "real t(4) /1.0000, 0.5403, -0.4161, -0.9900/", 0, "4 numbers");
    // cos(pi n/2) is 1, 0, -1, 0, and a table may leave out all its zeros.
    let table = &mut sample("(n+1)*cos(pi*n/2)", "0..6", "f64");
    expect(table, "c[0] = 1.0; c[2] = -3.0; c[4] = 5.0;", 0, "3 numbers");
    expect(table, "c[0] = 1.0; c[2] = -3.0; c[3] = 5.0;", 1, "");
    expect(table, "n,value\n0,1\n1,\n2,-3\n3,0\n4,5\n5,0", 1, "an empty cell should be 0");
    expect(table, "n,value\n0,1\n1,\n2,-3\n3,\n4,5\n5,\n", 1, "an empty cell should be 0");
    expect(table, "n;value\n0;1\n1;0\n2;-3\n3;0\n4;5\n5;\n", 1, "an empty cell should be 0");
    expect(table, "n\tvalue\n0\t1\n1\t\n2\t-3\n3\t\n4\t5\n5\t\n", 1, "an empty cell should be 0");
    expect(table, "value\n1\nNA\n-3\nNA\n5\nNA", 1, "NA should be 0");
    expect(&mut sample("n^2", "5..9", "u8"), "t[5]=25; t[6]=36; t[7]=49; t[8]=64;", 0, "");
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
    expect(&mut rule("legendre", 2), "fn f(n: usize) {\n  g(n + 1, 2);\n}", 2, "no numbers");
    let sines = (0..256)
        .map(|n| format!("{:.0}, ", 127.0 * (f64::from(n) * std::f64::consts::TAU / 256.0).sin()));
    let sines: String = sines.collect();
    let sketch = format!("int led = 0;\nconst int8_t wave[256] = {{{sines}}};\nint pin = 6;");
    let lacks_last = "256 of the 257 entries, and one is missing: (n = 256)";
    let report = expect(&mut sample("127*sin(2*pi*n/256)", "0..257", "i8"), &sketch, 1, lacks_last);
    assert!(!report.contains("should be"), "{report}");
    let report = expect(&mut sample("n/3 + 6", "0..257", "u8"), &sketch, 1, "`wave`");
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
        assert!(!report.is_right);
        assert!(report.text.contains(" 0.534648 should be 0.524648"), "{}", report.text);
        assert!(check(&text.replace("0.534", "0.524")).is_right);
    }
}

#[test]
fn entries_are_read_as_their_language_reads_them() {
    let table = &mut sample("1/n!", "0..4", "f64");
    expect(table, "real :: c(4) = [1., 1., 0.5, 1/6]", 1, "integer division");
    expect(table, "real(8), parameter :: c(4) = (/ 1d0, 1d0, 0.5d0, 1/6 /)", 1, "integer division");
    expect(table, "real :: c(4) = [1., 1., 0.5, 1./6]", 0, "");
    expect(table, "c = [1, 1, 1/2, 1/6]", 0, "");
    let table = &mut rule("legendre", 3);
    expect(table, "x[0] = -0.774597; x[1] = 0.0; x[2] = -x[0];", 0, "3 numbers");
    expect(table, "x[0] = -0.774597; x[1] = 0.0; x[2] = x[0];", 1, "the wrong sign");
    expect(table, "a = 0.774597\nx = [-a, 0.0, -a]", 1, "");
    // 1000 sqrt(n) + 0.5 is 1000.5, 1414.7136 and 1732.5508.
    let table = &mut sample("1000*sqrt(n) + 0.5", "1..4", "f64");
    expect(table, "n;value\n1;1.000,5000\n2;1.414,7136\n3;1.732,5508", 0, "3 numbers");
    expect(table, "n,value\n1,\"1,000.5000\"\n2,\"1,414.7136\"\n3,\"1,732.5508\"", 0, "3 numbers");
    expect(table, "n,value\n1,1 000.5000\n2,1 414.7136\n3,1 732.5508", 0, "3 numbers");
    expect(table, "value\n1.000,5000\n1.414,7136\n1.732,5508", 0, "3 numbers");
    let text = "n,value\n1,1,000.5000\n2,1,414.7136\n3,1,732.5508";
    expect(table, text, 1, "`,` as a thousands separator");
    expect(table, "1 000.5000\n1 414.7136\n1 732.5508", 1, "` ` as a thousands separator");
    let table = &mut sample("50*n - 100", "0..4", "i8");
    expect(table, "rom = '{8'h9c, -8'sd50, 8'b0, 8'd50};", 0, "4 numbers");
    expect(table, "rom = '{8'd156, 8'shce, 8'o0, 'h32};", 0, "4 numbers");
    expect(table, "rom = '{8'h9c, 8'hce, 8'h00, 4'h32};", 1, "should be");
}

#[test]
fn a_file_of_too_many_numbers_is_refused() {
    expect(&mut sample("1", "0..4", "u8"), &"1,".repeat(6_000_001), 2, "12 million");
}

#[test]
fn formulas_are_evaluated_and_no_unknown_entry_passes() {
    let table = &mut rule("legendre", 3);
    for (entry, status, part) in [
        ("sqrt(0.6)", 0, "3 numbers"),
        ("np.sqrt(15)/5", 0, "3 numbers"),
        ("(3.0f64 / 5.0).sqrt()", 0, "3 numbers"),
        ("a**0.5", 0, "3 numbers"),
        ("sqrt(0.61)", 1, "sqrt(0.61) should be 0.77459666924148"),
        ("sinh(0.774597)", 1, "should be"),
        ("sqrt(b)", 1, "unknown value"),
        ("np.square(0.774597)", 1, "unknown value"),
    ] {
        expect(table, &format!("a = 0.6\nx = [-0.774597, 0.0, {entry}]"), status, part);
    }
    expect(table, "double x[3] = {-sqrt(0.6), 0, sqrt(3/5)};", 1, "integer division");
    expect(table, "x = [-0.774597, 0.0, 0.774597]; x[2] *= 2", 1, "unknown value");
    expect(table, "-0.774597,0.555556\n0,0.888889\nsqrt(0.5),0.555556", 1, "sqrt(0.5) should");
    expect(table, "x,w\n(0.774597),0.555556\n0,0.888889\n0.774597,0.555556", 1, "should be");
    expect(table, "node,weight\n-0.774597,\n0,\n0.774597,", 1, "an empty cell");
    expect(table, "x = [-0.774597, 0.0, 0.774597]\nw = [0.31, 0.87]", 1, "`w`");
    expect(table, "x = [-0.774597, 0.0, 0.774597]\nw = [p, q, p]", 1, "unknown value");
    let weights = "0.129485\n0.279705\n0.381830\n0.417959\nerror\n0.279705\n0.129485";
    expect(&mut rule("legendre", 7), weights, 1, "goes on");
}

#[test]
fn no_source_file_of_the_project_passes_as_a_gauss_rule() {
    let rules =
        [("legendre", 1), ("legendre", 2), ("legendre", 3), ("laguerre", 1), ("lobatto", 3)];
    let on_unit_interval =
        |points| ReferenceTable::new(&Request::new("quadrature").set("points", points));
    let mut rules = Vec::from(rules.map(|(name, points)| rule(name, points)));
    rules.extend([1, 2].map(|points| on_unit_interval(points).unwrap()));
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let folders = ["coeffgen", "coeffs-macro", "examples", "templates", "tests"];
    let (mut paths, mut count, mut passing) = (folders.map(|it| root.join(it)).to_vec(), 0, vec![]);
    while let Some(path) = paths.pop() {
        let children = path.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path());
        paths.extend(children.filter(|child| !child.ends_with("target")));
        let Ok(text) = std::fs::read_to_string(&path) else { continue };
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        let file = SourceFile::parse(&text, &extension).unwrap();
        for reference in &mut rules {
            let report = check(reference, file.clone(), &ArrayChoice::Any, &path).ok();
            passing.extend(report.filter(|it| it.is_right).map(|it| (path.clone(), it.text)));
        }
        count += 1;
    }
    // The tests of the rules do have tables of them.
    passing.retain(|(path, _)| !path.starts_with(root.join("tests/suite/quadrature")));
    assert!(count > 600 && passing.is_empty(), "{count} files: {passing:#?}");
}
