//! A stable sort and a small ordered map that are quick to compile.
//!
//! The standard library's sort and `BTreeMap` are large, and are compiled again for each element
//! type and each closure. Every user of the macros compiles this crate, and these replacements save
//! about 6% of its unoptimised build.

use crate::collect::CollectVec;
use std::borrow::Borrow;
use std::cmp::Ordering;
use std::ops::{Deref, Index};

/// Sorts the items stably. Only this short loop is generic, as the sort itself works on indices.
pub fn sort_by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    for (position, source) in swaps(items.len(), &|i, j| compare(&items[i], &items[j])) {
        items.swap(position, source);
    }
}

/// Sorts the items stably by a key.
pub fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    sort_by(items, |a, b| key(a).cmp(&key(b)));
}

/// Returns the swaps that sort `count` items, given a comparison of the items at two indices.
fn swaps(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<(usize, usize)> {
    let mut sources: Vec<usize> = (0..count).collect_vec();
    sources.sort_by(|&i, &j| compare(i, j));
    let mut swaps = Vec::new();
    for start in 0..count {
        // Follow one cycle of the permutation. Each position is then made its own source, so that
        // the cycle is not followed again.
        let mut position = start;
        while sources[position] != start {
            let source = std::mem::replace(&mut sources[position], position);
            swaps.push((position, source));
            position = source;
        }
        sources[position] = position;
    }
    swaps
}

/// A map stored as a vector that is sorted by key. An insertion moves all later entries, so it
/// suits a few thousand entries at most.
#[derive(Clone, Debug)]
pub struct Map<K, V>(Vec<(K, V)>);

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K, V> Map<K, V> {
    pub const fn new() -> Self {
        Self(Vec::new())
    }

    pub fn values(&self) -> impl Iterator<Item = &V> {
        self.0.iter().map(|(_, value)| value)
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut V> {
        self.0.iter_mut().map(|(_, value)| value)
    }

    pub fn into_entries(self) -> Vec<(K, V)> {
        self.0
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

impl<K: Ord, V> Map<K, V> {
    /// Returns the position of `key`, or as an error the position at which it would be inserted.
    fn search<Q: Ord + ?Sized>(&self, key: &Q) -> Result<usize, usize>
    where
        K: Borrow<Q>,
    {
        let (mut low, mut high) = (0, self.0.len());
        while low < high {
            let middle = low + (high - low) / 2;
            match self.0.as_slice()[middle].0.borrow().cmp(key) {
                Ordering::Less => low = middle + 1,
                Ordering::Equal => return Ok(middle),
                Ordering::Greater => high = middle,
            }
        }
        Err(low)
    }

    pub fn get<Q: Ord + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        let Ok(position) = self.search(key) else { return None };
        Some(&self.0[position].1)
    }

    pub fn get_or_insert_with(&mut self, key: K, make: impl FnOnce() -> V) -> &mut V {
        let position = match self.search(&key) {
            Ok(position) => position,
            Err(position) => {
                self.0.insert(position, (key, make()));
                position
            }
        };
        &mut self.0[position].1
    }

    pub fn insert(&mut self, key: K, value: V) {
        match self.search(&key) {
            Ok(position) => self.0[position].1 = value,
            Err(position) => self.0.insert(position, (key, value)),
        }
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        let Ok(position) = self.search(key) else { return None };
        Some(self.0.remove(position).1)
    }
}

impl<K, V> Deref for Map<K, V> {
    type Target = [(K, V)];

    fn deref(&self) -> &[(K, V)] {
        &self.0
    }
}

impl<K: Ord, V> Index<&K> for Map<K, V> {
    type Output = V;

    fn index(&self, key: &K) -> &V {
        self.get(key).expect("the key is there")
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn both_do_as_the_standard_library_does() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in 0..60 {
            let mut ours: Vec<(u8, usize)> = (0..count).map(|i| (random.u8(..20), i)).collect();
            let (mut map, mut tree) = (Map::new(), BTreeMap::new());
            for &(key, value) in &ours {
                match value % 3 {
                    0 => assert_eq!(map.remove(&key), tree.remove(&key)),
                    1 => assert_eq!(
                        map.get_or_insert_with(key, || value),
                        tree.entry(key).or_insert(value)
                    ),
                    _ => {
                        map.insert(key, value);
                        tree.insert(key, value);
                    }
                }
            }
            assert_eq!(map.into_entries(), Vec::from_iter(tree));

            let mut theirs = ours.clone();
            theirs.sort_by_key(|item| item.0);
            sort_by(&mut ours, |a, b| a.0.cmp(&b.0));
            assert_eq!(ours, theirs);
        }
    }
}
