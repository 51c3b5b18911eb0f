//! Tests that call the checker directly, because they check thousands of files. Those that run the
//! program are in `tests/suite/compare.rs`.

mod fuzz;
mod seeded_changes;

use super::*;
use crate::request::key;

fn check_text(
    reference: &mut ReferenceTable,
    text: &str,
    extension: &str,
    choice: &ArrayChoice,
) -> Result<ComparisonReport> {
    let file = choice.apply(SourceFile::parse(text, extension)?)?;
    check(reference, file, choice, Path::new("file"))
}

/// Returns the program's exit status and what it would print.
fn status(reference: &mut ReferenceTable, text: &str, extension: &str) -> (u8, String) {
    match check_text(reference, text, extension, &ArrayChoice::Any) {
        Ok(report) => (u8::from(!report.is_right), report.text),
        Err(error) => (2, error.to_string()),
    }
}

fn sample(formula: &str, range: &str, r#type: &str) -> ReferenceTable {
    ReferenceTable::new(&Request::sample(formula).set("n", range).set(key::TYPE, r#type)).unwrap()
}

fn rule(name: &str, points: usize) -> ReferenceTable {
    ReferenceTable::new(&Request::new("quadrature").set("rule", name).set("points", points))
        .unwrap()
}

#[test]
fn no_source_file_of_the_project_passes_as_a_gauss_rule() {
    let rules =
        [("legendre", 1), ("legendre", 2), ("legendre", 3), ("laguerre", 1), ("lobatto", 3)];
    let on_unit_interval =
        |points| ReferenceTable::new(&Request::new("quadrature").set("points", points));
    let mut rules = Vec::from(rules.map(|(name, points)| rule(name, points)));
    rules.extend([1, 2].map(|points| on_unit_interval(points).unwrap()));
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let folders = ["coeffgen", "coeffs-macro", "examples", "templates", "tests"];
    let (mut paths, mut count, mut passing) = (folders.map(|it| root.join(it)).to_vec(), 0, vec![]);
    while let Some(path) = paths.pop() {
        let children = path.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path());
        paths.extend(children.filter(|child| !child.ends_with("target")));
        let Ok(text) = std::fs::read_to_string(&path) else { continue };
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        let file = SourceFile::parse(&text, &extension).unwrap();
        for reference in &mut rules {
            let report = check(reference, file.clone(), &ArrayChoice::Any, &path).ok();
            passing.extend(report.filter(|it| it.is_right).map(|it| (path.clone(), it.text)));
        }
        count += 1;
    }
    // The tests of the rules do have tables of them.
    passing.retain(|(path, _)| !path.starts_with(root.join("tests/suite/quadrature")));
    assert!(count > 600 && passing.is_empty(), "{count} files: {passing:#?}");
}
