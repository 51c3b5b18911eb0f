//! Checks the standard `f32` functions of `coeffgen function` at all 2^32 arguments.
//!
//! Each is compiled as C with and without fused multiply-adds, and `screen.c` checks it against the
//! C library in `double`, in one process for each core.

use std::process::Stdio;
use std::thread::available_parallelism;

use coeffgen_tests::Scratch;
use coeffgen_tests::function::{FunctionCase, generate, standard_cases};

/// The two builds, each with its setting of `-ffp-contract`.
const BUILDS: [(&str, &str); 2] = [("fused", "fast"), ("unfused", "off")];

/// Checks the functions whose names `is_selected` accepts, on every `stride`-th block of arguments.
/// Returns whether all were right.
pub fn check(is_selected: &dyn Fn(&str) -> bool, stride: usize) -> bool {
    let short_name = |case: &FunctionCase| case.name.trim_end_matches("_f32").to_owned();
    let mut cases = standard_cases();
    cases.retain(|case| case.is_f32() && is_selected(&short_name(case)));
    let scratch = Scratch::new("every-float");
    let (cases, failures) = generate(&scratch, cases);
    failures.iter().for_each(|failure| println!("{failure}"));
    scratch.write("screen.c", include_str!("screen.c"));
    // Without traps, gcc may vectorise the comparisons of the screening. No result changes.
    for (build, contract) in BUILDS {
        let flags = format!("-O3 -march=native -fno-trapping-math -ffp-contract={contract}");
        scratch.run(&format!("cc {flags} screen.c -o {build} -lm"));
    }

    let mut is_right = failures.is_empty();
    for (position, case) in cases.iter().enumerate() {
        for (build, _) in BUILDS {
            let outcome = screen(&scratch, build, position, stride);
            is_right &= outcome.is_ok();
            println!("{}, {build}: {}", short_name(case), outcome.unwrap_or_else(|fault| fault));
        }
    }
    is_right
}

/// Runs one build on one case, on all cores, and returns a summary or the first fault.
fn screen(
    scratch: &Scratch,
    build: &str,
    position: usize,
    stride: usize,
) -> Result<String, String> {
    let cores = available_parallelism().map_or(1, usize::from);
    let start = |core: usize| {
        let line = format!("./{build} {position} {} {}", core * stride, cores * stride);
        scratch.command(&line).stdout(Stdio::piped()).spawn().expect("it has been built")
    };
    let processes: Vec<_> = (0..cores).map(start).collect();
    let outputs: Vec<_> = processes.into_iter().map(|process| process.wait_with_output()).collect();

    let (mut count, mut worst) = (0.0, [0.0; 3]);
    for output in outputs {
        let report = String::from_utf8_lossy(&output.expect("it was started").stdout).into_owned();
        let numbers: Result<Vec<f64>, _> = report.split_whitespace().map(str::parse).collect();
        let Ok(&[arguments, error, x, bound]) = numbers.as_deref() else {
            return Err(report.trim().to_owned());
        };
        count += arguments;
        if error >= worst[0] {
            worst = [error, x, bound];
        }
    }
    let [error, x, bound] = worst;
    Ok(format!(
        "{count} floats; the worst error is {error:.3e} at {:e}, and the bound {bound:.3e}",
        x as f32
    ))
}
