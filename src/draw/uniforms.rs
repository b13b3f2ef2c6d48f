//! The numbers behind a 3D picture: camera, lights and what is cut away.

use bytemuck::{Pod, Zeroable};
use glam::{IVec2, UVec2, UVec3, Vec2, Vec3, Vec4};

use super::tuning::{BLUR_RADIUS, STREAK_RADIUS};
use crate::bounds::{Block, octant};

/// The pixels round a block that it depends on: the reach of the blur, and one for finding edges.
pub(crate) const BLOCK_MARGIN: usize = (BLUR_RADIUS + STREAK_RADIUS + 1) as usize;

/// The longest edge list that a ray may meet, since a ray cannot sum one in rounds. More allows
/// exact close-ups of denser outlines, and brings one step nearer to the driver's loop limit.
pub(crate) const RAY_EDGES: usize = 1000;

/// Where pixels would be narrower than this share of those at the focus, a point is at the eye, and
/// cannot be projected.
pub(super) const NEAREST_SCALE: f32 = 1e-3;

/// What is drawn, and how carefully.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u32)]
pub(crate) enum Look {
    /// Studio light with shadows and anti-aliasing.
    Lit,
    /// The same light, with neither.
    Draft,
    Normals,
    Depth,
}

/// `SceneUniforms` in `shaders/view.wgsl`. Lengths are in the program's units, colours in linear
/// light.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct SceneUniforms {
    /// The middle of the picture. Rays are measured from the plane through it.
    pub focus: Vec3,
    /// 1 / the distance from there to the eye, which is 0 for parallel rays.
    pub convergence: f32,
    pub right: Vec3,
    /// A pixel's side at the focus.
    pub pixel: f32,
    pub up: Vec3,
    /// The longest step of a ray that cannot pass over any of the field's detail.
    pub stride: f32,
    /// Towards the eye.
    pub back: Vec3,
    /// How near a hit must be for its gradient to be the surface's.
    pub hit_tolerance: f32,
    /// Towards the key light.
    pub key_light: Vec3,
    /// The ground's height, if there is a ground.
    pub ground: f32,
    /// Towards the fill light.
    pub fill: Vec3,
    pub has_ground: u32,
    /// The solid's box.
    pub low: Vec3,
    /// The side of an occupancy cell.
    pub cell: f32,
    pub high: Vec3,
    /// A [`Look`].
    pub look: u32,
    /// The size of the occupancy grid.
    pub cells: UVec3,
    /// How far from the solid's box its shadow has faded to nothing.
    pub shadow_reach: f32,
    /// The solid's colour, unless it has several.
    pub color: Vec3,
    pub block_margin: u32,
    /// Only where xyz · point ≤ w is kept.
    pub cut: Vec4,
    /// Premultiplied by its alpha.
    pub background: Vec4,
    /// The middle of the picture, in pixels.
    pub middle: Vec2,
    /// The nearest and farthest depth of the solid.
    pub depths: Vec2,
    /// The block being drawn, with its margin.
    pub start: IVec2,
    pub size: UVec2,
    /// The first pixel and the end of the part of the block that is not plain background.
    pub window: [UVec2; 2],
    /// 1 where parts cut one another, so that a ray must watch for thin shells.
    pub has_cuts: u32,
    /// The least distance over which the field can change by 1, or 0 if that is not known.
    pub inverse_lipschitz: f32,
    pub padding: [u32; 2],
}

impl SceneUniforms {
    pub fn is(&self, look: Look) -> bool {
        self.look == look as u32
    }

    /// Where a point falls in the picture, in pixels from its top left corner, unless it is at the
    /// eye or behind it.
    pub fn project(&self, point: Vec3) -> Option<Vec2> {
        let offset = point - self.focus;
        let scale = 1.0 - offset.dot(self.back) * self.convergence;
        let across = Vec2::new(offset.dot(self.right), -offset.dot(self.up));
        (scale >= NEAREST_SCALE).then(|| self.middle + across / (scale * self.pixel))
    }

    /// The first pixel and the end of the part of the block that may show the solid or its shadow.
    pub fn shaded_part(&self) -> [UVec2; 2] {
        let reach = Vec2::splat(self.shadow_reach).extend(0.0);
        let (low, high) =
            ((self.low - reach).with_z(self.low.z.min(self.ground)), self.high + reach);
        let (mut first, mut end) = (Vec2::INFINITY, Vec2::NEG_INFINITY);
        for corner in 0..8 {
            let corner = Vec3::select(octant(corner).cmpgt(UVec3::ZERO), high, low);
            let Some(place) = self.project(corner) else { return [UVec2::ZERO, self.size] };
            (first, end) = (first.min(place), end.max(place));
        }
        // The blur reads as far as a block's margin past anything shaded, and `queue.wgsl` rounds
        // that out to eight pixels.
        let (start, margin) = (self.start.as_vec2(), (BLOCK_MARGIN + 9) as f32);
        [first - margin, end + margin].map(|place| (place - start).as_uvec2().min(self.size))
    }

    /// The same uniforms for one block of the picture.
    pub fn for_block(&self, block: &Block) -> Self {
        let block_margin = self.block_margin;
        Self {
            start: IVec2::new(block.start[0] as i32, block.start[1] as i32) - block_margin as i32,
            size: UVec2::new(block.size[0] as u32, block.size[1] as u32) + 2 * block_margin,
            ..*self
        }
    }
}
