//! `stirling`: Adamchik's generalised Stirling numbers.

use super::common::cost::{gamma, sum, working_bits};
use super::common::{Cost, Failure, Job, Kind, entries};
use crate::axis::Axis;
use crate::error::Result;
use crate::limits;
use crate::maths::stirling::Stirling;
use crate::numbers::rational::floor;
use crate::numbers::whole;
use crate::request::{Domain, Key, Number, Reader, Takes, Type};
#[cfg(feature = "emit")]
use crate::table::Description;
use crate::table::{Outline, Role, Table};

const Z: Key =
    Key::new("z", Takes::Index, "The upper index: a positive value (3, 1/2) or a range (1..=8)");
const P: Key = Key::new("p", Takes::Index, "The lower index: a value or a range, from 1");

pub(crate) static KIND: Kind = Kind {
    name: "stirling",
    about: "Adamchik's generalised Stirling numbers [z,p]",
    examples: &["-z 1/2 -p 1..=8"],
    own_keys: &[Z, P],
    read,
};

struct Numbers {
    z: Axis,
    p: Axis,
    number: Number,
}

fn read(reader: &mut Reader) -> Result<Box<dyn Job>> {
    Ok(Box::new(Numbers {
        z: reader.axis(Z, Domain::Above(whole(0)), limits::M)?,
        p: reader.axis(P, Domain::Integers(1), limits::L + 1)?,
        number: reader.number(Type::F64, Some("Stirling numbers are given rounded only"))?,
    }))
}

impl Job for Numbers {
    fn outline(&self) -> Outline {
        Outline::new(self.number, [self.z.clone(), self.p.clone()])
    }

    fn cost(&self) -> Cost {
        let (last, order) = (floor(&self.z.last()) as f64, floor(&self.p.last()) as f64);
        Cost::work(if self.z.first.is_integer() {
            last * order * sum(last * 7.0)
        } else {
            gamma(order, working_bits(self.number) + 8.0 * order)
        })
    }

    fn levers(&self) -> &'static str {
        "the ranges, the largest p or the digits"
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), Failure> {
        let source = Stirling::new(&self.z, self.p.naturals());
        let values = entries(source, table.rows(), self.number, |_| unreachable!("it is refused"))?;
        table.push(Role::VALUE, values);
        Ok(())
    }

    #[cfg(feature = "emit")]
    fn describe(&self, _: &Table) -> Description {
        Description::indexed(
            "Adamchik's Stirling numbers [z,p]: the coefficients of t^(p-1) in Gamma(z + t) / Gamma(1 + t).",
            &[],
            r"The Stirling numbers $[z, p]$, from $\Gamma(z+t) / \Gamma(1+t) = \sum_p [z, p] \, t^{p-1}$.",
            &["[z, p]"],
        )
    }
}
