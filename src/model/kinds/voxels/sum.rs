//! Smoothed voxels, exactly: Σ B(x) B(y) B(z). The voxels of a run share one B(x), from its ends.

use std::ops::Range;

use glam::{DAffine3, DVec3, Vec3, Vec4};
use smallvec::SmallVec;

use crate::Smoothing;
use crate::compile::{Env, Op, Region, ShaderCost, ShaderPart, ShaderWriter, Value, color_bits};
use crate::flatten::{Buffers, Vec4Bits, frame_bits, vec4_bits};
use crate::math::{Interval, Jet};
use crate::model::kinds::bricked::pulled_back;
use crate::volume::{Rows, Run};

/// Labels' colours mix by this power of their fields, as in `voxels.wgsl`. Less blurs the border
/// between two, and more makes it jagged.
const CONTRAST: i32 = 8;

pub(super) struct Sum<'a> {
    /// From the program's coordinates to the grid's.
    pub frame: DAffine3,
    pub rows: &'a Rows,
    /// In voxels.
    pub smoothings: [Smoothing; 3],
    /// The linear colour of each label, or none if the voxels are all in `color`.
    pub label_colors: &'a [Vec3],
    pub color: Vec3,
}

impl Sum<'_> {
    fn radii(&self) -> DVec3 {
        self.smoothings.map(Smoothing::radius).into()
    }

    /// The voxels along an axis that meet a range.
    #[inline]
    fn layers(&self, axis: usize, low: DVec3, high: DVec3) -> Range<usize> {
        low[axis] as usize..(high[axis].ceil() as usize).min(self.rows.size[axis])
    }

    /// The runs of a row that meet a range of x.
    #[inline]
    fn runs(&self, y: usize, z: usize, low: f64, high: f64) -> impl Iterator<Item = &Run> {
        let runs = self.rows.row(y, z);
        let first = runs.partition_point(|run| f64::from(run.end) <= low);
        runs[first..].iter().take_while(move |run| f64::from(run.start) < high)
    }

    /// The PSP basis of an interval along an axis, and its slope.
    #[inline]
    fn band(&self, axis: usize, at: DVec3, start: f64, end: f64) -> (f64, f64) {
        let step = |side: f64| self.smoothings[axis].step_and_slope(at[axis] - side);
        let (rise, fall) = (step(start), step(end));
        (rise.0 - fall.0, rise.1 - fall.1)
    }

    fn pack(&self, buffers: &mut Buffers) -> [Vec4Bits; 2] {
        let starts = buffers.add_words(self.rows.starts.iter().copied());
        let runs = buffers.add(self.rows.runs.iter().map(|run| {
            let color = self.label_colors.get(run.label as usize).copied().unwrap_or_default();
            let parts = (color * 1023.0).round().as_uvec3();
            [run.start, run.end, parts.x | parts.y << 10 | parts.z << 20, 0]
        }));
        let [x, y, z] = self.rows.size.map(|side| side as u32);
        [[starts, runs, 0, 0], [x, y, z, 0]]
    }
}

impl Op for Sum<'_> {
    fn value(&self, point: DVec3, env: &Env) -> Value {
        let at = self.frame.transform_point3(point);
        let (low, high) = (at - self.radii(), at + self.radii());
        let layer =
            |axis: usize, index: usize| self.band(axis, at, index as f64, index as f64 + 1.0);
        let across: SmallVec<[_; 32]> =
            self.layers(1, low, high).map(|y| (y, layer(1, y))).collect();
        let needs_labels = env.needs_color && !self.label_colors.is_empty();
        let (mut jet, mut labels) = (Jet::default(), SmallVec::<[(u32, f64); 8]>::new());
        for z in self.layers(2, low, high) {
            let (up, mut sum) = (layer(2, z), DVec3::ZERO);
            for &(y, (weight, slope)) in &across {
                for run in self.runs(y, z, low.x, high.x) {
                    let along = self.band(0, at, run.start.into(), run.end.into());
                    sum += DVec3::new(along.1 * weight, along.0 * slope, along.0 * weight);
                    if needs_labels {
                        let share = along.0 * weight * up.0;
                        match labels.iter_mut().find(|(label, _)| *label == run.label) {
                            Some((_, field)) => *field += share,
                            None => labels.push((run.label, share)),
                        }
                    }
                }
            }
            jet = jet + Jet::new(sum.z * up.0, sum * DVec3::new(up.0, up.0, up.1));
        }
        let plain = Value::tinted_by_value(pulled_back(jet, &self.frame), self.color);
        let tints = labels.iter().map(|(label, field)| {
            self.label_colors[*label as usize].extend(1.0)
                * (field / jet.value).powi(CONTRAST) as f32
        });
        let mixed: Vec4 = tints.sum();
        if mixed.w > 0.0 {
            Value { tint: mixed * (plain.tint.w / mixed.w), ..plain }
        } else {
            plain
        }
    }

    fn range(&self, region: Region, _: &Env) -> Interval {
        let Region { centre, reach } = region.through(&self.frame);
        let (low, high) = (centre - reach - self.radii(), centre + reach + self.radii());
        let size = DVec3::from(self.rows.size.map(|side| side as f64));
        let (mut has_inside, mut has_outside) = (false, low.min(size - high).min_element() < 0.0);
        for z in self.layers(2, low, high) {
            for y in self.layers(1, low, high) {
                let mut covered = low.x;
                for run in self.runs(y, z, low.x, high.x) {
                    has_inside = true;
                    has_outside |= f64::from(run.start) > covered;
                    covered = run.end.into();
                }
                has_outside |= covered < high.x;
                if has_inside && has_outside {
                    return Interval::new(0.0, 1.0);
                }
            }
        }
        Interval::point(has_inside.into())
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        writer.include(include_str!("../../../../shaders/voxels.wgsl"));
        let mut slot = frame_bits(&self.frame).to_vec();
        slot.push(color_bits(self.color, 0.0));
        slot.extend(writer.header(self.rows, |buffers| self.pack(buffers)));
        slot.push(vec4_bits(self.radii().extend(0.0).into()));
        let window = (2.0 * self.radii() + 1.0).ceil().to_array().map(|side| side as usize);
        let starts = self.rows.starts.windows(2);
        let longest = starts.map(|pair| (pair[1] - pair[0]) as usize).max().unwrap_or(0);
        let row =
            ShaderCost::iterations(longest.max(1).ilog2() as usize + longest.min(window[0]) + 3);
        let cost =
            row.looped(window[1].min(self.rows.size[1])).looped(window[2].min(self.rows.size[2]));
        let ([x, y, z], has_labels) =
            (self.smoothings.map(Smoothing::degree), !self.label_colors.is_empty());
        let body = format!("return voxels(slot, point, vec3u({x}u, {y}u, {z}u), {has_labels});");
        writer.part(body, slot, cost)
    }
}
