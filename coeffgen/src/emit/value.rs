//! Constructors for the maps and lists that a template sees.

use std::collections::BTreeMap;

use crate::collect::CollectVec;
use tera::Value;

/// Builds a map. Its keys are sorted, so a template's loop over it has the same order on every run.
pub(super) fn map(entries: impl IntoIterator<Item = (&'static str, Value)>) -> Value {
    let mut map = BTreeMap::new();
    for (key, value) in entries {
        map.insert(key, value);
    }
    map.into()
}

pub(super) fn list<T: Into<Value>>(items: impl IntoIterator<Item = T>) -> Value {
    items.into_iter().collect_vec().into()
}
