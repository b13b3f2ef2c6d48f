//! A cache of a few items, which drops the one that was used least recently.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The `KEPT` items that were used last, newest first. They are found by a linear search.
pub(crate) struct LruCache<T, const KEPT: usize = 3>(Mutex<VecDeque<Arc<T>>>);

impl<T, const KEPT: usize> Default for LruCache<T, KEPT> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T, const KEPT: usize> LruCache<T, KEPT> {
    pub fn items(&self) -> MutexGuard<'_, VecDeque<Arc<T>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn find(&self, wanted: impl Fn(&T) -> bool) -> Option<Arc<T>> {
        let mut items = self.items();
        let index = items.iter().position(|item| wanted(item))?;
        items.make_contiguous()[..=index].rotate_right(1);
        items.front().cloned()
    }

    pub fn keep(&self, item: T) -> Arc<T> {
        let (item, mut items) = (Arc::new(item), self.items());
        items.push_front(item.clone());
        items.truncate(KEPT);
        item
    }

    pub fn clear(&self) {
        self.items().clear();
    }
}
