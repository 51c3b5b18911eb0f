//! Runs the command-line examples in the README and the manual, so that they cannot go out of date.
//! Their Rust examples run separately, as doctests of this crate.
//!
//! A code block whose first line is a comment with a file's name is saved as that file. In a
//! `console` block, each line that starts with `$` is run, and must print the lines under it. A
//! line `...` stands for any number of lines.

use std::fs;
use std::thread::{JoinHandle, spawn};

use coeffgen_tests::{Scratch, has, root};

/// Returns whether the actual lines are the expected ones, in which `...` is a wildcard.
fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match expected {
        [] => actual.is_empty(),
        ["...", rest @ ..] => (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..])),
        [line, rest @ ..] => actual.first() == Some(line) && matches(rest, &actual[1..]),
    }
}

/// Runs the examples of one page in a folder of its own, and returns the number of commands that
/// ran.
fn run_page(name: &str, page: &str) -> usize {
    let (scratch, mut count) = (Scratch::new(&format!("docs-{name}")), 0);
    for block in page.split("```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').unwrap();
        if let [_, file] | [_, file, "-#}"] =
            text.lines().next().unwrap().split(' ').collect::<Vec<_>>()[..]
            && file.contains('.')
            && language != "console"
        {
            scratch.write(file, text);
        }
        for exchange in format!("\n{text}").split("\n$ ").skip(1).filter(|_| language == "console")
        {
            let lines: Vec<&str> = exchange.lines().collect();
            if lines[0].starts_with("pdflatex") && !has("pdflatex") {
                continue;
            }
            let output =
                scratch.command("sh -c").arg(format!("exec 2>&1; {}", lines[0])).output().unwrap();
            let printed = String::from_utf8(output.stdout).unwrap();
            let is_refusal = printed.starts_with("error: ");
            assert_eq!(output.status.success(), !is_refusal, "{name}: {}\n{printed}", lines[0]);
            assert!(
                matches(&lines[1..], &printed.lines().collect::<Vec<_>>()),
                "{name}: {}\n{printed}",
                lines[0]
            );
            count += 1;
        }
    }
    count
}

#[cfg(unix)]
#[test]
fn every_command_prints_what_its_page_shows() {
    let pages = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let run = |path: std::path::PathBuf| {
        run_page(&path.file_stem().unwrap().to_string_lossy(), &fs::read_to_string(&path).unwrap())
    };
    // Each page has its own thread, so that a failure on one does not hide those on the others.
    let threads = pages.chain([root().join("README.md")]).map(|path| spawn(move || run(path)));
    let counts: Vec<_> = threads.collect::<Vec<_>>().into_iter().map(JoinHandle::join).collect();
    assert!(counts.into_iter().map(Result::unwrap).sum::<usize>() > 15);
}
