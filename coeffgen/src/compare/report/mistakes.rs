//! The list of wrong numbers.

use num_bigint::BigInt;

use super::Writer;
use crate::compare::judge::{Class, Mistake, Verdict};
use crate::compare::pattern::{self, Pair};
use crate::compare::shown::{Notation, Shown};
use crate::compare::truth::{Column, Known, Part};
use crate::numbers::rational::{self, simplest_fraction_in};
use crate::numbers::{Ball, Rational};
use crate::table::ColumnRole;
use crate::text::listed;

/// The most mistakes of one class that are listed.
const LISTED: usize = 30;

impl Writer<'_> {
    pub(super) fn mistakes(
        &mut self,
        verdicts: &[Verdict],
        pairs: &[Vec<Pair>],
        lines: &mut Vec<String>,
    ) {
        let truth = self.judge.truth;
        let (mut single, mut shared) = (Vec::new(), Vec::<(String, Vec<_>)>::new());
        for (verdict, pairs) in verdicts.iter().zip(pairs) {
            let pattern = (verdict.mistakes.len() > 1)
                .then(|| pattern::find(verdict, pairs, truth))
                .flatten();
            for (position, mistake) in verdict.mistakes.iter().enumerate() {
                let item = (verdict, mistake, pairs[mistake.row]);
                match pattern.as_ref().filter(|pattern| pattern.explains[position]) {
                    Some(pattern) => {
                        match shared.iter_mut().find(|(words, _)| *words == pattern.words) {
                            Some((_, items)) => items.push(item),
                            None => shared.push((pattern.words.clone(), vec![item])),
                        }
                    }
                    None => single.push(item),
                }
            }
        }
        let largest_first =
            |a: &Mistake, b: &Mistake| b.size.0.cmp(&a.size.0).then(b.size.1.total_cmp(&a.size.1));
        single.sort_by(|a, b| largest_first(a.1, b.1));
        let (last, large): (Vec<_>, Vec<_>) =
            single.into_iter().partition(|item| item.1.class == Class::LastPlace);
        let mut list = |heading: String,
                        items: &[(&Verdict, &Mistake, Pair)],
                        most: usize,
                        has_cause: bool| {
            lines.extend((!items.is_empty()).then_some(heading));
            for &(verdict, mistake, pair) in items.iter().take(most) {
                lines.push(format!(
                    "  {}",
                    self.mistake(verdict, mistake, has_cause.then_some(pair))
                ));
            }
            lines.extend(
                (has_cause && items.len() > most)
                    .then(|| format!("  and {} more, all smaller", items.len() - most)),
            );
        };
        list("Wrong:".to_owned(), &large, LISTED, true);
        for (words, mut items) in shared {
            let mut columns: Vec<String> =
                items.iter().map(|item| truth.columns[item.0.column].plural()).collect();
            columns.dedup();
            items.sort_by(|a, b| largest_first(a.1, b.1));
            list(
                format!(
                    "Throughout, the {} {words}. The furthest off of {}:",
                    listed(columns, "and"),
                    items.len()
                ),
                &items,
                1,
                false,
            );
        }
        list("Wrong in the last place:".to_owned(), &last, LISTED, true);
    }

    /// With `pair`, it looks for a cause.
    fn mistake(&mut self, verdict: &Verdict, mistake: &Mistake, pair: Option<Pair>) -> String {
        let (source, truth) = (self.judge.source, self.judge.truth);
        let (column, text) = (&truth.columns[verdict.column], source.text(mistake.id));
        let (known, shown) = (truth.known(column, mistake.entry), self.judge.parser.read(text));
        let right =
            self.right_value(shown.as_ref(), &known, column, mistake.entry, verdict.shown_digits);
        let text = if text.len() > 20_000 { &text[..60] } else { text };
        let mut line = format!(
            "line {} ({}): {text} should be {right}",
            source.line(mistake.id),
            truth.place(column, mistake.entry)
        );
        let Some(shown) = shown else { return line };
        let error = shown.value.minus(&known.value).abs();
        if error.compare(&known.slack.shifted(4)).is_gt() {
            line += &format!(", off by {}", error.written(2));
        }
        let factor = pair
            .filter(|_| shown.digits >= 4 && mistake.class == Class::Large)
            .and_then(pattern::named_factor);
        let cause = match factor {
            _ if pair.is_none() => return line,
            Some((2.0 | 0.5, name))
                if mistake.entry == 0
                    && column.role != ColumnRole::NODE
                    && column.role != ColumnRole::WEIGHT =>
            {
                format!("a factor of {name}, as conventions differ on halving the first term")
            }
            Some((_, name)) => format!("a factor of {name}"),
            None if mistake.class == Class::Sign => "the wrong sign".to_owned(),
            None if mistake.is_cut[0] => "truncated".to_owned(),
            None => return line,
        };
        format!("{line}: {cause}")
    }

    /// Written as the pasted number is, where that shows it well.
    fn right_value(
        &self,
        shown: Option<&Shown>,
        known: &Known,
        column: &Column,
        entry: usize,
        digits: usize,
    ) -> String {
        let truth = self.judge.truth;
        let integer = || truth.stored(column, entry).expect("an integer").nearest_integer();
        match (shown.map(|shown| &shown.notation), truth.form(column, entry)) {
            (Some(Notation::Bits(width)), _) => {
                let bits = match *width {
                    _ if truth.number().fixed().is_some() => {
                        integer() & ((BigInt::from(1) << *width) - 1)
                    }
                    32 => (known.value.nearest::<f32>() as f32).to_bits().into(),
                    _ => known.value.nearest::<f64>().to_bits().into(),
                };
                return format!("0x{bits:0length$X}", length = width / 4);
            }
            (Some(Notation::Positional { radix: 16, .. }), _) if column.part == Part::Steps => {
                return format!("{:#X}", integer());
            }
            _ if matches!(column.part, Part::Steps | Part::Fractions) => {
                return integer().to_string();
            }
            (Some(Notation::Positional { places: 1.., .. }), _) | (_, None) => {}
            (_, Some(form)) => return form.to_string(),
        }
        let fraction = simple_fraction(known);
        let is_positional = shown.is_none_or(|shown| !shown.unit.is_zero());
        let digits = if digits < 3 { 17 } else { digits.min(crate::limits::MAX_DIGITS) };
        let rewritten = shown.and_then(|shown| shown.rewritten(&known.value, digits.min(6) - 2));
        match (rewritten, fraction) {
            (None, Some(fraction)) if fraction.is_integer() || !is_positional => {
                fraction.to_string()
            }
            (text, fraction) => {
                let text = text.unwrap_or_else(|| known.value.written(digits));
                let is_plain = |it: &Rational| !it.is_integer() && it.denom().bits() <= 10;
                fraction.filter(is_plain).map_or(text.clone(), |it| format!("{text} ({it})"))
            }
        }
    }
}

/// The true value, if it seems to be a short fraction. It has 40 digits, so chance gives none.
fn simple_fraction(known: &Known) -> Option<Rational> {
    (!known.value.is_zero() && (-12..12).contains(&known.value.exponent())).then_some(())?;
    let [value, slack] = [&known.value, &known.slack].map(|x| Ball::rational(&x.fraction(), 192));
    simplest_fraction_in(&value.widened(slack.abs_upper()))
        .filter(|fraction| rational::bit_length(fraction) <= 40)
}
