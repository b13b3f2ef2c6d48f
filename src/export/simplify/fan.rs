//! Closing the hole that a vertex leaves, with triangles that fan out from one of its neighbours.

use glam::{DVec2, DVec3};
use smallvec::SmallVec;

use super::Surface;

type Short<T> = SmallVec<[T; 8]>;

/// A triangle's height over its longest side. One may be thinner only if it replaces a worse one.
const THINNEST: f64 = 0.004;
/// The cosine of the most that a new triangle may tilt from the hole that it closes.
const STEEPEST: f64 = 0.5;
/// The neighbours that are tried as the fan's hub, nearest first.
const HUBS_TRIED: usize = 6;
/// The most that a colour may change, out of 255.
const COLOR_TOLERANCE: f64 = 6.0;

pub(super) struct Fan {
    /// The vertex that goes.
    pub vertex: u32,
    /// Its neighbours, counter-clockwise from the hub.
    pub ring: Short<u32>,
    /// The triangle that joins it to each neighbour and the next. New ones take their places.
    pub slots: Short<u32>,
    /// Two directions across the hole. In their plane no new triangle hides another.
    pub plane: [DVec3; 2],
    /// The vertices that have gone from here, each with the slot that is to stand for it.
    pub homes: Vec<(u32, u32)>,
}

impl Fan {
    pub fn new(surface: &Surface, vertex: u32, tolerance: f64) -> Option<Self> {
        let (ring, slots) = neighbours(surface, vertex)?;
        let centre = surface.mesh.point(vertex);
        let spokes: Short<DVec3> = ring.iter().map(|at| surface.mesh.point(*at) - centre).collect();
        let sides = || spokes.iter().zip(spokes.iter().cycle().skip(1));
        let normal = sides().map(|(a, b)| a.cross(*b)).sum::<DVec3>().try_normalize()?;
        let thinnest = sides().map(|(a, b)| fatness(*a, *b)).fold(THINNEST, f64::min);
        let across = normal.any_orthonormal_vector();
        let plane = [across, normal.cross(across)];
        let mut fan = Self { vertex, ring, slots, plane, homes: Vec::new() };
        let mut hubs: Short<(f64, u32)> =
            spokes.iter().map(|spoke| spoke.length_squared()).zip(fan.ring.clone()).collect();
        hubs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for (_, hub) in hubs.into_iter().take(HUBS_TRIED) {
            let turn = fan.ring.iter().position(|other| *other == hub)?;
            fan.ring.rotate_left(turn);
            fan.slots.rotate_left(turn);
            if fan.is_sound(surface, normal, thinnest) && fan.rehouse(surface, tolerance).is_some()
            {
                return Some(fan);
            }
        }
        None
    }

    /// The new triangles, each with its slot.
    pub fn triangles(&self) -> impl Iterator<Item = (u32, [u32; 3])> {
        let rim = self.ring[1..].windows(2).zip(&self.slots[1..]);
        rim.map(|(side, slot)| (*slot, [self.ring[0], side[0], side[1]]))
    }

    #[inline]
    pub fn flatten(&self, vector: DVec3) -> DVec2 {
        DVec2::new(self.plane[0].dot(vector), self.plane[1].dot(vector))
    }

    /// Whether the triangles are well shaped, all face one way, and go less than once round the hub.
    fn is_sound(&self, surface: &Surface, normal: DVec3, thinnest: f64) -> bool {
        let spoke = |vertex: u32| surface.mesh.point(vertex) - surface.mesh.point(self.ring[0]);
        let (first, mut is_past_half) = (spoke(self.ring[1]), false);
        self.triangles().all(|(_, [_, b, c])| {
            let (b, c) = (spoke(b), spoke(c));
            let (area, is_behind) =
                (b.cross(c), first.cross(c).dot(normal) < -1e-9 * first.dot(c).abs());
            let wraps = is_past_half && !is_behind;
            is_past_half |= is_behind;
            !wraps && area.dot(normal) > STEEPEST * area.length() && fatness(b, c) >= thinnest
        })
    }

    /// Finds each vertex that has gone a triangle within the tolerance, or fails.
    fn rehouse(&mut self, surface: &Surface, tolerance: f64) -> Option<()> {
        let mesh = &*surface.mesh;
        let hub = mesh.point(self.ring[0]);
        let spokes: Short<DVec3> = self.ring[1..].iter().map(|at| mesh.point(*at) - hub).collect();
        let flat: Short<DVec2> = spokes.iter().map(|spoke| self.flatten(*spoke)).collect();
        // For each triangle, the rows that give the weights of its two spokes.
        let inverses: Short<[DVec2; 2]> = (flat.windows(2))
            .map(|pair| {
                [-pair[1].perp(), pair[0].perp()].map(|row| row / pair[0].perp_dot(pair[1]))
            })
            .collect();
        let mut homes = std::mem::take(&mut self.homes);
        homes.clear();
        let mut last = 0;
        let gone = self.slots.iter().flat_map(|slot| surface.gone(*slot));
        for vertex in std::iter::once(self.vertex).chain(gone) {
            let point = mesh.point(vertex) - hub;
            let seen = self.flatten(point);
            let is_near = |index: &usize| {
                let [b, c] = inverses[*index].map(|row| row.dot(seen).max(0.0));
                let [b, c] = [b, c].map(|weight| weight / (b + c).max(1.0));
                let nearest = spokes[*index] * b + spokes[index + 1] * c;
                nearest.distance_squared(point) <= tolerance * tolerance
                    && mesh.colors().is_none_or(|colors| {
                        let color = |at: u32| DVec3::from(colors[at as usize].map(f64::from));
                        let mixed = color(self.ring[0]) * (1.0 - b - c)
                            + color(self.ring[index + 1]) * b
                            + color(self.ring[index + 2]) * c;
                        mixed.abs_diff_eq(color(vertex), COLOR_TOLERANCE)
                    })
            };
            last = (last..inverses.len()).chain(0..last).find(is_near)?;
            homes.push((vertex, self.slots[last + 1]));
        }
        self.homes = homes;
        Some(())
    }
}

/// The vertices round one, counter-clockwise, and the triangle that follows each.
fn neighbours(surface: &Surface, vertex: u32) -> Option<(Short<u32>, Short<u32>)> {
    let far_side = |slot: &u32| match surface.mesh.triangles[*slot as usize] {
        [a, b, c] if a == vertex => (b, c, *slot),
        [a, b, c] if b == vertex => (c, a, *slot),
        [a, b, _] => (a, b, *slot),
    };
    let mut sides: Short<(u32, u32, u32)> = surface.around(vertex).iter().map(far_side).collect();
    for index in 1..sides.len() {
        let next = (index..sides.len()).find(|next| sides[*next].0 == sides[index - 1].1)?;
        sides.swap(index, next);
    }
    Some(sides.iter().map(|(from, _, slot)| (*from, *slot)).unzip())
}

/// The height over the longest side, for the triangle between two spokes.
fn fatness(a: DVec3, b: DVec3) -> f64 {
    a.cross(b).length() / a.length_squared().max(b.length_squared()).max(a.distance_squared(b))
}
