//! What each side does for each kind of case, and how their results are compared.

use fidget::jit::JitFunction;
use fidget::mesh::{Octree, Settings};
use fidget::raster::{pixel, voxel};
use fidget::shape::BoundShape;
use nalgebra::{Matrix4, Vector3};
use polyfield::export::{self, Mesh, MeshOptions};
use polyfield::{Bounds, Camera, DepthMap, Engine, Field, Grid, Result, View, reference};

use crate::star::{HALF_HEIGHT, RADIUS};

pub type Shape<'a> = BoundShape<'a, JitFunction, f32>;

pub trait Job {
    type Theirs;
    type Ours;
    const SOLID: bool;

    fn fidget(shape: Shape) -> Self::Theirs;
    fn polyfield(engine: &Engine, field: &Field) -> Result<Self::Ours>;
    /// Panics unless the two results roughly agree, and polyfield's matches its reference.
    fn compare(theirs: &Self::Theirs, ours: &Self::Ours, field: &Field);
}

/// The value at every pixel of 1024².
pub struct Values;

impl Job for Values {
    type Theirs = pixel::Image;
    type Ours = Vec<f32>;
    const SOLID: bool = false;

    fn fidget(shape: Shape) -> Self::Theirs {
        pixel::RenderConfig { pixel_perfect: true, ..pixel::RenderConfig::from_size(1024.into()) }
            .run(shape)
    }

    fn polyfield(engine: &Engine, field: &Field) -> Result<Self::Ours> {
        engine.sample(field, &Grid::new(Bounds::new(&[-1.0, -1.0, 1.0, 1.0])?, &[1024, 1024])?)
    }

    fn compare(theirs: &Self::Theirs, ours: &Self::Ours, field: &Field) {
        // Fidget's rows run from the top.
        let distances = (0..1024 * 1024)
            .map(|cell| theirs[(1023 - cell / 1024, cell % 1024)].distance().expect("a value"));
        let mut inside = 0.0;
        for (distance, value) in distances.zip(ours) {
            let is_far = f64::from(distance.abs()) > 1.5 * RADIUS;
            assert!(
                !is_far || *value == f32::from(distance < 0.0),
                "the fields differ far from the outline"
            );
            inside += f64::from(distance < 0.0);
        }
        let smoothed: f64 = ours.iter().copied().map(f64::from).sum();
        assert!(
            (smoothed / inside - 1.0).abs() < 0.005,
            "the areas differ: {smoothed} and {inside} pixels"
        );
        for cell in (0..ours.len()).step_by(97) {
            let [x, y] = [cell % 1024, cell / 1024].map(|index| (index as f64 + 0.5) / 512.0 - 1.0);
            let error = reference::eval(field, [x, y, 0.0]).value - f64::from(ours[cell]);
            assert!(error.abs() <= 1e-5, "polyfield is {error:e} off at {x}, {y}");
        }
    }
}

/// Depth and normals at 512², tilted 60°.
pub struct Depths;

fn tilt() -> Matrix4<f32> {
    Matrix4::new_rotation(Vector3::x() * 60f32.to_radians())
}

impl Job for Depths {
    type Theirs = voxel::Image;
    type Ours = DepthMap;
    const SOLID: bool = true;

    fn fidget(shape: Shape) -> Self::Theirs {
        voxel::RenderConfig { image_size: 512.into(), world_to_model: tilt() }.run(shape)
    }

    fn polyfield(engine: &Engine, field: &Field) -> Result<Self::Ours> {
        let camera = Camera::default()
            .orthographic(true)
            .azimuth(0.0)
            .elevation(30.0)
            .target([0.0; 3])
            .span(2.0);
        engine.depth(field, &View::default().size(512, 512).camera(camera))
    }

    fn compare(theirs: &Self::Theirs, ours: &Self::Ours, field: &Field) {
        let (mut on_top, mut counts) = (0, [0.0; 2]);
        for (index, (theirs, depth)) in theirs.iter().zip(&ours.depths).enumerate() {
            counts =
                [counts[0] + f64::from(theirs.depth > 0), counts[1] + f64::from(depth.is_finite())];
            if depth.is_infinite() {
                continue;
            }
            let [x, y] =
                [index % 512, 511 - index / 512].map(|cell| (cell as f32 + 0.5) / 256.0 - 1.0);
            let hit = tilt().transform_vector(&Vector3::new(x, y, -depth)).cast::<f64>();
            if hit.xy().norm() < 0.5 && hit.z > HALF_HEIGHT - 0.001 {
                assert!(
                    (theirs.depth as f32 / 256.0 - 1.0 + depth).abs() < 3.0 / 256.0,
                    "the depths differ"
                );
                on_top += 1;
            }
            if index % 31 == 0 {
                let there = reference::eval(field, hit.into());
                let pixels =
                    (there.value - 0.5).abs() / Vector3::from(there.gradient).norm() * 256.0;
                assert!(pixels < 0.25, "polyfield is {pixels} pixels off at {hit}");
            }
        }
        // Smoothing takes the tips off the spikes, and more of them the thinner they are.
        assert!(
            on_top > 20_000 && (0.7..1.03).contains(&(counts[1] / counts[0])),
            "the silhouettes differ: {counts:?}"
        );
    }
}

/// A mesh at 256³ over [-1, 1]³.
pub struct Meshes;

impl Job for Meshes {
    type Theirs = fidget::mesh::Mesh;
    type Ours = Mesh;
    const SOLID: bool = true;

    fn fidget(shape: Shape) -> Self::Theirs {
        Octree::build(&shape, &Settings { depth: 8, ..Default::default() })
            .expect("nothing cancels it")
            .walk_dual()
    }

    fn polyfield(engine: &Engine, field: &Field) -> Result<Self::Ours> {
        export::mesh(engine, field, &MeshOptions::default().cell(2.0 / 256.0))
    }

    fn compare(theirs: &Self::Theirs, ours: &Self::Ours, _: &Field) {
        let tetrahedron = |corners: &Vector3<usize>| {
            let [a, b, c] = [0, 1, 2].map(|k| theirs.vertices[corners[k]].cast::<f64>());
            a.dot(&b.cross(&c)) / 6.0
        };
        let volume: f64 = theirs.triangles.iter().map(tetrahedron).sum();
        assert!(
            (ours.volume() / volume - 1.0).abs() < 0.05,
            "the volumes differ: {volume} and {}",
            ours.volume()
        );
    }
}
