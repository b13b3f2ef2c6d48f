//! The shadow on the ground under a preview, which imitates that of the final picture.
//!
//! The ground is a square of texels, and the mesh is drawn into voxels of the same size, a bit for
//! each. All the rays that leave the ground in one direction advance together: at each step, one
//! layer of voxels is shifted sideways and ORed into the texels that are blocked. The directions,
//! the lengths and the shading are those of `shadows.wgsl` and `light.wgsl`.
//!
//! The sky's shadow is found once. The key light follows the camera, so its shadow is found again
//! when that turns.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec4};

use super::mesh::PreviewMesh;
use crate::Color;
use crate::draw::SceneUniforms;
use crate::draw::tuning::{
    GROUND_RAY_LENGTH, GROUND_SHADOW, GROUND_SHADOW_REACH, KEY_SPREAD, SKY_NORMAL_WEIGHT,
};
use crate::util::sequence::{quasi_random_2d, quasi_random_3d};

/// The texels along the ground, which is the bits of a [`Row`].
pub(super) const SIDE: usize = 256;
/// The rays of each texel. More gives smoother shadows, and takes longer.
const SKY_RAYS: usize = 64;
const KEY_RAYS: usize = 24;
/// The deepest shadow. Voxels close the gap under a rounded foot, which would then be black. Less
/// makes a solid seem to float.
const MAX_SHADOW: f32 = 0.68;

/// A bit for each texel or voxel along x.
#[derive(Clone, Copy, Default, PartialEq)]
struct Row([u128; 2]);

impl Row {
    /// The row moved towards higher x, or lower if `by` is negative.
    fn shifted(self, by: i32) -> Self {
        let shift = |bits: u128, by: i32| match by < 0 {
            true => bits.unbounded_shr(by.unsigned_abs()),
            false => bits.unbounded_shl(by.unsigned_abs()),
        };
        let [low, high] = self.0;
        Self([shift(low, by) | shift(high, by + 128), shift(high, by) | shift(low, by - 128)])
    }

    /// The places at which a bit differs from the one before it.
    fn changes(self) -> impl Iterator<Item = usize> {
        let before = self.shifted(1).0;
        (0..2).flat_map(move |word| {
            let rest = |bits: &u128| Some(bits & bits.wrapping_sub(1));
            std::iter::successors(Some(self.0[word] ^ before[word]), rest)
                .take_while(|bits| *bits != 0)
                .map(move |bits| 128 * word + bits.trailing_zeros() as usize)
        })
    }
}

/// What shadows the ground, for one mesh and one cut.
pub(super) struct Ground {
    /// The square's lowest corner and its side, in the mesh's coordinates.
    pub corner: Vec2,
    pub side: f32,
    /// From the ground up, each layer's rows that are not empty, with their y.
    layers: Vec<Vec<(i32, Row)>>,
    /// For each texel, how much the sky's shadow darkens it, and how much the key light's would.
    darkening: Vec<Vec2>,
}

impl Ground {
    pub fn new(mesh: &PreviewMesh, uniforms: &SceneUniforms) -> Self {
        let (low, high, reach) = (uniforms.low, uniforms.high, uniforms.shadow_reach);
        let side = (high - low).truncate().max_element() + 2.0 * reach;
        let (corner, texel) = (((low + high).truncate() - side) / 2.0, side / SIDE as f32);
        let layers = voxels(mesh, corner.extend(uniforms.ground), texel, uniforms.cut);
        let mut ground = Self { corner, side, layers, darkening: Vec::new() };
        let sky = ground.blocked((0..SKY_RAYS).map(|index| {
            let sample = quasi_random_3d(index).as_vec3();
            let height = 2.0 * sample.y - 1.0;
            let across = Vec2::from_angle(TAU * sample.x) * (1.0 - height * height).sqrt();
            let length = GROUND_RAY_LENGTH * low.distance(high) * (0.1 + sample.z) / texel;
            (across.extend(SKY_NORMAL_WEIGHT + height).normalize(), length)
        }));
        let darkening = sky.iter().enumerate().map(|(index, sky)| {
            let point =
                corner + (Vec2::new((index % SIDE) as f32, (index / SIDE) as f32) + 0.5) * texel;
            let away = point.distance(point.clamp(low.truncate(), high.truncate()));
            let t = (away / (GROUND_SHADOW_REACH * reach)).min(Vec2::ONE);
            GROUND_SHADOW * Vec2::new(*sky, 1.0) * (1.0 - t * t * (3.0 - 2.0 * t))
        });
        ground.darkening = darkening.collect();
        ground
    }

    /// The ground's colours in sRGB, row by row from its lowest y.
    pub fn texels(&self, uniforms: &SceneUniforms) -> Vec<[u8; 4]> {
        let light = uniforms.key_light;
        let across = light.cross(Vec3::Z).normalize();
        let key = self.blocked((0..KEY_RAYS).map(|index| {
            let sample = quasi_random_2d(index).as_vec2();
            let on_disc = Vec2::from_angle(TAU * sample.x) * KEY_SPREAD * sample.y.sqrt();
            let direction = light + across * on_disc.x + light.cross(across) * on_disc.y;
            (direction.normalize(), f32::INFINITY)
        }));
        let shades: [[u8; 4]; 256] = std::array::from_fn(|shadow| {
            let lit = uniforms.background.truncate() * (1.0 - shadow as f32 / 255.0);
            let [red, green, blue] = Color::from_linear(lit).bytes();
            [red, green, blue, 255]
        });
        let shadows =
            self.darkening.iter().zip(key).map(|(own, key)| (own.x + own.y * key).min(MAX_SHADOW));
        shadows.map(|shadow| shades[usize::from((shadow * 255.0 + 0.5) as u8)]).collect()
    }

    /// For each texel, the share of these rays that meet a voxel. A ray is a unit direction, and a
    /// length in texels.
    fn blocked(&self, rays: impl ExactSizeIterator<Item = (Vec3, f32)>) -> Vec<f32> {
        let weight = 1.0 / rays.len() as f32;
        // Each run of blocked texels adds at its start and subtracts past its end.
        let mut shares = vec![0.0; SIDE * SIDE];
        for (direction, length) in rays.filter(|(direction, _)| direction.z > 0.0) {
            let mut rows = [Row::default(); SIDE];
            for step in (0..2 * SIDE).map(|step| step as f32 + 1.0).take_while(|at| *at < length) {
                let Some(layer) = self.layers.get((direction.z * step) as usize) else { break };
                let shift = (direction.truncate() * -step).round().as_ivec2();
                for (y, voxels) in layer {
                    if let Some(Row(row)) = rows.get_mut((y + shift.y) as usize) {
                        let [low, high] = voxels.shifted(shift.x).0;
                        *row = [row[0] | low, row[1] | high];
                    }
                }
            }
            for (row, shares) in rows.iter().zip(shares.chunks_exact_mut(SIDE)) {
                row.changes()
                    .zip([weight, -weight].iter().cycle())
                    .for_each(|(x, by)| shares[x] += by);
            }
        }
        for row in shares.chunks_exact_mut(SIDE) {
            (1..SIDE).for_each(|x| row[x] += row[x - 1]);
        }
        blurred(&blurred(&shares, 1), SIDE)
    }
}

/// Each value averaged with those `stride` before and after it, which hides the separate rays.
fn blurred(values: &[f32], stride: usize) -> Vec<f32> {
    let triples = values.iter().zip(&values[stride..]).zip(&values[2 * stride..]);
    let mut means = values[..stride].to_vec();
    means.extend(triples.map(|((before, own), after)| (before + own + after) / 3.0));
    means.extend(&values[means.len()..]);
    means
}

/// The voxels that a mesh passes through, less what `cut` takes away, as [`Ground::layers`].
fn voxels(mesh: &PreviewMesh, corner: Vec3, voxel: f32, cut: Vec4) -> Vec<Vec<(i32, Row)>> {
    let count = ((mesh.bounds.max.z as f32 - corner.z) / voxel).round().max(1.0) as usize;
    let mut layers = vec![[Row::default(); SIDE]; count];
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|index| mesh.vertices[index as usize].position);
        let steps = ((b - a).abs().max((c - a).abs()).max_element() / voxel) as u32 + 1;
        let [u, v] = [b - a, c - a].map(|side| side / steps as f32);
        for (i, j) in (0..steps).flat_map(|i| (0..steps - i).map(move |j| (i, j))) {
            let point = a + u * (i as f32 + 0.3) + v * (j as f32 + 0.3);
            let [x, y, z] = ((point - corner) / voxel).to_array().map(|at| at as usize);
            if point.dot(cut.truncate()) <= cut.w && x.max(y) < SIDE {
                layers[z.min(count - 1)][y].0[x / 128] |= 1 << (x % 128);
            }
        }
    }
    let filled = |rows: [Row; SIDE]| (0..).zip(rows).filter(|(_, row)| *row != Row::default());
    layers.into_iter().map(|rows| filled(rows).collect()).collect()
}
