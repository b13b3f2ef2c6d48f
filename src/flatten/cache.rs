//! Keeping what was built for the last few jobs, so that a new camera or one edit builds little.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::leaf::{Leaf, Source};
use super::plan::Plan;
use super::{Occupancy, Program};
use crate::Field;

/// The last few things used, newest first.
pub(crate) struct Recent<T, const KEPT: usize = 3>(Mutex<VecDeque<Arc<T>>>);

impl<T, const KEPT: usize> Default for Recent<T, KEPT> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T, const KEPT: usize> Recent<T, KEPT> {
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

/// What tells one program from another: its field, and how the outlines in it are evaluated.
pub(crate) struct Identity {
    field: Field,
    leaves: Vec<u64>,
}

impl Identity {
    pub fn of(program: &Program) -> Self {
        Self {
            field: program.field.clone(),
            leaves: program.leaves.iter().map(|leaf| leaf.key).collect(),
        }
    }

    pub fn is(&self, program: &Program) -> bool {
        self.field.is(program.field)
            && self.leaves.iter().eq(program.leaves.iter().map(|leaf| &leaf.key))
    }
}

#[derive(Default)]
pub(crate) struct Cache {
    leaves: Recent<Vec<Arc<Leaf>>>,
    occupancies: Recent<(Identity, bool, Arc<Occupancy>)>,
}

impl Cache {
    /// The leaves for these plans, built where no recent program had them.
    pub(super) fn leaves(&self, plans: &[(u64, Source, Plan)]) -> Vec<Arc<Leaf>> {
        let keys = || plans.iter().map(|(key, ..)| *key);
        if let Some(same) = self.leaves.find(|leaves| leaves.iter().map(|leaf| leaf.key).eq(keys()))
        {
            return same.to_vec();
        }
        let known: HashMap<u64, Arc<Leaf>> = self
            .leaves
            .items()
            .iter()
            .flat_map(|leaves| leaves.iter())
            .map(|leaf| (leaf.key, leaf.clone()))
            .collect();
        let leaf = |(key, source, plan): &(u64, Source, Plan)| {
            known.get(key).cloned().unwrap_or_else(|| Arc::new(Leaf::new(source, plan)))
        };
        self.leaves.keep(plans.par_iter().map(leaf).collect()).to_vec()
    }

    /// A solid's occupancy grid. A draft makes do with a coarse one, if there is no better.
    pub fn occupancy(&self, program: &Program, draft: bool) -> crate::Result<Arc<Occupancy>> {
        let find = |coarse: bool| {
            self.occupancies.find(|(owner, is_coarse, _)| owner.is(program) && *is_coarse == coarse)
        };
        let entry = match find(false).or_else(|| find(draft)) {
            Some(entry) => entry,
            None => self.occupancies.keep((
                Identity::of(program),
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
