//! Pictures of parametric surfaces and 3D curves, which are ray traced as triangles.
//!
//! A coarse tessellation is made first. It serves drafts, and it fixes the framing and so the size
//! of a pixel. A final picture then gets a tessellation that is finer than a pixel. Curves and
//! control nets become tubes. Tessellations are cached, so moving the camera builds none.

use std::sync::Arc;

use super::composition::Composition;
use super::framing::{ShapeBounds, camera_and_lights};
use super::palette::spatial_color;
use crate::draw::{Bvh, Picture, TriangleMesh};
use crate::model::{Leaves, Map, ParameterGrid};
use crate::util::lru::LruCache;
use crate::{Bounds, Color, Notice, NoticeKind, Result, Style, View};

const NET_COLOR: Color = Color::rgb(0x4a, 0x52, 0x5c);
/// A control net with more points is not drawn, since it would hide its surface.
const MAX_CONTROL_POINTS: usize = 2500;
/// The most cross-sections in a curve's tube. More follow a long curve better, and cost triangles.
const MAX_TUBE_RINGS: usize = 40_000;

// A tolerance is how far triangles may stray from the shape, as a share of its size.
// Halving one about doubles the triangles of a surface.
const DRAFT_TOLERANCE: f64 = 1.0 / 1024.0;
/// The loosest tolerance of a final picture. It is finer than a small picture needs, so that a
/// moderate zoom can reuse the triangles.
const MAX_TOLERANCE: f64 = 1.0 / 4096.0;
/// The tightest tolerance at any zoom, which is near the precision of `f32` vertices.
const MIN_TOLERANCE: f64 = 1e-6;
/// Between those two, the tolerance is at most a pixel over this.
const PIXEL_PRECISION: f64 = 5.0;

// The radius of each kind of tube or ball is the size of the whole shape over one of these.
const CURVE_RADII: f64 = 110.0;
const NET_LINE_RADII: f64 = 600.0;
const CURVE_POINT_RADII: f64 = 75.0;
const SURFACE_POINT_RADII: f64 = 130.0;
const SCATTERED_POINT_RADII: f64 = 260.0;

/// A cache of the two latest tessellations, which is room for a draft and a final picture.
#[derive(Default)]
pub(crate) struct TessellationCache(LruCache<Tessellation, 2>);

struct Tessellation {
    map: Map,
    with_controls: bool,
    /// How far the triangles may stray from the shape, as a share of its size.
    tolerance: f64,
    bvh: Arc<Bvh>,
}

impl TessellationCache {
    /// Sets up the picture of a surface or a 3D curve, and of those drawn beside it.
    pub fn compose(
        &self,
        map: &Map,
        view: &View,
        evaluator: &dyn Leaves,
        notify: &dyn Fn(&Notice),
    ) -> Result<Composition<'static>> {
        let with_controls = view.control_polygon;
        let tessellation = |tolerance: f64| -> Result<Arc<Bvh>> {
            let fits = |cached: &Tessellation| {
                cached.map.is(map)
                    && cached.with_controls == with_controls
                    && cached.tolerance <= tolerance
            };
            if let Some(cached) = self.0.find(fits) {
                return Ok(cached.bvh.clone());
            }
            let bvh =
                Arc::new(Bvh::new(&tessellate(map, with_controls, tolerance, evaluator, notify)?));
            Ok(self
                .0
                .keep(Tessellation { map: map.clone(), with_controls, tolerance, bvh })
                .bvh
                .clone())
        };
        let frame = |bvh: &Bvh| {
            let Bvh { origin, unit, .. } = *bvh;
            let shape = ShapeBounds { origin, unit, tight: bvh.bounds(), hull: &|| bvh.hull() };
            camera_and_lights(view, view.style.unwrap_or(Style::Lit), &shape)
        };
        let mut bvh = tessellation(DRAFT_TOLERANCE)?;
        if !view.draft {
            let pixel = f64::from(frame(&bvh)?.0.pixel) / bvh.bounds().longest();
            // Rounding down to a power of two lets nearby zooms share a tessellation.
            let tolerance = (pixel / PIXEL_PRECISION).max(MIN_TOLERANCE).log2().floor().exp2();
            bvh = tessellation(tolerance.min(MAX_TOLERANCE))?;
        }
        let (uniforms, camera) = frame(&bvh)?;
        let size = view.size.map(|side| side as usize);
        Ok(Composition {
            picture: Picture::TriangleMesh { bvh, uniforms },
            size,
            camera,
            marks: Vec::new(),
            notices: Vec::new(),
        })
    }

    pub fn clear(&self) {
        self.0.clear();
    }
}

/// The triangles of a shape, of those beside it, and optionally of their control nets.
pub(crate) fn tessellate(
    shown: &Map,
    with_controls: bool,
    tolerance: f64,
    evaluator: &dyn Leaves,
    notify: &dyn Fn(&Notice),
) -> Result<TriangleMesh> {
    let mut bounds = Bounds::NOWHERE;
    for map in shown.company() {
        bounds = bounds.hull(ParameterGrid::rough(map, evaluator)?.bounds);
    }
    let (size, mut mesh) = (bounds.longest(), TriangleMesh::default());
    for map in shown.company().filter(|_| size > 0.0) {
        let lattice = ParameterGrid::new(map, evaluator, |_| tolerance * size)?;
        // A draft's tolerance is about a pixel of a picture of the usual size.
        let is_visibly_coarse = lattice.is_capped && lattice.error > DRAFT_TOLERANCE * size;
        if tolerance < DRAFT_TOLERANCE && (lattice.is_sparse || is_visibly_coarse) {
            let most = ParameterGrid::most_points(map);
            let message = format!(
                "the shape has more detail than the limit of {most} vertices can follow, so the picture misses some"
            );
            notify(&Notice::new(NoticeKind::Loss, message));
        }
        if map.is_curve {
            let mut line: Vec<_> = lattice.positions().collect();
            let last = line.pop();
            line = line
                .iter()
                .copied()
                .step_by(line.len().div_ceil(MAX_TUBE_RINGS))
                .chain(last)
                .collect();
            mesh.add_tube(&line, size / CURVE_RADII, spatial_color(map).linear());
        } else {
            mesh.add_surface(map, &lattice, spatial_color(map).linear());
        }
        let points = if with_controls { map.control_points() } else { Vec::new() };
        if points.len() > MAX_CONTROL_POINTS {
            let message = format!(
                "the control points are left out, since there are over {MAX_CONTROL_POINTS}"
            );
            if tolerance < DRAFT_TOLERANCE {
                notify(&Notice::new(NoticeKind::Skipped, message));
            }
        } else if with_controls {
            let lines = map.control_lines();
            let radii = match map.is_curve {
                true => CURVE_POINT_RADII,
                false if lines.is_empty() => SCATTERED_POINT_RADII,
                false => SURFACE_POINT_RADII,
            };
            for line in &lines {
                mesh.add_tube(line, size / NET_LINE_RADII, NET_COLOR.linear());
            }
            // A tube of one point is a ball.
            for point in points {
                mesh.add_tube(&[point], size / radii, NET_COLOR.linear());
            }
        }
        crate::limits::TRIANGLES.check(mesh.triangles.len())?;
    }
    mesh.check_area().map_err(|error| error.about("there is nothing to draw"))?;
    Ok(mesh)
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
        let tessellations = TessellationCache::default();
        let triangles = |camera: Camera| {
            let view = View::default().size(320, 240).camera(camera);
            match tessellations
                .compose(&saddle.0, &view, &Reference::Near, &|_| {})
                .unwrap()
                .picture
            {
                Picture::TriangleMesh { bvh, .. } => bvh,
                _ => panic!("not triangles"),
            }
        };
        let first = triangles(Camera::default());
        assert!(Arc::ptr_eq(&first, &triangles(Camera::default().azimuth(100.0).zoom(2.0))));
        assert!(triangles(Camera::default().zoom(20.0)).triangles.len() > first.triangles.len());
    }
}
