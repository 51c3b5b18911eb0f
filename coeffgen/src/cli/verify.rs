//! The subcommand `coeffgen verify`, which checks coeffgen against an independent algorithm.
//!
//! The Chebyshev coefficients A(m,l,n) of x^m (-log x)^l come from a paper by R. J. Mathar.
//! coeffgen computes them by faster recurrences than the paper's. This subcommand has them computed
//! both ways over ranges of m, l and n, and reports every difference.

use clap::{ArgMatches, Command};

use super::console::{CommandOutcome, print};
use super::{arguments, progress};
use crate::error::{Error, Result};
use crate::kinds::{self, table};
use crate::limits;
use crate::maths::paper::table::TableIndices;
use crate::maths::paper::verify::{self, CheckReport, GeneratedValues};
use crate::request::{Type, key};

/// The default ranges of m, l and n, which are the first three keys of the kind `table`.
const DEFAULTS: [&str; 3] = ["0..=10", "0..=8", "0..=32"];

pub(super) fn command() -> Command {
    let indices = table::KIND.keys().zip(DEFAULTS);
    Command::new("verify")
        .about("Check the paper's tables against the paper's own algorithm")
        .after_help("Examples:\n  coeffgen verify\n  coeffgen verify -m 20 -l 0..=12 -n 0..30")
        .args(indices.map(|(key, range)| arguments::argument(key).default_value(range)))
}

pub(super) fn run(matches: &ArgMatches) -> Result<CommandOutcome> {
    let request =
        arguments::request(table::KIND.name, table::KIND.keys().take(DEFAULTS.len()), matches);
    let axes = kinds::check(&request, limits::PROGRAM_BUDGET)?.outline.axes;
    let [m, l, n] = axes.try_into().expect("a table has three indices");
    if !m.first.is_integer() {
        return Err(Error::refused(
            "the paper's algorithm is for integer m; give an integer or a range",
        ));
    }
    let heading = format!(
        "Against Mathar's algorithm, for m = {}, l = {}, n = {}:",
        m.canonical_text(),
        l.canonical_text(),
        n.canonical_text()
    );
    let indices = TableIndices { m, l: l.naturals(), n: n.naturals() };
    if verify::estimated_seconds(&indices) > limits::PROGRAM_BUDGET.seconds {
        return Err(Error::refused(
            "the paper's algorithm would take too long here; reduce the largest n, m or l",
        ));
    }
    // The comparison needs closed forms, so the limits on those apply too.
    kinds::check(&request.set(key::TYPE, Type::Exact), limits::PROGRAM_BUDGET)?;

    let display = progress::ProgressDisplay::start();
    let checks = verify::verify(&indices, &GeneratedValues::new(&indices)?);
    drop(display);
    let (report, outcome) = report(&checks);
    print(|out| write!(out, "{heading}\n{report}"))?;
    Ok(outcome)
}

/// Returns a line for each check and for each difference, and whether all the checks passed.
fn report(checks: &[CheckReport]) -> (String, CommandOutcome) {
    let mut text = String::new();
    for CheckReport { description: what, count, differences } in checks {
        text += &match differences.len() {
            0 => format!("{count:>8} {what}\n"),
            failed => format!("{:>8} of {count} {what}\n", count - failed),
        };
        text.extend(differences.iter().map(|name| format!("         DIFFERS: {name}\n")));
    }
    match checks.iter().map(|check| check.differences.len()).sum::<usize>() {
        0 => (text + "All agree.\n", CommandOutcome::Passed),
        failed => (text + &format!("{failed} failed.\n"), CommandOutcome::Failed),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_difference_is_named_and_fails_the_run() {
        let check = CheckReport {
            description: "agree".into(),
            count: 9,
            differences: vec!["A(1,2,3)".into()],
        };
        let (text, outcome) = report(&[check]);
        assert!(text.contains("8 of 9 agree") && text.contains("DIFFERS: A(1,2,3)"));
        assert!(matches!(outcome, CommandOutcome::Failed));
    }
}
