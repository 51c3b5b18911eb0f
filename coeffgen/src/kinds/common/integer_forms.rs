//! Converts a table of closed forms to arrays of `i64` or `i128`, so that a program can use exact
//! values without parsing text.
//!
//! A closed form is a sum of fractions times constants, such as -1/2 + 2 log 2. The whole table
//! gets one sorted list of constants, and each entry becomes a numerator and a denominator for each
//! constant in that list. The table also gets the `f64` value of each constant. A kind whose closed
//! forms are all integers has no list, and each entry becomes one integer.

use num_bigint::BigInt;

use super::{Job, entry_messages};
use crate::collect::CollectVec;
use crate::error::{Error, Result};
use crate::exact::{ClosedFormEvaluator, Constant, Exact};
use crate::maths::{self, Rounding, Values};
use crate::numbers::to_rational;
use crate::request::{Type, key};
use crate::sorted::sort_by;
use crate::table::Table;

/// Replaces the table's closed forms by integers of the given type, and fills in its constants. For
/// the type `exact` it does nothing. An integer that overflows is an error.
pub(super) fn convert(job: &dyn Job, table: &mut Table, r#type: Type) -> Result<()> {
    if r#type == Type::Exact {
        return Ok(());
    }
    let constants =
        job.listed_constants().map_or_else(Vec::new, |listed| all_constants(table, &listed));
    for (position, column) in table.columns.iter_mut().enumerate() {
        let Values::Exact(forms) = &column.values else { continue };
        let converted = match r#type {
            Type::I64 => to_integers(forms, &constants).map(Values::I64),
            _ => to_integers(forms, &constants).map(Values::I128),
        };
        column.values = converted.map_err(|index| {
            let entry =
                entry_messages::entry_name(job, &table.axes, position, column.extent.row(index));
            let wider_type = if to_integers::<i128>(&forms[index..=index], &constants).is_ok() {
                "i128"
            } else {
                "exact"
            };
            Error::for_key(
                key::TYPE,
                format!("{entry} does not fit in {type}; the type {wider_type} holds it"),
            )
        })?;
    }
    // Each constant is evaluated as the closed form 1 × constant.
    let forms: Vec<Exact> = constants.iter().map_to_vec(|c| Exact::term(c.clone(), to_rational(1)));
    match maths::round(ClosedFormEvaluator::default().source(&forms), forms.len(), Rounding::F64) {
        Ok(Values::F64(values)) => {
            table.constants = constants.into_iter().zip(values).collect_vec()
        }
        Ok(_) => unreachable!("f64 was asked for"),
        Err(error) => {
            let constant = &constants[error.index];
            let message = format!(
                "the value of the constant {constant} is too large for f64; choose the type \
                 exact, which does not list the values of constants"
            );
            return Err(Error::for_key(key::TYPE, message));
        }
    }
    Ok(())
}

/// Returns the `listed` constants together with all that occur in the table, sorted and each once.
fn all_constants(table: &Table, listed: &[Constant]) -> Vec<Constant> {
    let mut constants = listed.to_vec();
    sort_by(&mut constants, Ord::cmp);
    for column in &table.columns {
        let Values::Exact(forms) = &column.values else { continue };
        for (constant, _) in forms.iter().flat_map(Exact::terms) {
            if let Err(position) = constants.binary_search(constant) {
                constants.insert(position, constant.clone());
            }
        }
    }
    constants
}

/// Returns the numerator and the denominator of each constant's coefficient, for one form after
/// another. If `constants` is empty, each form must be an integer, and gives only that.
///
/// The error is the index of the first form with an integer that does not fit in `T`.
fn to_integers<T: for<'a> TryFrom<&'a BigInt>>(
    forms: &[Exact],
    constants: &[Constant],
) -> Result<Vec<T>, usize> {
    let (mut integers, zero) = (Vec::new(), to_rational(0));
    for (index, form) in forms.iter().enumerate() {
        let mut push =
            |integer| T::try_from(integer).map(|fitted| integers.push(fitted)).map_err(|_| index);
        if constants.is_empty() {
            push(form.weight_of(&Constant::ONE).unwrap_or(&zero).numer())?;
        }
        for coefficient in
            constants.iter().map(|constant| form.weight_of(constant).unwrap_or(&zero))
        {
            push(coefficient.numer())?;
            push(coefficient.denom())?;
        }
    }
    Ok(integers)
}
