//! Pictures of surfaces and of curves in space, which are drawn as fine triangles.

use std::sync::Arc;

use super::Composition;
use super::stage::{Extents, set_stage};
use crate::draw::{Bvh, Picture, TriangleMesh};
use crate::model::{Lattice, Leaves, Map};
use crate::program::SOLID_COLOR;
use crate::util::lru::LruCache;
use crate::{Bounds, Color, Result, Style, View};

const CURVE_COLOR: Color = Color::rgb(0x3a, 0x7c, 0x9e);
const NET_COLOR: Color = Color::rgb(0x4a, 0x52, 0x5c);
/// A control net with more points would hide what it controls.
const MOST_CONTROLS: usize = 2500;

/// The triangles of the last few shapes, so that a new camera builds none.
#[derive(Default)]
pub(crate) struct Faceted(LruCache<Kept, 2>);

struct Kept {
    map: Map,
    with_controls: bool,
    /// How far the triangles were allowed to stray, as a share of the size.
    flatness: f64,
    hierarchy: Arc<Bvh>,
}

impl Faceted {
    pub fn compose(
        &self,
        map: &Map,
        view: &View,
        leaves: &dyn Leaves,
    ) -> Result<Composition<'static>> {
        let with_controls = view.control_polygon;
        let within = |flatness: f64| -> Result<Arc<Bvh>> {
            let fits = |kept: &Kept| {
                kept.map.is(map) && kept.with_controls == with_controls && kept.flatness <= flatness
            };
            if let Some(kept) = self.0.find(fits) {
                return Ok(kept.hierarchy.clone());
            }
            let hierarchy = Arc::new(Bvh::new(&facets(map, with_controls, flatness, leaves)?));
            Ok(self
                .0
                .keep(Kept { map: map.clone(), with_controls, flatness, hierarchy })
                .hierarchy
                .clone())
        };
        let staged = |hierarchy: &Bvh| {
            let Bvh { origin, unit, .. } = *hierarchy;
            let extents =
                Extents { origin, unit, tight: hierarchy.bounds(), hull: &|| hierarchy.hull() };
            set_stage(view, view.style.unwrap_or(Style::Lit), &extents)
        };
        // A draft's triangles also settle the framing, and so the size of a pixel.
        let mut hierarchy = within(1.0 / 1024.0)?;
        if !view.draft {
            let pixel = f64::from(staged(&hierarchy)?.0.pixel) / hierarchy.bounds().longest();
            hierarchy = within((pixel / 5.0).max(1e-6).log2().floor().exp2().min(1.0 / 4096.0))?;
        }
        let (stage, camera) = staged(&hierarchy)?;
        let size = view.size.map(|side| side as usize);
        Ok(Composition {
            picture: Picture::TriangleMesh { hierarchy, stage },
            size,
            camera,
            marks: Vec::new(),
        })
    }

    pub fn clear(&self) {
        self.0.clear();
    }
}

fn facets(
    shown: &Map,
    with_controls: bool,
    flatness: f64,
    leaves: &dyn Leaves,
) -> Result<TriangleMesh> {
    const MOST_RINGS: usize = 40_000;
    let mut bounds = Bounds::NOWHERE;
    for map in shown.company() {
        bounds = bounds.hull(Lattice::rough(map, leaves)?.bounds);
    }
    let (size, mut facets) = (bounds.longest(), TriangleMesh::default());
    for map in shown.company().filter(|_| size > 0.0) {
        let lattice = Lattice::new(map, leaves, |_| flatness * size)?;
        if map.is_curve {
            let mut line: Vec<_> = lattice.positions().collect();
            let last = line.pop();
            line =
                line.iter().copied().step_by(line.len().div_ceil(MOST_RINGS)).chain(last).collect();
            facets.add_tube(&line, size / 110.0, map.color.unwrap_or(CURVE_COLOR).linear());
        } else {
            facets.add_surface(map, &lattice, SOLID_COLOR.linear());
        }
        if with_controls
            && let Some(net) = map.net().filter(|net| net.controls.len() <= MOST_CONTROLS)
        {
            let lines = map.control_lines();
            lines.iter().for_each(|line| facets.add_tube(line, size / 600.0, NET_COLOR.linear()));
            for point in lines[..net.rows[1].count].iter().flatten() {
                facets.add_tube(
                    &[*point],
                    size / if map.is_curve { 75.0 } else { 130.0 },
                    NET_COLOR.linear(),
                );
            }
        }
        crate::limits::TRIANGLES.check(facets.triangles.len())?;
    }
    facets.check_area().map_err(|error| error.about("there is nothing to draw"))?;
    Ok(facets)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::basis::Spline;
    use crate::reference::Reference;
    use crate::{Camera, Surface};

    #[test]
    fn only_a_deep_zoom_builds_finer_triangles() {
        let rows = [[[0.0, 0.0, 0.0], [1.0, 0.0, 1.0]], [[0.0, 1.0, 1.0], [1.0, 1.0, 0.0]]];
        let saddle = Surface::tensor(&rows, [&Spline::default(); 2]).unwrap();
        let faceted = Faceted::default();
        let triangles = |camera: Camera| {
            let view = View::default().size(320, 240).camera(camera);
            match faceted.compose(&saddle.0, &view, &Reference::Near).unwrap().picture {
                Picture::TriangleMesh { hierarchy, .. } => hierarchy,
                _ => panic!("not triangles"),
            }
        };
        let first = triangles(Camera::default());
        assert!(Arc::ptr_eq(&first, &triangles(Camera::default().azimuth(100.0).zoom(2.0))));
        assert!(triangles(Camera::default().zoom(20.0)).triangles.len() > first.triangles.len());
    }
}
