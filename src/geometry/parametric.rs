//! Curves as polylines and surfaces as meshes.

use std::io::Write;
use std::path::Path;

use glam::{DVec3, Vec3};

use super::format::{Format, Geometry};
use super::lines::{Polyline, write_line};
use super::mesh::Mesh;
use crate::draw::TriangleMesh;
use crate::model::{Map, ParameterGrid};
use crate::program::SOLID_COLOR;
use crate::{
    Color, Curve, Engine, Error, Notice, NoticeKind, Result, Setting, Surface, files, limits,
};

/// How far lines and triangles stray by default, as shares of the shape's size. Halving one gives
/// a curve 40% more points, and a surface twice as many.
const CURVE_FLATNESS: f64 = 1e-5;
const SURFACE_FLATNESS: f64 = 2e-4;
/// The finest tolerance that `f32` can meet, as a share of the shape's size.
const FINEST_IN_F32: f64 = 1e-5;

/// The lattice on the engine's back end, or on the CPU if `f32` is too coarse for the tolerance.
fn lattice(
    engine: &Engine,
    map: &Map,
    tolerance: Option<f64>,
    flatness: f64,
) -> Result<ParameterGrid> {
    engine.monitor().report("tessellating", 0.0)?;
    let own = engine.evaluator();
    let size = ParameterGrid::rough(map, &own)?.bounds.longest();
    let wanted =
        tolerance.map_or(Ok(flatness * size), |given| limits::length("the tolerance", given))?;
    let leaves = if wanted < FINEST_IN_F32 * size { engine.exact_evaluator() } else { own };
    let lattice = ParameterGrid::new(map, &leaves, |_| wanted)?;
    // A mesh can carry a notice instead, but a curve is written straight to its file.
    let must_be_met = tolerance.is_some() || map.is_curve && lattice.is_capped;
    if must_be_met && lattice.error > wanted {
        return Err(Error::limit(format!(
            "the tolerance {wanted:e} needs more points than the limit of {}; {:.1e} can be met",
            ParameterGrid::most_points(map),
            1.5 * lattice.error
        ))
        .with_setting(Setting::Tolerance));
    }
    Ok(lattice)
}

/// Writes a curve as SVG, DXF, GeoJSON or CSV, within `tolerance` or a 100,000th of its size.
///
/// # Errors
///
/// As [`write_curve`], and if the extension is unknown or the file cannot be written.
pub fn save_curve(
    engine: &Engine,
    curve: &Curve,
    tolerance: Option<f64>,
    path: impl AsRef<Path>,
) -> Result<()> {
    let path = path.as_ref();
    let format = Geometry::Lines.format_of(path)?;
    files::write_whole(path, |out| write_curve(engine, curve, tolerance, format, out))
}

/// Writes a curve to a stream, as [`save_curve`] does to a file.
///
/// # Errors
///
/// If the format is for meshes, the tolerance is not above 0 or needs too many points, the curve is
/// a single point, or the stream fails.
pub fn write_curve(
    engine: &Engine,
    curve: &Curve,
    tolerance: Option<f64>,
    format: Format,
    out: impl Write,
) -> Result<()> {
    Geometry::Lines.check(format)?;
    let line = polyline(engine, curve, tolerance)?;
    files::write_buffered(out, |out| write_line(&line, curve.dimension(), format, out))
}

/// Points along a curve, with none repeated where it rests.
pub(crate) fn polyline(engine: &Engine, curve: &Curve, tolerance: Option<f64>) -> Result<Polyline> {
    let lattice = lattice(engine, &curve.0, tolerance, CURVE_FLATNESS)?;
    let (mut points, near): (Vec<DVec3>, f64) =
        (lattice.positions().collect(), 1e-9 * lattice.bounds.longest());
    points.dedup_by(|next, kept| next.distance(*kept) <= near);
    points.truncate(points.len() - usize::from(curve.is_closed()));
    Ok(Polyline { points: points.into_iter().map(Into::into).collect(), closed: curve.is_closed() })
}

impl Mesh {
    /// Triangles within `tolerance` of a surface, or a 5,000th of its size, with its true normals.
    ///
    /// Seams and poles share their vertices, and a mesh that is closed faces outward.
    ///
    /// # Errors
    ///
    /// If the tolerance is not above 0 or needs too many vertices, or the surface has no area.
    pub fn of_surface(engine: &Engine, surface: &Surface, tolerance: Option<f64>) -> Result<Self> {
        let (lattice, mut facets) =
            (lattice(engine, &surface.0, tolerance, SURFACE_FLATNESS)?, TriangleMesh::default());
        facets.add_surface(&surface.0, &lattice, SOLID_COLOR.linear());
        facets.check_area()?;
        let mut numbers: Vec<Option<u32>> = vec![None; facets.vertices.len()];
        let (mut kept, mut normals, mut triangles) = (Vec::new(), Vec::<Vec3>::new(), Vec::new());
        for triangle in &facets.triangles {
            let corners = triangle.map(|index| {
                *numbers[index as usize].get_or_insert_with(|| {
                    kept.push(facets.vertices[index as usize]);
                    normals.push(Vec3::ZERO);
                    kept.len() as u32 - 1
                })
            });
            // Where there is a true normal, each triangle gives the same one.
            corners
                .iter()
                .zip(facets.corner_normals(*triangle))
                .for_each(|(at, normal)| normals[*at as usize] += normal);
            triangles.push(corners);
        }
        let colors = (lattice.spots.iter().any(|spot| spot.tint.w > 0.0))
            .then(|| kept.iter().map(|vertex| Color::from_linear(vertex.color).bytes()).collect());
        let positions = kept.iter().map(|vertex| vertex.position.into()).collect();
        let mut mesh =
            Self::new(positions, normals.into_iter().map(Into::into).collect(), colors, triangles);
        mesh.notices = coarseness_notice(&lattice, &surface.0).into_iter().collect();
        let [onward, back] = directed_edges(&mesh.triangles);
        let is_closed = onward == back;
        mesh.is_solid = is_closed && onward.windows(2).all(|pair| pair[0] != pair[1]);
        if mesh.volume() < 0.0 && is_closed {
            mesh.triangles.iter_mut().for_each(|triangle| triangle.reverse());
            mesh.normals.iter_mut().flatten().for_each(|part| *part = -*part);
        }
        Ok(mesh)
    }
}

/// Says so if the limit on vertices left a surface's mesh coarser than it should be.
fn coarseness_notice(lattice: &ParameterGrid, surface: &Map) -> Option<Notice> {
    let fault = if lattice.is_sparse {
        "small details of it may be missing".to_owned()
    } else if lattice.is_capped && lattice.error > SURFACE_FLATNESS * lattice.bounds.longest() {
        format!("the mesh strays from it by up to {:.1e}", lattice.error)
    } else {
        return None;
    };
    Some(Notice::new(
        NoticeKind::Loss,
        format!(
            "the surface has more detail than the limit of {} vertices can follow, so {fault}",
            ParameterGrid::most_points(surface)
        ),
    ))
}

/// Every triangle's edges, sorted: as they run, and reversed.
fn directed_edges(triangles: &[[u32; 3]]) -> [Vec<(u32, u32)>; 2] {
    [1, 2].map(|step| {
        let edges = triangles
            .iter()
            .flat_map(|corners| [0, 1, 2].map(|i| (corners[i], corners[(i + step) % 3])));
        let mut edges: Vec<(u32, u32)> = edges.collect();
        edges.sort_unstable();
        edges
    })
}
