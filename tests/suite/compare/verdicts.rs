//! The verdicts on small files, in which the code around the numbers decides what the table is.

use coeffgen_tests::Scratch;

use super::compare;

/// These are cos(n) for n from 0 to 3.
const COSINES: &str = "1.0000, 0.5403, -0.4161, -0.9900";

fn sample(formula: &str, range: &str, r#type: &str) -> String {
    format!("sample {} -n {range} --type {type}", formula.replace(' ', ""))
}

fn rule(name: &str, points: usize) -> String {
    format!("quadrature --rule {name} --points {points}")
}

/// Checks a text for its exit status and for a part of its report, which it returns.
#[track_caller]
fn expect(request: &str, text: &str, status: i32, part: &str) -> String {
    super::expect(request, text, status, &[part])
}

#[test]
fn an_element_that_is_changed_later_fails_and_one_that_is_read_does_not() {
    let table = &sample("cos(n)", "0..4", "f64");
    let file = |code: &str| format!("double t[4] = {{{COSINES}}};\n{code}");
    for code in [
        "t[2]++;",
        "--t[2];",
        "void f() { if (x) ++t[2]; }",
        "y = g(t[2]--);",
        "t[2] <<= 1;",
        "t[2] |= 1;",
    ] {
        expect(table, &file(code), 1, "line 2 (n = 2): an expression of unknown value");
    }
    for code in [
        "y = t[i++];",
        "u[2]++;",
        "y = t[2] - -1;",
        "y = t[2] << 1;",
        "cout << t[2] << endl;",
        "y = t[2] <= 0;",
        "return t[2] <= 0;",
        "fn f() -> bool { t[2] <= 0.0 }",
        "fn f() -> bool {\n    t[2] <= 0.0\n}",
    ] {
        expect(table, &file(code), 0, "4 numbers");
    }
}

#[test]
fn casts_and_shifts_have_the_values_that_a_compiler_gives_them() {
    let table = &sample("cos(n)", "0..4", "f64");
    let file = |entry: &str| format!("t = {{1.0000, {entry}, (double)-0.4161, -0.9900}};");
    for entry in [
        "(int)0.54",
        "(unsigned char)0.54",
        "static_cast<int>(0.54)",
        "int(0.54)",
        "nint(0.54)",
        "0.54 as i32 as f64",
    ] {
        expect(table, &file(entry), 1, "1 wrong");
    }
    for entry in ["(float)0.54", "(long double)0.54", "static_cast<float>(0.54)"] {
        expect(table, &file(entry), 0, "4 numbers");
    }
    let table = &sample("2^n", "0..4", "u8");
    let file = |entry: &str| format!("int t[] = {{1<<0, 2, {entry}, 8}};");
    for entry in ["1<<2", "(1u << 2)", "9>>1", "4|0", "(1<<3) - 4", "(int)4.7", "(uint8_t)0x04"] {
        expect(table, &file(entry), 0, "4 numbers");
    }
    for entry in ["1<<3", "4<<1", "4>>1", "4|1", "(int)3.9", "1<<99", "k<<4"] {
        expect(table, &file(entry), 1, "(n = 2)");
    }
    expect(table, "Eigen::Vector4i t;\nt << 1, 2,\n 4, 8;", 0, "`t`");
    expect(&sample("0-n", "0..4", "i8"), "t = {0, (int8_t)-1, (int)-2.7, -3};", 0, "4 numbers");
}

#[test]
fn a_per_cent_sign_is_no_comment() {
    let table = &sample("cos(n)", "0..4", "f64");
    for text in [
        "1.0000\n0.54%\n-0.4161\n-0.9900",
        "1.0000 0.54% -0.4161 -0.9900",
        "n,value\n0,1.0000\n1,0.54 %\n2,-0.4161\n3,-0.9900",
        "0 & 1.0000 \\\\\n1 & 0.54\\% \\\\\n2 & -0.4161 \\\\\n3 & -0.9900 \\\\\n",
    ] {
        expect(table, text, 1, "0.54 has a per cent sign");
    }
    expect(table, "t = [1.0000\n0.54% cos(1)\n-0.4161 % 2\n-0.9900];", 0, "4 numbers");
    expect(&sample("100*cos(n)", "0..4", "f64"), "100.0%\n54.0%\n-41.6%\n-99.0%", 0, "4 numbers");
}

#[test]
fn a_scaled_list_fails_unless_the_bare_list_is_the_table() {
    let table = &sample("cos(n)", "0..4", "f64");
    let file = |value: &str| format!("t = {}", value.replace('$', COSINES));
    for value in [
        "2*np.array([$])",
        "np.array([$], dtype=float)/2",
        "np.array([$]).astype(float)/2",
        "-np.array([$])",
        "np.array([$]) + 1",
        "np.exp(np.array([$]))",
        "(pi*np.array([$])).tolist()",
        "[$]./2",
        "c($)/2",
    ] {
        expect(table, &file(value), 1, "a list that is scaled");
        expect(&format!("{table} --lines 1"), &file(value), 0, "4 numbers");
    }
    for value in ["1.0*np.array([$])", "h*np.array([$]) + m", "2*np.polyval([$], x)", "h*c($)"] {
        expect(table, &file(value), 0, "4 numbers");
    }
    expect(&rule("legendre", 3), "x = -np.array([0.774597, 0.0, -0.774597])", 0, "3 numbers");
    // These are 128 cos(n), for n from 1 to 4.
    let table = &sample("cos(n)", "1..5", "q7");
    expect(table, "t = np.array([69, -53, -127, -84])/128", 0, "4 numbers");
    expect(table, "t = np.array([69, -53, -127, -84])/2", 1, "a list that is scaled");
}

#[test]
fn the_extension_tells_what_a_sign_means() {
    let scratch = Scratch::new("compare-signs");
    for (name, text, status) in [
        ("t.m", "t = [1.0000\n0.54%\n-0.4161\n-0.9900];", 0),
        ("t.py", "t = [1.0000,\n0.54 % 0.5,\n-0.4161, -0.9900]", 1),
        ("u.py", "t = [1.0000, 0.54, -0.4161, -0.9900]*2", 0),
        ("t.f90", "real :: t(4) = [1.0000, 0.54, -0.4161, -0.9900]*2", 1),
    ] {
        scratch.write(name, text);
        let mut command =
            scratch.command(&format!("coeffgen sample cos(n) -n 0..4 --compare {name}"));
        assert_eq!(command.output().unwrap().status.code(), Some(status), "{text}");
    }
}

#[test]
fn subscripts_decide_the_places_of_entries() {
    let missing = "entry (n = 2) is missing";
    let table = &sample("cos(n)", "0..4", "f64");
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
    let table = &sample("(n+1)*cos(pi*n/2)", "0..6", "f64");
    expect(table, "c[0] = 1.0; c[2] = -3.0; c[4] = 5.0;", 0, "3 numbers");
    expect(table, "c[0] = 1.0; c[2] = -3.0; c[3] = 5.0;", 1, "");
    expect(table, "n,value\n0,1\n1,\n2,-3\n3,0\n4,5\n5,0", 1, "an empty cell should be 0");
    expect(table, "n,value\n0,1\n1,\n2,-3\n3,\n4,5\n5,\n", 1, "an empty cell should be 0");
    expect(table, "n;value\n0;1\n1;0\n2;-3\n3;0\n4;5\n5;\n", 1, "an empty cell should be 0");
    expect(table, "n\tvalue\n0\t1\n1\t\n2\t-3\n3\t\n4\t5\n5\t\n", 1, "an empty cell should be 0");
    expect(table, "value\n1\nNA\n-3\nNA\n5\nNA", 1, "NA should be 0");
    expect(&sample("n^2", "5..9", "u8"), "t[5]=25; t[6]=36; t[7]=49; t[8]=64;", 0, "");
}

#[test]
fn code_around_an_array_is_not_a_table() {
    for points in 1..=3 {
        for text in [
            "let half = div!(n + 1, 2);",
            "      call gaussq(kind, n, Work(1), Work(l1))",
            "print(2)",
        ] {
            assert_ne!(compare(&rule("legendre", points), text).0, 0, "{text}");
        }
    }
    expect(&rule("legendre", 2), "fn f(n: usize) {\n  g(n + 1, 2);\n}", 2, "no numbers");
    let sines = (0..256)
        .map(|n| format!("{:.0}, ", 127.0 * (f64::from(n) * std::f64::consts::TAU / 256.0).sin()));
    let sines: String = sines.collect();
    let sketch = format!("int led = 0;\nconst int8_t wave[256] = {{{sines}}};\nint pin = 6;");
    let lacks_last = "256 of the 257 entries, and one is missing: (n = 256)";
    let report = expect(&sample("127*sin(2*pi*n/256)", "0..257", "i8"), &sketch, 1, lacks_last);
    assert!(!report.contains("should be"), "{report}");
    let report = expect(&sample("n/3 + 6", "0..257", "u8"), &sketch, 1, "`wave`");
    assert!(!report.contains("pin"), "{report}");
}

#[test]
fn rows_with_subscripts_are_one_array() {
    // These are from Abramowitz and Stegun's table 25.10, with one digit changed.
    let text = "a[1][0] = [-0.707107, 0.886227]\na[1][1] = [0.707107, 0.886227]\n\
                a[2][0] = [-1.650680, 0.081313]\na[2][1] = [-0.534648, 0.804914]\n\
                a[2][2] = [0.534648, 0.804914]\na[2][3] = [1.650680, 0.081313]\n";
    for lines in [" --lines 3..=6", ""] {
        let request = &(rule("hermite", 4) + lines);
        expect(request, text, 1, " 0.534648 should be 0.524648");
        expect(request, &text.replace("0.534", "0.524"), 0, "all are right");
    }
}

#[test]
fn entries_are_read_as_their_language_reads_them() {
    let table = &sample("1/n!", "0..4", "f64");
    expect(table, "real :: c(4) = [1., 1., 0.5, 1/6]", 1, "integer division");
    expect(table, "real(8), parameter :: c(4) = (/ 1d0, 1d0, 0.5d0, 1/6 /)", 1, "integer division");
    expect(table, "real :: c(4) = [1., 1., 0.5, 1./6]", 0, "");
    expect(table, "c = [1, 1, 1/2, 1/6]", 0, "");
    let table = &rule("legendre", 3);
    expect(table, "x[0] = -0.774597; x[1] = 0.0; x[2] = -x[0];", 0, "3 numbers");
    expect(table, "x[0] = -0.774597; x[1] = 0.0; x[2] = x[0];", 1, "the wrong sign");
    expect(table, "a = 0.774597\nx = [-a, 0.0, -a]", 1, "");
    // 1000 sqrt(n) + 0.5 is 1000.5, 1414.7136 and 1732.5508.
    let table = &sample("1000*sqrt(n) + 0.5", "1..4", "f64");
    expect(table, "n;value\n1;1.000,5000\n2;1.414,7136\n3;1.732,5508", 0, "3 numbers");
    expect(table, "n,value\n1,\"1,000.5000\"\n2,\"1,414.7136\"\n3,\"1,732.5508\"", 0, "3 numbers");
    expect(table, "n,value\n1,1 000.5000\n2,1 414.7136\n3,1 732.5508", 0, "3 numbers");
    expect(table, "value\n1.000,5000\n1.414,7136\n1.732,5508", 0, "3 numbers");
    let text = "n,value\n1,1,000.5000\n2,1,414.7136\n3,1,732.5508";
    expect(table, text, 1, "`,` as a thousands separator");
    expect(table, "1 000.5000\n1 414.7136\n1 732.5508", 1, "` ` as a thousands separator");
    let table = &sample("50*n - 100", "0..4", "i8");
    expect(table, "rom = '{8'h9c, -8'sd50, 8'b0, 8'd50};", 0, "4 numbers");
    expect(table, "rom = '{8'd156, 8'shce, 8'o0, 'h32};", 0, "4 numbers");
    expect(table, "rom = '{8'h9c, 8'hce, 8'h00, 4'h32};", 1, "should be");
}

#[test]
fn a_file_of_too_many_numbers_is_refused() {
    expect(&sample("1", "0..4", "u8"), &"1,".repeat(6_000_001), 2, "12 million");
}

#[test]
fn formulas_are_evaluated_and_no_unknown_entry_passes() {
    let table = &rule("legendre", 3);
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
    expect(&rule("legendre", 7), weights, 1, "goes on");
}
