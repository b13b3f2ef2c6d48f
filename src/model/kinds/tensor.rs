//! A grid of values, smoothed by the PSP basis along each axis (2011, section 8).

use glam::{DAffine3, DVec3, Vec3};

use super::bands::{axis_frame, most_bands, pack_axis, weighted_range, weights};
use crate::compile::{
    Compiler, Context, Env, Op, Region, ShaderCost, ShaderPart, ShaderWriter, Value, color_bits,
    coordinates,
};
use crate::math::{Interval, Jet};
use crate::model::axis::Axis;
use crate::model::bounds::Bounds;
use crate::model::field::{Extent, Field, Kind};
use crate::{Error, Result, Smoothing, limits};

/// Σ value B(x) B(y) \[B(z)\].
#[derive(Debug)]
pub(crate) struct Tensor {
    pub axes: Vec<Axis>,
    /// One for each cell, with x running fastest.
    pub values: Vec<f64>,
}

impl Field {
    /// Σ c B(x) B(y) \[B(z)\], with the PSP basis on the intervals between each axis's knots.
    ///
    /// There is a value for each cell, with x running fastest.
    ///
    /// # Errors
    /// Unless there are 2 or 3 axes, each with two or more rising knots, and one finite value for
    /// each cell.
    pub fn tensor(axes: &[(Vec<f64>, Smoothing)], values: Vec<f64>) -> Result<Self> {
        if !(2..=3).contains(&axes.len()) {
            return Err(Error::input(format!("a tensor has 2 or 3 axes, not {}", axes.len())));
        }
        let (mut bounds, mut margin, mut cells) = (Bounds::EVERYWHERE, DVec3::ZERO, 1usize);
        for (index, (knots, smoothing)) in axes.iter().enumerate() {
            if knots.len() < 2 || !knots.is_sorted_by(|a, b| a < b) {
                let name = ["x", "y", "z"][index];
                return Err(Error::input(format!(
                    "the {name} axis needs two or more knots, each above the last"
                )));
            }
            bounds.min[index] = limits::coordinate(knots[0])?;
            bounds.max[index] = limits::coordinate(knots[knots.len() - 1])?;
            margin[index] = smoothing.radius();
            cells = cells.saturating_mul(knots.len() - 1);
        }
        limits::TENSOR_VALUES.check(cells)?;
        if values.len() != cells {
            let given = values.len();
            return Err(Error::input(format!(
                "the knots make {cells} cells, but there are {given} values"
            )));
        }
        values.iter().try_for_each(|value| limits::coordinate(*value).map(drop))?;
        let extent = Extent::new(axes.len(), bounds, margin);
        let axes = axes.iter().map(|(knots, smoothing)| {
            Axis::psp(knots.windows(2).map(|pair| [pair[0], pair[1]]), *smoothing)
        });
        Self::from_kind(Tensor { axes: axes.collect(), values }, extent)
    }
}

impl Kind for Tensor {
    fn children(&self) -> &[Field] {
        &[]
    }

    fn is_unit(&self) -> bool {
        self.values.iter().all(|value| (0.0..=1.0).contains(value))
    }

    fn nonzero_box(&self, support: Bounds) -> Bounds {
        support
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        self.axes.iter().for_each(|axis| compiler.note_smoothing(axis.smoothing, context));
        compiler.colors.push(context.color);
        let extremes = Interval::spanning(self.values.iter().copied().chain([0.0]));
        Box::new(Compiled { frame: context.frame, kind: self, extremes, color: context.color })
    }

    fn smoothing(&self) -> Option<Smoothing> {
        Some(self.axes[0].smoothing)
    }
}

struct Compiled<'a> {
    frame: DAffine3,
    kind: &'a Tensor,
    /// The least and the most that the field can be.
    extremes: Interval,
    color: Vec3,
}

impl Op for Compiled<'_> {
    fn value(&self, point: DVec3, _: &Env) -> Value {
        let jet = sum_at(&self.kind.axes, &self.kind.values, &coordinates(&self.frame, point));
        Value::tinted_by_value(jet, self.color)
    }

    fn range(&self, region: Region, _: &Env) -> Interval {
        let sides = region.through(&self.frame).sides();
        sum_over(&self.kind.axes, &self.kind.values, sides).meet(self.extremes)
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        writer.include(include_str!("../../../shaders/tensor.wgsl"));
        let (Tensor { axes, values }, frame, color) = (self.kind, &self.frame, self.color);
        let first = writer.buffers.add_words(values.iter().map(|value| (*value as f32).to_bits()));
        let mut slot = axis_frame(frame, [0, 1, 2].map(|axis| axes.get(axis))).to_vec();
        slot.extend([color_bits(color, 0.0), [first, 0, 0, 0]]);
        slot.extend(axes.iter().flat_map(|axis| pack_axis(&mut writer.buffers, axis)));
        let [x, y, z] =
            [0, 1, 2].map(|axis| axes.get(axis).map_or(0, |axis| axis.smoothing.degree()));
        let cost =
            axes.iter().fold(ShaderCost::default(), |inner, axis| inner.looped(most_bands(axis)));
        writer.part(format!("return tensor(slot, point, vec3u({x}u, {y}u, {z}u));"), slot, cost)
    }
}

/// The sum at a point, layer by layer along the last axis.
fn sum_at(axes: &[Axis], values: &[f64], point: &[Jet; 3]) -> Jet {
    let Some((outer, inner)) = axes.split_last() else {
        return Jet::constant(values[0]);
    };
    let layer = values.len() / outer.bands.len();
    weights(outer, point[inner.len()], true).fold(Jet::default(), |sum, (band, weight)| {
        sum + sum_at(inner, &values[band * layer..][..layer], point) * weight
    })
}

/// The range of the sum over a box. One that meets many cells is not worth adding up.
fn sum_over(axes: &[Axis], values: &[f64], sides: [Interval; 3]) -> Interval {
    let Some((outer, inner)) = axes.split_last() else {
        return Interval::point(values[0]);
    };
    let touched = |(axis, side): (&Axis, Interval)| axis.near(side).len();
    let most = |axis: &Axis| axis.overlap + 4;
    if axes.iter().zip(sides).map(touched).product::<usize>() > axes.iter().map(most).product() {
        return Interval::UNKNOWN;
    }
    let layer = values.len() / outer.bands.len();
    weighted_range(outer, sides[inner.len()], |band| {
        sum_over(inner, &values[band * layer..][..layer], sides)
    })
}
