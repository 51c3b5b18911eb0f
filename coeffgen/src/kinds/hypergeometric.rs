//! The `hypergeometric` subcommand: a table of the generalised hypergeometric constants
//!
//! ```text
//! (l+2)F(l+1)(1/2, m + 1/2, ..., m + 1/2; m + 3/2, ..., m + 3/2; 1).
//! ```
//!
//! Each is a simple multiple of A(m,l,0), the first Chebyshev coefficient of x^m (-log x)^l on
//! [0, 1]. Their closed forms are always expanded, which means written in π, log 2 and values of ζ.
//! This file has the settings and the wording, and `maths::paper` computes the numbers.

use super::common::paper::{self, L, M};
use super::common::paper_cost::recurrence_cost;
use super::common::{Cost, Job, JobError, Kind, compute_entries};
use crate::axis::Axis;
use crate::error::Result;
use crate::exact::Constant;
use crate::maths::paper::hypergeometric::HypergeometricValues;
use crate::request::{EntryType, SettingsReader, TypeChoices};
#[cfg(feature = "emit")]
use crate::table::Description;
use crate::table::{ColumnRole, Table, TableOutline};

pub(crate) static KIND: Kind = Kind {
    name: "hypergeometric",
    about: "The hypergeometric constants of Mathar's paper, which give A(m,l,0)",
    examples: &["-m 0 -l 0..=3 --digits 100"],
    own_keys: &[M, L],
    types: TypeChoices::ClosedForms,
    read,
};

/// A validated `hypergeometric` request.
struct HypergeometricJob {
    m: Axis,
    l: Axis,
    entry_type: EntryType,
}

fn read(reader: &mut SettingsReader) -> Result<Box<dyn Job>> {
    let (m, l) = (paper::read_m(reader)?, paper::read_l(reader)?);
    let entry_type = paper::read_entry_type(reader, &m)?;
    paper::check_expansion(entry_type.expanded(), l.naturals().end - 1)?;
    Ok(Box::new(HypergeometricJob { m, l, entry_type }))
}

impl Job for HypergeometricJob {
    fn outline(&self) -> TableOutline {
        TableOutline::new(self.entry_type, [self.m.clone(), self.l.clone()])
    }

    fn cost(&self) -> Cost {
        recurrence_cost(&self.m, &self.l, None, self.entry_type.expanded())
    }

    fn settings_to_reduce(&self) -> &'static str {
        paper::settings_to_reduce(self.entry_type)
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), JobError> {
        let source = HypergeometricValues::new(&self.m, self.l.naturals());
        let values = compute_entries(
            source,
            table.row_count(),
            self.entry_type,
            HypergeometricValues::exact,
        )?;
        table.push_column(ColumnRole::VALUE, values);
        Ok(())
    }

    /// Closed forms in integers list only the constants that occur in them.
    fn listed_constants(&self) -> Option<Vec<Constant>> {
        Some(Vec::new())
    }

    #[cfg(feature = "emit")]
    fn describe(&self, _: &Table) -> Description {
        Description::indexed(
            "The hypergeometric constants (l+2)F(l+1)(1/2, m+1/2, ..., m+1/2; m+3/2, ..., m+3/2; 1).",
            &[],
            r"The constants $F_{m,l} = {}_{l+2}F_{l+1}(\frac12, m+\frac12, \dots, m+\frac12; m+\frac32, \dots, m+\frac32; 1)$.",
            &["F_{m,l}"],
        )
    }
}
