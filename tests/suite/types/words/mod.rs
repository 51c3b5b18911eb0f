//! Tests small floats, integers of any width, and the memory files that hold their words.
//!
//! This file checks requests against `tests/reference/words.txt`, whose encodings come from
//! ml_dtypes and whose values come from mpmath.

mod functions;
mod memory_files;
mod small_floats;
mod widths;

use coeffgen_tests::{Scratch, coeffgen};

/// Returns the words that a request gives in the format `mem`, separated by spaces.
#[track_caller]
fn words_of(arguments: &str) -> String {
    let file = coeffgen(&format!("{arguments} --format mem"));
    file.lines().filter(|line| !line.starts_with("//")).collect::<Vec<_>>().join(" ")
}

/// Returns the CRC-32 of zlib.
fn crc32(text: &str) -> u32 {
    let shift = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * 0xedb8_8320);
    !text.bytes().fold(u32::MAX, |crc, byte| (0..8).fold(crc ^ u32::from(byte), shift))
}

/// Checks each reference line of a subcommand, and returns their number.
fn check_against_reference(subcommand: &str) -> usize {
    let lines = include_str!("../../../reference/words.txt").lines();
    let check = |line: &&str| {
        let (arguments, expected) = line.split_once('\t').unwrap();
        let words = words_of(arguments);
        let is_digest = expected.starts_with("crc ");
        let actual = if is_digest { format!("crc {:08x}", crc32(&words)) } else { words };
        assert_eq!(actual, expected, "{arguments}");
    };
    lines.filter(|line| line.starts_with(subcommand)).inspect(check).count()
}

#[test]
fn samples_have_the_reference_words() {
    assert_eq!(check_against_reference("sample"), 61);
}

#[test]
fn the_stored_manifest_and_template_of_words_still_work() {
    let scratch = Scratch::new("stored-words");
    scratch.write("coeffgen.toml", include_str!("../../../stored/third/words.toml"));
    scratch.write("words.tera", include_str!("../../../stored/third/words.tera"));
    scratch.run("coeffgen build");
    scratch.run("coeffgen build --check");
    assert_eq!(
        scratch.read("words.txt"),
        "narrow: 10 bits, 355 000 0ab, for -171 0 171\n\
         half: 16 bits, fbff 0000, for -65504.0 0.0\n\
         text: no words, for 1/3\n"
    );
    assert!(scratch.read("rom.mem").ends_with("\n3fe\n3ff\n"));
    assert_eq!(scratch.read("raw.bin"), "OK");
}
