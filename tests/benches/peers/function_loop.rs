//! Times the slice forms of the functions in function_loop.toml, beside the standard library's and
//! those of the `libm` crate.
//!
//! For each function it prints a line with its name and the three times, in nanoseconds for one
//! value. The standard library has no `erf`, so that time is NaN. It fails if the results disagree.

use std::hint::black_box;
use std::time::Instant;

include!("functions.rs");

const COUNT: usize = 4096;
const ROUNDS: usize = 2000;
const AGREEMENT: f64 = 3e-6;

/// Prints the quickest round of each contestant, on arguments spread over an interval in no order.
fn measure<F: Copy + Into<f64>>(
    name: &str,
    [start, end]: [f64; 2],
    convert: fn(f64) -> F,
    contestants: [Option<fn(&mut [F])>; 3],
) {
    let share = |i: usize| (i as f64 * i as f64 * std::f64::consts::SQRT_2).fract();
    let inputs: Vec<F> = (0..COUNT).map(|i| convert(start + (end - start) * share(i))).collect();
    let (mut values, mut ours, mut best) = (inputs.clone(), Vec::new(), [f64::NAN; 3]);
    for round in 0..ROUNDS {
        for (apply, best) in contestants.iter().zip(&mut best) {
            let Some(apply) = apply else { continue };
            values.copy_from_slice(&inputs);
            let start = Instant::now();
            black_box(apply)(black_box(&mut values));
            *best = best.min(start.elapsed().as_secs_f64() * 1e9 / COUNT as f64);
            if ours.is_empty() {
                ours = values.iter().map(|&value| value.into()).collect();
            } else if round == 0 {
                let agree = |(a, &b): (&f64, &F)| (a - b.into()).abs() <= AGREEMENT * a.abs().max(1.0);
                assert!(ours.iter().zip(&values).all(agree), "{name}");
            }
        }
    }
    println!("{name:9} {:8.4} {:8.4} {:8.4}", best[0], best[1], best[2]);
}

// Gives a contestant that applies a scalar function to each value.
macro_rules! each {
    ($function:path) => {
        Some(|values| values.iter_mut().for_each(|x| *x = $function(*x)))
    };
}

fn main() {
    println!("{:9} {:>8} {:>8} {:>8}", "ns", "coeffgen", "std", "libm");
    let narrow = |x| x as f32;
    measure("exp_f32", [-20.0, 20.0], narrow, [Some(exp_f32_slice), each!(f32::exp), each!(libm::expf)]);
    measure("exp_f64", [-20.0, 20.0], |x| x, [Some(exp_f64_slice), each!(f64::exp), each!(libm::exp)]);
    measure("exp2_f32", [-20.0, 20.0], narrow, [Some(exp2_f32_slice), each!(f32::exp2), each!(libm::exp2f)]);
    measure("log_f32", [0.01, 100.0], narrow, [Some(log_f32_slice), each!(f32::ln), each!(libm::logf)]);
    measure("tanh_f32", [-5.0, 5.0], narrow, [Some(tanh_f32_slice), each!(f32::tanh), each!(libm::tanhf)]);
    measure("erf_f32", [-4.0, 4.0], narrow, [Some(erf_f32_slice), None, each!(libm::erff)]);
    measure("sin_f32", [-100.0, 100.0], narrow, [Some(sin_f32_slice), each!(f32::sin), each!(libm::sinf)]);
}
