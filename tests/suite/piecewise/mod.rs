//! Tests the subcommand `piecewise`. This file has the helpers that generate its functions, compile
//! them, and compare their measured errors with their proven bounds.

mod floats;
mod integers;
mod latex;
mod requests;

use coeffgen_tests::Scratch;
use serde_json::Value;

/// Every report of a sanitizer is fatal, as is every warning.
pub(crate) const STRICT: &str = "-O1 -Wall -Wextra -Wconversion -Wshadow -pedantic -Werror";
pub(crate) const SANITIZED: &str =
    "-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all";

/// Writes each request as `f0`, `f1` and so on, in `all.h` and `all.rs`, and gives its JSON.
fn generate<'a>(scratch: &Scratch, requests: impl Iterator<Item = &'a str>) -> Vec<Value> {
    let (mut c, mut rust, mut all) = (String::new(), String::new(), Vec::new());
    for (i, request) in requests.enumerate() {
        scratch.run(&format!("coeffgen piecewise {request} --name f{i} -o f.h -o f.rs -o f.json"));
        (c, rust) = (c + &scratch.read("f.h"), rust + &scratch.read("f.rs"));
        let json: Value = serde_json::from_str(&scratch.read("f.json")).unwrap();
        let tolerance = request.split("--tolerance ").nth(1).unwrap().split(' ').next().unwrap();
        assert!(json["max_error"].as_f64().unwrap() <= tolerance.parse().unwrap(), "{request}");
        all.push(json);
    }
    scratch.write("all.h", c);
    scratch.write("all.rs", rust);
    all
}

/// Returns the first and the last argument of every piece.
fn edges(json: &Value) -> Vec<f64> {
    let all = ["starts", "ends"].into_iter().flat_map(|key| json[key].as_array().unwrap());
    all.filter_map(Value::as_f64).collect()
}

/// Builds `main.rs` with overflow checks, under clippy if that is here, and runs it.
pub(crate) fn run_rust(scratch: &Scratch) -> String {
    let compiler = if coeffgen_tests::has("clippy-driver") { "clippy-driver" } else { "rustc" };
    scratch.run(&format!("{compiler} --edition 2021 -D warnings -F unsafe_code main.rs -o rust"));
    scratch.run("./rust")
}

/// Checks that each function's worst error is within its bound and at least a quarter of it, and
/// returns the hashes of the results. Each line of `report` has a hash and then that error.
fn check(requests: &[&str], all: &[Value], report: &str) -> Vec<String> {
    assert_eq!(report.lines().count(), requests.len());
    let line = |((request, json), line): ((&&str, &Value), &str)| {
        let (hash, worst) = line.split_once(' ').unwrap();
        let (worst, bound) = (worst.parse::<f64>().unwrap(), json["max_error"].as_f64().unwrap());
        assert!(worst <= bound && bound <= 4.0 * worst, "{request}: {worst:e}, against {bound:e}");
        hash.to_owned()
    };
    requests.iter().zip(all).zip(report.lines()).map(line).collect()
}
