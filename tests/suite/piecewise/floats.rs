//! Tests the piecewise functions of floats, by compiling them as C and as Rust and running them.
//!
//! Each function is evaluated at the ends of every piece, at random arguments and at every kind of
//! special value. Its errors against the C library's `long double` functions must stay within its
//! bound and come near it, and the two languages must give the same bits. So must the slice forms
//! that gcc vectorises.

use std::fmt::Write;

use coeffgen_tests::{Scratch, has};
use serde_json::Value;

use super::{SANITIZED, STRICT, check, edges, generate, run_rust};

/// Each case is a request, its function in C, and the most bytes that its table may take.
const CASES: [(&str, &str, u64); 17] = [
    ("x*log(x) --tolerance 1e-12", "x == 0 ? 0 : x * logl(x)", 32 << 10),
    ("x^(1/2.4) --tolerance 1e-6 --type f32", "powl(x, 1 / 2.4L)", 8 << 10),
    ("erf(x) --interval 0,6 --tolerance 1e-15", "erfl(x)", 16 << 10),
    ("asin(x) --interval -1,1 --tolerance 1e-4", "asinl(x)", 4 << 10),
    (
        "\"if(x <= 0.0031308, 12.92x, 1.055x^(1/2.4) - 0.055)\" --type f32 --tolerance 1e-5",
        "x <= 0.0031308L ? 12.92L * x : 1.055L * powl(x, 1 / 2.4L) - 0.055L",
        4 << 10,
    ),
    ("sqrt(x) --relative --type f32 --tolerance 1e-3", "sqrtl(x)", 8 << 10),
    ("log(x) --interval 1e-9,1e9 --relative --type f32 --tolerance 1e-4", "logl(x)", 8 << 10),
    ("sin(x) --interval -pi/2,2 --relative --tolerance 1e-9", "sinl(x)", 4 << 10),
    ("sqrt(abs(x-0.3)) --type f32 --tolerance 1e-3", "sqrtl(fabsl(x - 0.3L))", 4 << 10),
    ("1/x --interval -1000,-1/1000 --relative --tolerance 1e-4", "1 / x", 8 << 10),
    (
        "exp(1e12*x) --interval 0,1e-12 --type f32 --degree 4 --tolerance 1e-6",
        "expl(1e12L * x)",
        1 << 10,
    ),
    (
        "(x/2^123)^1.5+sqrt(1-x/2^123) --interval 0,2^123 --type f32 --tolerance 1e-4",
        "powl(ldexpl(x, -123), 1.5L) + sqrtl(1 - ldexpl(x, -123))",
        8 << 10,
    ),
    ("cos(x) --degree 0 --type f32 --tolerance 0.01", "cosl(x)", 1 << 10),
    (
        "x/3 --interval -3.4028234e38,3.4028234e38 --relative --type f32 --tolerance 1e-3",
        "x / 3",
        4 << 10,
    ),
    ("sqrt(x) --interval 1,3.4e38 --relative --type f32 --tolerance 1e-3", "sqrtl(x)", 4 << 10),
    // Each side of this zero has an innermost piece, although only one of them contains the zero.
    ("tanh(x) --interval -1e4,1e4 --relative --type f32 --tolerance 1e-4", "tanhl(x)", 4 << 10),
    // This tail underflows without a zero, and evenly spread samples miss the peak near x = -0.5.
    (
        "x*(1+erf(x)) --interval -1e6,1 --relative --type f32 --tolerance 1e-2",
        "x * erfcl(-x)",
        64 << 10,
    ),
];

const C_DRIVER: &str = r#"
#include <math.h>
#include <stdio.h>
#include <string.h>
#include "all.h"
#define CHECK(f, type, least, relative, start, end, reference) { \
    FILE *file = fopen(#f ".bin", "rb"); \
    unsigned long long hash = 0; long double worst = 0; double given; \
    while (fread(&given, sizeof given, 1, file) == 1) { \
        type all[65]; \
        for (int i = 0; i < 65; i++) all[i] = (type)given; \
        const double y = (double)f(all[0]); \
        f##_slice(all, 65); \
        if (given != given) { if (y == y || all[0] == all[0]) return 1; continue; } \
        const long double x = (long double)(given < start ? start : given > end ? end : given); \
        const long double value = reference, size = relative ? fmaxl(fabsl(value), least) : 1; \
        const double results[3] = {y, (double)all[0], (double)all[64]}; \
        for (int i = 0; i < 3; i++) { \
            const long double error = fabsl(results[i] - value) / size; \
            if (!(error <= worst)) worst = error == error ? error : INFINITY; \
        } \
        unsigned long long bits; memcpy(&bits, &y, 8); hash = hash * 31 + bits; \
    } \
    fclose(file); printf("%llu %.20Le\n", hash, worst); }
int main(void) {
"#;

#[test]
fn every_layout_keeps_its_bound_and_is_defined_for_every_argument() {
    let scratch = Scratch::new("piecewise-floats");
    let requests = CASES.map(|case| case.0);
    let all = generate(&scratch, requests.into_iter());
    let (mut c, mut rust) =
        (C_DRIVER.to_owned(), "include!(\"all.rs\");\nfn main() {\n".to_owned());
    let mut random = fastrand::Rng::with_seed(4);
    for (i, ((request, reference, bytes), json)) in CASES.iter().zip(&all).enumerate() {
        assert!(json["bytes"].as_u64().unwrap() <= *bytes, "{request}: {}", json["bytes"]);
        let is_f32 = request.contains("f32");
        let narrow = |x: f64| if is_f32 { f64::from(x as f32) } else { x };
        let mut arguments = edges(json);
        arguments.sort_by(f64::total_cmp);
        let (start, end) = (arguments[0], arguments[arguments.len() - 1]);
        let inside: Vec<f64> = arguments
            .windows(2)
            .flat_map(|pair| [pair; 12])
            .map(|pair| pair[0] + (pair[1] - pair[0]) * random.f64())
            .collect();
        arguments.extend(inside);
        arguments.extend((0..500).map(|_| f64::from_bits(random.u64(..))));
        let specials =
            [0.0, 5e-324, 1e-45, 1e-40, f64::MAX, f64::INFINITY, f64::NAN, f64::from_bits(!0)];
        arguments.extend(specials.into_iter().flat_map(|x| [x, -x]));
        let bytes: Vec<u8> = arguments.into_iter().flat_map(|x| narrow(x).to_ne_bytes()).collect();
        scratch.write(&format!("f{i}.bin"), bytes);

        let (float, c_float, least) =
            if is_f32 { ("f32", "float", "FLT_MIN") } else { ("f64", "double", "DBL_MIN") };
        let relative = u8::from(request.contains("--relative"));
        writeln!(
            c,
            "CHECK(f{i}, {c_float}, {least}, {relative}, {start:?}, {end:?}, ({reference}))"
        )
        .unwrap();
        writeln!(
            rust,
            "const _: {float} = f{i}(0.5);
            let mut hash = 0u64;
            for bytes in std::fs::read(\"f{i}.bin\").unwrap().chunks(8) {{
                let x = f64::from_ne_bytes(bytes.try_into().unwrap());
                let mut y = [x as {float}];
                f{i}_slice(&mut y);
                assert_eq!(x.is_nan(), y[0].is_nan());
                if !x.is_nan() {{ hash = hash.wrapping_mul(31).wrapping_add((y[0] as f64).to_bits()); }}
            }}
            println!(\"{{hash}}\");"
        )
        .unwrap();
    }
    scratch.write("main.c", c + "return 0;\n}\n");
    scratch.write("main.rs", rust.replace("fn main", "#[allow(clippy::all)] fn main") + "}\n");

    scratch.run(&format!("cc -std=c99 {STRICT} {SANITIZED} -ffp-contract=off main.c -o c -lm"));
    let hashes = check(&requests, &all, &scratch.run("./c"));
    assert_eq!(run_rust(&scratch).lines().collect::<Vec<_>>(), hashes);
    if has("c++") {
        let fused = "-O2 -march=native -ffp-contract=fast";
        scratch.run(&format!("c++ -std=c++11 -x c++ {STRICT} {fused} main.c -o fused"));
        check(&requests, &all, &scratch.run("./fused"));
    }
    check_vectorised_slices(&scratch, &all);
}

/// Each slice form gets the arguments in its file, and must give the same bits as single calls.
const SLICE_DRIVER: &str = r#"
#include <stdio.h>
#include <string.h>
#include "all.h"
#define CHECK(f, type) { \
    static type given[1 << 16], sliced[1 << 16]; \
    FILE *file = fopen(#f ".bin", "rb"); \
    size_t count = 0; double x; \
    while (count < 1 << 16 && fread(&x, sizeof x, 1, file) == 1) given[count++] = (type)x; \
    fclose(file); \
    memcpy(sliced, given, sizeof given); \
    void (*volatile slice)(type *, size_t) = f##_slice; \
    type (*volatile single)(type) = f; \
    slice(sliced, (count + 63) / 64 * 64); \
    while (count-- > 0) { \
        const type y = single(given[count]); \
        if (y == y ? memcmp(&y, &sliced[count], sizeof y) != 0 : sliced[count] == sliced[count]) return 1; \
    } }
int main(void) {
"#;

/// Checks that gcc vectorises both passes of every slice form, and that they give the right bits.
fn check_vectorised_slices(scratch: &Scratch, all: &[Value]) {
    #[cfg(target_arch = "x86_64")]
    let has_avx2 = is_x86_feature_detected!("avx2");
    #[cfg(not(target_arch = "x86_64"))]
    let has_avx2 = false;
    if !(has_avx2 && has("gcc") && scratch.run("gcc --version").contains("Free Software")) {
        return;
    }
    let call = |(i, json): (usize, &Value)| {
        format!("CHECK(f{i}, {})\n", if json["type"] == "f32" { "float" } else { "double" })
    };
    let calls: String = all.iter().enumerate().map(call).collect();
    scratch.write("slices.c", format!("{SLICE_DRIVER}{calls}return 0;\n}}\n"));
    let flags = "-O3 -march=native -ffp-contract=off -fopt-info-vec-optimized=vectorised.txt";
    scratch.run(&format!("gcc -std=c99 {STRICT} {flags} slices.c -o slices"));
    scratch.run("./slices");

    let (header, report) = (scratch.read("all.h"), scratch.read("vectorised.txt"));
    let passes: Vec<usize> = (1..)
        .zip(header.lines())
        .filter(|(_, line)| line.contains("i < 64;"))
        .map(|(number, _)| number)
        .collect();
    assert_eq!(passes.len(), 2 * all.len());
    for (pass, number) in passes.into_iter().enumerate() {
        let place = format!("all.h:{number}:");
        let is_vectorised = |line: &str| line.contains(&place) && line.contains("loop vectorized");
        assert!(report.lines().any(is_vectorised), "pass {} of f{}", pass % 2, pass / 2);
    }
}
