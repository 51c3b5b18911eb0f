//! Tests the warnings about a table that is correct but probably not what the user wanted.
//!
//! Such a warning goes to standard error and into the generated file, and the command still succeeds.
//! The conditions that raise each warning are tested with their kind.

use coeffgen_tests::{Scratch, assert_says};

/// With an integer argument, the default interval [0, 1] has only two arguments. That gets a warning.
const MANIFEST: &str = r#"
[piecewise.wave]
expression = "x/2"
input = "u32"
type = "q15"
tolerance = 1e-4
output = ["wave.h", "wave.rs", "wave.txt", "wave.json"]

[logsine.plain]
l = 1
output = "plain.h"
"#;

#[test]
fn a_warning_names_its_table_and_appears_in_that_table_s_files_only() {
    let scratch = Scratch::new("warnings");
    scratch.write("coeffgen.toml", MANIFEST);
    let output = scratch.command("coeffgen build").output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{stderr}");
    assert_eq!(stderr.matches("warning: ").count(), 1, "{stderr}");
    assert_says(&stderr, &["warning: in `wave`: with an argument of the type u32"]);
    for file in ["wave.h", "wave.rs", "wave.txt", "wave.json"] {
        assert_says(&scratch.read(file), &["Warning: with an argument of the type u32"]);
    }
    assert!(!scratch.read("plain.h").contains("Warning"));
}
