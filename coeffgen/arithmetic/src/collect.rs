//! Versions of `collect`, `sum`, `extend`, `concat` and an array's `map` that are quick to compile.
//!
//! Each call of the standard methods instantiates about a dozen generic functions for its own
//! closure, and those were a fifth of all the code in an unoptimised build, which every user of
//! the macros makes. These versions instantiate one function. The standard `collect` remains the
//! better choice for a hot loop over machine numbers, which it lets the compiler vectorise.

use std::ops::Add;

/// Runs an iterator to its end. The methods that take a closure apply it themselves, because a
/// separate `map` or `filter` would instantiate several more functions.
#[expect(clippy::while_let_on_iterator, reason = "`for` instantiates `into_iter` as well")]
pub trait CollectVec: Iterator + Sized {
    /// Returns all the items.
    fn collect_vec(mut self) -> Vec<Self::Item> {
        let mut items = Vec::new();
        while let Some(item) = self.next() {
            items.push(item);
        }
        items
    }

    /// Returns the result of `f` for each item.
    fn map_to_vec<T>(mut self, mut f: impl FnMut(Self::Item) -> T) -> Vec<T> {
        let mut results = Vec::new();
        while let Some(item) = self.next() {
            results.push(f(item));
        }
        results
    }

    /// Returns the result of `f` for each item, or its first error.
    fn try_map_to_vec<T, E>(
        mut self,
        mut f: impl FnMut(Self::Item) -> Result<T, E>,
    ) -> Result<Vec<T>, E> {
        let mut results = Vec::new();
        while let Some(item) = self.next() {
            results.push(f(item)?);
        }
        Ok(results)
    }

    /// Returns the items that `keep` accepts.
    fn filter_to_vec(mut self, mut keep: impl FnMut(&Self::Item) -> bool) -> Vec<Self::Item> {
        let mut items = Vec::new();
        while let Some(item) = self.next() {
            if keep(&item) {
                items.push(item);
            }
        }
        items
    }

    /// Returns the sum of `term` over the items, which it adds in order to the default value, zero.
    fn sum_of<T: Default + Add<Output = T>>(mut self, mut term: impl FnMut(Self::Item) -> T) -> T {
        let mut sum = T::default();
        while let Some(item) = self.next() {
            sum = sum + term(item);
        }
        sum
    }

    /// Returns the largest result of `f`, or `floor` if none is above that. A NaN is skipped.
    fn max_of<T: PartialOrd>(mut self, floor: T, mut f: impl FnMut(Self::Item) -> T) -> T {
        let mut max = floor;
        while let Some(item) = self.next() {
            let value = f(item);
            if value > max {
                max = value;
            }
        }
        max
    }

    /// Returns all the values, or the first error.
    fn try_collect_vec<T, E>(mut self) -> Result<Vec<T>, E>
    where
        Self: Iterator<Item = Result<T, E>>,
    {
        let mut values = Vec::new();
        loop {
            match self.next() {
                Some(Ok(value)) => values.push(value),
                Some(Err(error)) => return Err(error),
                None => return Ok(values),
            }
        }
    }

    /// Returns all the values, or `None` if any of them is missing.
    fn collect_all_some<T>(mut self) -> Option<Vec<T>>
    where
        Self: Iterator<Item = Option<T>>,
    {
        let mut values = Vec::new();
        loop {
            match self.next() {
                Some(Some(value)) => values.push(value),
                Some(None) => return None,
                None => return Some(values),
            }
        }
    }
}

impl<I: Iterator> CollectVec for I {}

/// Appends to a vector, as `Extend::extend` does.
pub trait PushAll<T> {
    /// Pushes each item in turn.
    fn push_all(&mut self, items: impl IntoIterator<Item = T>);
}

impl<T> PushAll<T> for Vec<T> {
    fn push_all(&mut self, items: impl IntoIterator<Item = T>) {
        for item in items {
            self.push(item);
        }
    }
}

/// Returns the items of `first` followed by those of `second`, as `[first, second].concat()` does.
pub fn concatenated<T: Clone>(first: &[T], second: &[T]) -> Vec<T> {
    let mut items = Vec::with_capacity(first.len() + second.len());
    for item in first {
        items.push(item.clone());
    }
    for item in second {
        items.push(item.clone());
    }
    items
}

/// Applies a function to each element of a short array, in order.
pub trait MapEach<T, const N: usize> {
    /// Returns the array of the results.
    fn map_each<U>(self, f: impl FnMut(T) -> U) -> [U; N];
}

macro_rules! map_each {
    ($length:literal: $($element:ident),*) => {
        impl<T> MapEach<T, $length> for [T; $length] {
            #[inline]
            fn map_each<U>(self, mut f: impl FnMut(T) -> U) -> [U; $length] {
                let [$($element),*] = self;
                [$(f($element)),*]
            }
        }
    };
}

map_each!(2: a, b);
map_each!(3: a, b, c);
map_each!(4: a, b, c, d);
