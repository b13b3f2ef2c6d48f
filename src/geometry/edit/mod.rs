//! Local edits of a closed mesh that keep it manifold and free of crossings.
//!
//! An edit is a [`Patch`]: a disc of triangles, and others with the same border to put in their
//! place. [`WorkingMesh::edit`] applies patches in passes, with steps 2 and 4 in parallel:
//!
//! 1. Pick vertices of which no two are neighbours, so that few of their patches overlap.
//! 2. Ask the caller for a patch at each. It checks its candidates against the mesh ([`Site`]).
//! 3. Of patches that replace the same triangle, keep the first.
//! 4. Put off each patch that might intersect an earlier one.
//! 5. Apply the rest. The vertices of each are tried again in a later pass.
//!
//! A vertex that is removed stays as a *sample* of the surface. It is assigned to the triangle that
//! now covers it, and is checked again whenever that triangle is replaced. So errors are measured
//! from the original surface, and never add up.

mod collision;
mod patch;
mod working_mesh;

use rayon::prelude::*;

use crate::Result;
use collision::{Aabb, Hierarchy};
pub(super) use patch::{NEW, Patch, Site, aspect_ratio};
pub(super) use working_mesh::{List, Spoke, Vertex, WorkingMesh};

/// A bound on the running time. Reducing millions of triangles to tens takes far fewer passes.
const MAX_PASSES: usize = 400;

impl<Data: Copy + Send + Sync> WorkingMesh<Data> {
    /// Applies the patches that `plan` gives at the vertices, until it gives no more.
    ///
    /// Before each pass `goes_on` is told the mesh and how many vertices are left to try. A pass
    /// costs time for the whole mesh, so it may end the work when those are few.
    pub fn edit(
        &mut self,
        plan: impl Fn(&Site<Data>, u32) -> Option<Patch<Data>> + Sync,
        mut goes_on: impl FnMut(&Self, usize) -> Result<bool>,
    ) -> Result<()> {
        let mut untried = vec![false; self.vertices.len()];
        self.triangles.as_flattened().iter().for_each(|vertex| untried[*vertex as usize] = true);
        for _ in 0..MAX_PASSES {
            let waiting = untried.iter().filter(|untried| **untried).count();
            if waiting == 0 || !goes_on(self, waiting)? {
                break;
            }
            self.build_adjacency();
            let chosen = self.independent_set(&mut untried);
            let site = Site::new(self);
            let planned = |vertex: &u32| Some((*vertex, plan(&site, *vertex)?));
            let planned: Vec<(u32, Patch<Data>)> = chosen.par_iter().filter_map(planned).collect();
            planned.iter().for_each(|(vertex, _)| untried[*vertex as usize] = true);
            let patches = self.compatible(planned.into_iter().map(|(_, patch)| patch));
            untried.resize(self.vertices.len(), false);
            for patch in &patches {
                patch.new.as_flattened().iter().for_each(|at| untried[*at as usize] = true);
                patch.removed.iter().for_each(|at| untried[*at as usize] = false);
            }
            self.apply(&patches);
        }
        Ok(())
    }

    /// Those of the patches that can be applied together. Their new vertices join the mesh's list.
    fn compatible(&mut self, planned: impl Iterator<Item = Patch<Data>>) -> Vec<Patch<Data>> {
        let (mut is_taken, mut patches) = (vec![false; self.triangles.len()], Vec::new());
        for mut patch in planned {
            if patch.old.iter().all(|slot| !is_taken[*slot as usize]) {
                patch.old.iter().for_each(|slot| is_taken[*slot as usize] = true);
                self.add_vertex_of(&mut patch);
                patches.push(patch);
            }
        }
        patches.par_sort_by_cached_key(|patch| patch.old[0]);
        let boxes: Vec<Aabb> = patches.par_iter().map(|patch| patch.aabb(self)).collect();
        let hierarchy = Hierarchy::new(boxes);
        let is_clear = |(index, patch): (usize, &Patch<Data>)| {
            patch.is_in_place(self) || {
                let own = patch.prepared(self);
                hierarchy.all_overlapping(&patch.aabb(self), |other| {
                    other >= index || patches[other].new.iter().all(|new| own.avoids(self, *new))
                })
            }
        };
        let keeps: Vec<bool> = patches.par_iter().enumerate().map(is_clear).collect();
        let mut keeps = keeps.into_iter();
        patches.retain(|_| keeps.next() == Some(true));
        patches
    }
}
