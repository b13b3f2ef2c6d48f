//! Edges, tables, axes and paths as the arrays of numbers that the shaders read.
//!
//! Each method adds its bulk to the shared arrays and returns a few quads that say where it is.
//! The shader named beside it is the other half of the layout.

use glam::{DAffine3, DMat3, DVec3};

use super::program::rescaled;
use super::{Leaf, Page, Values};
use crate::model::{Axis, Interval, Rise, Track};

/// Four words, each a `u32` or the bits of an `f32`.
pub(crate) type Quad = [u32; 4];

/// An axis's coordinate runs from 0 to this on the GPU.
const AXIS_SPAN: f64 = 1024.0;

#[derive(Default)]
pub(crate) struct Buffers {
    pub quads: Vec<Quad>,
    pub words: Vec<u32>,
}

fn bits(value: f64) -> u32 {
    (value as f32).to_bits()
}

pub(crate) fn float_quad(values: [f64; 4]) -> Quad {
    values.map(bits)
}

/// A frame's rows three times over: whole, on a coarse grid, and what that leaves (`frame.wgsl`).
pub(crate) fn frame_quads(frame: &DAffine3) -> [Quad; 9] {
    let mut quads = [Quad::default(); 9];
    for axis in 0..3 {
        let row = frame.matrix3.row(axis).extend(frame.translation[axis]);
        // Eleven bits times an eleven-bit whole coordinate, summed over a row, is exact in f32.
        let grid = row.truncate().abs().max_element().max(1e-30).log2().ceil().exp2() / 1024.0;
        let coarse = ((row / grid).round() * grid).as_vec4().as_dvec4();
        for (part, values) in [row, coarse, row - coarse].into_iter().enumerate() {
            quads[3 * part + axis] = float_quad(values.into());
        }
    }
    quads
}

impl Buffers {
    /// Adds quads, and returns where they start.
    pub fn add(&mut self, quads: impl IntoIterator<Item = Quad>) -> u32 {
        let start = self.quads.len() as u32;
        self.quads.extend(quads);
        start
    }

    /// Adds words, and returns where they start.
    pub fn add_words(&mut self, words: impl IntoIterator<Item = u32>) -> u32 {
        let start = self.words.len() as u32;
        self.words.extend(words);
        start
    }

    /// `outline.wgsl` and `table.wgsl`.
    pub fn leaf(&mut self, leaf: &Leaf, as_quads: bool) -> [Quad; 2] {
        let (tiles, side, border): (Vec<Quad>, f64, f64) = match &leaf.values {
            Values::Exact(tiles) => {
                let border = tiles.border as f32;
                // Rounding must not make a coordinate look as if it were on the border.
                let narrow = |value: f64| match value == tiles.border {
                    true => border.to_bits(),
                    false => (value as f32).min(border.next_down()).to_bits(),
                };
                let entries = tiles.all().map(|(backdrop, edges)| {
                    let start = self.quads.len() as u32;
                    for edge in edges {
                        let [a, b] = edge.ends;
                        self.quads.push([a.x, a.y, b.x, b.y].map(narrow));
                        self.quads.extend(leaf.weighted.then(|| [bits(edge.weight), 0, 0, 0]));
                    }
                    [start, edges.len() as u32, bits(backdrop), 0]
                });
                (entries.collect(), tiles.side, tiles.border)
            }
            Values::Table(table) => {
                let entries = table.pages.iter().map(|page| match page {
                    Page::Constant(value) => [0, 0, bits(*value), 0],
                    Page::Spline(values) => {
                        let words: &[u32] = bytemuck::cast_slice(values);
                        let first = match as_quads {
                            true => self.add(words.array_windows().copied()),
                            false => self.add_words(words.iter().copied()),
                        };
                        [first, table.side as u32 + 3, 0, 0]
                    }
                });
                (entries.collect(), table.side as f64, 0.0)
            }
        };
        let [columns, rows] = leaf.layout.size.map(|count| count as u32);
        [
            [self.add(tiles), columns, rows, 0],
            float_quad([side, border, leaf.limits.low, leaf.limits.high]),
        ]
    }

    /// `frame`, followed by the map to the GPU's coordinate along each of these axes.
    pub fn axis_frame(frame: &DAffine3, axes: [Option<&Axis>; 3]) -> [Quad; 9] {
        let extents = axes.map(|axis| axis.map_or([0.0, AXIS_SPAN], Axis::extent));
        let scale = extents.map(|[start, end]| AXIS_SPAN / (end - start));
        frame_quads(&rescaled(frame, extents.map(|[start, _]| start).into(), scale.into()))
    }

    /// `axis.wgsl`. The third quad is the first band, which is all that an extrusion needs.
    pub fn axis(&mut self, axis: &Axis) -> [Quad; 3] {
        let [start, end] = axis.extent();
        let scale = AXIS_SPAN / (end - start);
        let split = |t: f64| {
            let place = (t - start) * scale;
            [place.floor(), place - place.floor()]
        };
        let ends: Vec<Quad> = if axis.is_psp() {
            let centre = |rise: &Rise| split(f64::midpoint(axis.span(rise)[0], axis.span(rise)[1]));
            let band =
                |[up, down]: &[Rise; 2]| float_quad(bytemuck::cast([centre(up), centre(down)]));
            axis.bands.iter().map(band).collect()
        } else {
            let rises =
                axis.bands.iter().map(|[up, _]| up).chain(axis.bands.last().map(|[_, down]| down));
            let record = |rise: &Rise| {
                let Rise::Spline([from, to], profile) = rise else { return Quad::default() };
                let ([whole, rest], pace) =
                    (split(*from), profile.pieces.len() as f64 / ((to - from) * scale));
                [
                    bits(whole),
                    bits(rest),
                    bits(pace),
                    self.add(profile.pieces.iter().copied().map(float_quad)),
                ]
            };
            rises.map(record).collect()
        };
        let count = bucket_count(axis);
        let buckets =
            self.add(buckets(axis).map(|near| [near.start as u32, near.end as u32, 0, 0]));
        let first = ends[0];
        [
            [self.add(ends), buckets, count as u32, axis.bands.len() as u32],
            float_quad([
                1.0 / (axis.smoothing.delta() * scale),
                count as f64 / AXIS_SPAN,
                0.0,
                0.0,
            ]),
            first,
        ]
    }

    /// The most bands that the shader visits for one point.
    pub fn most_bands(axis: &Axis) -> usize {
        buckets(axis).map(|near| near.len()).max().unwrap_or(0)
    }

    /// `sweep.wgsl`: the frame, then three quads.
    pub fn track(&mut self, frame: &DAffine3, track: &Track) -> Vec<Quad> {
        let origin = track.balls[0].centre;
        let point = |at: DVec3, extra: f64| float_quad(at.extend(extra).into());
        let arcs = self.add(track.arcs.iter().flat_map(|arc| {
            let DMat3 { x_axis, y_axis, z_axis } = arc.frame;
            let roll = (arc.roll + track.twist * arc.offset).rem_euclid(std::f64::consts::TAU);
            [
                point(arc.start - origin, arc.curvature),
                point(x_axis, arc.length),
                point(y_axis, arc.offset),
                point(z_axis, roll),
            ]
        }));
        let balls = self.add(track.balls.iter().flat_map(|ball| {
            let arc = ball.arc.map_or(0, |arc| arcs + 4 * arc as u32 + 1);
            let [before, after] =
                ball.walls.map(|wall| point(wall.truncate(), wall.w - wall.truncate().dot(origin)));
            [point(ball.centre - origin, ball.radius), [ball.next as u32, arc, 0, 0], before, after]
        }));
        let mut quads = frame_quads(&rescaled(frame, origin, DVec3::ONE)).to_vec();
        quads.extend([
            [balls, track.balls.len() as u32, bits(track.reach), bits(track.slack)],
            float_quad([track.twist, track.growth, track.least_scale, 0.0]),
            float_quad([track.ends[0], track.ends[1], 1.0 / track.smoothing.delta(), 0.0]),
        ]);
        quads
    }
}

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
