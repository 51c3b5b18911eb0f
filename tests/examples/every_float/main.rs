//! Checks generated `f32` functions at every float, which is too slow for a test.
//!
//! `functions` checks the standard functions of `coeffgen function` at all 2^32 arguments, and
//! `kernels` checks a series, a minimax fit and a piecewise function on their intervals.
//!
//! `cargo run --release --example every_float -- [--stride N] [NAME...]`
//!
//! Names such as `exp`, `tanh_1ulp` or `kernels` select what is checked. With `--stride`, only every
//! N-th block of 4,096 arguments is given to the functions.

mod functions;
mod kernels;

use std::process::ExitCode;

use coeffgen_tests::function::standard_cases;

fn main() -> ExitCode {
    let mut names: Vec<String> = std::env::args().skip(1).collect();
    let mut stride = Some(1);
    if let Some(flag) = names.iter().position(|name| name == "--stride") {
        names.remove(flag);
        stride = (flag < names.len()).then(|| names.remove(flag).parse().ok()).flatten();
    }
    let cases = standard_cases();
    let mut known: Vec<&str> =
        cases.iter().filter_map(|case| case.name.strip_suffix("_f32")).collect();
    known.push("kernels");
    let are_known = names.iter().all(|name| known.contains(&name.as_str()));
    let Some(stride) = stride.filter(|&stride| stride > 0 && are_known) else {
        eprintln!(
            "usage: every_float [--stride N] [NAME...], with names from: {}",
            known.join(" ")
        );
        return ExitCode::from(2);
    };

    let is_selected = |name: &str| names.is_empty() || names.iter().any(|given| given == name);
    let is_right = functions::check(&is_selected, stride);
    if is_selected("kernels") {
        kernels::check_all();
    }
    if is_right { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
