//! The pieces of each function, made when an argument first falls into them.
//!
//! A piece costs as much as some ten values in balls, so each worker earns its pieces by using
//! them. What it may ask for never depends on the other workers, and so neither does the work.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::double_ball::{DoubleBall, nearest_integer};
use super::taylor_piece::{self, TaylorAttempt};
use crate::formula::functions::Function;
use crate::numbers::float::{exponent_of, power_of_two};
use crate::sorted::Map;

const CALLS_FOR_A_PIECE: u32 = 12;
const FIRST_PIECES: u32 = 64;
const MOST_KEPT: usize = 4096;

/// A function's name, a level and an index.
type TaylorPieceKey = (&'static str, i64, i64);
type LazyTaylorPiece = Arc<OnceLock<TaylorAttempt>>;

/// What the workers on one table share.
#[derive(Default)]
pub(in crate::maths::sample) struct SharedTaylorCache(Mutex<Map<TaylorPieceKey, LazyTaylorPiece>>);

impl SharedTaylorCache {
    /// Between rounds of work, so that memory stays bounded.
    pub fn trim(&mut self) {
        let slots = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        if slots.len() > MOST_KEPT {
            slots.clear();
        }
    }
}

/// One worker's pieces.
pub(super) struct TaylorCache<'a> {
    /// `None` once the worker has needed too many to share them.
    atlas: Option<&'a SharedTaylorCache>,
    seen: Map<TaylorPieceKey, LazyTaylorPiece>,
    /// For each place in the formula, the piece that it used last.
    recent: Vec<Option<(&'static Function, LazyTaylorPiece)>>,
    credit: u32,
}

impl<'a> TaylorCache<'a> {
    pub fn new(atlas: &'a SharedTaylorCache, sites: usize) -> Self {
        let credit = FIRST_PIECES * CALLS_FOR_A_PIECE;
        Self { atlas: Some(atlas), seen: Map::new(), recent: vec![None; sites], credit }
    }

    #[inline]
    pub fn value(
        &mut self,
        function: &'static Function,
        site: usize,
        x: DoubleBall,
    ) -> Option<DoubleBall> {
        self.credit = self.credit.saturating_add(1);
        if let Some((last, slot)) = &self.recent[site]
            && std::ptr::eq(*last, function)
            && let Some(TaylorAttempt::Piece(piece)) = slot.get()
            && piece.holds(x)
        {
            return piece.at(x);
        }
        self.search(function, site, x)
    }

    /// From a piece that reaches a sixteenth of x to each side, down to one that is good enough.
    fn search(
        &mut self,
        function: &'static Function,
        site: usize,
        x: DoubleBall,
    ) -> Option<DoubleBall> {
        let first = exponent_of(x.mid.high).clamp(0, 1000) - 3;
        let mut level = first;
        while level > first - 44 {
            let index = nearest_integer(x.mid.high * power_of_two(-level))?;
            let slot = self.slot((function.name, level, index))?;
            match slot.get_or_init(|| taylor_piece::make(function, level, index)) {
                TaylorAttempt::Piece(piece) => {
                    let value = piece.at(x);
                    self.recent[site] = Some((function, slot));
                    return value;
                }
                TaylorAttempt::Finer(levels) => level -= levels,
                TaylorAttempt::Hopeless => break,
            }
        }
        None
    }

    fn slot(&mut self, key: TaylorPieceKey) -> Option<LazyTaylorPiece> {
        if let Some(slot) = self.seen.get(&key) {
            return Some(Arc::clone(slot));
        }
        self.credit = self.credit.checked_sub(CALLS_FOR_A_PIECE)?;
        if self.seen.len() == MOST_KEPT {
            self.seen.clear();
            self.atlas = None;
        }
        let slot = self.atlas.map_or_else(LazyTaylorPiece::default, |SharedTaylorCache(shared)| {
            Arc::clone(
                shared
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .get_or_insert_with(key, Default::default),
            )
        });
        self.seen.insert(key, Arc::clone(&slot));
        Some(slot)
    }
}
