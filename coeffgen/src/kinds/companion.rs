//! `companion`: the integrals B(m,l).

use super::common::paper::{self, L, M};
use super::common::{Cost, Failure, Job, Kind, entries};
use crate::axis::Axis;
use crate::error::{Error, Result};
use crate::exact::Constant;
use crate::limits;
use crate::maths::companion::Companion;
use crate::numbers::whole;
use crate::request::{Domain, Number, Reader};
#[cfg(feature = "emit")]
use crate::table::Description;
use crate::table::{Outline, Role, Table};

pub(crate) static KIND: Kind = Kind {
    name: "companion",
    about: "The companion integrals B(m,l)",
    examples: &["-m -1..=4 -l 1..=3 --type exact"],
    own_keys: &[M, L],
    read,
};

pub(super) const DEFINITION: &str =
    "B(m,l) is 2/pi times the integral of x^(m+1/2) (-log x)^l / (1-x)^(3/2) over [0, 1].";
pub(super) const DEFINITION_TEX: &str =
    r"$B_{m,l} = \frac{2}{\pi} \int_0^1 x^{m+1/2} (-\log x)^l (1-x)^{-3/2} \, dx$";

struct Integrals {
    m: Axis,
    l: Axis,
    number: Number,
}

fn read(reader: &mut Reader) -> Result<Box<dyn Job>> {
    let (m, l) = (reader.axis(M, Domain::From(whole(-1)), limits::M)?, paper::l(reader)?);
    if l.naturals().start == 0 {
        return Err(Error::about(L, "the integral B(m,0) diverges; start l at 1"));
    }
    let number = paper::number(reader, &m)?;
    paper::check_expansion(number, l.naturals().end - 1)?;
    Ok(Box::new(Integrals { m, l, number }))
}

impl Job for Integrals {
    fn outline(&self) -> Outline {
        Outline::new(self.number, [self.m.clone(), self.l.clone()])
    }

    fn cost(&self) -> Cost {
        paper::grid(&self.m, &self.l, None, self.number)
    }

    fn levers(&self) -> &'static str {
        paper::levers(self.number)
    }

    fn compute(&mut self, table: &mut Table) -> Result<(), Failure> {
        let source = Companion::new(&self.m, self.l.naturals());
        let values = entries(source, table.rows(), self.number, Companion::exact)?;
        table.push(Role::VALUE, values);
        Ok(())
    }

    fn entry(&self, _: usize, indices: &[String]) -> Option<String> {
        Some(format!("B({})", indices.join(",")))
    }

    fn constants(&self) -> Option<Vec<Constant>> {
        Some(paper::constants(&self.l, self.number))
    }

    #[cfg(feature = "emit")]
    fn describe(&self, _: &Table) -> Description {
        const SEEDS: &str =
            "A(0,l,0) is 2/pi times the integral of (-log x)^l / sqrt(x - x^2) over [0, 1].";
        let notes =
            if self.number.rounding().is_some() { &[DEFINITION][..] } else { &[DEFINITION, SEEDS] };
        let caption = format!("The integrals {DEFINITION_TEX}.");
        Description::indexed("The companion integrals B(m,l).", notes, &caption, &["B_{m,l}"])
    }
}
