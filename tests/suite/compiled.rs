//! Compiles and runs generated Rust, C and C++, and parses generated JSON.
//!
//! The code must compile with no warnings under strict settings. A program that prints every array
//! must then give exactly the values that the library computed, which shows that no literal loses a
//! bit.

use std::fmt::Write;

use coeffgen::{Format, Request, Type, Values};
use coeffgen_tests::{Scratch, has};

use crate::{floats, strings};

/// Returns requests that cover each type, shape and extreme value, named t0, t1 and so on.
fn requests(format: Format) -> Vec<Request> {
    let table = |m: &str, l: &str, n: &str| Request::table().m(m).l(l).n(n);
    let mut requests = vec![
        table("0..=4", "0..=3", "0..16"),
        table("0..=4", "0..=3", "0..16").r#type(Type::F32),
        table("1/2", "1", "7"),
        table("1", "1..2", "0..3000"),
        // The next four have subnormals, the largest values, and pi/2, which Clippy would flag as
        // an approximate constant.
        table("520", "0..2", "500..530"),
        table("75", "0", "60..80").r#type(Type::F32),
        table("0", "0..=150", "0"),
        Request::hypergeometric().m(0).l(0..2),
        table("2", "1", "0..4").digits(40),
        table("1", "2", "0..2").digits(5000),
        table("1", "2", "0").digits(4091),
        table("3", "0..4", "0..3").r#type(Type::Exact),
        table("3", "0..4", "0..3").r#type(Type::I64),
        Request::basis().terms(12).r#type(Type::I64),
        Request::logsine().l(22).r#type(Type::Exact),
        Request::series("x*log(x)").terms(1),
        Request::series("log(1+x)").interval("-1,1").terms(2500),
        Request::series("sqrt(-x)").interval("-7,0").tolerance(0.1).r#type(Type::F32),
        Request::series("x*log(x)").terms(5).digits(20),
        Request::quadrature().expression("log(x)").points(5),
    ];
    if format == Format::Rust {
        requests.push(Request::basis().terms(40).inverse(true).r#type(Type::I128));
    }
    requests
        .into_iter()
        .enumerate()
        .map(|(i, request)| request.name(format!("t{i}")).format(format))
        .collect()
}

/// Returns the name, the values and the number of dimensions of each array that the requests
/// generate.
fn arrays(format: Format) -> Vec<(String, Values, usize)> {
    let mut arrays = Vec::new();
    for (i, request) in requests(format).iter().enumerate() {
        let (table, is_series) =
            (request.compute().unwrap(), request.render().unwrap().contains("coeffgen series"));
        let mut push = |suffix: &str, values: &Values| {
            arrays.push((format!("t{i}{suffix}"), values.clone(), table.shape().len()))
        };
        match table.weights() {
            Some(weights) => [("_nodes", table.values()), ("_weights", weights)]
                .into_iter()
                .for_each(|(s, v)| push(s, v)),
            None => push(if is_series { "_coeffs" } else { "" }, table.values()),
        }
    }
    arrays
}

/// Returns what a test program must print: one line for each entry, with floats as their `f64`
/// bits.
fn expected(arrays: &[(String, Values, usize)]) -> String {
    let lines = |values: &Values| match values {
        Values::F64(_) | Values::F32(_) => {
            floats(values).iter().map(|value| value.to_bits().to_string()).collect()
        }
        Values::I64(values) => values.iter().map(ToString::to_string).collect(),
        Values::I128(values) => values.iter().map(ToString::to_string).collect(),
        _ => strings(values),
    };
    arrays.iter().flat_map(|(_, values, _)| lines(values)).map(|line| line + "\n").collect()
}

/// Returns the generated code of all the requests as one file.
fn source(format: Format) -> String {
    requests(format).iter().map(|request| request.render().unwrap()).collect::<Vec<_>>().join("\n")
}

#[test]
fn rust_reads_back_the_same_bits() {
    let (scratch, arrays) = (Scratch::new("rust"), arrays(Format::Rust));
    scratch.write("tables.rs", source(Format::Rust));
    let mut main = "include!(\"tables.rs\");\nfn main() {\n".to_owned();
    for (name, values, depth) in &arrays {
        let shown = if matches!(values, Values::F64(_) | Values::F32(_)) {
            "f64::from(*v).to_bits()"
        } else {
            "v"
        };
        let flat = ".flatten()".repeat(*depth);
        writeln!(
            main,
            "for v in [&{}].into_iter(){flat} {{ println!(\"{{}}\", {shown}); }}",
            name.to_uppercase()
        )
        .unwrap();
    }
    scratch.write("main.rs", main + "}\n");
    scratch.run("rustc --edition 2024 -D warnings main.rs -o main");
    assert!(scratch.run("./main") == expected(&arrays));
}

#[test]
fn rust_is_quiet_in_any_module_used_or_not() {
    let scratch = Scratch::new("rust-lints");
    scratch.write("tables.rs", source(Format::Rust));
    let library = "//! Tables.\n#![no_std]\n/// Public.\npub mod public { include!(\"tables.rs\"); }\nmod unused { include!(\"tables.rs\"); }\n\
                   /// In a function.\n#[must_use] pub const fn local() -> f32 { mod inner { include!(\"tables.rs\"); } inner::t17(-1.0) }\n";
    scratch.write("lib.rs", library);
    let flags =
        "--crate-type lib --emit metadata -D warnings -D missing_docs -D unreachable_pub lib.rs";
    for edition in ["2018", "2024"] {
        scratch.run(&format!("rustc --edition {edition} {flags}"));
    }
    if has("clippy-driver") {
        scratch.run(&format!("clippy-driver --edition 2024 -D clippy::pedantic {flags}"));
    }
    if has("rustfmt") {
        scratch.write("rustfmt.toml", "");
        scratch.run("rustfmt --check --edition 2024 tables.rs");
    }
}

#[test]
fn c_and_cpp_are_quiet_and_read_back_the_same_bits() {
    let (scratch, arrays) = (Scratch::new("c"), arrays(Format::C));
    scratch.write("tables.h", source(Format::C));
    scratch.write(
        "unused.c",
        "#include \"tables.h\"\n#include \"tables.h\"\nint main(void) { return 0; }\n",
    );
    let mut main = "#include <stdio.h>\n#include <string.h>\n#include \"tables.h\"\n\
                    static void bits(double v) { unsigned long long b; memcpy(&b, &v, 8); printf(\"%llu\\n\", b); }\n\
                    int main(void) {\nif (T0_LEN != 5 || T0_M_LEN != 5 || T0_L_LEN != 4 || T0_N_LEN != 16) return 1;\n"
        .to_owned();
    for (name, values, _) in &arrays {
        let (item, print) = match values {
            Values::F64(_) => ("double", "bits(v)"),
            Values::F32(_) => ("float", "bits((double)v)"),
            Values::I64(_) => ("int64_t", "printf(\"%lld\\n\", (long long)v)"),
            _ => ("const char *", "puts(v)"),
        };
        writeln!(main, "for (size_t i = 0; i < sizeof {name}; i += sizeof({item})) {{ {item} v; memcpy(&v, (const char *)&{name} + i, sizeof v); {print}; }}").unwrap();
    }
    scratch.write("main.c", main + "return 0;\n}\n");

    let is_gcc = scratch.run("cc --version").contains("Free Software Foundation");
    let unused = if is_gcc { "-Wunused-const-variable=2" } else { "-Wunused-const-variable" };
    let compilers =
        ["cc -std=c99"].into_iter().chain(has("c++").then_some("c++ -std=c++11 -x c++"));
    for compiler in compilers {
        let strict = format!(
            "{compiler} -O1 -Wall -Wextra -Wconversion -Wdouble-promotion {unused} -pedantic -Werror"
        );
        scratch.run(&format!("{strict} unused.c -o main"));
        scratch.run(&format!("{strict} main.c -o main"));
        assert!(scratch.run("./main") == expected(&arrays), "{compiler}");
    }
}

#[test]
fn json_is_one_object_with_nested_values() {
    fn flatten(value: &serde_json::Value, depth: usize) -> Vec<&serde_json::Value> {
        if depth == 0 {
            vec![value]
        } else {
            value.as_array().unwrap().iter().flat_map(|inner| flatten(inner, depth - 1)).collect()
        }
    }
    for request in requests(Format::Json) {
        let (table, text) = (request.compute().unwrap(), request.render().unwrap());
        let json: serde_json::Value = serde_json::from_str(&text).unwrap();
        let values =
            ["values", "coefficients", "nodes"].iter().find_map(|key| json.get(key)).unwrap();
        let flat = flatten(values, table.shape().len());
        assert_eq!(flat.len(), table.shape().iter().product::<usize>());
        match table.values() {
            Values::I64(integers) => {
                assert!(flat.iter().zip(integers).all(|(read, own)| *read == own))
            }
            texts @ (Values::Decimal(_) | Values::Exact(_)) => {
                assert!(flat.iter().zip(strings(texts)).all(|(read, own)| **read == own))
            }
            // serde_json's own reading of floats may be off by one or two units in the last place.
            own => assert!(
                flat.iter().zip(floats(own)).all(|(read, own)| read
                    .as_f64()
                    .unwrap()
                    .to_bits()
                    .abs_diff(own.to_bits())
                    < 3)
            ),
        }
    }
}

#[test]
fn two_headers_with_one_name_clash_and_do_not_hide_each_other() {
    let scratch = Scratch::new("one-name");
    scratch.run("coeffgen quadrature --points 4 -o legendre.h");
    scratch.run("coeffgen quadrature -log(x) --points 4 -o log.h");
    scratch.write("twice.c", "#include \"log.h\"\n#include \"log.h\"\n");
    scratch.write("both.c", "#include \"log.h\"\n#include \"legendre.h\"\n");
    scratch.run("cc -c twice.c");
    assert!(scratch.fail("cc -c both.c", 1).contains("quadrature_nodes"));
}
