//! What is worth remembering between products: plans and tables.

use std::collections::HashMap;
use std::hash::Hash;

use polmat_kernels::Lock;
use rustc_hash::FxBuildHasher;

/// Its hasher needs no set-up, so a cache can be a plain static. It is fast enough for the smallest products.
type Map<K, V> = HashMap<K, V, FxBuildHasher>;

/// A map that starts afresh when its values outweigh a budget.
pub(crate) struct Cache<K, V> {
    budget: usize,
    /// With the weight of its values.
    kept: Lock<(Map<K, V>, usize)>,
}

impl<K: Hash + Eq, V: Clone> Cache<K, V> {
    pub const fn new(budget: usize) -> Self {
        Self { budget, kept: Lock::new((HashMap::with_hasher(FxBuildHasher), 0)) }
    }

    pub fn get(&self, key: &K) -> Option<V> {
        self.kept.lock().0.get(key).cloned()
    }

    pub fn clear(&self) {
        drop(std::mem::take(&mut *self.kept.lock()));
    }

    /// Remembers a value, and returns it.
    pub fn keep(&self, key: K, value: V, weight: usize) -> V {
        let (map, total) = &mut *self.kept.lock();
        if *total + weight > self.budget {
            map.clear();
            *total = 0;
        }
        *total += weight;
        map.insert(key, value.clone());
        value
    }
}
