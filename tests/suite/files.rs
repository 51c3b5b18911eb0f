//! Tests how output files are written. Either all of a run's files are replaced or none is, even if
//! the run fails or is killed, and links, owners and permissions survive.
#![cfg(unix)]

use std::fs::{self, File};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::time::{Duration, SystemTime};

use coeffgen_tests::{Scratch, binary, coeffgen, succeed};

use crate::assert_says;

const BASIS: &str = "basis --terms 2";

fn entry(name: &str, output: &str) -> String {
    format!("[basis.{name}]\nterms = 2\noutput = \"{output}\"\n")
}

#[test]
fn a_file_that_cannot_be_written_is_named() {
    let scratch = Scratch::new("unwritable");
    scratch.write("folder/file", "");
    for path in ["missing/a.h", "folder", "folder/file/a.h"] {
        assert_says(
            &scratch.fail(&format!("coeffgen basis --terms 2 -o {path}"), 1),
            &["can't write", path],
        );
    }
    if cfg!(target_os = "linux") {
        assert_says(
            &scratch.fail("coeffgen basis --terms 2 -o /dev/full", 1),
            &["/dev/full", "No space"],
        );
    }
}

#[test]
fn a_write_that_fails_or_is_killed_leaves_the_old_file() {
    let scratch = Scratch::new("interrupted");
    scratch.write("a.csv", "old");
    // Past this size a write fails if the signal is ignored, and else the process is killed.
    let limited = "ulimit -f 8; coeffgen table -m 1 -l 1 -n 0..9999 -o a.csv";
    assert_says(
        &scratch.fail(&format!("sh -c \"trap '' XFSZ; {limited}\""), 1),
        &["can't write a.csv"],
    );
    assert_eq!(scratch.names(), ["a.csv"]);
    assert!(!scratch.command(&format!("sh -c \"{limited}\"")).output().unwrap().status.success());
    assert_eq!(scratch.read("a.csv"), "old");
}

#[test]
fn links_and_permissions_survive() {
    let scratch = Scratch::new("links");
    scratch.write("real.h", "old");
    fs::set_permissions(scratch.0.join("real.h"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("real.h", scratch.0.join("link.h")).unwrap();
    scratch.run("coeffgen basis --terms 2 -o link.h");
    assert!(scratch.0.join("link.h").is_symlink() && scratch.read("real.h").contains("#ifndef"));
    assert_eq!(scratch.0.join("real.h").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn an_open_descriptor_is_written_through() {
    let (scratch, table) = (Scratch::new("descriptors"), coeffgen(BASIS));
    symlink("/dev/stdout", scratch.0.join("link")).unwrap();
    let ways =
        [("/dev/stdout", ">>"), ("link", ">>"), ("/dev/stderr", "2>>"), ("/dev/fd/5", "5>>")];
    for (output, redirection) in ways {
        scratch.write("log", "before\n");
        scratch.run(&format!("sh -c \"coeffgen {BASIS} -o {output} {redirection} log\""));
        assert_eq!(scratch.read("log"), format!("before\n{table}"), "{output}");
    }
    scratch.run(&format!("sh -c \"(echo a; coeffgen {BASIS} -o /dev/stdout; echo b) > log\""));
    assert_eq!(scratch.read("log"), format!("a\n{table}b\n"));
}

#[test]
fn an_error_leaves_every_output_as_it_was() {
    let scratch = Scratch::new("one-bad-output");
    scratch.write("k.rs", "old");
    for bad in ["nothere/", "nothere/.", "nothere/..", "nothere/a.h", "k.rs/a.h", &"n".repeat(300)]
    {
        scratch.fail(&format!("coeffgen {BASIS} -o k.rs -o new.rs -o /dev/stdout -o {bad}"), 1);
        assert_eq!((scratch.names(), scratch.read("k.rs")), (vec!["k.rs".into()], "old".into()));
    }
    // Here only a rename fails, as the last output has made a folder of `both`.
    let outputs = [("a", "k.rs"), ("b", "deep/er/new.rs"), ("c", "both"), ("d", "both/t.h")];
    scratch.write("m.toml", outputs.map(|(name, output)| entry(name, output)).concat());
    assert_says(&scratch.fail("coeffgen build m.toml", 1), &["can't write both"]);
    assert_eq!(
        (scratch.names().join(" "), scratch.read("k.rs")),
        ("k.rs m.toml".into(), "old".into())
    );
}

#[test]
fn a_dangling_link_gets_its_file() {
    let scratch = Scratch::new("dangling");
    fs::create_dir(scratch.0.join("folder")).unwrap();
    symlink("../second.h", scratch.0.join("folder/first.h")).unwrap();
    symlink("real.h", scratch.0.join("second.h")).unwrap();
    scratch.run(&format!("coeffgen {BASIS} -o folder/first.h"));
    assert!(
        scratch.0.join("folder/first.h").is_symlink() && scratch.0.join("second.h").is_symlink()
    );
    assert_says(&scratch.read("real.h"), &["#ifndef"]);
    symlink("loop.h", scratch.0.join("loop.h")).unwrap();
    assert_says(&scratch.fail(&format!("coeffgen {BASIS} -o loop.h"), 1), &["loop.h"]);
}

#[test]
fn outputs_share_a_file_just_when_they_lead_to_one() {
    let scratch = Scratch::new("one-place");
    fs::create_dir_all(scratch.0.join("real/inner")).unwrap();
    symlink("real", scratch.0.join("link")).unwrap();
    symlink("real/inner", scratch.0.join("deep")).unwrap();
    let outputs = [("a", "real/t.h"), ("b", "link/t.h"), ("c", "deep/../t.h"), ("d", "t.h")];
    scratch.write("coeffgen.toml", outputs.map(|(name, output)| entry(name, output)).concat());
    scratch.run("coeffgen build");
    scratch.run("coeffgen build --check");
    assert_says(&scratch.read("real/t.h"), &["A_LEN", "B_LEN", "C_LEN"]);
    assert_says(&scratch.read("t.h"), &["D_LEN"]);

    if !scratch.0.join("REAL").exists() {
        scratch.write("coeffgen.toml", entry("a", "inc/t.h") + &entry("b", "Inc/t.h"));
        scratch.run("coeffgen build");
        assert_eq!(scratch.read("inc/t.h"), coeffgen(&format!("{BASIS} --name a --format c")));
        assert_eq!(scratch.read("Inc/t.h"), coeffgen(&format!("{BASIS} --name b --format c")));
    }
}

#[test]
fn an_interrupted_write_leaves_no_hidden_file() {
    let scratch = Scratch::new("ctrl-c");
    // Nobody reads the pipe, so the run waits there with its file staged.
    scratch.run("mkfifo pipe");
    for (name, number) in [("INT", 2), ("TERM", 15)] {
        let mut child =
            scratch.command(&format!("coeffgen {BASIS} -o a.h -o pipe")).spawn().unwrap();
        while scratch.names().len() < 2 {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(Duration::from_millis(5));
        }
        scratch.run(&format!("sh -c \"kill -{name} {}\"", child.id()));
        assert_eq!(
            (child.wait().unwrap().signal(), scratch.names()),
            (Some(number), vec!["pipe".into()])
        );
    }

    // What a kill has left is removed later, unless another run may still be using it.
    let left = File::create(scratch.0.join(".coeffgen-1-0.tmp")).unwrap();
    left.set_modified(SystemTime::now() - Duration::from_secs(86_400)).unwrap();
    scratch.write(".coeffgen-2-0.tmp", "");
    scratch.run(&format!("coeffgen {BASIS} -o a.h"));
    assert_eq!(scratch.names(), [".coeffgen-2-0.tmp", "a.h", "pipe"]);
}

#[test]
fn a_file_keeps_its_owner_and_an_unwritable_folder_is_named() {
    const OTHER: u32 = 54_321;
    // The target folder may be out of another user's reach.
    let scratch =
        Scratch(std::env::temp_dir().join(format!("coeffgen-owner-{}", std::process::id())));
    scratch.write("shut/t.h", "old");
    scratch.write("t.h", "old");
    // In a process of its own, or a child of another test could hold the copy open.
    succeed(scratch.command("cp").arg(binary()).arg("program"));
    let permit = |name, mode| {
        fs::set_permissions(scratch.0.join(name), PermissionsExt::from_mode(mode)).unwrap()
    };
    for (name, mode) in [("", 0o777), ("t.h", 0o666), ("shut/t.h", 0o666), ("shut", 0o555)] {
        permit(name, mode);
    }
    let owner = || scratch.0.join("t.h").metadata().map(|file| (file.uid(), file.gid())).unwrap();
    let is_root = chown(scratch.0.join("t.h"), Some(OTHER), Some(OTHER)).is_ok();
    let as_a_user = |output| {
        let mut command = scratch.command(&format!("./program {BASIS} -o {output}"));
        if is_root {
            command.uid(OTHER + 1).gid(OTHER + 1);
        }
        String::from_utf8(command.output().unwrap().stderr).unwrap()
    };

    let before = owner();
    scratch.run("coeffgen basis --terms 3 -o t.h");
    assert_eq!(owner(), before);
    let message = as_a_user("t.h");
    assert_eq!(
        (owner(), scratch.read("t.h")),
        (before, coeffgen(&format!("{BASIS} --format c"))),
        "{message}"
    );
    assert_says(
        &as_a_user("shut/t.h"),
        &["can't write shut/t.h", "in the folder", "shut: Permission"],
    );
    permit("shut", 0o755);
    fs::remove_dir_all(&scratch.0).unwrap();
}
