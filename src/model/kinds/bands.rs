//! What lofts and tensors share: a sum over the bands of an [`Axis`], as a value, as a range, and
//! as the numbers that `axis.wgsl` reads.

use glam::DAffine3;

use crate::flatten::{Buffers, Vec4Bits, bits, frame_bits, rescaled, vec4_bits};
use crate::math::{Interval, Jet};
use crate::model::axis::{Axis, Rise};

/// An axis's coordinate runs from 0 to this on the GPU, so that its whole part has the
/// eleven bits that `frame.wgsl` multiplies exactly.
const AXIS_SPAN: f64 = 1024.0;

/// The bands that are other than 0 at `t`, each with its weight.
#[inline]
pub(super) fn weights(axis: &Axis, t: Jet, exact: bool) -> impl Iterator<Item = (usize, Jet)> {
    axis.near(Interval::point(t.value))
        .map(move |band| (band, t.chain(axis.weight_within(band, t.value, exact))))
}

/// The range over `t` of the sum of each band's weight times its `term`.
pub(super) fn weighted_range(
    axis: &Axis,
    t: Interval,
    term: impl Fn(usize) -> Interval,
) -> Interval {
    let slack = Interval::around(0.0, 2.0 * axis.steepest_fall * (t.high - t.low));
    let near = axis.near(t);
    let (mut sum, mut hull) = (Interval::point(0.0), Interval::EMPTY);
    for band in near.clone() {
        let term = term(band);
        hull = hull.hull(term);
        if term != Interval::point(0.0) {
            let [up, down] = [
                axis.rise_range(&axis.bands[band][0], t),
                axis.rise_range(&axis.bands[band][1], t),
            ];
            let weight = up - down + slack;
            sum = sum
                + term
                    * if axis.steepest_fall > 0.0 {
                        weight
                    } else {
                        weight.meet(Interval::new(0.0, 1.0))
                    };
        }
    }
    if near.is_empty() || axis.steepest_fall > 0.0 || !axis.is_partition {
        return sum;
    }
    // The weights make an average, short of 1 only where the bands run out.
    let covered = axis.is_seamless
        && axis.span(&axis.bands[near.start][0])[1] <= t.low
        && axis.span(&axis.bands[near.end - 1][1])[0] >= t.high;
    let average = if covered { hull } else { hull.hull(Interval::point(0.0)) };
    Interval::new(
        sum.low.max(average.low).min(average.high),
        sum.high.min(average.high).max(average.low),
    )
}

/// `frame`, followed by the map to the GPU's coordinate along each of these axes.
pub(super) fn axis_frame(frame: &DAffine3, axes: [Option<&Axis>; 3]) -> [Vec4Bits; 9] {
    let extents = axes.map(|axis| axis.map_or([0.0, AXIS_SPAN], Axis::extent));
    let scale = extents.map(|[start, end]| AXIS_SPAN / (end - start));
    frame_bits(&rescaled(frame, extents.map(|[start, _]| start).into(), scale.into()))
}

/// A place on an axis in the GPU's coordinate, as a whole part and a remainder.
fn split(axis: &Axis, t: f64) -> [f64; 2] {
    let place = (t - axis.extent()[0]) * scale(axis);
    [place.floor(), place - place.floor()]
}

/// The GPU's units to one of the axis's.
fn scale(axis: &Axis) -> f64 {
    AXIS_SPAN / (axis.extent()[1] - axis.extent()[0])
}

/// The two ends of a PSP basis function.
fn psp_ends(axis: &Axis, band: &[Rise; 2]) -> Vec4Bits {
    let centre = |rise: &Rise| split(axis, f64::midpoint(axis.span(rise)[0], axis.span(rise)[1]));
    vec4_bits(bytemuck::cast(band.each_ref().map(centre)))
}

/// An extrusion's part of a slot: the ends of its one band, and 1 / δ.
pub(super) fn pack_band(axis: &Axis) -> [Vec4Bits; 2] {
    [psp_ends(axis, &axis.bands[0]), [bits(1.0 / (axis.smoothing.delta() * scale(axis))), 0, 0, 0]]
}

/// Adds the bands to `buffers`, and returns the axis's part of a slot.
pub(super) fn pack_axis(buffers: &mut Buffers, axis: &Axis) -> [Vec4Bits; 2] {
    let scale = scale(axis);
    let ends: Vec<Vec4Bits> = if axis.is_psp() {
        axis.bands.iter().map(|band| psp_ends(axis, band)).collect()
    } else {
        let rises =
            axis.bands.iter().map(|[up, _]| up).chain(axis.bands.last().map(|[_, down]| down));
        let record = |rise: &Rise| {
            let Rise::Spline([from, to], profile) = rise else { return Vec4Bits::default() };
            let ([whole, rest], pace) =
                (split(axis, *from), profile.pieces.len() as f64 / ((to - from) * scale));
            [
                bits(whole),
                bits(rest),
                bits(pace),
                buffers.add(profile.pieces.iter().copied().map(vec4_bits)),
            ]
        };
        rises.map(record).collect()
    };
    let count = bucket_count(axis);
    let buckets = buffers.add(buckets(axis).map(|near| [near.start as u32, near.end as u32, 0, 0]));
    [
        [buffers.add(ends), buckets, count as u32, axis.bands.len() as u32],
        vec4_bits([1.0 / (axis.smoothing.delta() * scale), count as f64 / AXIS_SPAN, 0.0, 0.0]),
    ]
}

/// The most bands that the shader visits for one point.
pub(super) fn most_bands(axis: &Axis) -> usize {
    buckets(axis).map(|near| near.len()).max().unwrap_or(0)
}

/// How many equal stretches an axis is cut into, for the shader to look up the bands near a point.
/// With fewer, it visits more bands that weigh nothing.
fn bucket_count(axis: &Axis) -> usize {
    (16 * axis.bands.len()).clamp(256, 1 << 16)
}

/// The bands near each of the equal stretches that an axis is cut into.
fn buckets(axis: &Axis) -> impl Iterator<Item = std::ops::Range<usize>> {
    let ([start, end], count) = (axis.extent(), bucket_count(axis));
    let width = (end - start) / count as f64;
    (0..count).map(move |bucket| {
        axis.near(Interval::around(start + (bucket as f64 + 0.5) * width, 0.52 * width))
    })
}
