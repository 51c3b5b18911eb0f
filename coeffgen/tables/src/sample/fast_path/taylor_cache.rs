//! Finds, builds and caches the Taylor polynomials from which the fast path of `sample` evaluates
//! functions.
//!
//! A piece is a function's Taylor polynomial on the interval of width 2^level that is centred on
//! index · 2^level. It is built when an argument first falls into it. That costs about as much as
//! ten evaluations in arbitrary precision, so it pays only if the piece is used again. Each
//! evaluator therefore earns credit by evaluating functions, and spends it on new pieces. Without
//! credit it returns `None`, and the caller uses arbitrary precision.
//!
//! Threads share the pieces that they build. But an evaluator pays for a piece even if another has
//! built it, so which entries take the fast path never depends on the timing of threads.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::double_ball::{DoubleBall, nearest_integer};
use super::taylor_piece::{self, TaylorAttempt};
use crate::formula::functions::Function;
use crate::numbers::float::{exponent_of, power_of_two};
use crate::sorted::Map;

/// The number of function evaluations that earn one new piece, which is about what it costs.
const CALLS_PER_PIECE: u32 = 12;
/// The number of pieces that a new evaluator may build at once. It is an empirical choice, which
/// covers the reduced range of a few functions.
const FREE_PIECES: u32 = 64;
/// The number of pieces at which a cache is emptied, to bound its memory.
const MAX_CACHED_PIECES: usize = 4096;

/// The first piece that is tried for x is 2^-3 times as wide as max(|x|, 1), rounded down to a
/// power of two. That is narrow enough for most functions.
const COARSEST_LEVELS_BELOW_ARGUMENT: i64 = 3;

/// The number of levels that are tried. This keeps a piece's index below 2^50, as it must be.
const MAX_REFINEMENT: i64 = 44;

/// The name of a function, and the level and the index of one of its pieces.
type TaylorPieceKey = (&'static str, i64, i64);
/// A piece that is built by whichever thread needs it first.
type LazyTaylorPiece = Arc<OnceLock<TaylorAttempt>>;

/// The pieces that all the threads of one table share.
#[derive(Default)]
pub(in crate::sample) struct SharedTaylorCache(Mutex<Map<TaylorPieceKey, LazyTaylorPiece>>);

impl SharedTaylorCache {
    /// Empties the cache if it has grown too large. It is called while no thread is working.
    pub fn trim(&mut self) {
        let pieces = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        if pieces.len() > MAX_CACHED_PIECES {
            pieces.clear();
        }
    }
}

/// The pieces that one evaluator has paid for, which it can use without taking a lock.
pub(super) struct TaylorCache<'a> {
    /// The shared cache, or `None` once this evaluator has needed too many pieces to share them.
    shared_cache: Option<&'a SharedTaylorCache>,
    known: Map<TaylorPieceKey, LazyTaylorPiece>,
    /// The piece that each call site in the formula used last, which the next entry usually needs
    /// too.
    recent: Vec<Option<(&'static Function, LazyTaylorPiece)>>,
    /// The function evaluations that have been earned and not yet spent on pieces.
    credit: u32,
}

impl<'a> TaylorCache<'a> {
    pub fn new(shared_cache: &'a SharedTaylorCache, call_sites: usize) -> Self {
        let credit = FREE_PIECES * CALLS_PER_PIECE;
        Self {
            shared_cache: Some(shared_cache),
            known: Map::new(),
            recent: vec![None; call_sites],
            credit,
        }
    }

    /// Lets this evaluator build every piece that it needs.
    pub fn grant_credit(&mut self) {
        self.credit = u32::MAX;
    }

    /// Encloses `function` at `x`, for the call site `site`. Returns `None` if there is no piece
    /// for it.
    #[inline]
    pub fn value(
        &mut self,
        function: &'static Function,
        site: usize,
        x: DoubleBall,
    ) -> Option<DoubleBall> {
        self.credit = self.credit.saturating_add(1);
        if let Some((last, piece_cell)) = &self.recent[site]
            && std::ptr::eq(*last, function)
            && let Some(TaylorAttempt::Piece(piece)) = piece_cell.get()
            && piece.contains(x)
        {
            return piece.evaluate(x);
        }
        self.search(function, site, x)
    }

    /// Tries ever narrower pieces around `x`, until one is accurate enough.
    fn search(
        &mut self,
        function: &'static Function,
        site: usize,
        x: DoubleBall,
    ) -> Option<DoubleBall> {
        let coarsest = exponent_of(x.mid.high).clamp(0, 1000) - COARSEST_LEVELS_BELOW_ARGUMENT;
        let mut level = coarsest;
        while level > coarsest - MAX_REFINEMENT {
            let index = nearest_integer(x.mid.high * power_of_two(-level))?;
            let piece_cell = self.piece_cell((function.name, level, index))?;
            match piece_cell.get_or_init(|| taylor_piece::make(function, level, index)) {
                TaylorAttempt::Piece(piece) => {
                    let value = piece.evaluate(x);
                    self.recent[site] = Some((function, piece_cell));
                    return value;
                }
                TaylorAttempt::Finer(levels) => level -= levels,
                TaylorAttempt::Overflows => break,
            }
        }
        None
    }

    /// Returns the cell that holds or will hold a piece, or `None` if the piece is new to this
    /// evaluator and there is no credit for it.
    fn piece_cell(&mut self, key: TaylorPieceKey) -> Option<LazyTaylorPiece> {
        if let Some(piece_cell) = self.known.get(&key) {
            return Some(Arc::clone(piece_cell));
        }
        self.credit = self.credit.checked_sub(CALLS_PER_PIECE)?;
        if self.known.len() == MAX_CACHED_PIECES {
            self.known.clear();
            self.shared_cache = None;
        }
        let piece_cell =
            self.shared_cache.map_or_else(LazyTaylorPiece::default, |SharedTaylorCache(shared)| {
                Arc::clone(
                    shared
                        .lock()
                        .unwrap_or_else(PoisonError::into_inner)
                        .get_or_insert_with(key, Default::default),
                )
            });
        self.known.insert(key, Arc::clone(&piece_cell));
        Some(piece_cell)
    }
}
