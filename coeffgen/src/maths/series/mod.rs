//! The Chebyshev series of a formula, and a bound on its error.

mod bound;
mod clenshaw;
mod exact;
mod powers;
mod products;
mod rest;
#[cfg(feature = "cli")]
pub(crate) mod sample;
mod search;
mod tail;

pub(crate) use clenshaw::{Clenshaw, Mapping};
pub(crate) use exact::closed_forms;
use powers::Powers;
pub(crate) use products::Obstacle;
use products::Products;
use rest::Rest;
pub(crate) use search::{Length, Refusal, plan};

use super::Rounding;
use super::chebyshev::Frame;
use crate::formula::{Ends, Expression, Function};
use crate::numbers::precision::Source;
use crate::numbers::{Ball, Magnitude, Rational};

/// The coefficients c_n of a function, with c_0 already halved.
#[derive(Clone)]
pub(crate) struct Series {
    expression: Expression,
    ends: Ends,
    form: Form,
}

#[derive(Clone)]
enum Form {
    /// The paper's functions alone. Their coefficients have closed forms, and exact proofs.
    Powers(Powers),
    /// Those times smooth factors.
    Products(Box<Products>),
}

impl Series {
    /// `reduced` is the same function as a sum of the paper's, if it is one.
    pub fn new(
        expression: Expression,
        ends: Ends,
        reduced: Option<Function>,
    ) -> Result<Self, Obstacle> {
        let form = match reduced {
            Some(function) => Form::Powers(Powers::new(function)),
            None => Form::Products(Products::new(&expression, &Frame::from(&ends))?.into()),
        };
        Ok(Self { expression, ends, form })
    }

    pub fn is_bounded(&self) -> bool {
        match &self.form {
            Form::Powers(powers) => powers.function.is_bounded(),
            Form::Products(products) => products.is_bounded(),
        }
    }

    /// The function as a sum of the paper's, if it is one. Those are what the first release took.
    pub fn reduced(&self) -> Option<&Function> {
        match &self.form {
            Form::Powers(powers) => Some(&powers.function),
            Form::Products(_) => None,
        }
    }

    /// How many values of smooth factors this precision takes.
    pub fn samples(&self, bits: u32) -> usize {
        match &self.form {
            Form::Powers(_) => 0,
            Form::Products(products) => products.samples(bits),
        }
    }

    /// The bits that a table with so many terms is expected to lose.
    pub fn lost_bits(&self, terms: usize, rounding: Option<Rounding>) -> u32 {
        match &self.form {
            Form::Powers(powers) => powers.lost_bits(),
            Form::Products(products) => products.lost_bits(terms, rounding),
        }
    }

    pub fn source(&mut self, terms: usize, rounding: Option<Rounding>) -> Coefficients<'_> {
        Coefficients { lost_bits: self.lost_bits(terms, rounding), series: self }
    }

    /// The steps of the recurrence that one coefficient takes, or their worth.
    fn steps(&self) -> usize {
        match &self.form {
            Form::Powers(powers) => powers.steps(),
            Form::Products(products) => products.steps(),
        }
    }

    /// From here on the coefficients follow their final pattern, and `rest` applies.
    fn regular_from(&self) -> usize {
        match &self.form {
            Form::Powers(powers) => powers.regular_from(),
            Form::Products(products) => products.regular_from(),
        }
    }

    fn rest(&mut self, start: usize, bits: u32) -> Rest {
        match &mut self.form {
            Form::Powers(powers) => powers.rest(start, bits),
            Form::Products(products) => products.rest(start, bits),
        }
    }

    /// About the function's size, if its coefficients are known only to a part of that.
    fn scale(&self) -> Option<Magnitude> {
        match &self.form {
            Form::Powers(_) => None,
            Form::Products(products) => Some(products.scale()),
        }
    }
}

pub(crate) struct Coefficients<'a> {
    series: &'a mut Series,
    lost_bits: u32,
}

impl Source for Coefficients<'_> {
    fn lost_bits(&self) -> u32 {
        self.lost_bits
    }

    fn enclose(&mut self, n: usize, bits: u32) -> Ball {
        match &mut self.series.form {
            Form::Powers(powers) => powers.enclose(n, bits),
            Form::Products(products) => {
                products.enclose(n, bits).unwrap_or_else(|_| Ball::unknown(bits))
            }
        }
    }

    fn rational(&mut self, n: usize, _: &Ball) -> Option<Rational> {
        exact::rational_coefficient(self.series.reduced()?, n)
    }
}
