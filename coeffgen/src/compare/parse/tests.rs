//! Checks the arrays that the parser finds in fragments of each language.

use super::*;

/// Returns each array as its name and its entries.
fn arrays(text: &str, extension: &str) -> Vec<String> {
    let source = SourceFile::parse(text, extension).unwrap();
    let describe = |array: &SourceArray| {
        let text = |&id: &EntryId| if source.is_literal(id) { source.literal(id) } else { "?" };
        let texts: Vec<&str> = array.entries.iter().map(text).collect();
        format!("{}: {}", array.name.as_deref().unwrap_or(""), texts.join(" "))
    };
    source.arrays.iter().map(describe).collect()
}

#[track_caller]
fn finds(text: &str, expected: &str) {
    let found = arrays(text, "");
    assert!(found.iter().any(|array| array == expected), "{text}\ngives {found:?}");
}

#[test]
fn literals_keep_the_digits_that_they_show() {
    finds("x = {0.50f, 1.L, .5, -2e-3F, 7u, 8ULL, 1'000};", "x: 0.50 1. .5 -2e-3 7 8 1000");
    let text = "x = [0.123_456_8, 0.5_f64, 0.5f32, 1e3_f64, 5i16, 0.5 as f32]";
    finds(text, "x: 0.1234568 0.5 0.5 1e3 5 0.5");
    let text = "x = [0.5d0, 1.D-3, 2.5q0, 0.5_dp, 0.25_8, 1.0e-3_8]";
    finds(text, "x: 0.5e0 1.e-3 2.5e0 0.5 0.25 1.0e-3");
    let text = "x = {0x7FFF, -0x1.8p-3, 0x1p+0f, 0xFF_FFu16, 0b101}";
    finds(text, "x: 0x7FFF -0x1.8p-3 0x1p+0 0xFFFF 0b101");
    finds("x = [1.5f0, 1f-3, 1//3, big\"0.25\", 1.0 / 24.0]", "x: 1.5e0 1e-3 1/3 0.25 1.0/24.0");
    let text = "x = [−0.5, –2e−3, 1.5×10⁻³, 2.5 * 10**-4, - 3.5, +4.5]";
    finds(text, "x: -0.5 -2e-3 1.5e-3 2.5e-4 -3.5 4.5");
    finds("0.12948 49661 69\n0.27970\u{2009}53914", ": 0.129484966169 0.2797053914");
}

#[test]
fn comments_names_types_lengths_and_subscripts_are_no_entries() {
    let text = "/* 7 points */ static const double w7[2] PROGMEM = { 0.5, // 0.6\n /* 1 */ 0.7 };";
    finds(text, "w7: 0.5 0.7");
    finds("#[rustfmt::skip] pub const W: [[f64; 2]; 1] = [[0.5, 0.7]];\nfn f() {}", "W: 0.5 0.7");
    finds("static W: &'static [f32] = &[0.5, 0.7]; // it's 2", "W: 0.5 0.7");
    finds("constexpr std::array<double, 2> w\n{{0.5, 0.7}};", "w: 0.5 0.7");
    finds("real(8), dimension(2), parameter :: w = (/ 0.5_8, & ! 3.5\n  & 0.7_8 /)", "w: 0.5 0.7");
    finds("real(dp) :: w(2) = [real(dp) :: 0.5, 0.7]", "w: 0.5 0.7");
    let text = "\"\"\"Table 25.4\n1.5 2.5\"\"\"\nw = np.array([0.5,  # 1\n 0.7], dtype=np.float64).reshape(2, 1)";
    finds(text, "w: 0.5 0.7");
    finds("#= 1.5\n2.5 =#\nconst w = SVector{2,Float64}(0.5, 0.7)", "w: 0.5 0.7");
    finds("w = Float64[0.5 -0.7; 1 2]", "w: 0.5 -0.7 1 2");
    finds("w = [0.5, ... % 1.5\n 0.7]';", "w: 0.5 0.7");
    finds("double[] w = new double[2] {0.5, 0.7};", "w: 0.5 0.7");
    finds("{\"points\": 2, \"w\": [\"0.5\", 0.7]}", "w: 0.5 0.7");
    finds("w = 0.5, \\\n 0.7\nv = 3", "w: 0.5 0.7");
    for text in [
        "double x[7]; // 0.5",
        "let x: [f64; 7];",
        "real(8) :: x(7)",
        "x2 = y[3]",
        "Table 25 of 1964",
    ] {
        assert!(arrays(text, "").is_empty(), "{text}");
    }
}

#[test]
fn a_type_may_wrap_a_number_and_an_expression_keeps_its_place() {
    let text = "w = {T(0.5), -T(1), static_cast<T>(0.7), (float)0.25, BIG(T, 113, 0.125)};";
    finds(text, "w: 0.5 -1 0.7 0.25 0.125");
    let text = "w = [mpf('0.5'), -sqrt(0.6), M_PI / 2, 0.5 + 0.1, (0.6f64).sqrt(), a/2, 0.7]";
    finds(text, "w: 0.5 -sqrt(0.6) (pi)/2 0.5+0.1 sqrt((0.6)) ? 0.7");
    finds("w = [Point { x: 0.1, w: 0.2 }, Point { x: 0.3, w: 0.4 }]", "w: 0.1 0.2 0.3 0.4");
    finds("w = [real(0.5, dp), real(0.7, dp)]", "w: 0.5 0.7");
    finds("w = [(0, 0.5), (1, 0.7)]", "w: 0 0.5 1 0.7");
    finds("w = [\"-3/4 + log(2)\", \"1/4*A(0,2,0)\"]", "w: -3/4 + log(2) 1/4*A(0,2,0)");
    finds("char w[] = {'1','.',\n'5',0};", "w: 1.5");
}

#[test]
fn arrays_may_be_filled_in_parts() {
    let cases = "case 1: x[0] = 0.5; w[0] = 2.0; break;\ncase 2: x[0] = 0.7; w[1] = 1.0;\n x[1] = -x[0]; w[0] = 1.0;";
    finds("x[1] = 0.7; w[1] = 1.5;\nx[0] = 0.5; w[0] = 2.5;", "x: 0.5 0.7");
    finds(cases, "x: 0.7 -0.7");
    finds("x(1,1) = 0.5d0\nx(2,1) = 0.7d0\nx(3,1) = -x(1,1)", "x: 0.5e0 0.7e0 -0.5e0");
    finds("#define C1 0.5\n#define C2 (-0.7)\n", "C: 0.5 -0.7");
    finds("const double S1 = 0.5, /* 0x3F */\n S2 = 0.7;", "S: 0.5 0.7");
}

#[test]
fn fortran_has_data_statements_and_a_fixed_form() {
    finds("      data wg(1),wg(2)/\n     1  0.5d0,\nc 0.6\n     2  0.7d0/", "wg: 0.5e0 0.7e0");
    let text = "      data wg (  1) / 0.1294849661 688 d0 /\n      data wg (  2) / 0.5 d0 /";
    finds(text, "wg: 0.1294849661688e0 0.5e0");
    finds("      DATA X/1,2/, (W(I),I=1,3)/2*.5D 00,\n     * -.7D-01/", "W: .5e00 .5e00 -.7e-01");
    let text = "data (w(i), i=1,2) / 0.1, &\n 0.2 /\ndata (w(i), i=3,4) / 0.3, 0.4 /";
    finds(text, "w: 0.1 0.2 0.3 0.4");
    finds("     &  0.5d0, 0.6d0,\n     &  0.7d0 /", ": 0.5e0 0.6e0 0.7e0");
    finds("data = [0.5, 0.7]", "data: 0.5 0.7");
}

#[test]
fn columns_are_named_by_their_headings_and_indices_are_left_out() {
    finds("Rule of 2 points\n\ni,node,weight\n1,0.1,0.2\n2,0.3,0.4\n", "weight: 0.2 0.4");
    finds("1 0.1 0.2\n2 0.3 0.4\n", ": 0.1 0.2 0.3 0.4");
    finds("x;w\n0,1;0,2\n-0,3;4e-1\n", "x: 0.1 -0.3");
    finds("\"0,1\",\"0,2\"\n\"0,3\",\"0,4\"\n", ": 0.2 0.4");
    finds("0,125\n-0,05\n1\n", ": 0.125 -0.05 1");
    finds("n,value\n0,125\n1,7\n", "value: 125 7");
    finds("| x | w |\n|---|---|\n| 0.1 | 0.2 |\n| 0.3 | 0.4 |", "w: 0.2 0.4");
    let text = "m  value\n1/2  -3/4 + log(2)\n3/2   1/4*A(0,2,0) - pi^2\n";
    finds(text, "value: -3/4 + log(2) 1/4*A(0,2,0) - pi^2");
    finds("  0.1, 0.2,\n  0.3 };\n", ": 0.1 0.2 0.3");
}

#[test]
fn latex_cells_are_read_as_they_print() {
    let table = |columns: &str, rows: &str| {
        format!("\\begin{{tabular}}{{{columns}}}\n{rows}\n\\end{{tabular}}")
    };
    let rows = "$i$ & $x_i$ \\\\ \\hline 1 & $-0.123\\,45$ \\\\[2pt] % 9\n 2 & \\num{1.5e-3}";
    finds(&table("cc", rows), "x_i: -0.12345 1.5e-3");
    finds(&table("r@{.}l", "\\multicolumn{2}{c}{w} \\\\ 0&5 \\\\ $-1$&25"), "w: 0.5 -1.25");
    finds(&table("ll", "w & w \\\\ 0.1 & 0.3 \\\\ 0.2 & 0.4"), "w: 0.1 0.2 0.3 0.4");
    let rows = "1 & 0.123 \\\\ & {}\\phantom{0.}45 \\times 10^{-7} \\\\ 2 & -\\frac{1}{24}";
    finds(&table("ll", rows), ": 0.12345e-7 -1/24");
    finds("0.5 & $2.5\\cdot10^{3}$ \\\\\n", ": 0.5 2.5e3");
}

#[test]
fn entries_know_their_lines() {
    let lines = |text: &str, extension: &str| {
        let source = SourceFile::parse(text, extension).unwrap();
        let entries = source.arrays.iter().flat_map(|array| &array.entries);
        let mut lines: Vec<u32> = entries.map(|&id| source.entry(id).line).collect();
        lines.sort_unstable();
        lines
    };
    assert_eq!(lines("/* a\nb */ x = {0.1,\n\n0.2};", "c"), [2, 4]);
    assert_eq!(lines("c\n      data x/0.1,\nc\n     1 0.2/\n      y = 0.3", "f"), [2, 4, 5]);
    assert_eq!(lines("x = [0.1, &\n\n 0.2]\n0.3\n", "f90"), [1, 3, 4]);
    let latex = "\\begin{tabular}\n{l}\n\\hline\n0.1 \\\\\n\\hline\n0.2\n\\end{tabular}";
    assert_eq!(lines(latex, "tex"), [4, 6]);
}
