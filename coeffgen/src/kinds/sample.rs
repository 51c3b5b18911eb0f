//! `sample`: a formula at each whole n, as a lookup table.

use num_traits::ToPrimitive;

use super::common::{Failure, Job, Kind};
use crate::axis::Axis;
use crate::error::{Error, Result};
use crate::formula::point::Cause;
use crate::formula::{Flaw, Formula, Scope};
use crate::limits;
use crate::maths::Values;
use crate::maths::sample::{Lattice, Trouble};
use crate::request::{Domain, Key, Number, Reader, Takes, about_formula, key};
#[cfg(feature = "emit")]
use crate::table::Description;
use crate::table::{Outline, Role, Table};
use crate::work::Exhausted;

const FORMULA: Key =
    key::EXPRESSION.with_help("A formula in n, and perhaps m, such as \"sin(2*pi*n/256)\"");
const N: Key = Key::new("n", Takes::Index, "The index: a range (0..256, -8..=8) or a value");
const M: Key = Key::new("m", Takes::Index, "A second index, which is the outer dimension");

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
    read,
};

struct Lookup {
    formula: Formula,
    m: Option<Axis>,
    n: Axis,
    number: Number,
}

fn read(reader: &mut Reader) -> Result<Box<dyn Job>> {
    let has_m = reader.text(M).is_some();
    let typed = reader.required(FORMULA, "\"sin(2*pi*n/256)\"")?;
    let formula = Formula::read_in(typed, Scope::Indices { has_m }).map_err(about_formula)?;
    reader.spell(FORMULA, &formula.text);
    let m = has_m.then(|| reader.axis(M, Domain::Whole, limits::ENTRIES)).transpose()?;
    let n = reader.axis(N, Domain::Whole, limits::ENTRIES)?;
    Ok(Box::new(Lookup { formula, m, n, number: reader.plain_number(None)? }))
}

impl Job for Lookup {
    fn outline(&self) -> Outline {
        Outline::new(self.number, self.m.iter().chain([&self.n]).cloned())
    }

    fn levers(&self) -> &'static str {
        "the ranges, the digits or the formula's sums"
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), Failure> {
        let first = |axis: &Axis| axis.first.to_i64().expect("the check bounds it");
        let lattice = Lattice {
            tree: &self.formula.tree,
            first: [first(&self.n), self.m.as_ref().map_or(0, first)],
            row_length: self.n.len,
            len: table.rows(),
        };
        let computed = match self.number.rounding() {
            Some(rounding) => lattice.rounded(rounding),
            None => lattice.fractions().map(|all| (Values::Exact(all), Vec::new())),
        };
        let (values, undecided) = computed.map_err(|trouble| self.explain(&lattice, trouble))?;
        table.push(Role::VALUE, values);
        table.undecided = undecided;
        Ok(())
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

impl Lookup {
    fn explain(&self, lattice: &Lattice, trouble: Trouble) -> Failure {
        let at = |index| match (lattice.indices(index), &self.m) {
            ([n, m], Some(_)) => format!("m = {m}, n = {n}"),
            ([n, _], None) => format!("n = {n}"),
        };
        match trouble {
            Trouble::Entry(fault) => fault.into(),
            Trouble::Gap(_, gap) if gap.cause == Cause::Exhausted => Exhausted.into(),
            Trouble::Gap(index, gap) => {
                let reason = format!(
                    "at {} this {}; leave that index out, or give it a value with `if`",
                    at(index),
                    gap.predicate()
                );
                about_formula(Flaw::new(&gap.place, reason).message(&self.formula.text)).into()
            }
            Trouble::NoFraction(index) => {
                let message = format!(
                    "the entry at {} is not known to be a fraction of at most 39,000 digits, so it \
                     has no exact form; choose the type decimal or f64",
                    at(index)
                );
                Error::about(key::TYPE, message).into()
            }
        }
    }
}
