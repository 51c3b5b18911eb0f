//! The helpers that the integration tests and the benchmark share.
//!
//! They build and run the `coeffgen` binary, give each test a scratch folder of its own, and run
//! outside programs such as compilers. This crate also includes the pages of the manual, so that
//! their Rust examples run as doctests.

pub mod function;

use std::env;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::OnceLock;

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
mod readme {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/rust.md")]
mod rust {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/tutorials.md")]
mod tutorials {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/minimax.md")]
mod minimax {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/piecewise.md")]
mod piecewise {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/quadrature.md")]
mod quadrature {}

/// Returns the root folder of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the tests are in the workspace")
}

/// Returns the build folder of the running executable's profile, such as `target/debug`.
fn profile_folder() -> PathBuf {
    let executable = env::current_exe().expect("the executable has a path");
    executable.ancestors().nth(2).expect("it is in a profile's deps").to_owned()
}

/// Returns the path of the `coeffgen` binary, which the first call builds in the running profile.
///
/// The binary cannot be a target of this package, because `cargo install --git` needs the
/// repository to have only one binary.
pub fn binary() -> &'static Path {
    static BINARY: OnceLock<PathBuf> = OnceLock::new();
    BINARY.get_or_init(|| {
        let folder = profile_folder();
        let mut build = Command::new(env!("CARGO"));
        // Building the workspace with its examples selects the same features as the tests have, so
        // the library is not compiled again.
        build
            .current_dir(root())
            .args(words("build --quiet --workspace --examples --bin coeffgen"));
        build.arg("--target-dir").arg(folder.parent().expect("a profile is in a target folder"));
        succeed(build.args(folder.ends_with("release").then_some("--release")));
        folder.join(format!("coeffgen{}", env::consts::EXE_SUFFIX))
    })
}

/// Runs a command that must succeed, and gives its standard output.
#[track_caller]
pub fn succeed(command: &mut Command) -> String {
    let Output { status, stdout, stderr } =
        command.output().unwrap_or_else(|e| panic!("{command:?}: {e}"));
    let (stdout, stderr) = (String::from_utf8_lossy(&stdout), String::from_utf8_lossy(&stderr));
    assert!(status.success(), "{command:?} gave {status}\n{stdout}\n{stderr}");
    stdout.into_owned()
}

/// Checks that a message has each of these parts.
#[track_caller]
pub fn assert_says(message: &str, parts: &[&str]) {
    for part in parts {
        assert!(message.contains(part), "`{part}` is not in:\n{message}");
    }
}

/// Returns whether a program is installed. If it is not, this prints that a check is being skipped,
/// or panics if the variable `CI` is set.
pub fn has(program: &str) -> bool {
    let version_flag = if program == "iverilog" { "-V" } else { "--version" };
    let is_there = Command::new(program)
        .arg(version_flag)
        .output()
        .is_ok_and(|output| output.status.success());
    if !is_there {
        assert!(env::var_os("CI").is_none(), "{program} is not installed, and CI skips nothing");
        // The test harness would hide `eprintln!` in a passing test, so this writes directly.
        let _ = writeln!(std::io::stderr(), "skipped: a check that needs {program}");
    }
    is_there
}

/// Splits a command line at spaces that are outside double quotes.
pub fn words(line: &str) -> Vec<&str> {
    let pieces = line.split('"').enumerate();
    pieces
        .flat_map(
            |(i, piece)| if i % 2 == 1 { vec![piece] } else { piece.split_whitespace().collect() },
        )
        .collect()
}

/// Runs `coeffgen` with these arguments, which must succeed, and returns its standard output.
#[track_caller]
pub fn coeffgen(arguments: &str) -> String {
    succeed(Command::new(binary()).args(words(arguments)))
}

/// A folder in which one test writes files and runs commands. It is not deleted afterwards, so that
/// it can be inspected after a failure.
pub struct Scratch(pub PathBuf);

impl Scratch {
    /// Creates an empty folder of this name, replacing any that an earlier run left.
    pub fn new(name: &str) -> Self {
        let folder = profile_folder().join("scratch").join(name);
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir_all(&folder).expect("the target folder is writable");
        Self(folder)
    }

    /// Returns a copy of a folder of `examples/`, set up to use the crates of this repository.
    pub fn example(name: &str) -> Self {
        let scratch = Self::new(&format!("example-{name}"));
        scratch.copy(&root().join("examples").join(name), "");
        scratch
    }

    /// Copies the folder `from` recursively to the prefix `to`, without its build products.
    fn copy(&self, from: &Path, to: &str) {
        for entry in fs::read_dir(from).expect("an example").flatten() {
            let name = format!("{to}{}", entry.file_name().to_string_lossy());
            if name == "Cargo.toml" {
                self.manifest(&fs::read_to_string(entry.path()).expect("text"));
            } else if entry.path().is_file() && name != "Cargo.lock" {
                self.write(&name, fs::read(entry.path()).expect("readable"));
            } else if entry.path().is_dir() && name != "target" && name != "build" {
                self.copy(&entry.path(), &format!("{name}/"));
            }
        }
    }

    /// Writes `text` as this folder's Cargo.toml, with the repository's lock file beside it. In the
    /// text, `../..` stands for the repository.
    pub fn manifest(&self, text: &str) {
        let root = root().to_string_lossy().replace('\\', "/");
        let workspace = if text.contains("[workspace]") { "" } else { "\n[workspace]\n" };
        self.write("Cargo.toml", text.replace("../..", &root) + workspace);
        self.write("Cargo.lock", fs::read(self::root().join("Cargo.lock")).expect("a lock file"));
    }

    /// Writes a file, and creates the folders that contain it.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.0.join(name);
        fs::create_dir_all(path.parent().expect("a folder"))
            .and_then(|()| fs::write(path, contents))
            .expect(name);
    }

    /// Reads a file.
    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.0.join(name)).expect(name)).into_owned()
    }

    /// Returns the names of the files in the folder, sorted.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).expect("a folder").flatten();
        let mut names: Vec<_> =
            entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
        names.sort();
        names
    }

    /// Prepares the command `line` to run in this folder, with `coeffgen` on its path. Cargo runs
    /// offline, and all scratch folders share one target folder.
    pub fn command(&self, line: &str) -> Command {
        let words = words(line);
        let mut command = match words[0] {
            "coeffgen" => Command::new(binary()),
            "cargo" => Command::new(env!("CARGO")),
            local if local.starts_with("./") => Command::new(self.0.join(local)),
            program => Command::new(program),
        };
        let inherited = env::var_os("PATH").unwrap_or_default();
        let path =
            binary().parent().map(Path::to_owned).into_iter().chain(env::split_paths(&inherited));
        command
            .args(&words[1..])
            .current_dir(&self.0)
            .env("PATH", env::join_paths(path).expect("a path"));
        command
            .env("CARGO_TARGET_DIR", profile_folder().join("scratch-target"))
            .env("CARGO_NET_OFFLINE", "true");
        command
    }

    /// Runs a command that must succeed, and returns its standard output.
    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        succeed(&mut self.command(line))
    }

    /// Runs a command that must exit with this status and no standard output, and returns its
    /// standard error.
    #[track_caller]
    pub fn fail(&self, line: &str, status: i32) -> String {
        let output = self.command(line).output().expect(line);
        let message = String::from_utf8_lossy(&output.stderr).into_owned();
        assert_eq!(
            (output.status.code(), output.stdout.len()),
            (Some(status), 0),
            "{line}\n{message}"
        );
        message
    }

    /// Typesets a LaTeX document twice, so that references resolve, and returns its number of
    /// pages. An overfull box fails the test.
    #[track_caller]
    pub fn typeset(&self, stem: &str) -> usize {
        for _ in 0..2 {
            self.run(&format!("pdflatex -interaction=batchmode -halt-on-error {stem}.tex"));
        }
        let log = self.read(&format!("{stem}.log"));
        let overfull: Vec<_> = log.lines().filter(|line| line.starts_with("Overfull")).collect();
        assert!(overfull.is_empty(), "{}: {overfull:#?}", self.0.join(stem).display());
        let pages =
            log.split_once(".pdf (").and_then(|(_, rest)| rest.split(' ').next()?.parse().ok());
        pages.expect("a PDF was written")
    }
}
