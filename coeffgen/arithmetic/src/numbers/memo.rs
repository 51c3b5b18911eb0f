//! A process-wide cache for constants that are costly to compute, such as π to many digits.
//!
//! A request must give the same result whatever was computed before it. So a value is reused only
//! for exactly the same key, and never, say, by truncating a more precise one.

use std::sync::{Mutex, PoisonError};

use crate::sorted::Map;
use crate::work;

/// A cache is emptied when it has more entries than this. That bounds its memory in a long-lived
/// process, such as an editor that keeps the macros loaded.
const MAX_ENTRIES: usize = 256;

/// The results of one function, by its arguments. Threads share it.
pub(super) struct Memo<K, V>(Mutex<Map<K, V>>);

impl<K: Ord, V: Clone> Memo<K, V> {
    pub const fn new() -> Self {
        Self(Mutex::new(Map::new()))
    }

    /// Returns the value for `key`, and calls `compute` only if it is not cached.
    pub fn get(&self, key: K, compute: impl Fn() -> V) -> V {
        self.get_or_compute(key, &compute)
    }

    /// Does the work of [`get`](Self::get), and is compiled once for all closures.
    fn get_or_compute(&self, key: K, compute: &dyn Fn() -> V) -> V {
        let mut cache = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if cache.len() > MAX_ENTRIES {
            cache.clear();
        }
        // The computation is charged to no request. Otherwise, whether a request reaches its work
        // limit would depend on what earlier requests had left in the cache.
        cache.get_or_insert_with(key, || work::with_meter(None, compute)).clone()
    }
}
