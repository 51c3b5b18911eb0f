//! Lists the wrong numbers, each with its right value and its likely cause.

use num_bigint::BigInt;
use num_traits::Signed;

use super::cause::MistakeCause;
use super::{itemised, plural};
use crate::compare::ComparedTables;
use crate::compare::judge::{ComparisonVerdict, EntryPair, MistakeClass, WrongEntry};
use crate::compare::number::WrittenNumber;
use crate::compare::parse::{EntryKind, regex};
use crate::compare::reference::ColumnPart;
use crate::limits::MAX_DIGITS;
use crate::numbers::precision::RoundingGrid;
use crate::numbers::rational::{bit_length, simplest_fraction_in};
use crate::numbers::{Ball, DecimalGrid};
use crate::text::quoted;

impl ComparedTables<'_> {
    /// Names each cause that runs through a column once, and then lists the other mistakes.
    pub(super) fn list_mistakes(self, verdict: &ComparisonVerdict, lines: &mut Vec<String>) {
        let mut mistakes: Vec<&WrongEntry> = verdict.mistakes.iter().collect();
        mistakes.sort_by(|a, b| b.error.log2().total_cmp(&a.error.log2()));
        for (position, column) in self.reference.columns.iter().enumerate() {
            let mut own = mistakes.clone();
            own.retain(|mistake| mistake.pair.column == position);
            // A truncation changes only half of the numbers, and a file may have half of the rows.
            let enough = (column.len() / 6).max(3 * own.len() / 4).max(2);
            let explained = |cause| own.iter().filter(move |it| self.explains(cause, it));
            let mut causes = MistakeCause::SIMPLE.into_iter().chain(self.likely_factor(&own));
            if let Some(cause) = causes.find(|&cause| explained(cause).count() >= enough) {
                let mut all = explained(cause);
                let worst = all.next().map(|it| self.mistake(it.pair)).unwrap_or_default();
                let fault = format!("Throughout, the {} are {cause}", plural(column));
                lines.push(format!("{fault}. The furthest off of {}:\n  {worst}", 1 + all.count()));
                mistakes.retain(|it| it.pair.column != position || !self.explains(cause, it));
            }
        }
        let item = |&mistake: &&WrongEntry| {
            let cause = MistakeCause::SIMPLE.into_iter().find(|&it| self.explains(it, mistake));
            self.mistake(mistake.pair) + &cause.map_or(String::new(), |it| format!(". It is {it}"))
        };
        for (class, heading) in [
            (MistakeClass::Unknown, "Entries without a value:"),
            (MistakeClass::Large, "Wrong:"),
            (MistakeClass::LastPlace, "Wrong in the last place:"),
        ] {
            let own: Vec<_> = mistakes.iter().copied().filter(|it| it.class == class).collect();
            lines.extend(own.first().map(|_| heading.to_owned() + &itemised(own.iter().map(item))));
        }
    }

    fn mistake(self, pair: EntryPair) -> String {
        let (name, entry) = (self.entry_name(pair.column, pair.entry), self.file.entry(pair.id));
        let (truth, number) = (self.true_value(pair), self.read(pair.id));
        let written = match (entry.kind, self.file.literal(pair.id)) {
            (EntryKind::Absent, _) => return format!("entry ({name}) is missing"),
            (EntryKind::Unknown, _) => "an expression of unknown value",
            (_, "") => "an empty cell",
            (_, literal) if literal.len() > 2 * MAX_DIGITS => &quoted(literal),
            (_, literal) => literal,
        };
        let right = self.right_value(number.as_ref(), &truth, pair);
        let error = number.map(|it| format!(", off by {}", decimal(&(it.value - &truth).abs(), 2)));
        let (line, error) = (entry.line, error.unwrap_or_default());
        format!("line {line} ({name}): {written} should be {right}{error}")
    }

    /// Writes the true value in the notation of the wrong number, where that shows it well.
    fn right_value(self, number: Option<&WrittenNumber>, truth: &Ball, pair: EntryPair) -> String {
        let column = &self.reference.columns[pair.column];
        let stored = self.reference.stored(column, pair.entry, 0).and_then(nearest_integer);
        let is_integer = matches!(column.part, ColumnPart::Integer | ColumnPart::Fractions);
        if let Some(integer) = stored.filter(|_| is_integer) {
            return integer.to_string();
        }
        // A true value of 100 bits or more fits a fraction of 40 bits by no accident.
        let is_precise = truth.relative_radius().log2() < -100.0 || truth.is_zero();
        let fraction = simplest_fraction_in(truth).filter(|it| is_precise && bit_length(it) <= 40);
        let form = self.reference.closed_form(column, pair.entry).map(ToString::to_string);
        match (number.and_then(|it| rewrite(self.file.literal(pair.id), it, truth)), fraction) {
            (Some(text), Some(it)) if (2..=10).contains(&it.denom().bits()) => {
                format!("{text} ({it})")
            }
            (Some(text), _) => text,
            (None, Some(it)) if it.is_integer() || number.is_some_and(|it| it.unit.is_zero()) => {
                it.to_string()
            }
            (None, _) => form.unwrap_or_else(|| decimal(truth, 17)),
        }
    }
}

fn nearest_integer(value: Ball) -> Option<BigInt> {
    Some(value.midpoint_to_rational()?.round().to_integer())
}

/// Writes a value with the last place and the exponent of a float's literal. Returns `None` if that
/// would show fewer than three digits, or many more than the literal does.
fn rewrite(literal: &str, number: &WrittenNumber, value: &Ball) -> Option<String> {
    let float =
        regex!(r"(?i) ^-? (?: (0x) [\da-f]+ \.? ([\da-f]*) (p.*) | () \d* \.? (\d*) (e.*|) ) $");
    let (_, [prefix, fraction, exponent]) = float.captures(literal)?.extract();
    let units = nearest_integer(value / &number.unit)?;
    let mut digits = units.magnitude().to_str_radix(if prefix.is_empty() { 10 } else { 16 });
    (3..=number.digits + 3).contains(&digits.len()).then_some(())?;
    digits.insert_str(0, &"0".repeat((fraction.len() + 1).saturating_sub(digits.len())));
    digits.insert_str(digits.len() - fraction.len(), if fraction.is_empty() { "" } else { "." });
    Some([if units.is_negative() { "-" } else { "" }, prefix, &digits, exponent].concat())
}

/// Writes a ball's midpoint to `digits` significant digits, with an exponent only if it needs one.
pub(super) fn decimal(value: &Ball, digits: usize) -> String {
    // The nudge moves a tie, at which a ball can't be rounded.
    let midpoint = value.clone().midpoint().with_bits(256);
    let nudged = &midpoint + midpoint.clone().mul_pow2(-100);
    let text = DecimalGrid::new(digits).round(&nudged).and_then(Result::ok).unwrap_or_default();
    let float = text.parse::<f64>().ok().filter(|float| (1e-4..1e7).contains(&float.abs()));
    float.map_or(text, |float| float.to_string())
}
