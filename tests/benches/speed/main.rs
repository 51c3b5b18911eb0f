//! The benchmark, which times coeffgen against other programs that do the same job, called its
//! peers.
//!
//! Each comparison runs coeffgen and the peer alternately, so that both see the same load on the
//! machine. It also checks that their results agree, and prints the ratio of their times.
//!
//! `cargo bench` runs every benchmark, and `cargo bench -- floats exact` runs only those named.
//! docs/performance.md says what must be installed.

mod bound;
mod builds;
mod function;
mod limits;
mod minimax;
mod piecewise;
mod quadrature;
mod sample;
mod scaling;
mod series;
mod tables;

use std::fs::File;
use std::time::Instant;

use coeffgen_tests::Scratch;

/// A benchmark takes an empty folder to work in, and prints its results.
type Benchmark = fn(&Scratch);

fn main() {
    let benchmarks: [(&str, Benchmark); 20] = [
        ("floats", tables::floats),
        ("library", tables::library),
        ("digits", tables::digits),
        ("exact", tables::exact),
        ("series", series::against_libm),
        ("sample", sample::against_arb),
        ("special", sample::special_against_arb),
        ("implicit", sample::solve_and_integral),
        ("words", sample::against_f32),
        ("minimax", minimax::against_sollya),
        ("requirements", minimax::against_unconstrained_fits),
        ("bound", bound::against_sollya),
        ("function", function::against_libraries),
        ("function-making", function::time_to_generate),
        ("piecewise", piecewise::against_libm),
        ("legendre", quadrature::against_arb),
        ("quadrature", quadrature::against_mpmath),
        ("scaling", scaling::of_each_kind),
        ("limits", limits::of_hard_requests),
        ("builds", builds::against_phf),
    ];
    let selected: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for (name, run) in benchmarks {
        if selected.is_empty() || selected.iter().any(|word| word == name) {
            println!("\n{name}");
            run(&Scratch::new("benchmark"));
        }
    }
}

/// Returns the wall time of `work`, in seconds.
fn time_closure(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// Runs the command `line`, and returns its wall time in seconds. Its standard output goes to the
/// file `output`, and its standard error to the file `stderr`.
fn time_process(scratch: &Scratch, line: &str, output: &str) -> f64 {
    // Overwriting a file can make the file system flush it, which would distort the time. So the
    // old file is removed first.
    let create = |name: &str| {
        let _ = std::fs::remove_file(scratch.0.join(name));
        File::create(scratch.0.join(name)).unwrap()
    };
    let mut command = scratch.command(line);
    command.stdout(create(output)).stderr(create("stderr"));
    time_closure(|| {
        assert!(command.status().unwrap().success(), "{line}\n{}", scratch.read("stderr"))
    })
}

/// Calls `round` repeatedly, and returns the median of each of the N times that it measures.
fn median_times<const N: usize>(rounds: usize, mut round: impl FnMut() -> [f64; N]) -> [f64; N] {
    let all: Vec<[f64; N]> = (0..rounds).map(|_| round()).collect();
    std::array::from_fn(|which| {
        let mut times: Vec<f64> = all.iter().map(|round| round[which]).collect();
        times.sort_by(f64::total_cmp);
        times[rounds / 2]
    })
}

/// Returns every number in a text whose fields are separated by commas or line breaks. Other
/// fields, such as headings, are skipped.
fn parse_floats(text: &str) -> Vec<f64> {
    text.split([',', '\n']).filter_map(|word| word.trim().parse().ok()).collect()
}

/// Prints one line with coeffgen's time, the peer's time, and their ratio.
fn report(job: &str, unit: &str, [ours, theirs]: [f64; 2]) {
    println!(
        "  {job:44} ours {ours:8.3} {unit}  peer {theirs:8.3} {unit}  {:5.1} times as fast",
        theirs / ours
    );
}
