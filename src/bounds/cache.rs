//! What an engine keeps of its last few jobs, so that a new camera or one edit builds little.

use std::sync::Arc;

use super::occupancy::Occupancy;
use crate::program::{Program, ProgramKey};
use crate::tables::LeafCache;
use crate::util::lru::LruCache;

#[derive(Default)]
pub(crate) struct Cache {
    pub leaves: LeafCache,
    /// Each with its program, and whether it is a draft's coarse one.
    occupancies: LruCache<(ProgramKey, bool, Arc<Occupancy>)>,
}

impl Cache {
    /// A solid's occupancy grid. A draft gets a coarse one, unless the fine one is cached.
    pub fn occupancy(&self, program: &Program, draft: bool) -> crate::Result<Arc<Occupancy>> {
        let find = |coarse: bool| {
            self.occupancies.find(|(owner, is_coarse, _)| owner.is(program) && *is_coarse == coarse)
        };
        let entry = match find(false).or_else(|| find(draft)) {
            Some(entry) => entry,
            None => self.occupancies.keep((
                ProgramKey::of(program),
                draft,
                Arc::new(Occupancy::new(program, draft)?),
            )),
        };
        Ok(entry.2.clone())
    }

    pub fn clear(&self) {
        self.leaves.clear();
        self.occupancies.clear();
    }
}
