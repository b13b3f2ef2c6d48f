//! Removing vertices and flipping edges.
//!
//! A change is allowed if all its triangles keep to the limits. Where the old ones did not, it is
//! also allowed if it lowers their energy and takes them no farther from the surface. A flip must
//! always lower the energy, so flipping ends. Nothing here knows of creases: a triangle that cut
//! across one would be past the limits.

use smallvec::smallvec;

use super::facet::{Facet, Limits, Normals};
use crate::geometry::edit::{List, Patch, Site, Spoke, WorkingMesh};

/// How many of the best fans are checked against the samples and the rest of the mesh. More remove
/// a few more vertices, and spend longer on each one that cannot be removed.
const FANS_TRIED: usize = 3;
/// A change must leave at most this share of the energy. More flips more edges for less gain.
const ENERGY_LEFT: f64 = 0.98;
/// The least cosine between a triangle that is past the limits and the surface. Less mends more
/// slivers, and may leave folds.
const MIN_UPRIGHTNESS: f64 = 0.3;
/// The least aspect ratio of a triangle in the place of a loose vertex. More leaves more of those.
const MIN_LOOSE_ASPECT_RATIO: f64 = 1e-5;

/// Removes a vertex if that is allowed, and otherwise, if `flips` is set, flips one of its edges.
pub(super) fn plan(
    site: &Site<Normals>,
    vertex: u32,
    limits: &Limits,
    flips: bool,
) -> Option<Patch<Normals>> {
    let (mesh, ring) = (site.mesh, site.mesh.ring(vertex)?);
    let rate = |spoke: &Spoke| Rating::of(&Facet::of(mesh, [vertex, spoke.from, spoke.to]), limits);
    let old: List<Rating> = ring.iter().map(rate).collect();
    removal(site, vertex, &ring, old.iter().copied().reduce(Rating::and)?, limits)
        .or_else(|| flips.then(|| flip(site, vertex, &ring, &old, limits))?)
}

/// Removes a vertex that is off the surface, by the fan of least area.
pub(super) fn removal_if_loose(site: &Site<Normals>, vertex: u32) -> Option<Patch<Normals>> {
    let mesh = site.mesh;
    let ring = mesh.vertex(vertex).tolerance.is_infinite().then(|| mesh.ring(vertex))??;
    let measured = |hub: usize| {
        let fan = Patch::fan(vertex, &ring, hub);
        let facets = fan.new.iter().map(|triangle| Facet::of(mesh, *triangle));
        let areas = facets
            .map(|facet| (facet.aspect_ratio() > MIN_LOOSE_ASPECT_RATIO).then_some(facet.area));
        Some((areas.sum::<Option<f64>>()?, fan))
    };
    let mut fans: Vec<(f64, Patch<Normals>)> = (0..ring.len()).filter_map(measured).collect();
    fans.sort_by(|a, b| a.0.total_cmp(&b.0));
    fans.into_iter().find_map(|(_, fan)| site.approved(fan))
}

fn removal(
    site: &Site<Normals>,
    vertex: u32,
    ring: &[Spoke],
    old: Rating,
    limits: &Limits,
) -> Option<Patch<Normals>> {
    let energy = |hub: usize| {
        let far = (1..ring.len() - 1).map(|step| ring[(hub + step) % ring.len()]);
        let new =
            old.replaced_by(site.mesh, far.map(|far| [ring[hub].from, far.from, far.to]), limits)?;
        (new.is_good || new.energy < ENERGY_LEFT * old.energy).then_some((new.energy, hub))
    };
    let mut hubs: List<(f64, usize)> = (0..ring.len()).filter_map(energy).collect();
    hubs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    hubs.iter().take(FANS_TRIED).find_map(|(_, hub)| site.approved(Patch::fan(vertex, ring, *hub)))
}

/// `old` has the rating of each triangle of the ring.
fn flip(
    site: &Site<Normals>,
    vertex: u32,
    ring: &[Spoke],
    old: &[Rating],
    limits: &Limits,
) -> Option<Patch<Normals>> {
    // Each edge is left to the first of its ends.
    (0..ring.len()).filter(|index| vertex < ring[*index].to).find_map(|index| {
        let next = (index + 1) % ring.len();
        let (right, left, old) = (ring[index], ring[next], old[index].and(old[next]));
        let new = [[vertex, right.from, left.to], [right.from, right.to, left.to]];
        let energy = old.replaced_by(site.mesh, new.into_iter(), limits)?.energy;
        let patch = || Patch::new(smallvec![right.slot, left.slot], List::from_slice(&new));
        (energy < ENERGY_LEFT * old.energy).then(|| site.approved(patch()))?
    })
}

/// How well some triangles fit, taken together.
#[derive(Clone, Copy)]
struct Rating {
    is_good: bool,
    sag: f64,
    energy: f64,
}

impl Rating {
    #[inline]
    fn of(facet: &Facet, limits: &Limits) -> Self {
        Self { is_good: facet.is_good(limits), sag: facet.sag(), energy: facet.energy(limits) }
    }

    #[inline]
    fn and(self, other: Self) -> Self {
        Self {
            is_good: self.is_good && other.is_good,
            sag: self.sag.max(other.sag),
            energy: self.energy + other.energy,
        }
    }

    /// The rating of triangles in place of these, unless one of them is not allowed there.
    fn replaced_by(
        self,
        mesh: &WorkingMesh<Normals>,
        triangles: impl Iterator<Item = [u32; 3]>,
        limits: &Limits,
    ) -> Option<Self> {
        let mut all = Self { is_good: true, sag: 0.0, energy: 0.0 };
        for triangle in triangles {
            let facet = Facet::of(mesh, triangle);
            let is_good = facet.is_good(limits);
            let is_allowed = is_good
                || !self.is_good
                    && facet.uprightness() > MIN_UPRIGHTNESS
                    && facet.sag() <= self.sag.max(limits.distance);
            if !is_allowed {
                return None;
            }
            all = all.and(Self { is_good, sag: 0.0, energy: facet.energy(limits) });
        }
        Some(all)
    }
}
