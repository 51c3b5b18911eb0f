//! Times requests that are hard for their size, and requests that must be refused promptly.
//!
//! They have no peer. Each stands for a kind of difficulty: a wide interval, a tail far below 1, a zero
//! under a relative error, many oscillations, a singular endpoint, or a tolerance out of reach.

use coeffgen_tests::Scratch;

use crate::builds::library;
use crate::{median_times, time_closure};

/// Each request, and whether it has an answer.
const REQUESTS: [(&str, bool); 12] = [
    ("bound log(1+exp(x)) max(x,0) --interval -1000,1000", true),
    ("bound erfc(x) exp(-x^2)/(x*sqrt(pi)) --interval 5,1000 --relative", true),
    ("minimax x^0.35 --degree 20/20", true),
    ("minimax cos(2*pi*x) --interval -64,64 --tolerance 1e-2 --chebyshev", false),
    ("piecewise cos(1.88*x) --type f32 --interval 0,6 --tolerance 1e-3 --relative", false),
    ("function erfc(x) --tolerance 1e-15 --relative", false),
    ("function erf(x) --tolerance 1ulp", false),
    ("function sin(x^2) --input q16.16 --type q15 --tolerance 1e-4", false),
    ("function tan(pi*x) --type f16", true),
    ("function gamma(x) --type f16", true),
    ("function gamma(x) --type bf16", true),
    ("function 3/2*x*tanh(x) --type f16", true),
];

/// The first has no macro, so its time is that of Cargo and the compiler alone.
const SOURCES: [&str; 3] = [
    "",
    "coeffs_macro::piecewise_fn!(\"1/(1+exp(-x))\", interval = -8,8, tolerance = 1e-5, type = f32);",
    "coeffs_macro::piecewise_fn!(\"exp(x)\", interval = -87,88, tolerance = 3e-7, relative, type = f32);",
];

pub fn of_hard_requests(scratch: &Scratch) {
    for (request, has_answer) in REQUESTS {
        let run = || {
            let output = scratch.command(&format!("coeffgen {request}")).output().unwrap();
            assert_eq!(output.status.success(), has_answer, "{request}");
        };
        let [seconds] = median_times(3, || [time_closure(run)]);
        println!("  {seconds:5.2} s to {} {request}", if has_answer { "answer" } else { "refuse" });
    }

    let dependency = "[dependencies]\ncoeffs-macro.path = \"../../coeffs-macro\"";
    let user = library("with-piecewise", dependency, "");
    let build = |source: &str| {
        user.write("src/lib.rs", source);
        user.command("cargo build --target-dir target").output().unwrap().status.success()
    };
    assert!(build(""));
    let times = median_times(3, || SOURCES.map(|source| time_closure(|| _ = build(source))));
    for (source, seconds) in SOURCES.iter().zip(times).skip(1) {
        let outcome = if build(source) { "expand" } else { "refuse" };
        println!("  {:5.2} s to {outcome} {source}", seconds - times[0]);
    }
}
