//! Rebuilds piecewise functions from nothing but what their LaTeX tables print.

use std::collections::BTreeMap;

use coeffgen::Request;

/// Reads a typeset number, such as `-1.25{}\times 10^{-3}`.
fn number(tex: &str) -> f64 {
    let plain = tex.replace(r"\times 10^", "e").replace(r"\phantom{.}", "").replace(r"\,", "");
    plain.replace(['{', '}', ' '], "").parse().unwrap_or_else(|_| panic!("{tex} is no number"))
}

/// Returns the text between two marks.
fn between<'a>(text: &'a str, before: &str, after: &str) -> Option<&'a str> {
    Some(text.split_once(before)?.1.split_once(after)?.0)
}

/// Returns each printed cell by its piece and the heading of its column.
fn cells(tex: &str) -> BTreeMap<usize, BTreeMap<String, String>> {
    let mut pieces: BTreeMap<usize, BTreeMap<String, String>> = BTreeMap::new();
    let (mut headings, mut piece) = (Vec::new(), 0);
    for line in tex.lines().filter_map(|line| line.strip_suffix(r" \\")) {
        if let Some(block) = line.split(r"\text{piece}").nth(1) {
            headings = block.split('$').skip(1).step_by(2).collect();
        } else if !line.contains(r"\multicolumn") {
            let fields: Vec<&str> = line.split('&').map(str::trim).collect();
            for block in fields.chunks(1 + 2 * headings.len()) {
                // A line without a label continues the numbers of the line above.
                piece = block[0].parse().unwrap_or(piece);
                for (heading, halves) in headings.iter().zip(block[1..].chunks(2)) {
                    let cell = pieces.entry(piece).or_default().entry((*heading).to_owned());
                    cell.or_default().push_str(&halves.concat());
                }
            }
        }
    }
    pieces
}

/// Checks the function that `request` typesets against `f`, at the ends and inside of every piece.
fn check(request: Request, f: fn(f64) -> f64, interval: [f64; 2]) {
    // Neither the comments nor the generated caption may be needed.
    let tex = request.caption("A table").format("latex").render().unwrap();
    let tex = &tex[tex.find(r"\caption{A table}").unwrap()..];
    let power = |before| between(tex, before, "}").map_or(1.0, |bits| number(bits).exp2());
    let (entry_scale, argument_scale) = (power("p(x) = 2^{"), power("k = 2^{"));
    let bound = number(between(tex, r"p(x)| \le ", "$").unwrap());

    let mut ends = Vec::new();
    for (piece, row) in cells(tex).iter().filter(|(_, row)| row.contains_key("a")) {
        let cell = |heading: &str| row.get(heading).map(|tex| number(tex));
        let [a, b] = ["a", "b"].map(|heading| cell(heading).unwrap());
        let centre = cell("x_0").or(cell("k_0")).unwrap();
        let coefficients: Vec<f64> = (0..).map_while(|n| cell(&format!("n = {n}"))).collect();
        for share in [0.0, 0.3, 0.5, 0.999] {
            let at = a + share * (b - a);
            let at = if row.contains_key("k_0") { at.floor() } else { at };
            let t = (at - centre) / cell("h").unwrap_or(1.0);
            let p = entry_scale * coefficients.iter().rev().fold(0.0, |sum, c| sum * t + c);
            assert!((p - f(at / argument_scale)).abs() <= bound, "piece {piece} at {at}\n{tex}");
        }
        ends.push([a, b].map(|end| end / argument_scale));
    }
    ends.sort_by(|left, right| left[0].total_cmp(&right[0]));
    assert!(ends.windows(2).all(|pair| pair[0][1] == pair[1][0]), "{ends:?}");
    assert_eq!([ends[0][0], ends[ends.len() - 1][1]], interval);
}

#[test]
fn the_typeset_table_is_enough_to_rebuild_the_function() {
    let of = |formula, interval| Request::piecewise(formula).interval(interval).tolerance(1e-3);
    check(of("sin(x)", "1000,1002").r#type("f32").degree(1), f64::sin, [1000.0, 1002.0]);
    check(of("acos(x)", "-1,1").tolerance(2e-2), f64::acos, [-1.0, 1.0]);
    check(of("cbrt(x)", "-1,1").tolerance(2e-2).r#type("f32"), f64::cbrt, [-1.0, 1.0]);
    // The coefficients of x - centre would underflow here, so the variable is scaled.
    let wide = of("exp(x/2^100)", "0,2^100").r#type("f32").degree(2);
    check(wide, |x| (x / 2f64.powi(100)).exp(), [0.0, 1.2676506e30]);
    check(of("acos(x)", "-1,1").input("q15").r#type("q3.13"), f64::acos, [-1.0, 32767.0 / 32768.0]);
}
