//! The triangles of a preview, as the GPU reads them.

use std::collections::HashMap;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};

use crate::draw::{SceneUniforms, TriangleMesh};
use crate::picture::{ShapeBounds, camera_and_lights};
use crate::{Bounds, Result, Style, View};

/// A mesh is not shown once a cell covers more pixels than this. More keeps the frame rate and the
/// resolution to a deeper zoom, at which the facets show.
const MAX_CELL_PIXELS: f64 = 20.0;
/// The chunks along each side of a mesh. They are drawn nearest first, so that fewer hidden pixels
/// are shaded. More orders the triangles better, in more draw calls.
const CHUNKS: f32 = 4.0;
/// A parametric shape spans this many of its mesh's units, about as a program's field does.
const SPAN: f64 = 2000.0;

/// The input of `mesh_vertex` in `shaders/raster.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    /// In linear light.
    pub color: Vec3,
}

/// A mesh whose coordinates are (point − `origin`) × `unit`.
pub(in crate::viewer) struct PreviewMesh {
    pub(super) origin: DVec3,
    pub(super) unit: f64,
    pub(super) vertices: Vec<Vertex>,
    /// Counter-clockwise, as seen from where their normals point.
    pub(super) triangles: Vec<[u32; 3]>,
    /// Runs of the triangles that lie together, each with a point among them.
    pub(super) chunks: Vec<(Range<u32>, Vec3)>,
    /// The box round the vertices, down to the ground.
    pub(super) bounds: Bounds,
    /// The box by which the exact picture scales its lights and shadows.
    pub(super) support: Bounds,
    /// Whether it encloses a solid, so that a cut gets a face.
    pub(super) is_solid: bool,
    /// About the size of the smallest detail that it has.
    pub(super) cell: f64,
}

impl PreviewMesh {
    pub(super) fn new(
        origin: DVec3,
        unit: f64,
        vertices: Vec<Vertex>,
        mut triangles: Vec<[u32; 3]>,
    ) -> Self {
        let bounds = Bounds::around(vertices.iter().map(|vertex| vertex.position.as_dvec3()));
        let position = |triangle: &[u32; 3]| vertices[triangle[0] as usize].position;
        let (low, size) = (bounds.min.as_vec3(), bounds.size().as_vec3());
        let place = |triangle: &[u32; 3]| {
            ((position(triangle) - low) / size * CHUNKS)
                .to_array()
                .map(|at| at.min(CHUNKS - 1.0) as u8)
        };
        triangles.sort_by_cached_key(place);
        let mut end = 0;
        let chunks = triangles.chunk_by(|a, b| place(a) == place(b)).map(|chunk| {
            let start = end;
            end += chunk.len() as u32;
            (start..end, chunk.iter().map(position).sum::<Vec3>() / chunk.len() as f32)
        });
        let chunks = chunks.collect();
        let (support, is_solid, cell) = (bounds, false, 0.0);
        Self { origin, unit, vertices, triangles, chunks, bounds, support, is_solid, cell }
    }

    /// The preview of a parametric shape, whose `cell` is given as a share of its size.
    pub(super) fn of_surface(surface: &TriangleMesh, cell: f64) -> Self {
        let bounds = Bounds::around(surface.vertices.iter().map(|vertex| vertex.position));
        let (origin, unit) = (bounds.centre(), SPAN / bounds.longest());
        // Corners share a vertex unless a crease gives them different normals.
        let (mut vertices, mut known) = (Vec::new(), HashMap::new());
        let mut corner = |index: u32, normal: Vec3| {
            *known.entry((index, normal.to_array().map(f32::to_bits))).or_insert_with(|| {
                let own = &surface.vertices[index as usize];
                let position = ((own.position - origin) * unit).as_vec3();
                vertices.push(Vertex { position, normal, color: own.color });
                vertices.len() as u32 - 1
            })
        };
        let triangles = surface.triangles.iter().map(|triangle| {
            let normals = surface.corner_normals(*triangle);
            [0, 1, 2].map(|at| corner(triangle[at], normals[at]))
        });
        let triangles = triangles.collect();
        Self { cell: cell * SPAN, ..Self::new(origin, unit, vertices, triangles) }
    }

    /// Whether it can stand in for the exact picture of a view whose camera is resolved.
    pub fn suits(&self, view: &View) -> bool {
        let span = view.camera.span.unwrap_or_default() / view.camera.zoom;
        self.cell <= MAX_CELL_PIXELS * span * self.unit / f64::from(view.size[1])
    }

    /// The camera, lights, cut and ground that the final picture of such a view has.
    pub(super) fn uniforms(&self, view: &View) -> Result<SceneUniforms> {
        let Self { origin, unit, bounds, support, .. } = *self;
        let shape = ShapeBounds { origin, unit, tight: bounds, hull: &Vec::new };
        let (view, style) = (view.clone().draft(false), view.style.unwrap_or(Style::Lit));
        let (uniforms, _) = camera_and_lights(&view, style, &shape)?;
        Ok(SceneUniforms { low: support.min.as_vec3(), high: support.max.as_vec3(), ..uniforms })
    }
}
