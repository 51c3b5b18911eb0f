//! Versions of `collect`, of `extend` and of an array's `map` that are quick to compile.
//!
//! Each call of the standard methods instantiates about a dozen generic functions for its own
//! closure, and those were a fifth of all the code in an unoptimised build, which every user of
//! the macros makes. These versions instantiate one function. The standard `collect` remains the
//! better choice for a hot loop over machine numbers, which it lets the compiler vectorise.

/// Collects an iterator into a vector.
pub trait CollectVec: Iterator + Sized {
    /// Returns all the items.
    fn collect_vec(mut self) -> Vec<Self::Item> {
        let mut items = Vec::new();
        #[expect(clippy::while_let_on_iterator, reason = "`for` instantiates `into_iter` as well")]
        while let Some(item) = self.next() {
            items.push(item);
        }
        items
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
