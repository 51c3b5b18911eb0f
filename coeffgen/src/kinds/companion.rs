//! The `companion` subcommand: a table of the integrals
//!
//! ```text
//! B(m,l) = 2/π ∫ x^(m+1/2) (-log x)^l (1 - x)^(-3/2) dx,  over [0, 1].
//! ```
//!
//! They accompany the Chebyshev coefficients A(m,l,n) of x^m (-log x)^l in R. J. Mathar's paper on
//! those. This file has the settings, the checks and the wording, and `maths::paper` computes the
//! numbers.

use super::common::paper::{self, L, M};
use super::common::paper_cost::recurrence_cost;
use super::common::{Cost, Job, JobError, Kind, compute_entries};
use crate::axis::Axis;
use crate::error::{Error, Result};
use crate::exact::Constant;
use crate::limits;
use crate::maths::paper::companion::CompanionIntegrals;
use crate::numbers::to_rational;
use crate::request::{EntryType, IndexDomain, SettingsReader, TypeChoices};
#[cfg(feature = "emit")]
use crate::table::Description;
use crate::table::{ColumnRole, Table, TableOutline};

pub(crate) static KIND: Kind = Kind {
    name: "companion",
    about: "The companion integrals B(m,l) of Mathar's paper",
    examples: &["-m -1..=4 -l 1..=3 --type exact"],
    own_keys: &[M, L],
    types: TypeChoices::ClosedForms,
    read,
};

/// The definition of B(m,l) for a file's header. The `table` subcommand uses it too.
#[cfg(feature = "emit")]
pub(super) const DEFINITION: &str =
    "B(m,l) is 2/pi times the integral of x^(m+1/2) (-log x)^l / (1-x)^(3/2) over [0, 1].";
/// The same definition in LaTeX.
#[cfg(feature = "emit")]
pub(super) const DEFINITION_TEX: &str =
    r"$B_{m,l} = \frac{2}{\pi} \int_0^1 x^{m+1/2} (-\log x)^l (1-x)^{-3/2} \, dx$";

/// A validated `companion` request.
struct CompanionJob {
    m: Axis,
    l: Axis,
    entry_type: EntryType,
}

fn read(reader: &mut SettingsReader) -> Result<Box<dyn Job>> {
    let (m, l) = (
        reader.axis(M, IndexDomain::RationalsFrom(to_rational(-1)), limits::MAX_M)?,
        paper::read_l(reader)?,
    );
    if l.naturals().start == 0 {
        return Err(Error::for_key(L, "the integral B(m,0) diverges; start l at 1"));
    }
    let entry_type = paper::read_entry_type(reader, &m)?;
    paper::check_expansion(entry_type, l.naturals().end - 1)?;
    Ok(Box::new(CompanionJob { m, l, entry_type }))
}

impl Job for CompanionJob {
    fn outline(&self) -> TableOutline {
        TableOutline::new(self.entry_type, [self.m.clone(), self.l.clone()])
    }

    fn cost(&self) -> Cost {
        recurrence_cost(&self.m, &self.l, None, self.entry_type)
    }

    fn settings_to_reduce(&self) -> &'static str {
        paper::settings_to_reduce(self.entry_type)
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), JobError> {
        let source = CompanionIntegrals::new(&self.m, self.l.naturals());
        let values =
            compute_entries(source, table.row_count(), self.entry_type, CompanionIntegrals::exact)?;
        table.push_column(ColumnRole::VALUE, values);
        Ok(())
    }

    fn entry_name(&self, _: usize, indices: &[String]) -> Option<String> {
        Some(format!("B({})", indices.join(",")))
    }

    fn listed_constants(&self) -> Option<Vec<Constant>> {
        Some(paper::listed_constants(&self.l, self.entry_type))
    }

    #[cfg(feature = "emit")]
    fn describe(&self, _: &Table) -> Description {
        // Closed forms are written in the constants A(0,l,0), so their header must define those.
        const SEEDS: &str =
            "A(0,l,0) is 2/pi times the integral of (-log x)^l / sqrt(x - x^2) over [0, 1].";
        let notes = if self.entry_type.rounding().is_some() {
            &[DEFINITION][..]
        } else {
            &[DEFINITION, SEEDS]
        };
        let caption = format!("The integrals {DEFINITION_TEX}.");
        Description::indexed("The companion integrals B(m,l).", notes, &caption, &["B_{m,l}"])
    }
}
