//! What each side does for each kind of job, and how much of the picture or of space it covers.

use fidget::jit::JitFunction;
use fidget::mesh::{Octree, Settings};
use fidget::raster::{pixel, voxel};
use fidget::shape::BoundShape;
use nalgebra::{Matrix4, Vector3};
use polyfield::export::{self, Mesh, MeshOptions};
use polyfield::{Bounds, Camera, DepthMap, Engine, Field, Grid, Result, View, reference};

pub type Shape<'a> = BoundShape<'a, JitFunction, f32>;

/// About how many of a result's pixels are checked against the reference evaluator.
const CHECKED: usize = 1000;

pub trait Job {
    type Theirs;
    type Ours;

    fn fidget(shape: Shape) -> Self::Theirs;
    fn polyfield(engine: &Engine, field: &Field) -> Result<Self::Ours>;
    /// The pixels or the volume that each result covers. Panics unless polyfield's is as accurate
    /// as it promises.
    fn coverage(theirs: &Self::Theirs, ours: &Self::Ours, field: &Field) -> [f64; 2];
}

/// A grid of 1024². polyfield always gives every value; fidget gives only inside or outside, which
/// is quicker, unless `EVERY_VALUE` is set.
pub struct Samples<const EVERY_VALUE: bool>;

impl<const EVERY_VALUE: bool> Job for Samples<EVERY_VALUE> {
    type Theirs = pixel::Image;
    type Ours = Vec<f32>;

    fn fidget(shape: Shape) -> Self::Theirs {
        let config = pixel::RenderConfig::from_size(1024.into());
        pixel::RenderConfig { pixel_perfect: EVERY_VALUE, ..config }.run(shape)
    }

    fn polyfield(engine: &Engine, field: &Field) -> Result<Self::Ours> {
        engine.sample(field, &Grid::new(Bounds::new(&[-1.0, -1.0, 1.0, 1.0])?, &[1024, 1024])?)
    }

    fn coverage(theirs: &Self::Theirs, ours: &Self::Ours, field: &Field) -> [f64; 2] {
        for cell in (0..ours.len()).step_by(ours.len() / CHECKED + 1) {
            let [x, y] = [cell % 1024, cell / 1024].map(|index| (index as f64 + 0.5) / 512.0 - 1.0);
            let error = reference::eval(field, [x, y, 0.0]).value - f64::from(ours[cell]);
            assert!(error.abs() <= 1e-5, "polyfield is {error:e} off at {x}, {y}");
        }
        let inside = ours.iter().filter(|value| **value >= 0.5).count();
        [theirs.iter().filter(|pixel| pixel.inside()).count() as f64, inside as f64]
    }
}

/// Orthographic depth and normals at 512², tilted 60°.
pub struct Depths;

fn tilt() -> Matrix4<f32> {
    Matrix4::new_rotation(Vector3::x() * 60f32.to_radians())
}

impl Job for Depths {
    type Theirs = voxel::Image;
    type Ours = DepthMap;

    fn fidget(shape: Shape) -> Self::Theirs {
        voxel::RenderConfig { image_size: 512.into(), world_to_model: tilt() }.run(shape)
    }

    fn polyfield(engine: &Engine, field: &Field) -> Result<Self::Ours> {
        let camera = Camera::default().orthographic(true).azimuth(0.0).elevation(30.0);
        let camera = camera.target([0.0; 3]).span(2.0);
        engine.depth(field, &View::default().size(512, 512).camera(camera))
    }

    fn coverage(theirs: &Self::Theirs, ours: &Self::Ours, field: &Field) -> [f64; 2] {
        let hits = || ours.depths.iter().enumerate().filter(|(_, depth)| depth.is_finite());
        for (index, depth) in hits().step_by(hits().count() / CHECKED + 1) {
            let [x, y] =
                [index % 512, 511 - index / 512].map(|cell| (cell as f32 + 0.5) / 256.0 - 1.0);
            let hit = tilt().transform_vector(&Vector3::new(x, y, -depth)).cast::<f64>();
            let there = reference::eval(field, hit.into());
            let pixels = (there.value - 0.5).abs() / Vector3::from(there.gradient).norm() * 256.0;
            let is_on_bounds = hit.amax() > 0.9999;
            assert!(pixels < 0.25 || is_on_bounds, "polyfield is {pixels} pixels off at {hit}");
        }
        [theirs.iter().filter(|pixel| pixel.depth > 0).count() as f64, hits().count() as f64]
    }
}

/// A mesh at 256³ over [-1, 1]³.
pub struct Meshes;

impl Job for Meshes {
    type Theirs = fidget::mesh::Mesh;
    type Ours = Mesh;

    fn fidget(shape: Shape) -> Self::Theirs {
        Octree::build(&shape, &Settings { depth: 8, ..Default::default() })
            .expect("nothing cancels it")
            .walk_dual()
    }

    fn polyfield(engine: &Engine, field: &Field) -> Result<Self::Ours> {
        export::mesh(engine, field, &MeshOptions::default().cell(2.0 / 256.0))
    }

    fn coverage(theirs: &Self::Theirs, ours: &Self::Ours, _: &Field) -> [f64; 2] {
        let tetrahedron = |corners: &Vector3<usize>| {
            let [a, b, c] = [0, 1, 2].map(|k| theirs.vertices[corners[k]].cast::<f64>());
            a.dot(&b.cross(&c)) / 6.0
        };
        [theirs.triangles.iter().map(tetrahedron).sum(), ours.volume()]
    }
}
