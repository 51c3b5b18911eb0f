//! Times the function that `coeffgen series` generates for x log x, applied to a slice, against a
//! loop that calls the standard library's logarithm.
//!
//! It is measured in Rust and in C, for both float types and for several tolerances.

use coeffgen_tests::Scratch;

/// The driver programs. Each prints the nanoseconds for one value by the series and by the library,
/// and checks that their results differ by no more than the proven bound.
const RUST: &str = include_str!("../peers/libm_loop.rs");
const C: &str = include_str!("../peers/libm_loop.c");

pub fn against_libm(scratch: &Scratch) {
    scratch.write("main.rs", RUST);
    scratch.write("main.c", C);
    let compilers = [
        ("rustc", "rustc --edition 2024 -C opt-level=3 main.rs -o main"),
        (
            "rustc, native",
            "rustc --edition 2024 -C opt-level=3 -C target-cpu=native main.rs -o main",
        ),
        ("cc, native", "cc -O3 -march=native main.c -o main -lm"),
    ];
    for (float, c_float) in [("f32", "float"), ("f64", "double")] {
        scratch.write("float.rs", format!("type Float = {float};"));
        scratch.write("float_type.h", format!("typedef {c_float} Float;"));
        for tolerance in ["1e-2", "1e-3", "1e-4", "1e-5"] {
            scratch.run(&format!("coeffgen series x*log(x) --tolerance {tolerance} --type {float} --name f -o f.rs -o f.h"));
            for (name, compile) in compilers {
                scratch.run(compile);
                let times = crate::median_times(5, || {
                    let times: Vec<f64> = scratch
                        .run("./main")
                        .split_whitespace()
                        .map(|time| time.parse().unwrap())
                        .collect();
                    [times[0], times[1]]
                });
                crate::report(&format!("x log x, {float}, {tolerance}, {name}"), "ns", times);
            }
        }
    }
}
