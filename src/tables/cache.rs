//! The leaves of the last few jobs, so that a new camera or one edit builds little.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::leaf::Leaf;
use super::plan::Plan;
use crate::util::lru::LruCache;

/// Each entry holds the leaves of one program.
#[derive(Default)]
pub(crate) struct LeafCache(LruCache<Vec<Arc<Leaf>>>);

impl LeafCache {
    /// The leaves for these plans, built on all threads where no recent program had them.
    pub fn leaves(&self, plans: &[Plan]) -> Vec<Arc<Leaf>> {
        let keys = || plans.iter().map(|plan| plan.key);
        if let Some(same) = self.0.find(|leaves| leaves.iter().map(|leaf| leaf.key).eq(keys())) {
            return same.to_vec();
        }
        let known: HashMap<u64, Arc<Leaf>> = (self.0.items().iter())
            .flat_map(|leaves| leaves.iter())
            .map(|leaf| (leaf.key, leaf.clone()))
            .collect();
        let leaf = |plan: &Plan| {
            known.get(&plan.key).cloned().unwrap_or_else(|| Arc::new(Leaf::new(plan)))
        };
        self.0.keep(plans.par_iter().map(leaf).collect()).to_vec()
    }

    pub fn clear(&self) {
        self.0.clear();
    }
}
