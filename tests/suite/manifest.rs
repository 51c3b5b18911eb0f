//! Tests `coeffgen build`, which makes the files that a manifest lists, and its option `--check`,
//! which only reports the files that are stale.

use std::fs::File;
use std::time::SystemTime;

use coeffgen_tests::{Scratch, coeffgen};

use crate::assert_says;

const MANIFEST: &str = r#"# Tables for the café.
[table.xlogx]
m = 0.1
l = 1
n = "0..8"
output = ["tables.rs", "include/tables.h"]

[series.entropy]
expression = "-x*log(x) - (1-x)*log(1-x)"
tolerance = 1e-2
type = "f32"
output = "tables.rs"
"#;

fn built(name: &str, manifest: impl AsRef<[u8]>) -> Scratch {
    let scratch = Scratch::new(name);
    scratch.write("coeffgen.toml", manifest);
    scratch.run("coeffgen build");
    scratch
}

#[test]
fn entries_share_files_and_give_the_bytes_of_the_command_line() {
    let scratch = built("manifest", MANIFEST);
    let table = "table -m 1/10 -l 1 -n 0..8 --name xlogx";
    let series = coeffgen(
        "series \"-x*log(x) - (1-x)*log(1-x)\" --tolerance 0.01 --type f32 --name entropy --format rust",
    );
    assert_eq!(
        scratch.read("tables.rs"),
        coeffgen(&format!("{table} --format rust")) + "\n" + &series
    );
    assert_eq!(scratch.read("include/tables.h"), coeffgen(&format!("{table} --format c")));

    scratch.write("deep/other.toml", MANIFEST);
    scratch.run("coeffgen build deep/other.toml");
    scratch.run("coeffgen build deep/other.toml --out-dir out");
    assert!(
        scratch.read("deep/tables.rs") == scratch.read("tables.rs")
            && scratch.read("out/tables.rs") == scratch.read("tables.rs")
    );
}

#[test]
fn every_kind_goes_into_one_file() {
    let entries = [
        "table.a]\nm = 1\nl = 1\nn = 2",
        "companion.b]\nm = -1\nl = 1",
        "basis.c]\nterms = 2\ninverse = true",
        "logsine.d]\nl = 1\nexpand = true",
        "hypergeometric.e]\nm = \"1/2\"\nl = 0",
        "stirling.f]\nz = 4\np = 2",
        "series.g]\nexpression = \"x\"\nterms = 2\ninterval = [-1, 3]\nplot = \"g.svg\"",
        "quadrature.h]\npoints = 1\ninterval = \"0,4\"",
    ];
    let scratch =
        built("kinds", entries.map(|entry| format!("[{entry}\noutput = \"all.json\"\n")).concat());
    let all: serde_json::Value = serde_json::from_str(&scratch.read("all.json")).unwrap();
    let values = ["b", "d", "e", "f"].map(|name| all[name]["values"].to_string());
    assert_eq!(values, ["4.0", "\"-2*pi*log(2)\"", "2.0", "11.0"]);
    assert_eq!(
        [&all["g"]["coefficients"], &all["h"]["weights"]].map(ToString::to_string),
        ["[1.0,2.0]", "[4.0]"]
    );
    assert!(scratch.read("g.svg").contains("<svg"));
}

#[test]
fn an_unchanged_file_is_not_touched_even_with_crlf() {
    let scratch = built("untouched", MANIFEST);
    scratch.write("tables.rs", scratch.read("tables.rs").replace('\n', "\r\n"));
    let files = ["tables.rs", "include/tables.h"].map(|name| scratch.0.join(name));
    files.iter().for_each(|file| {
        File::options()
            .write(true)
            .open(file)
            .unwrap()
            .set_modified(SystemTime::UNIX_EPOCH)
            .unwrap()
    });
    scratch.run("coeffgen build --check");
    scratch.run("coeffgen build");
    assert!(
        files
            .iter()
            .all(|file| file.metadata().unwrap().modified().unwrap() == SystemTime::UNIX_EPOCH)
    );
    // So no other version of the generator can make a file stale by its version.
    assert!(!scratch.read("tables.rs").contains(env!("CARGO_PKG_VERSION")));
}

#[test]
fn check_names_each_stale_or_missing_file_and_writes_nothing() {
    let scratch = built("check", MANIFEST);
    let fresh = scratch.read("tables.rs");
    std::fs::remove_dir_all(scratch.0.join("include")).unwrap();
    for stale in
        [fresh.replacen("0.", "1.", 1), fresh.clone() + "\n", fresh[..fresh.len() - 1].to_owned()]
    {
        scratch.write("tables.rs", &stale);
        assert_says(
            &scratch.fail("coeffgen build --check", 1),
            &["stale: tables.rs", "missing: include/tables.h"],
        );
        assert_eq!((scratch.read("tables.rs"), scratch.names().len()), (stale, 2));
    }
}

#[test]
fn nothing_is_written_unless_everything_can_be() {
    let scratch = Scratch::new("all-or-nothing");
    scratch.write(
        "coeffgen.toml",
        format!("{MANIFEST}[logsine.huge]\nl = 200\noutput = \"huge.rs\"\n"),
    );
    assert_says(&scratch.fail("coeffgen build", 2), &["coeffgen.toml:13", "too large for f64"]);
    assert_eq!(scratch.names(), ["coeffgen.toml"]);
    scratch.write("coeffgen.toml", MANIFEST);
    scratch.write("include", "a file where a folder should be");
    assert_says(&scratch.fail("coeffgen build", 1), &["include/tables.h"]);
    assert_eq!(scratch.names(), ["coeffgen.toml", "include"]);
}

#[test]
fn a_manifest_means_the_same_however_it_was_saved() {
    let clean = built("saved", MANIFEST).read("tables.rs");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(unit).collect::<Vec<u8>>()
    };
    let marked = format!("\u{feff}{}", MANIFEST.replace('\n', "\r\n"));
    let variants = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(MANIFEST, u16::to_le_bytes),
        MANIFEST.chars().map(|c| c as u8).collect(),
        MANIFEST
            .replace("type = \"f32\"", "Type = \"F32\"")
            .replace("[table", "[Table")
            .replace("include/", "include\\\\")
            .into_bytes(),
        MANIFEST.replace("1e-2", "0.0_1").replace("0.1", "\"1/10\"").into_bytes(),
    ];
    for variant in variants {
        let scratch = built("saved", variant);
        assert_eq!(scratch.read("tables.rs"), clean);
        assert!(scratch.0.join("include/tables.h").exists());
    }
}

#[test]
fn a_mistake_gets_its_line_and_the_likely_fix() {
    let cases = [
        ("tolerance =", "tolerence =", 10, "did you mean `tolerance`?"),
        ("expression =", "formula =", 9, "did you mean `expression`?"),
        ("output = \"tables.rs\"", "output = \"-\"", 12, "is not a path"),
        ("[series.", "[serie.", 8, "did you mean `series`?"),
        ("l = 1", "points = 1", 4, "choose from m, l, n"),
        ("m = 0.1", "m = 0,1", 3, "write m = 0.1"),
        ("m = 0.1", "m\u{a0}= 0.1", 3, "no-break"),
        ("1e-2", "\"0,01\"", 10, "as in 0.01"),
        ("\"0..8\"", "0..8", 5, "write n = \"0..8\""),
        ("\"f32\"", "f32", 11, "write type = \"f32\""),
        ("\"0..8\"", "[0, 8]", 5, "a range such as"),
        ("\"0..8\"", "\"8..0\"", 5, "is empty"),
        ("l = 1", "l = 1\nL = 2", 5, "given twice"),
        ("series.entropy", "series.XLOGX", 8, "would both define XLOGX"),
        ("table.xlogx", "table.entropy_coeffs", 8, "would both define ENTROPY_COEFFS"),
        ("series.entropy", "table.xlogx", 8, "given twice"),
        ("[table.xlogx]", "[table]", 4, "[table.some_name]"),
        ("output = \"tables.rs\"", "", 8, "no output"),
        ("output = \"tables.rs\"", "output = \"Tables.rs\"", 12, "another spelling"),
        ("output = \"tables.rs\"", "output = \"./coeffgen.toml\"", 12, "the manifest itself"),
        ("type = \"f32\"", "format = \"c\"", 12, "another format"),
        ("tables.rs", "tables.csv", 12, "CSV takes one table"),
        ("-x*log(x)", "-x*sni(x)", 9, "^^^"),
    ];
    let scratch = Scratch::new("mistakes");
    for (right, wrong, line, fix) in cases {
        scratch.write("coeffgen.toml", MANIFEST.replace(right, wrong));
        assert_says(&scratch.fail("coeffgen build", 2), &[&format!("coeffgen.toml:{line}: "), fix]);
    }
    scratch.write(
        "coeffgen.toml",
        MANIFEST.replace('*', "·").chars().map(|c| c as u8).collect::<Vec<_>>(),
    );
    assert_says(
        &scratch.fail("coeffgen build", 2),
        &["coeffgen.toml:9: ", "save the file as UTF-8"],
    );
    assert_says(&scratch.fail("coeffgen build other.toml", 1), &["can't read other.toml"]);
}

#[test]
fn an_output_by_way_of_a_missing_folder_is_fresh_after_a_build() {
    let scratch = Scratch::new("detour");
    scratch.write("coeffgen.toml", "[logsine.a]\nl = 1\noutput = \"new/../a.h\"\n");
    scratch.run("coeffgen build");
    scratch.run("coeffgen build --check");
    assert_eq!(scratch.names(), ["a.h", "coeffgen.toml"]);
}
