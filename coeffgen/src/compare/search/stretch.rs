//! Arrays that are longer or shorter than the table.

use super::{Fit, Flaw, PROBES, Search, best};
use crate::compare::likeness::Grade;
use crate::compare::rough::{LOOSE, NEAR, Rough};
use crate::compare::source::{Array, Id};
use crate::compare::way::Way;

/// The most alignments that are tried for one array and one way.
const ALIGNMENTS: usize = 32;
/// The most numbers that the whole search looks at, so that its time has a bound.
const EFFORT: usize = 200_000_000;

fn resembles(number: Rough, value: f64, relative: f64) -> bool {
    value != 0.0 && (number.value.abs() - value.abs()).abs() <= number.tolerance(relative)
}

impl<'a> Search<'a, '_> {
    /// For each array, the most of the table that it holds. Without `takes_short_ones`, that must be
    /// more than half.
    pub(super) fn stretches(&self, takes_short_ones: bool) -> Vec<Fit<'a>> {
        let mut sizes: Vec<f64> = self
            .truth
            .columns
            .iter()
            .flat_map(|column| &column.rough)
            .map(|value| value.abs())
            .collect();
        sizes.sort_by(f64::total_cmp);
        let is_of_table = |id: Id, relative: f64| {
            let number = self.sketch.get(id);
            let above = sizes.partition_point(|&size| size < number.value.abs());
            sizes[above.saturating_sub(1)..sizes.len().min(above + 1)]
                .iter()
                .any(|&size| resembles(number, size, relative))
        };
        let (mut fits, mut effort) = (Vec::new(), 0);
        for &array in &self.arrays {
            let known: Vec<usize> = (0..array.len())
                .filter(|&position| is_of_table(array.id(position), LOOSE))
                .collect();
            // One number alone is taken for an entry only where there is no other.
            let is_alone = array.len() == 1 && self.is_alone(array);
            if known.len() < 2 && !(is_alone && known.len() == 1) {
                continue;
            }
            let mut own = Vec::new();
            for way in &self.ways {
                let found = match way.len().cmp(&array.len()) {
                    _ if effort > EFFORT => break,
                    std::cmp::Ordering::Less => self.within(array, way, &known, &mut effort),
                    std::cmp::Ordering::Greater
                        if takes_short_ones || 2 * array.len() > way.len() =>
                    {
                        self.part(array, way, &known, &mut effort)
                    }
                    _ => None,
                };
                own.extend(found.filter(|fit| {
                    is_alone || (fit.grade == Grade::Near && fit.score.evidence() > 1)
                }));
            }
            fits.extend(best(own.into_iter()).map(|mut fit| {
                if let Some(whole) = self.as_whole(&fit) {
                    return whole;
                }
                let sides = [fit.start.wrapping_sub(1), fit.start + fit.way.len()];
                let goes_on = sides
                    .iter()
                    .any(|&side| side < array.len() && is_of_table(array.id(side), NEAR));
                // Then this is a damaged table, or more than half of one, and not one among several.
                let is_half =
                    2 * fit.way.rows() <= self.truth.columns[fit.way.columns[0]].rough.len() + 1;
                let is_damaged = goes_on
                    && (is_half || array.len() <= fit.way.len() + 2 * fit.way.columns.len());
                fit.flaw = fit.flaw.or(is_damaged.then_some(Flaw::Long));
                fit
            }));
        }
        // Parts of the table are no rivals of the whole, nor of each other.
        let most = fits.iter().map(|fit| fit.score.evidence()).max().unwrap_or(0);
        fits.retain(|fit| fit.flaw.is_none() || fit.score.evidence() == most);
        fits
    }

    /// An array with room for exactly the whole table is meant to hold it, though half is wrong.
    fn as_whole(&self, part: &Fit<'a>) -> Option<Fit<'a>> {
        let rows = self.truth.columns[part.way.columns[0]].rough.len();
        let is_whole = |way: &&Way| {
            way.len() == part.array.len() && way.rows() == rows && way.columns == part.way.columns
        };
        let ways = self.ways.iter().filter(is_whole);
        let fits =
            ways.map(|way| Fit { grade: Grade::Loose, ..self.fit(part.array, 0, way.clone()) });
        best(fits).filter(|whole| whole.score.evidence() >= part.score.evidence())
    }

    /// The table somewhere in a longer array.
    fn within(
        &self,
        array: &'a Array,
        way: &Way,
        known: &[usize],
        effort: &mut usize,
    ) -> Option<Fit<'a>> {
        let value =
            |row: usize| self.truth.columns[way.columns[0]].rough[way.order.entries[row] as usize];
        let telling =
            |rows: std::ops::Range<usize>| rows.take(PROBES).find(|&row| value(row) != 0.0);
        let anchors = [0, way.rows() / 2, way.rows() - 1]
            .into_iter()
            .filter_map(|row| telling(row..way.rows()));
        let starts = anchors.flat_map(|row| {
            let is_anchor = move |&&position: &&usize| {
                resembles(self.sketch.get(array.id(position)), value(row), NEAR)
            };
            let starts = known
                .iter()
                .filter(is_anchor)
                .filter_map(move |position| position.checked_sub(way.position(0, row)));
            starts.filter(|start| start + way.len() <= array.len()).take(ALIGNMENTS)
        });
        *effort += 3 * known.len();
        best(starts.map(|start| {
            *effort += 20 * way.len().min(PROBES);
            self.fit(array, start, way.clone())
        }))
    }

    /// A run of the table's rows, or all but a run.
    fn part(
        &self,
        array: &'a Array,
        way: &Way,
        known: &[usize],
        effort: &mut usize,
    ) -> Option<Fit<'a>> {
        let (width, entries) = (way.columns.len(), &way.order.entries);
        (way.is_interleaved && array.len().is_multiple_of(width)).then_some(())?;
        let (rows, spare) = (array.len() / width, way.rows() - array.len() / width);
        let value = |row: usize| self.truth.columns[way.columns[0]].rough[entries[row] as usize];
        let number = |row: usize| self.sketch.get(array.id(row * width));
        let anchors =
            [known.first(), known.last()].into_iter().flatten().map(|position| position / width);
        let skips = anchors.flat_map(|row| {
            let mut skips: Vec<usize> = (0..=spare)
                .filter(|skip| resembles(number(row), value(row + skip), LOOSE))
                .collect();
            let distance = |skip: &usize| (number(row).value - value(row + skip)).abs();
            skips.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
            skips.into_iter().take(ALIGNMENTS / 4)
        });
        let runs = skips.map(|skip| entries[skip..skip + rows].to_vec());
        let gap =
            (0..rows).find(|&row| value(row) != 0.0 && !resembles(number(row), value(row), NEAR));
        let gapped = gap.map(|gap| [&entries[..gap], &entries[gap + spare..]].concat());
        *effort += 2 * way.rows();
        best(runs.chain(gapped).map(|own| {
            *effort += rows + 20 * array.len().min(PROBES);
            let lacked =
                entries[own.iter().zip(entries).take_while(|(own, entry)| own == entry).count()];
            let fit = self.fit(array, 0, way.in_order(own, &way.order.words));
            Fit { flaw: Some(Flaw::Short { rows: way.rows(), lacked }), ..fit }
        }))
    }
}
