//! Times the functions that `coeffgen piecewise` generates, in C and in Rust, against the same
//! functions from the C library.
//!
//! Each is compiled into a small driver program, with ordinary and with native optimisation flags.

use coeffgen_tests::Scratch;

/// The driver programs. Each prints the nanoseconds for one value, first in a loop of single calls
/// and then in the slice form. The C driver then prints the library's time.
const C: &str = include_str!("../peers/piecewise_loop.c");
const RUST: &str = include_str!("../peers/piecewise_loop.rs");

/// Each case has the formula, its type, its interval, the tolerance, and a C expression that
/// computes it with the library.
const CASES: [(&str, &str, [f64; 2], &str, &str); 5] = [
    ("x*log(x)", "f64", [0.0, 1.0], "1e-12", "(x * log(x))"),
    ("x^(1/2.4)", "f32", [0.0, 1.0], "1e-6", "powf(x, 1 / 2.4f)"),
    ("erf(x)", "f64", [0.0, 6.0], "1e-15", "erf(x)"),
    ("j0(x)", "f64", [0.0, 50.0], "1e-15", "j0(x)"),
    ("asin(x)", "f64", [-1.0, 1.0], "1e-12", "asin(x)"),
];

/// Each set of optimisation flags has a label, the flags for C, and the flags for Rust.
const FLAGS: [(&str, &str, &str); 2] = [
    ("plain", "-O2", "-C opt-level=3"),
    ("native", "-O3 -march=native", "-C opt-level=3 -C target-cpu=native"),
];

pub fn against_libm(scratch: &Scratch) {
    scratch.write("main.c", C);
    scratch.write("main.rs", RUST);
    for (formula, float, [start, end], tolerance, peer) in CASES {
        let request =
            format!("{formula} --type {float} --interval {start},{end} --tolerance {tolerance}");
        let seconds = crate::time_process(
            scratch,
            &format!("coeffgen piecewise {request} --name f -o f.h -o f.rs"),
            "out",
        );
        let title = scratch.read("f.h").lines().next().map(|line| line.replace("// ", "")).unwrap();
        println!("  {title} Made and proven in {seconds:.2} s.");

        let c_float = if float == "f32" { "float" } else { "double" };
        let c_case = format!(
            "typedef {c_float} Float;\n#define START {start:?}\n#define END {end:?}\n#define PEER(x) {peer}\n"
        );
        scratch.write("case.h", c_case);
        let rust_case = format!(
            "type Float = {float}; const START: f64 = {start:?}; const END: f64 = {end:?};"
        );
        scratch.write("case.rs", rust_case);
        for (flags, c_flags, rust_flags) in FLAGS {
            scratch.run(&format!("cc {c_flags} main.c -o c -lm"));
            scratch.run(&format!("rustc --edition 2024 {rust_flags} main.rs -o rust"));
            // The fastest run counts, because another process can halve a loop's speed for a while.
            let mut fastest = [f64::INFINITY; 5];
            for _ in 0..60 {
                let times = crate::parse_floats(&(scratch.run("./c") + &scratch.run("./rust")));
                fastest
                    .iter_mut()
                    .zip(times)
                    .for_each(|(fastest, time)| *fastest = fastest.min(time));
            }
            let [c, c_slice, library, rust, rust_slice] = fastest;
            for (form, time) in
                [("C", c), ("C, slice", c_slice), ("Rust", rust), ("Rust, slice", rust_slice)]
            {
                crate::report(&format!("{formula}, {flags}, {form}"), "ns", [time, library]);
            }
        }
    }
}
