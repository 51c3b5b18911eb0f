//! Tests the layout of generated files in each format.
//!
//! The output is compared with golden files, which pin the layout only: other tests check that the
//! numbers are right. The command that a file's header quotes must also reproduce that file
//! exactly.

use std::fs;

use coeffgen_tests::{coeffgen, root};

/// These requests cover an array of several dimensions, a generated function, and closed forms as
/// integers.
const REQUESTS: [&str; 3] = [
    "table -m 1..=2 -l 1 -n 0..4 --name a",
    "series x*log(x) --terms 3 --type f32 --name b",
    "companion -m -1..=0 -l 2 --type i64 --name c",
];

#[test]
fn each_format_is_laid_out_as_its_golden_file() {
    for format in ["text", "rust", "c", "latex", "csv", "json"] {
        let text: String = REQUESTS
            .iter()
            .map(|request| coeffgen(&format!("{request} --format {format}")))
            .collect();
        let path = root().join(format!("tests/golden/{format}.txt"));
        if std::env::var_os("UPDATE_GOLDEN").is_some() {
            fs::write(&path, &text).unwrap();
        }
        assert_eq!(text, fs::read_to_string(path).unwrap(), "set UPDATE_GOLDEN=1 if this is meant");
    }
}

#[test]
fn the_command_in_the_header_makes_the_file_again() {
    let others = [
        "series \"−X·Log(x)\" --tolerance 0.00125 --interval 0,0.5 --digits 12",
        "series --x --terms 2 --type exact --expand",
        "quadrature \"-log(1+x)\" --interval -1,0 --points 3 --type decimal",
        "quadrature --rule linlog --points 2",
        "basis --terms 3 --inverse --type f64",
        "stirling -z 0.5 -p 1..3",
    ];
    for request in REQUESTS.into_iter().chain(others) {
        for format in ["text", "rust", "c", "latex --standalone"] {
            let text = coeffgen(&format!("{request} --format {format}"));
            let command =
                text.lines().find_map(|line| line.split_once("     coeffgen ")).unwrap().1;
            assert_eq!(coeffgen(command), text);
        }
    }
}
