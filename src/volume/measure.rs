//! A volume's surface and thickness, and the radii that suit it.

use glam::DVec3;

use super::{Run, Volume, joined};
use crate::util::digits::significant;

/// The default radius along an axis, in its own spacings. At degree 3 σ is then one voxel. Less
/// leaves the steps showing, and more shrinks small parts.
const RADIUS_IN_SPACINGS: f64 = 3.0;
/// The least default radius, in the widest spacing. The steps between thick slices are about as wide
/// as they are high, so less leaves terraces within the plane of the slices.
const RADIUS_IN_SLICES: f64 = 1.5;

impl Volume {
    /// Radii along the grid's axes that remove the steps between voxels, at degree 3.
    ///
    /// Each is three of its axis's spacings, and at least one and a half of the widest. They are
    /// lowered for a solid whose mean thickness is less than they are, but not below their own
    /// spacings, at which a lone voxel is kept.
    pub fn default_radii(&self) -> [f64; 3] {
        let spacing = DVec3::from(self.spacing());
        let radii = (spacing * RADIUS_IN_SPACINGS)
            .max(DVec3::splat(RADIUS_IN_SLICES * spacing.max_element()));
        // Twice the volume over the area, with lengths in radii.
        let thickness = 2.0 * self.voxel_count() / self.face_counts().dot(radii / spacing);
        (radii * thickness.min(1.0)).max(spacing).to_array().map(|radius| significant(radius, 2))
    }

    /// The voxel faces between inside and outside, across each axis.
    pub(crate) fn face_counts(&self) -> DVec3 {
        let rows = self.rows();
        let mut shared = [0; 3];
        for (y, z, runs) in rows.iter() {
            shared[0] += joined(runs).map(|run| (run.end - run.start - 1) as usize).sum::<usize>();
            shared[1] += y.checked_sub(1).map_or(0, |y| overlap(runs, rows.row(y, z)));
            shared[2] += z.checked_sub(1).map_or(0, |z| overlap(runs, rows.row(y, z)));
        }
        2.0 * (self.voxel_count() - DVec3::from(shared.map(|count| count as f64)))
    }

    /// The middle of each voxel face across x between inside and outside, in grid coordinates, with
    /// the sign of its outward normal.
    pub(crate) fn faces_across_x(&self) -> impl Iterator<Item = (DVec3, f64)> {
        self.rows().iter().flat_map(|(y, z, runs)| {
            joined(runs).flat_map(move |run| {
                [(run.start, -1.0), (run.end, 1.0)]
                    .map(|(x, sign)| (DVec3::new(x.into(), y as f64 + 0.5, z as f64 + 0.5), sign))
            })
        })
    }
}

/// The number of places along x that two rows both hold.
fn overlap(mut one: &[Run], mut other: &[Run]) -> usize {
    let mut count = 0;
    while let ([a, after_a @ ..], [b, after_b @ ..]) = (one, other) {
        count += a.end.min(b.end).saturating_sub(a.start.max(b.start)) as usize;
        if a.end < b.end { one = after_a } else { other = after_b }
    }
    count
}
