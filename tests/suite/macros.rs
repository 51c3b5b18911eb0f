//! Tests that the macros of `coeffs-macro` give the same numbers and functions as the library, and
//! that they do not pull the emitters' dependencies into a user's build.

use coeffgen::{Request, Type};
use coeffgen_tests::{Scratch, root, succeed};
use coeffs_macro::{basis, quadrature, series, series_fn, table};

use crate::numbers;

#[test]
fn the_macros_give_the_numbers_of_the_library() {
    static GRID: [[f32; 16]; 3] = table!(m = 1..=3, l = 1, n = 0..16, type = f32);
    let expected = numbers(Request::table().m(1..=3).l(1).n(0..16).r#type(Type::F32));
    assert!(GRID.iter().flatten().map(|&value| f64::from(value)).eq(expected));
    assert_eq!(
        table!(m = -1 / 4, l = 2, n = 0..3)[..],
        numbers(Request::table().m("-1/4").l(2).n(0..3))
    );
    assert_eq!(table!(m = 2, l = 1, n = 3..4, digits = 2), ["-2.5e-2"]);
    assert_eq!(table!(m = 1, l = 1, n = 1, r#type = i64), [[-3, 4], [1, 1]]);
    assert_eq!(basis!(terms = 2, inverse), [["1", "0"], ["1/2", "1/2"]]);
    assert_eq!(series!("x", terms = 2, interval = (-1, 3)), [1.0, 2.0]);
    assert_eq!(series!(interval = -3, -1.0, "x", terms = 2), [-2.0, 1.0]);
    assert_eq!(quadrature!(points = 1, interval = "0,4"), ([2.0], [4.0]));
    assert_eq!(quadrature!(rule = kronrod, points = 3, interval = (-1, 1)).2, [0.0, 2.0, 0.0]);
    assert_eq!(
        quadrature!(rule = laguerre, points = 1, scaled = true),
        ([1.0], [std::f64::consts::E])
    );
    assert_eq!(quadrature!(rule = linlog, points = 1), ([(-1f64).exp()], [1.0]));
}

#[test]
fn arguments_come_through_macro_rules() {
    macro_rules! forwarded {
        ($m:expr, $l:literal, $n:expr, $t:ty) => {
            [table!(m = $m, l = $l, n = 0..$n, type = $t), table!(m = ($m), l = ($l), n = (0..($n)), type = $t,)]
        };
    }
    macro_rules! whole_range {
        ($formula:expr, $key:ident, $value:expr, $range:expr) => {
            (series!($formula, $key = $value), table!(m = 0x1, l = 1_usize, n = $range))
        };
    }
    let direct = table!(m = 0.5, l = 2, n = 0..=3, type = f32);
    assert_eq!(forwarded!(1 / 2, 2, 4, f32), [direct, direct]);
    assert_eq!(whole_range!("2x", tolerance, 1e-3, 2..4), ([1.0, 1.0], [-1.0 / 6.0, 1.0 / 24.0]));
}

series_fn!("x*log(x)", tolerance = 1e-3, interval = "0,7", type = f32, name = by_macro);

#[test]
fn the_item_macro_gives_the_function_and_bound_of_the_generated_file() {
    let scratch = Scratch::new("item-macro");
    scratch.run(
        "coeffgen series x*log(x) --tolerance 1e-3 --interval 0,7 --type f32 --name f -o f.rs",
    );
    let values = "(0..=80).map(|i| f(i as f32 / 10.0)).collect::<Vec<_>>()";
    scratch.write("main.rs", format!("include!(\"f.rs\"); fn main() {{ print!(\"{{:?}}\", (F_MAX_ERROR, &F_COEFFS[..], {values})); }}"));
    scratch.run("rustc --edition 2021 main.rs -o main");
    let values: Vec<_> = (0..=80).map(|i| by_macro(i as f32 / 10.0)).collect();
    assert_eq!(
        scratch.run("./main"),
        format!("{:?}", (BY_MACRO_MAX_ERROR, &BY_MACRO_COEFFS[..], values))
    );
}

#[test]
fn the_macro_crate_pulls_in_no_emitter() {
    let mut tree = std::process::Command::new(env!("CARGO"));
    let tree = succeed(
        tree.current_dir(root())
            .args("tree --offline -p coeffs-macro -e normal --prefix none".split(' ')),
    );
    assert!(
        tree.contains("num-bigint")
            && !["tera", "clap", "serde", "toml"]
                .iter()
                .any(|name| tree.contains(&format!("\n{name}"))),
        "{tree}"
    );
}
