//! The steps on the bits of a float that several kernels share: splitting it into an exponent and a
//! significand, rounding it to an integer, and multiplying by a power of two.
//!
//! No step converts between floats and integers. Such a conversion is undefined in C when it
//! overflows, is slow in Rust because it saturates, and has no vector instruction for 64 bits before
//! AVX-512. All integers are unsigned and wrap, so any argument, even NaN, is harmless.

use crate::numbers::FloatFormat;
use crate::numbers::float::ldexp;
use crate::routine::{FloatInterval, Operator, Routine, ScalarType, Term, X};

/// A significand is reduced to between this and twice this. The value is near √½, which would make
/// its logarithm symmetric. It is a little lower, so that log2 of the significand stays below 1/2,
/// where its rounding error would double.
const LEAST_SIGNIFICAND: f64 = 45.0 / 64.0;

/// The range of t = m - 1, for a reduced significand m.
pub(super) const SIGNIFICAND_OFFSETS: FloatInterval =
    FloatInterval { low: LEAST_SIGNIFICAND - 1.0, high: 2.0 * LEAST_SIGNIFICAND - 1.0 };

/// A kernel's routine while its steps are added.
pub(super) struct KernelBuilder {
    pub routine: Routine,
    pub format: FloatFormat,
}

impl KernelBuilder {
    pub fn new(format: FloatFormat) -> Self {
        let float = ScalarType::Float(format);
        Self { routine: Routine::new(float, float), format }
    }

    pub fn float(&mut self, name: &'static str, term: Term) -> Term {
        self.routine.set(name, ScalarType::Float(self.format), term)
    }

    pub fn word(&mut self, name: &'static str, term: Term) -> Term {
        self.routine.set(name, ScalarType::unsigned(self.format.width()), term)
    }

    pub fn finish(mut self, result: Term) -> Routine {
        self.routine.result = result;
        self.routine
    }

    pub fn fraction_bits(&self) -> u32 {
        self.format.precision() as u32 - 1
    }

    /// Returns the bias of the format's exponent field.
    pub fn bias(&self) -> i64 {
        self.format.overflow_exponent() - 1
    }

    /// Returns the bit pattern of a positive float.
    pub fn bits_of(&self, value: f64) -> u64 {
        self.format.ordinal(value) as u64
    }

    /// Limits the argument to the given ends, and returns the name that it then has.
    pub fn clamp_argument(&mut self, minimum: Option<f64>, maximum: Option<f64>) -> Term {
        let mut v = Term::Local(X);
        for (is_beyond, limit) in [(Operator::Less, minimum), (Operator::Greater, maximum)] {
            if let Some(limit) = limit {
                let limit = Term::Float(limit);
                v = self.float("clamped", v.clone().with(is_beyond, limit.clone()).blend(limit, v));
            }
        }
        v
    }

    /// Rounds a value below 2^(p-3) to the nearest integer, which it assigns to `name`. It also
    /// returns a word whose low bits are that integer plus `offset`.
    ///
    /// The floats from 2^(p-1) to 2^p are exactly the integers, so adding 1.5 · 2^(p-1) rounds the
    /// value, and subtracting it again is exact.
    pub fn round_to_integer(
        &mut self,
        name: &'static str,
        value: Term,
        offset: i64,
    ) -> (Term, Term) {
        let shifter = Term::Float(ldexp(1.5, self.fraction_bits().into()) + offset as f64);
        let shifted = self.float("shifted", value + shifter.clone());
        (self.float(name, shifted.clone() - shifter), shifted.bit_pattern())
    }

    /// Returns 2^k, from a word whose low bits are k plus the bias. It must be a normal number.
    pub fn power_of_two(&mut self, biased: Term) -> Term {
        let scale = (biased << self.fraction_bits()).reinterpreted_as_float();
        self.float("scale", scale)
    }

    /// Returns `value * 2^k`, from a word whose low bits are k plus twice the bias. The two factors
    /// 2^floor(k/2) and 2^ceil(k/2) are normal numbers for |k| ≤ 2 (bias - 1). If the first product
    /// is normal too, it is exact, and the second rounds once, to a subnormal or ∞ if need be.
    pub fn scale_in_halves(&mut self, value: Term, twice_biased: Term) -> Term {
        let shift = self.fraction_bits();
        let half = self.word("first_half", (twice_biased.clone() >> 1) << shift);
        let rest = (twice_biased << shift).with(Operator::WrappingSubtract, half.clone());
        let scale = self.float("scale", rest.reinterpreted_as_float());
        self.float("partial", value * half.reinterpreted_as_float()) * scale
    }

    /// For a positive normal float 2^k m, with m a reduced significand, returns a word that has
    /// k plus the bias in its exponent field. Adding 1 - LEAST_SIGNIFICAND in the fraction field
    /// carries into the exponent exactly if the fraction is at least that of LEAST_SIGNIFICAND.
    pub fn offset_bits(&mut self, value: Term) -> Term {
        let offset = Term::BitPattern(self.bits_of(1.0) - self.bits_of(LEAST_SIGNIFICAND));
        self.word("bits", value.bit_pattern().with(Operator::WrappingAdd, offset))
    }

    /// Returns the exponent field of a word as a float, plus 2^(p-1).
    pub fn exponent_field(&self, bits: Term) -> (Term, f64) {
        let shifter = ldexp(1.0, self.fraction_bits().into());
        let field = (bits >> self.fraction_bits())
            .with(Operator::Or, Term::BitPattern(self.bits_of(shifter)));
        (field.reinterpreted_as_float(), shifter)
    }

    /// Splits a positive argument, which is at least `minimum`, exactly into 2^k (1 + t) with t in
    /// [`SIGNIFICAND_OFFSETS`]. It assigns and returns k and t.
    pub fn split_argument(&mut self, minimum: f64) -> (Term, Term) {
        let (x, precision) = (Term::Local(X), self.format.precision());
        let is_subnormal = x.clone().with(Operator::Less, Term::Float(self.format.min_normal()));
        let may_be_subnormal = minimum < self.format.min_normal();
        let normal = match may_be_subnormal {
            true => {
                let magnified = x.clone() * Term::Float(ldexp(1.0, precision));
                self.float("normal", is_subnormal.clone().blend(magnified, x))
            }
            false => x,
        };
        let bits = self.offset_bits(normal);
        let (field, shifter) = self.exponent_field(bits.clone());
        let offset = |extra: i64| Term::Float(shifter + (self.bias() + extra) as f64);
        let offset = match may_be_subnormal {
            true => is_subnormal.blend(offset(precision), offset(0)),
            false => offset(0),
        };
        let k = self.float("k", field - offset);
        let fraction = bits.with(Operator::And, Term::BitPattern((1 << self.fraction_bits()) - 1));
        let m =
            fraction.with(Operator::WrappingAdd, Term::BitPattern(self.bits_of(LEAST_SIGNIFICAND)));
        // The significand is within a factor of 2 of 1, so this difference is exact.
        (k, self.float("t", m.reinterpreted_as_float() - Term::Float(1.0)))
    }
}
