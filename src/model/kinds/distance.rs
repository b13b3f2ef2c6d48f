//! What the kinds of sharp shape share. The field of each is ½ plus its signed distance.

use glam::{DAffine3, DVec3, Vec4};

use crate::compile::{Compiler, Context};
use crate::flatten::{Vec4Bits, vec4_bits};
use crate::model::bounds::Bounds;
use crate::model::field::Extent;

/// How far a sharp shape's box reaches past it, as a share of its size, so that meshes and outlines
/// close inside the box. The odd digits keep the nodes of a grid off its flat faces.
const MARGIN: f64 = 0.013_7;
/// The weight of a sharp shape's colour where parts meet: that of a smoothed one on its boundary.
const COLOR_WEIGHT: f32 = 0.5;

/// The extent of a sharp shape in `bounds`.
pub(crate) fn sharp_extent(dimension: usize, bounds: Bounds) -> Extent {
    Extent::new(dimension, bounds, DVec3::splat(MARGIN * bounds.longest()))
}

/// Tells the compiler of a sharp leaf, and returns its tint.
pub(super) fn sharp_tint(compiler: &mut Compiler, context: Context) -> Vec4 {
    compiler.has_fine_detail = true;
    compiler.colors.push(context.color);
    context.color.extend(1.0) * COLOR_WEIGHT
}

/// A bound on how much a frame can lengthen a vector. It is exact for turns and even scales.
pub(super) fn stretch(frame: &DAffine3) -> f64 {
    ((frame.matrix3.transpose() * frame.matrix3).abs() * DVec3::ONE).max_element().sqrt()
}

pub(super) fn tint_bits(tint: Vec4) -> Vec4Bits {
    vec4_bits(tint.as_dvec4().into())
}
