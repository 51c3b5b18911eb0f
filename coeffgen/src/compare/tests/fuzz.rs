//! Damages sources at random. Each must get a report or a message, and never a panic.

use fastrand::Rng;

use super::*;
use crate::request::key;

const SOURCES: [&str; 11] = [
    "case (a)\n2'd0: y = 16'h471c;\n2'd1: y <= 16'sd29127;\n2'd2: y = 'h471C;\nendcase",
    "DATA_RADIX = HEX;\nCONTENT BEGIN\n[0..0] : 471C;\n1 : 71C7 471C;\nEND;",
    "double w[3] = {[2] = 0.5556, [0] = 0.5556, 0.8889};\nw[1] = 0.8889; x[0] = -0.7746; x[2] = -x[0];",
    "static const double x[3] = {-0.7745966692414834, 0., T(0.774596669f)}; /* 3 */\nw[0] = 5.0/9; w[1] = 0x1.c71c7p-1;",
    "pub const R: [(f64, f64); 2] = [(0.0, 0.888_888_9_f64), (0.774_596_7, 0.555_555_6)];",
    "      data w(1),w(2)/0.88888 88889d0,\n     1 .5555555556d 00/, x/2*0.7745966692d0/",
    "x = np.array([mpf('-0.7745966692'), 0, big\"7.745966692e-1\"]) # nodes\n",
    "i;x;w\n1;-0,77459667;0,55555556\n2;0;0,88888889\n3;0,77459667;0,55555556\n",
    "\\begin{tabular}{r@{.}l>{$}c<{$}}\\label{tab:w} 0&5556 & \\frac{8}{9} \\\\ & {}1 \\\\ \\multicolumn{2}{c}{5.556\\times10^{-1}}\\end{tabular}",
    "n,value\n0,-1 + 2*log(2)\n1,\"-3/4 + log(2) - 0*A(0,2,0)*pi^2\"\n2,-1/6\n",
    "const int16_t w[] = {0x471C, 29127, (q15_t)18204, INT16_MIN};",
];

const INSERTS: &str = "( ) [ ] { } (/ /) , ; : = / // /* */ # #= ! % & \\ \\\\ \" ' \"\"\" \n \t \0 \x0b . .. _ - + * ^ e E d f p 0x 0 1 9 \
                       e999999999 e-400 p99999 /0 nan data \\begin{array} \\frac \\multicolumn #define log( é − ⁻ 00000000000000000000000000000001 ";

fn damaged(random: &mut Rng, inserts: &[&str]) -> String {
    let mut text: Vec<char> = SOURCES[random.usize(..SOURCES.len())].chars().collect();
    for _ in 0..random.usize(..6) {
        let start = random.usize(..=text.len());
        let end = (start + random.usize(..3) * random.usize(..5)).min(text.len());
        text.splice(start..end, inserts[random.usize(..inserts.len())].chars());
    }
    text.into_iter().collect()
}

#[test]
fn fuzzed_sources_get_a_report_or_a_message() {
    let rule = Request::new("quadrature").set("points", 3).set(key::INTERVAL, "-1,1");
    let table = Request::new("table").set("m", 1).set("l", 1).set("n", "0..3");
    let requests = [
        rule.clone(),
        rule.clone().set(key::TYPE, "f32x2"),
        rule.set(key::TYPE, "q15"),
        table.clone().set(key::TYPE, "exact"),
        table.set(key::TYPE, "i64"),
    ];
    let mut references = requests.map(|request| ReferenceTable::new(&request).unwrap());
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    let (mut random, inserts) = (Rng::with_seed(16), INSERTS.split(' ').collect::<Vec<_>>());
    let mut outcomes = [0; 3];
    for _ in 0..1500 * rounds {
        let text = damaged(&mut random, &inserts);
        let extension = ["", "", "", "c", "f", "f90", "py", "tex"][random.usize(..8)];
        let request = random.usize(..2 * references.len()).saturating_sub(references.len());
        let choice = match random.u8(..8) {
            0 => ArrayChoice::Named("w".to_owned()),
            1 => ArrayChoice::Lines(2..=3),
            _ => ArrayChoice::Any,
        };
        let run = || check_text(&mut references[request], &text, extension, &choice);
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(run))
            .unwrap_or_else(|_| panic!("{text:?} .{extension} {request:?}"));
        if let Ok(ComparisonReport { text: report, is_right: true }) = &outcome {
            let has_fault = report.contains("Checked 0") || report.contains("should");
            assert!(!has_fault, "{text:?}\n{report}");
        }
        outcomes[outcome.map_or(2, |report| usize::from(!report.is_right))] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 50 * rounds), "{outcomes:?}");
}
