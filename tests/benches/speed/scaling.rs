//! Measures how the time and the peak memory of each kind of table grow with its size.
//!
//! Each request runs at a typical size and at about ten times that. There is no peer. GNU `time`
//! reports the peak memory.

use coeffgen_tests::Scratch;

use crate::{median_times, time_process};

/// Each case has a request, and two values to put in place of its `#`.
const CASES: [(&str, [&str; 2]); 15] = [
    ("table -m 3 -l 3 -n 0..#", ["1000000", "10000000"]),
    ("table -m 1/3 -l 2 -n 0..3 --digits #", ["1000", "10000"]),
    ("sample sin(2*pi*n/#) -n 0..#", ["1000000", "10000000"]),
    ("sample sin(2*pi*n/#) -n 0..# --type q15 --saturate", ["1000000", "10000000"]),
    ("sample sum(k,0,n,i0(4*sqrt(1-(2k/#-1)^2))) -n 0..#", ["4096", "40960"]),
    ("minimax atan(x) --interval 0,9 --chebyshev --degree #", ["20", "200"]),
    ("minimax sqrt(x) --interval 0.001,1 --degree #/#", ["2", "20"]),
    ("piecewise erf(x) --interval 0,6 --degree 2 --tolerance #", ["1e-7", "1e-10"]),
    ("series erf(x) --interval 0,6 --terms # --digits #", ["50", "500"]),
    ("series j0(x)*x*log(x) --terms #", ["1000", "10000"]),
    ("quadrature --rule laguerre --scaled --points #", ["1000", "10000"]),
    ("quadrature --rule kronrod --points #", ["41", "401"]),
    ("quadrature -log(x) --points #", ["50", "500"]),
    ("quadrature -log(x)*cos(x) --points #", ["20", "200"]),
    ("quadrature --rule linlog --points #", ["6", "60"]),
];

pub fn of_each_kind(scratch: &Scratch) {
    for (request, sizes) in CASES {
        println!("  {request}");
        for size in sizes {
            let line = format!("time -f %M coeffgen {} --format c", request.replace('#', size));
            let [time] = median_times(3, || [time_process(scratch, &line, "ours")]);
            let kibibytes: f64 = scratch.read("stderr").lines().last().unwrap().parse().unwrap();
            let peak = kibibytes * 1024.0 / 1e6;
            let output = scratch.0.join("ours").metadata().unwrap().len() as f64 / 1e6;
            println!("    {size:>8}  {time:7.3} s  peak {peak:5.1} MB  output {output:7.3} MB");
        }
    }
}
