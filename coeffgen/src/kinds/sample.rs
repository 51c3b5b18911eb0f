//! The `sample` subcommand: a lookup table of a formula's values at integer indices.
//!
//! The formula is in n, and optionally in a second index m. This file declares the subcommand's
//! keys, checks them, estimates the cost, and words the description and the errors. The correctly
//! rounded entries themselves come from `maths::sample`.

use num_traits::ToPrimitive;

use super::common::{Cost, Job, JobError, Kind, cost};
use crate::axis::Axis;
use crate::collect::concatenated;
use crate::error::{Error, Result};
use crate::formula::point::{IndexErrorKind, OperationCosts, estimate_nanoseconds};
use crate::formula::{Formula, FormulaError, VariableScope};
use crate::limits;
use crate::maths::Values;
use crate::maths::sample::{SampleError, SampleGrid};
use crate::request::{
    EntryType, IndexDomain, Key, SettingsReader, TypeChoices, ValueKind, formula_error, key,
};
#[cfg(feature = "emit")]
use crate::table::Description;
use crate::table::{ColumnRole, Table, TableOutline};
use crate::work::WorkLimitError;

const FORMULA: Key =
    key::EXPRESSION.with_help("A formula in n and optionally m, such as \"sin(2*pi*n/256)\"");
const N: Key = Key::new(
    "n",
    ValueKind::Index,
    "The index: a range such as 0..256 or -8..=8, or a single value",
);
const M: Key = Key::new("m", ValueKind::Index, "A second index, which is the outer dimension");

/// The subcommand's name, help and keys.
pub(crate) static KIND: Kind = Kind {
    name: "sample",
    about: "A lookup table of any formula, in floats or fixed point",
    examples: &[
        "\"sin(2*pi*n/256)\" -n 0..256 --type q15 --saturate -o sine.h",
        "\"255*(n/255)^2.2\" -n 0..256 --type u8",
        "\"cos(pi*(2n+1)*m/16)\" -m 0..8 -n 0..8 --type f32",
        "\"bernoulli(2n)/(2n)\" -n 1..=10 --type exact",
    ],
    own_keys: &[FORMULA, M, N],
    types: TypeChoices::All,
    read,
};

/// The checked settings of a request.
struct SampleJob {
    formula: Formula,
    /// The range of the outer index, if the table has two dimensions.
    m: Option<Axis>,
    n: Axis,
    /// The type of the entries.
    number: EntryType,
}

/// Reads and checks the settings. The formula may use m only if a range is given for it.
fn read(reader: &mut SettingsReader) -> Result<Box<dyn Job>> {
    let has_m = reader.text(M).is_some();
    let typed = reader.required(FORMULA, "\"sin(2*pi*n/256)\"")?;
    let formula =
        Formula::read_in(typed, VariableScope::Indices { has_m }).map_err(formula_error)?;
    reader.record(FORMULA, &formula.text);
    let m =
        has_m.then(|| reader.axis(M, IndexDomain::AllIntegers, limits::MAX_ENTRIES)).transpose()?;
    let n = reader.axis(N, IndexDomain::AllIntegers, limits::MAX_ENTRIES)?;
    Ok(Box::new(SampleJob { formula, m, n, number: reader.entry_type_with_plain_integers(None)? }))
}

impl Job for SampleJob {
    fn outline(&self) -> TableOutline {
        TableOutline::new(
            self.number,
            concatenated(self.m.as_slice(), std::slice::from_ref(&self.n)),
        )
    }

    /// Estimates the time from the formula's operations, so that enormous sums are refused at once.
    fn cost(&self) -> Cost {
        let indices = |axis: &Axis| {
            let first = axis.first.to_i64().expect("the check bounds it");
            first..first + axis.len as i64
        };
        let bits = cost::working_bits(self.number);
        let mut costs = OperationCosts::of_balls(bits, cost::multiplication_nanoseconds(bits));
        if self.number.rounding().is_some_and(SampleGrid::has_fast_path) {
            costs = costs.with_fast_path();
        }
        let (n, m) = (indices(&self.n), self.m.as_ref().map_or(0..1, indices));
        let estimate =
            |costs| estimate_nanoseconds(&self.formula.tree, n.clone(), m.clone(), costs);
        let nanoseconds = estimate(costs);
        // A request that even a macro might finish is left to the forecast from its own entries, and
        // to the work meter.
        let limit = limits::MACRO_BUDGET.allowance.nanoseconds as f64;
        let is_small = nanoseconds <= limit || estimate(costs.at_best()) <= limit;
        Cost::time(if is_small { 0.0 } else { nanoseconds })
    }

    fn settings_to_reduce(&self) -> &'static str {
        "the ranges, the digits or the formula's sums"
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), JobError> {
        let first = |axis: &Axis| axis.first.to_i64().expect("the check bounds it");
        let grid = SampleGrid {
            tree: &self.formula.tree,
            first: [first(&self.n), self.m.as_ref().map_or(0, first)],
            row_length: self.n.len,
            len: table.row_count(),
        };
        let computed = match self.number.rounding() {
            Some(rounding) => grid.rounded(rounding),
            None => grid.fractions().map(|fractions| (Values::Exact(fractions), Vec::new())),
        };
        let (values, undecided) = computed.map_err(|error| self.explain(&grid, error))?;
        table.push_column(ColumnRole::VALUE, values);
        table.undecided = undecided;
        Ok(())
    }

    #[cfg(feature = "emit")]
    fn tie_bits(&self) -> u32 {
        SampleGrid::least_tie_bits(&self.formula.tree)
    }

    #[cfg(feature = "emit")]
    fn describe(&self, _: &Table) -> Description {
        let symbol = if self.m.is_some() { "f(m, n)" } else { "f(n)" };
        Description {
            preface: vec![format!(
                "${symbol} = {}$",
                crate::formula::latex::typeset(&self.formula)
            )],
            ..Description::indexed(
                &format!("The values of {symbol} = {}.", self.formula.text),
                &[],
                &format!("The values of ${symbol}$."),
                &[symbol],
            )
        }
    }
}

impl SampleJob {
    /// Turns an error into a message that names the indices of the failing entry.
    fn explain(&self, grid: &SampleGrid, error: SampleError) -> JobError {
        let at = |index| match (grid.indices(index), &self.m) {
            ([n, m], Some(_)) => format!("m = {m}, n = {n}"),
            ([n, _], None) => format!("n = {n}"),
        };
        match error {
            SampleError::Entry(error) => error.into(),
            SampleError::Evaluation(_, error) if error.kind == IndexErrorKind::Exhausted => {
                WorkLimitError.into()
            }
            SampleError::Evaluation(index, error) => {
                let reason = format!("at {} this {}", at(index), error.explanation());
                formula_error(FormulaError::new(&error.span, reason).message(&self.formula.text))
                    .into()
            }
            SampleError::NoFraction(index) => {
                let message = format!(
                    "the entry at {} is not known to be a fraction of at most 39,000 digits, so it \
                     has no exact form; choose the type decimal or f64",
                    at(index)
                );
                Error::for_key(key::TYPE, message).into()
            }
        }
    }
}
