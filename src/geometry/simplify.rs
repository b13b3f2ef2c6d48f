//! Mesh simplification by vertex decimation: remove a vertex, and fill its hole with a fan of
//! triangles from one of its neighbours.
//!
//! No vertex moves, so those that remain are still on the true surface. A fan is accepted if its
//! triangles are well shaped and do not fold over, and if it passes the checks of [`super::edit`].

use glam::DVec3;

use super::edit::{List, Patch, Site, WorkingMesh, aspect_ratio};
use super::mesh::Mesh;
use crate::{Monitor, Result};

/// Passes stop once fewer than one vertex in this many is left to try. A larger value spends much
/// longer to remove a few more triangles.
const STOP_RATIO: usize = 200;
/// The least ratio of a new triangle's height to its longest side, unless it replaces a thinner
/// one. A lower value simplifies long rims further, and leaves slivers with unreliable normals.
const MIN_ASPECT_RATIO: f64 = 0.004;
/// The cosine of the largest angle between a new triangle's normal and the hole's mean normal.
/// A lower value removes more vertices on sharp bends, and allows creases there.
const MIN_TILT_COSINE: f64 = 0.5;
/// How many neighbours are tried as the hub, from the one that changes the volume least. More
/// remove a few more vertices, and shrink the solid more.
const HUBS_TRIED: usize = 4;
/// What a hub costs for its distance. It makes the nearest win on a flat face; more would override
/// the volume.
const LENGTH_PENALTY: f64 = 1e-4;

/// Removes vertices while each stays within `tolerance` of the surface, which must be closed and
/// manifold.
pub(super) fn simplify(mesh: &mut Mesh, tolerance: f64, monitor: &Monitor) -> Result<()> {
    let mut working = WorkingMesh::take(mesh, |_, _| (tolerance, ()));
    working.edit(removal, |working, waiting| {
        let share = waiting as f64 / working.vertices.len() as f64;
        monitor.report("simplifying", 1.0 - share.sqrt())?;
        // A closed mesh has about half as many vertices as triangles.
        Ok(waiting * STOP_RATIO >= working.triangles.len() / 2)
    })?;
    working.give(mesh);
    Ok(())
}

/// Plans the removal of `vertex`, or returns `None` if no hub gives an acceptable fan.
fn removal(site: &Site<()>, vertex: u32) -> Option<Patch<()>> {
    let (mesh, ring) = (site.mesh, site.mesh.ring(vertex)?);
    let offset = |other: u32| mesh.point(other) - mesh.point(vertex);
    let sides = || ring.iter().map(|spoke| (offset(spoke.from), offset(spoke.to)));
    let normal = sides().map(|(a, b)| a.cross(b)).sum::<DVec3>().try_normalize()?;
    let thinnest = sides().map(|(a, b)| aspect_ratio(a, b)).fold(MIN_ASPECT_RATIO, f64::min);
    let is_well_formed = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|vertex| mesh.point(vertex));
        let area = (b - a).cross(c - a);
        area.dot(normal) > MIN_TILT_COSINE * area.length() && aspect_ratio(b - a, c - a) >= thinnest
    };
    // The tetrahedra from the vertex to a fan's triangles are the volume that it cuts off or adds.
    let cost = |(hub, _): (DVec3, DVec3)| {
        let volume: f64 = sides().map(|(a, b)| hub.dot(a.cross(b)).abs()).sum();
        volume + LENGTH_PENALTY * hub.length_squared() * hub.length()
    };
    let mut hubs: List<(f64, usize)> = sides().map(cost).zip(0..).collect();
    hubs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let fans = hubs.iter().take(HUBS_TRIED).map(|(_, hub)| Patch::fan(vertex, &ring, *hub));
    fans.filter(|fan| fan.new.iter().all(is_well_formed)).find_map(|fan| site.approved(fan))
}
