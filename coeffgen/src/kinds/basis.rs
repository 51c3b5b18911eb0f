//! The `basis` subcommand: the matrix that converts between the monomials x^k and the shifted
//! Chebyshev polynomials T_n(2x - 1).
//!
//! Row n holds the integer coefficients of T_n(2x - 1). With `inverse`, it holds the fractions that
//! give x^n as a Chebyshev series instead. This file has the settings and the wording, and
//! `maths::paper` computes the matrices exactly.

use super::common::cost::addition_nanoseconds;
use super::common::{Cost, Job, JobError, Kind, compute_entries};
use crate::axis::Axis;
use crate::collect::MapEach;
use crate::error::Result;
use crate::exact::{ClosedFormEvaluator, Constant};
use crate::limits;
use crate::maths::paper::basis;
use crate::request::{EntryType, Key, SettingsReader, Type, TypeChoices, ValueKind, key};
#[cfg(feature = "emit")]
use crate::table::Description;
use crate::table::{ColumnRole, Table, TableOutline};

const INVERSE: Key = Key::new(
    "inverse",
    ValueKind::Switch,
    "Give the inverse matrix, which writes powers of x in Chebyshev polynomials",
);

pub(crate) static KIND: Kind = Kind {
    name: "basis",
    about: "The shifted Chebyshev polynomials in powers of x, or the inverse matrix",
    examples: &["--terms 8", "--terms 5 --inverse --format latex"],
    own_keys: &[key::TERMS, INVERSE],
    types: TypeChoices::ExactByDefault,
    read,
};

/// A validated `basis` request.
struct BasisJob {
    /// The number of rows, and of columns.
    terms: usize,
    /// Whether to give the monomials in terms of the Chebyshev polynomials.
    inverse: bool,
    entry_type: EntryType,
}

fn read(reader: &mut SettingsReader) -> Result<Box<dyn Job>> {
    Ok(Box::new(BasisJob {
        terms: reader.count(key::TERMS, limits::MAX_BASIS_TERMS, "8")?,
        inverse: reader.switch(INVERSE)?,
        entry_type: reader.entry_type(Type::Exact, None)?,
    }))
}

impl Job for BasisJob {
    fn outline(&self) -> TableOutline {
        TableOutline::new(
            self.entry_type,
            ["n", "k"].map_each(|name| Axis::range(name, 0..self.terms)),
        )
    }

    fn cost(&self) -> Cost {
        // An entry has up to about two bits for each term. It takes about a microsecond to build,
        // and a few linear operations on its integers.
        let (entries, bits) = ((self.terms * self.terms) as f64, 2.0 * self.terms as f64);
        Cost {
            nanoseconds: entries * (1000.0 + 4.0 * addition_nanoseconds(bits)),
            bytes: entries * bits / 8.0,
        }
    }

    fn settings_to_reduce(&self) -> &'static str {
        "the terms or the digits"
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), JobError> {
        let forms = if self.inverse {
            basis::monomials_in_chebyshev(self.terms)?
        } else {
            basis::chebyshev_in_monomials(self.terms)
        };
        let source = ClosedFormEvaluator::default().source(&forms);
        let values = compute_entries(source, forms.len(), self.entry_type, |_| Ok(forms.clone()))?;
        table.push_column(ColumnRole::VALUE, values);
        Ok(())
    }

    /// The inverse matrix holds fractions, which are multiples of the constant 1. The other holds
    /// plain integers.
    fn listed_constants(&self) -> Option<Vec<Constant>> {
        self.inverse.then(|| vec![Constant::ONE])
    }

    #[cfg(feature = "emit")]
    fn describe(&self, _: &Table) -> Description {
        let description = if self.inverse {
            Description::indexed(
                "The powers of x, written in shifted Chebyshev polynomials.",
                &[
                    "Row n, column k is the coefficient of T_k(2x - 1) in x^n. Do not halve the column k = 0.",
                ],
                r"The coefficients $M^{-1}_{n,k}$ of $x^n = \sum_k M^{-1}_{n,k} \, T_k(2x-1)$.",
                &["M^{-1}_{n,k}"],
            )
        } else {
            Description::indexed(
                "The shifted Chebyshev polynomials, written in powers of x.",
                &["Row n, column k is the coefficient of x^k in T_n(2x - 1)."],
                r"The coefficients $M_{n,k}$ of $T_n(2x-1) = \sum_k M_{n,k} \, x^k$.",
                &["M_{n,k}"],
            )
        };
        Description { is_matrix: true, ..description }
    }
}
