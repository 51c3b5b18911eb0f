//! coeffgen beside its peers, turn about, with their values compared.
//!
//! `cargo bench` runs every part, and `cargo bench -- floats exact` only those.
//! docs/performance.md says what must be installed.

mod bound;
mod builds;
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

type Part = fn(&Scratch);

fn main() {
    let parts: [(&str, Part); 13] = [
        ("floats", tables::floats),
        ("library", tables::library),
        ("digits", tables::digits),
        ("exact", tables::exact),
        ("series", series::against_libm),
        ("sample", sample::against_arb),
        ("minimax", minimax::against_sollya),
        ("bound", bound::against_sollya),
        ("piecewise", piecewise::against_libm),
        ("legendre", quadrature::against_arb),
        ("quadrature", quadrature::against_mpmath),
        ("scaling", scaling::of_each_kind),
        ("builds", builds::against_phf),
    ];
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for (name, run) in parts {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            println!("\n{name}");
            run(&Scratch::new("benchmark"));
        }
    }
}

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// The time of a whole process that writes its output to a file.
fn process(scratch: &Scratch, line: &str, output: &str) -> f64 {
    // A file system may flush a file that was overwritten, which is no work of either program.
    let create = |name: &str| {
        let _ = std::fs::remove_file(scratch.0.join(name));
        File::create(scratch.0.join(name)).unwrap()
    };
    let mut command = scratch.command(line);
    command.stdout(create(output)).stderr(create("stderr"));
    seconds(|| assert!(command.status().unwrap().success(), "{line}\n{}", scratch.read("stderr")))
}

/// The median of each measurement, taken turn about.
fn medians<const N: usize>(rounds: usize, mut round: impl FnMut() -> [f64; N]) -> [f64; N] {
    let all: Vec<[f64; N]> = (0..rounds).map(|_| round()).collect();
    std::array::from_fn(|which| {
        let mut times: Vec<f64> = all.iter().map(|round| round[which]).collect();
        times.sort_by(f64::total_cmp);
        times[rounds / 2]
    })
}

fn parse_floats(text: &str) -> Vec<f64> {
    text.split([',', '\n']).filter_map(|word| word.trim().parse().ok()).collect()
}

fn report(job: &str, unit: &str, [ours, theirs]: [f64; 2]) {
    println!(
        "  {job:44} ours {ours:8.3} {unit}  peer {theirs:8.3} {unit}  {:5.1} times as fast",
        theirs / ours
    );
}
