//! Runs the command-line examples in the README and the manual, and checks their links, so that
//! neither can go out of date. Their Rust examples run separately, as doctests of this crate.
//!
//! A code block whose first line is a comment with a file's name is saved as that file. In a
//! `console` block, each line that starts with `$` is run, and must print exactly the lines under
//! it. With `UPDATE_GOLDEN=1`, the pages are rewritten to show what the commands print.

use std::fs;
use std::path::{Path, PathBuf};
use std::thread::{JoinHandle, spawn};

use coeffgen_tests::{Scratch, has, root};

/// The programs that examples run but that a developer need not have installed.
const OPTIONAL_PROGRAMS: [&str; 3] = ["pdflatex", "rsvg-convert", "arm-none-eabi-gcc"];

/// Returns the paths of the README and of the pages of the manual.
fn pages() -> Vec<PathBuf> {
    let files = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = files.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.chain([root().join("README.md")]).collect()
}

/// Returns the name of the file that a code block holds, if its first line is a comment with one.
fn file_name(block: &str) -> Option<&str> {
    match block.lines().next()?.split(' ').collect::<Vec<_>>()[..] {
        [_, name] | [_, name, "-#}"] if name.contains('.') => Some(name),
        _ => None,
    }
}

/// Runs the examples of one page, in a folder of its own.
struct PageRun {
    scratch: Scratch,
    /// Whether a missing program has interrupted this section, whose later commands may need the
    /// files that the program would have written.
    is_skipping: bool,
    commands_run: usize,
    /// A report on each command that did not print what the page shows.
    differences: Vec<String>,
}

impl PageRun {
    /// Runs a command, and returns its standard output and standard error together.
    fn run(&mut self, command: &str) -> String {
        let mut shell = self.scratch.command("sh -c");
        let output = shell.arg(format!("exec 2>&1; {command}")).output().unwrap();
        let printed = String::from_utf8(output.stdout).unwrap();
        let is_refusal = printed.starts_with("error: ");
        assert_eq!(output.status.success(), !is_refusal, "{command}\n{printed}");
        self.commands_run += 1;
        printed
    }

    /// Runs the commands of a `console` block, and returns the block with their actual output.
    fn run_console(&mut self, block: &str) -> String {
        let mut actual = String::new();
        for exchange in format!("\n{}", block.trim_end()).split("\n$ ").skip(1) {
            let exchange = format!("{exchange}\n");
            let (command, shown) = exchange.split_once('\n').unwrap();
            self.is_skipping |=
                OPTIONAL_PROGRAMS.iter().any(|name| command.starts_with(name) && !has(name));
            let printed = if self.is_skipping { shown.to_owned() } else { self.run(command) };
            if printed != shown {
                self.differences.push(format!("$ {command}\nshows:\n{shown}prints:\n{printed}"));
            }
            actual += &format!("$ {command}\n{printed}");
        }
        actual
    }
}

/// Checks or updates the examples of one page, and returns the number of commands that ran.
fn check_examples(path: &Path) -> usize {
    let scratch = Scratch::new(&format!("docs-{}", path.file_stem().unwrap().display()));
    let mut page = PageRun { scratch, is_skipping: false, commands_run: 0, differences: vec![] };
    // Prose and code blocks alternate.
    let mut parts: Vec<_> =
        fs::read_to_string(path).unwrap().split("```").map(str::to_owned).collect();
    for pair in parts.chunks_exact_mut(2) {
        page.is_skipping &= !pair[0].contains("\n## ");
        let (language, block) = pair[1].split_once('\n').unwrap();
        if language == "console" {
            pair[1] = format!("console\n{}", page.run_console(block));
        } else if let Some(name) = file_name(block) {
            page.scratch.write(name, block);
        }
    }
    if !page.differences.is_empty() {
        assert!(
            std::env::var_os("UPDATE_GOLDEN").is_some(),
            "{}: set UPDATE_GOLDEN=1 if these changes are meant\n{}",
            path.display(),
            page.differences.join("\n")
        );
        fs::write(path, parts.join("```")).unwrap();
    }
    page.commands_run
}

#[cfg(unix)]
#[test]
fn every_command_prints_what_its_page_shows() {
    // Each page has its own thread, so that a failure on one does not hide those on the others.
    let threads: Vec<_> =
        pages().into_iter().map(|path| spawn(move || check_examples(&path))).collect();
    let counts: Vec<_> = threads.into_iter().map(JoinHandle::join).collect();
    assert!(counts.into_iter().map(Result::unwrap).sum::<usize>() > 80);
}

/// Returns the text of a page without its code blocks.
fn prose(path: &Path) -> String {
    fs::read_to_string(path).unwrap().split("```").step_by(2).collect()
}

/// Returns the anchor that GitHub gives to a heading.
fn anchor(heading: &str) -> String {
    let title = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    title.chars().filter(|&c| c.is_alphanumeric() || c == '-' || c == '_').collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for page in pages() {
        for rest in prose(&page).split("](").skip(1).filter(|rest| !rest.starts_with("http")) {
            let link = rest.split(')').next().unwrap();
            let (file, fragment) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let is_target = |line: &str| line.starts_with('#') && anchor(line) == fragment;
            if !target.exists() || !(fragment.is_empty() || prose(&target).lines().any(is_target)) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
