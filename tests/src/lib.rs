//! What the tests and benchmarks share: the binary, scratch folders and other people's programs.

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
#[doc = include_str!("../../docs/minimax.md")]
mod minimax {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/piecewise.md")]
mod piecewise {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/quadrature.md")]
mod quadrature {}

/// The repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the tests are in the workspace")
}

/// The folder of this executable's profile, such as `target/debug`.
fn profile_folder() -> PathBuf {
    let executable = env::current_exe().expect("the executable has a path");
    executable.ancestors().nth(2).expect("it is in a profile's deps").to_owned()
}

/// The `coeffgen` binary, built in this executable's profile.
///
/// It is no target of this package, as `cargo install --git` needs the repository to have only one.
pub fn binary() -> &'static Path {
    static BINARY: OnceLock<PathBuf> = OnceLock::new();
    BINARY.get_or_init(|| {
        let folder = profile_folder();
        let mut build = Command::new(env!("CARGO"));
        // With the workspace and its examples, the features are the tests', so the library is reused.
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

/// Whether a program is installed. If not, says that the check is skipped, or under CI fails.
pub fn has(program: &str) -> bool {
    let is_there =
        Command::new(program).arg("--version").output().is_ok_and(|output| output.status.success());
    if !is_there {
        assert!(env::var_os("CI").is_none(), "{program} is not installed, and CI skips nothing");
        // Past the test harness, which hides what a passing test prints.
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

/// What `coeffgen` prints for these arguments.
#[track_caller]
pub fn coeffgen(arguments: &str) -> String {
    succeed(Command::new(binary()).args(words(arguments)))
}

/// An empty folder of a test's own. It is left behind for a look after a failure.
pub struct Scratch(pub PathBuf);

impl Scratch {
    /// Empties the folder of this name.
    pub fn new(name: &str) -> Self {
        let folder = profile_folder().join("scratch").join(name);
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir_all(&folder).expect("the target folder is writable");
        Self(folder)
    }

    /// A copy of a folder of `examples/`, which takes its crates from this repository.
    pub fn example(name: &str) -> Self {
        let scratch = Self::new(&format!("example-{name}"));
        scratch.copy(&root().join("examples").join(name), "");
        scratch
    }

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

    /// Makes this a crate with the repository's locked versions. `../..` stands for the repository.
    pub fn manifest(&self, text: &str) {
        let root = root().to_string_lossy().replace('\\', "/");
        let workspace = if text.contains("[workspace]") { "" } else { "\n[workspace]\n" };
        self.write("Cargo.toml", text.replace("../..", &root) + workspace);
        self.write("Cargo.lock", fs::read(self::root().join("Cargo.lock")).expect("a lock file"));
    }

    /// Writes a file, and the folders above it.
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

    /// The names in the folder, in order.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).expect("a folder").flatten();
        let mut names: Vec<_> =
            entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
        names.sort();
        names
    }

    /// A command that runs in the folder, with `coeffgen` on its path.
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

    /// Runs a command that must succeed.
    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        succeed(&mut self.command(line))
    }

    /// Runs a command that must fail with this status and print nothing, and gives its message.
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

    /// Typesets a document twice, and fails on anything overfull. Gives its number of pages.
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
