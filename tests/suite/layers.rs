//! Enforces the layering of the library: each top-level module may import only from the layers
//! below it.
//!
//! The compiler allows cycles between the modules of one crate, so these tests read the source text
//! and look at the paths that it mentions. docs/architecture.md describes the layers.

use std::fs;
use std::path::Path;

use coeffgen_tests::root;

/// The folders of the library's crates. Cargo orders the crates, and this file the modules of each.
/// The crate `paper` is absent, because the whole of it is one layer.
const CRATES: [&str; 5] =
    ["coeffgen/arithmetic", "coeffgen/analysis", "coeffgen/tables", "coeffgen/fits", "coeffgen"];

/// The top-level modules, from the lowest layer up. Each may use only those before it.
const LAYERS: &str = "collect text sorted work progress parallel limits numbers axis exact rounding values \
                      formula error_measure analysis_error prover paper chebyshev series sample \
                      quadrature routine fit piecewise function integer_function maths error request \
                      codegen table kinds emit files manifest builder compare cli internal";

/// Returns the first name of each path in `source` that follows the prefix `from_root`, such as
/// `crate::`. Comments are ignored, and a group in braces gives one name for each item.
fn imports(source: &str, from_root: &str) -> Vec<String> {
    let code: String = source.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let first_name = |path: &str| -> String {
        path.trim_start().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect()
    };
    let mut names = Vec::new();
    for path in code.split(from_root).skip(1) {
        match path.strip_prefix('{').and_then(|group| group.split_once('}')) {
            Some((group, _)) => names.extend(group.split(',').map(first_name)),
            None => names.push(first_name(path)),
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

/// Returns the name and the text of each source file under `path`, with the number of times that
/// `super::` must be repeated there to reach the root of the crate.
fn sources(path: &Path, depth: usize) -> Vec<(String, String, usize)> {
    if path.is_file() {
        let depth = depth - usize::from(path.ends_with("mod.rs"));
        return vec![(path.display().to_string(), fs::read_to_string(path).unwrap(), depth)];
    }
    let entries = fs::read_dir(path).unwrap();
    entries.flat_map(|entry| sources(&entry.unwrap().path(), depth + 1)).collect()
}

#[test]
fn each_module_uses_only_those_below_it() {
    let layers: Vec<&str> = LAYERS.split_whitespace().collect();
    let (mut seen, mut wrong) = (0, Vec::new());
    let modules = |folder| fs::read_dir(root().join(folder).join("src")).unwrap();
    for entry in CRATES.into_iter().flat_map(modules) {
        let path = entry.unwrap().path();
        let module = path.file_stem().unwrap().to_str().unwrap();
        if module == "lib" || module == "main" {
            continue;
        }
        let height = layers.iter().position(|layer| *layer == module).expect(module);
        for (file, source, depth) in sources(&path, 1) {
            let product = source.split("#[cfg(test)]\nmod tests").next().unwrap();
            let used = [imports(product, "crate::"), imports(product, &"super::".repeat(depth))];
            for name in used.concat() {
                seen += 1;
                if layers[height + 1..].contains(&&*name) {
                    wrong.push(format!("{file} uses {name}"));
                }
            }
        }
    }
    // The count guards against a scan that finds no imports at all.
    assert!(seen > 200 && wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn emitters_and_files_know_no_kind_by_name() {
    let source = |folder| sources(&root().join("coeffgen/src").join(folder), 1);
    for (file, text, _) in [source("emit"), source("files")].concat() {
        let used = imports(&text, "kinds::");
        let general = ["self", "check", "CheckedRequest"];
        assert!(used.iter().all(|name| general.contains(&&**name)), "{file} uses {used:?}");
    }
}
