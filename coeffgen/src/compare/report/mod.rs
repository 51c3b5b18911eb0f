//! What the user is told of the arrays that were judged.

mod mistakes;

use super::judge::{Class, Judge, Verdict};
use super::likeness::Grade;
use super::pattern::Pair;
use super::rough::Sketch;
use super::search::{Fit, Flaw};
use super::select::Selection;
use super::truth::{Column, Part};
use super::{Report, count};
use crate::maths::Rounding;
use crate::table::ColumnRole;
use crate::text::listed;

/// A column of more rows that resembles nothing is not listed number by number.
const FEW_ROWS: usize = 3;

pub(super) struct Writer<'a> {
    pub judge: Judge<'a>,
    pub sketch: &'a Sketch,
    pub selection: &'a Selection<'a>,
}

impl Writer<'_> {
    pub fn report(&mut self, fits: &[Fit]) -> Report {
        let (mut lines, mut verdicts, mut pairs, mut is_sound) =
            (Vec::new(), Vec::new(), Vec::new(), true);
        for fit in fits {
            let (place, way) =
                (self.selection.describe(fit.array, fit.ids()), fit.way.describe(self.judge.truth));
            if is_unlike(fit) {
                lines.push(format!("{place} should hold {way}, but fits in no way."));
                is_sound = false;
                continue;
            }
            lines.push(format!("{place} holds {way}."));
            is_sound &= self.flaw(fit, &mut lines);
            if let Some(slip) = self.slip(fit) {
                lines.push(slip);
                is_sound = false;
            }
            for place in 0..fit.way.columns.len() {
                let verdict = self.judge.column(fit, place, |id| self.sketch.get(id));
                let values = &self.judge.truth.columns[verdict.column].rough;
                let pair = |(row, &entry): (usize, &u32)| {
                    (self.sketch.get(fit.id(place, row)), values[entry as usize])
                };
                pairs.push(
                    fit.way.order.entries.iter().enumerate().map(pair).collect::<Vec<Pair>>(),
                );
                verdicts.push(verdict);
            }
        }
        self.mistakes(&verdicts, &pairs, &mut lines);
        self.notes(fits, &verdicts, &mut lines);
        lines.push(summary(&verdicts, is_sound));
        let is_right = is_sound && verdicts.iter().all(|verdict| verdict.mistakes.is_empty());
        Report { text: lines.join("\n") + "\n", is_right }
    }

    /// Says what is amiss with the array as a whole, and whether it may pass.
    fn flaw(&self, fit: &Fit, lines: &mut Vec<String>) -> bool {
        let (own, used) = (fit.array.len(), fit.start..fit.start + fit.way.len());
        let others = (0..own).filter(|position| !used.contains(position));
        let is_padded =
            others.clone().all(|position| self.sketch.get(fit.array.id(position)).value == 0.0);
        let more = format!("The array has {} more", count(own - used.len(), "number"));
        let (line, may_pass) = match fit.flaw {
            Some(Flaw::Short { rows, .. }) if self.selection.is_by_lines() => {
                (format!("That is {} of the {rows} entries.", fit.way.rows()), true)
            }
            Some(Flaw::Short { rows, lacked }) => {
                let (truth, has) = (self.judge.truth, fit.way.rows());
                let place = truth.place(&truth.columns[fit.way.columns[0]], lacked as usize);
                let line = format!(
                    "It has only {has} of the {rows} entries, and the first that it lacks is ({place}). \
                     If it is meant to, ask for that range, or pick it with --lines."
                );
                (line, false)
            }
            Some(Flaw::Long) => {
                (format!("{more}, of this same table: one is repeated or missing."), false)
            }
            Some(Flaw::OutOfStep) => (
                "That is another order than the first array's, so their entries don't go together."
                    .to_owned(),
                false,
            ),
            None if used.len() == own => return true,
            None if is_padded => (format!("{more}, all zero."), true),
            None => (format!("{more}, not checked."), true),
        };
        lines.push(line);
        may_pass
    }

    /// The first place in the array where the code does not do what it seems to.
    fn slip(&self, fit: &Fit) -> Option<String> {
        let source = self.judge.source;
        if source.slips.is_empty() {
            return None;
        }
        let mut is_own = vec![false; source.len() as usize];
        fit.ids().for_each(|id| is_own[id as usize] = true);
        let is_inside = |id: &u32| is_own.get(*id as usize) == Some(&true);
        let slip = source.slips.iter().find(|slip| slip.ids.iter().all(is_inside))?;
        let id = slip.ids[1];
        Some(format!("On line {}, {} {}.", source.line(id), source.text(id), slip.fault))
    }

    fn notes(&self, fits: &[Fit], verdicts: &[Verdict], lines: &mut Vec<String>) {
        let (source, truth) = (self.judge.source, self.judge.truth);
        let held: Vec<_> = fits
            .iter()
            .flat_map(|fit| &fit.way.columns)
            .map(|&column| truth.columns[column].subject())
            .collect();
        let mut missing: Vec<&Column> = truth
            .columns
            .iter()
            .filter(|column| !held.contains(&column.subject()) && column.part != Part::Constants)
            .collect();
        missing.dedup_by_key(|column| column.subject());
        if !missing.is_empty() {
            lines.push(format!(
                "Not checked: the {}, which were not found.",
                listed(missing.iter().map(|column| column.plural()), "and")
            ));
        }
        let unread: Vec<_> = verdicts.iter().flat_map(|verdict| &verdict.unread).collect();
        if let Some(&&first) = unread.iter().min() {
            lines.push(format!(
                "Not checked: {}, from line {}.",
                count(unread.len(), "expression"),
                source.line(first)
            ));
        }
        let shown = verdicts.iter().map(|verdict| verdict.shown_digits).max().unwrap_or(0);
        let held = match truth.number().rounding() {
            Some(Rounding::Float(format) | Rounding::FloatPair(format)) => {
                format.round_trip_digits()
            }
            Some(Rounding::Decimal { digits }) => digits,
            _ => 17,
        };
        let beyond: usize = verdicts.iter().map(|verdict| verdict.right_as_type).sum();
        if beyond > 0
            && shown > held
            && truth.number().fixed().is_none()
            && !truth.number().is_pair()
        {
            let numbers = count(beyond, "number");
            lines.push(format!("In {numbers}, digits beyond those of the type are off. --digits {shown} checks them too."));
        }
        let wrong: usize = verdicts.iter().map(|verdict| verdict.mistakes.len()).sum();
        if wrong > 1
            && truth.number().rounding() == Some(Rounding::F64)
            && verdicts.iter().all(|verdict| verdict.are_singles)
            && shown >= 7
            && verdicts.iter().any(|verdict| verdict.good_digits.is_some_and(|good| good <= 9))
        {
            lines.push(
                "Each reads as the nearest f32. If they are floats of that type, add --type f32."
                    .to_owned(),
            );
        }
        if truth.columns[0].role == ColumnRole::NODE
            && fits.iter().any(|fit| fit.grade == Grade::Scaled || is_unlike(fit))
        {
            lines.push(
                "If the file's rule is for another interval or weight function, ask for that."
                    .to_owned(),
            );
        }
    }
}

fn is_unlike(fit: &Fit) -> bool {
    fit.grade == Grade::Unlike && fit.way.rows() > FEW_ROWS
}

fn summary(verdicts: &[Verdict], is_sound: bool) -> String {
    let checked: usize = verdicts.iter().map(|verdict| verdict.checked).sum();
    let mistakes = || verdicts.iter().flat_map(|verdict| &verdict.mistakes);
    let last = mistakes().filter(|mistake| mistake.class == Class::LastPlace).count();
    let outcome = match (mistakes().count() - last, last) {
        (0, 0) if !is_sound => "no digit is wrong, but the table is not as asked for".to_owned(),
        (0, 0) => if checked == 1 { "it is right" } else { "all are right" }.to_owned(),
        (0, last) => format!("{last} wrong in the last place, none by more"),
        (large, last) => format!("{large} wrong by more than the last place, {last} in it"),
    };
    let shown = verdicts.iter().map(|verdict| verdict.shown_digits).max().unwrap_or(0);
    let subject = if checked == 1 { "It is" } else { "They are" };
    let quality = match verdicts.iter().filter_map(|verdict| verdict.good_digits).min() {
        Some(good) => format!(
            "good to {}",
            count(if shown > 0 { shown.min(good as usize) } else { good as usize }, "digit")
        ),
        None => "good to every digit".to_owned(),
    };
    format!("Checked {}: {outcome}. {subject} {quality}.", count(checked, "number"))
}
