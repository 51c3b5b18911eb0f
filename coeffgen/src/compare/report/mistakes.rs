//! Lists the wrong numbers, each with its right value and its likely cause.

use num_bigint::BigInt;

use super::ReportWriter;
use super::common_fault::{self, CommonFault, ComparedPair};
use crate::compare::judge::{ArrayVerdict, ColumnVerdict, MistakeClass, WrongEntry};
use crate::compare::number::{NumberNotation, WrittenNumber};
use crate::compare::reference::{ColumnPart, ReferenceColumn, TrueValue};
use crate::limits::MAX_DIGITS;
use crate::numbers::rational::{self, simplest_fraction_in};
use crate::numbers::{Ball, Rational};
use crate::text::listed;

/// The most mistakes that are listed under one heading.
const MAX_LISTED_MISTAKES: usize = 30;

/// A literal that is longer than any true value is cut to its first characters.
const CUT_LITERAL_BYTES: usize = 60;

struct ListedMistake<'a> {
    verdict: &'a ColumnVerdict,
    mistake: &'a WrongEntry,
    pair: ComparedPair,
}

impl ReportWriter<'_> {
    /// Lists the large mistakes, then each common fault by its worst case, then those in the last place.
    pub(super) fn list_mistakes(&mut self, verdicts: &[ArrayVerdict], lines: &mut Vec<String>) {
        let (mut single, mut common) =
            (Vec::new(), Vec::<(CommonFault, Vec<ListedMistake>)>::new());
        for array in verdicts {
            for (place, verdict) in
                array.columns.iter().enumerate().filter(|it| !it.1.mistakes.is_empty())
            {
                let column = &self.reference.columns[verdict.column];
                let pair = |(row, &entry): (usize, &u32)| {
                    (
                        self.numbers.get(array.matched.id(place, row)),
                        column.approximate[entry as usize],
                    )
                };
                let pairs: Vec<_> =
                    array.matched.layout.entries.iter().enumerate().map(pair).collect();
                let fault = common_fault::find(verdict, &pairs, column);
                for mistake in &verdict.mistakes {
                    let item = ListedMistake { verdict, mistake, pair: pairs[mistake.row] };
                    match fault.as_ref().filter(|fault| fault.explains(mistake, item.pair)) {
                        Some(fault) => match common.iter_mut().find(|(other, _)| other == fault) {
                            Some((_, items)) => items.push(item),
                            None => common.push((fault.clone(), vec![item])),
                        },
                        None => single.push(item),
                    }
                }
            }
        }
        let largest_first = |a: &ListedMistake, b: &ListedMistake| {
            b.mistake.log_error.total_cmp(&a.mistake.log_error)
        };
        single.sort_by(largest_first);
        let (last, large): (Vec<_>, Vec<_>) =
            single.into_iter().partition(|item| item.mistake.class == MistakeClass::LastPlace);
        self.list("Wrong:", &large, lines);
        for (fault, mut items) in common {
            let mut columns: Vec<usize> = items.iter().map(|item| item.verdict.column).collect();
            columns.dedup();
            let columns =
                listed(columns.iter().map(|&it| self.reference.columns[it].plural()), "and");
            items.sort_by(largest_first);
            lines.push(format!(
                "Throughout, the {columns} {fault}. The furthest off of {}:",
                items.len()
            ));
            lines.push(self.mistake(&items[0]));
        }
        self.list("Wrong in the last place:", &last, lines);
    }

    fn list(&mut self, heading: &str, items: &[ListedMistake], lines: &mut Vec<String>) {
        lines.extend((!items.is_empty()).then(|| heading.to_owned()));
        for item in items.iter().take(MAX_LISTED_MISTAKES) {
            let cause = self.cause(item).map(|cause| format!(": {cause}"));
            lines.push(self.mistake(item) + &cause.unwrap_or_default());
        }
        if items.len() > MAX_LISTED_MISTAKES {
            lines.push(format!("  and {} more, all smaller", items.len() - MAX_LISTED_MISTAKES));
        }
    }

    fn mistake(&mut self, &ListedMistake { verdict, mistake, .. }: &ListedMistake) -> String {
        let (column, literal) =
            (&self.reference.columns[verdict.column], self.file.literal(mistake.id));
        let (truth, number) =
            (self.reference.true_value(column, mistake.entry), self.reader.read(literal));
        let right =
            self.right_value(number.as_ref(), &truth, column, mistake.entry, verdict.shown_digits);
        let literal = match literal.len() {
            0 => "an empty cell",
            len if len > 2 * MAX_DIGITS => &literal[..CUT_LITERAL_BYTES],
            _ => literal,
        };
        let error = number.map(|number| number.value.minus(&truth.value).abs());
        let error = error.filter(|error| error.compare(&truth.radius.mul_pow2(4)).is_gt());
        format!(
            "  line {} ({}): {literal} should be {right}{}",
            self.file.entry(mistake.id).line,
            self.reference.entry_name(column, mistake.entry),
            error.map(|error| format!(", off by {}", error.to_decimal(2))).unwrap_or_default()
        )
    }

    fn cause(&mut self, &ListedMistake { mistake, pair, .. }: &ListedMistake) -> Option<String> {
        // With fewer than four digits, some well-known factor would fit by chance.
        let has_digits = self.reader.read(self.file.literal(mistake.id))?.digits >= 4;
        let may_be_factor = has_digits && mistake.class == MistakeClass::Large;
        match common_fault::known_factors(pair, false).next().filter(|_| may_be_factor) {
            Some(factor) => {
                let is_halving = matches!(factor.value, 2.0 | 0.5)
                    && mistake.entry == 0
                    && !self.reference.is_rule();
                let reason = if is_halving {
                    ", as conventions differ on halving the first term"
                } else {
                    ""
                };
                Some(format!("a factor of {}{reason}", factor.name))
            }
            None if mistake.class == MistakeClass::Sign => Some("the wrong sign".to_owned()),
            None => mistake.is_truncated[0].then(|| "truncated".to_owned()),
        }
    }

    /// Writes the true value in the notation of the wrong number, where that shows it well.
    fn right_value(
        &self,
        number: Option<&WrittenNumber>,
        truth: &TrueValue,
        column: &ReferenceColumn,
        entry: usize,
        digits: usize,
    ) -> String {
        let integer = || {
            self.reference.stored(column, entry).unwrap_or(truth.value.clone()).nearest_integer()
        };
        let word = |bits: BigInt, width: u32| {
            format!(
                "0x{:01$X}",
                bits & ((BigInt::from(1) << width.min(1 << 10)) - 1),
                width.min(1 << 10).div_ceil(4) as usize
            )
        };
        let is_integer = matches!(column.part, ColumnPart::Integer | ColumnPart::Fractions);
        match (number.map(|number| &number.notation), self.reference.closed_form(column, entry)) {
            (Some(&NumberNotation::IntegerBits(width)), _) if is_integer => {
                return word(integer(), width);
            }
            (Some(&NumberNotation::FloatBits(format)), _) => {
                let size = truth.value.abs().nearest(format).min(format.max_value());
                let sign = i128::from(truth.value.is_negative()) << (format.width() - 1);
                return word((sign | format.ordinal(size)).into(), format.width());
            }
            (Some(NumberNotation::Positional { radix: 16, .. }), _) if is_integer => {
                return format!("{:#X}", integer());
            }
            _ if is_integer => return integer().to_string(),
            (Some(NumberNotation::Positional { places: 1.., .. }), _) | (_, None) => {}
            (_, Some(form)) => return form.to_string(),
        }
        let digits = if digits < 3 { 17 } else { digits.min(MAX_DIGITS) };
        let is_fraction = number.is_some_and(|number| number.unit.is_zero());
        match (
            number.and_then(|it| it.rewrite(&truth.value, digits.min(6) - 2)),
            short_fraction(truth),
        ) {
            (None, Some(fraction)) if fraction.is_integer() || is_fraction => fraction.to_string(),
            (text, fraction) => {
                let text = text.unwrap_or_else(|| truth.value.to_decimal(digits));
                let is_familiar = |it: &Rational| !it.is_integer() && it.denom().bits() <= 10;
                fraction.filter(is_familiar).map_or(text.clone(), |it| format!("{text} ({it})"))
            }
        }
    }
}

/// Returns the true value as a fraction of up to 40 bits, if it seems to be one. It is known to 40
/// digits, so chance gives none.
fn short_fraction(truth: &TrueValue) -> Option<Rational> {
    (!truth.value.is_zero() && (-12..12).contains(&truth.value.exponent())).then_some(())?;
    let [value, radius] =
        [&truth.value, &truth.radius].map(|it| Ball::rational(&it.to_rational(), 192));
    simplest_fraction_in(&value.widened(radius.abs_upper()))
        .filter(|it| rational::bit_length(it) <= 40)
}
