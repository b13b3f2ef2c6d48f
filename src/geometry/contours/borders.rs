//! Segments joined into borders, each simplified once for the regions on both its sides.

use std::collections::HashMap;

use glam::DVec2;
use rayon::prelude::*;

use super::grid::{Point, vector};
use super::regions::Label;
use super::trace::Segment;
use crate::math::Interval;

/// A line from one junction to another, or a loop that ends on its first point.
pub(super) struct Border {
    pub points: Vec<Point>,
    /// What is on its left and its right.
    pub labels: [Label; 2],
}

impl Border {
    fn ends(&self) -> [Point; 2] {
        [self.points[0], self.points[self.points.len() - 1]]
    }

    fn is_loop(&self) -> bool {
        self.ends()[0] == self.ends()[1]
    }
}

/// Joins segments into borders, which end where three or more meet. `segments` are sorted by their
/// ends.
pub(super) fn join(segments: &[Segment]) -> Vec<Border> {
    let mut ends: Vec<Point> = segments.iter().flat_map(|segment| segment.ends).collect();
    ends.par_sort_unstable();
    let junctions: Vec<Point> =
        ends.chunk_by(Point::eq).filter(|same| same.len() > 2).map(|same| same[0]).collect();
    let is_junction = |point: &Point| junctions.binary_search(point).is_ok();
    let mut used = vec![false; segments.len()];
    let mut borders = Vec::new();
    let from_junctions = (0..segments.len()).filter(|index| is_junction(&segments[*index].ends[0]));
    for first in from_junctions.chain(0..segments.len()) {
        let mut points = vec![segments[first].ends[0]];
        let mut next = Some(first);
        while let Some(index) = next.filter(|index| !std::mem::replace(&mut used[*index], true)) {
            let end = segments[index].ends[1];
            points.push(end);
            next = segments.binary_search_by_key(&end, |segment| segment.ends[0]).ok();
            next = next.filter(|_| !is_junction(&end));
        }
        if points.len() > 1 {
            borders.push(Border { points, labels: segments[first].labels });
        }
    }
    borders
}

/// Takes out regions whose perimeter is shorter than `least`. Tracing leaves such specks at a sharp
/// tip.
pub(super) fn remove_specks(borders: &mut Vec<Border>, least: f64) {
    let is_short = |border: &mut Border| {
        let sides = border.points.windows(2).map(|side| vector(side[0]).distance(vector(side[1])));
        sides.sum::<f64>() < if border.is_loop() { least } else { least / 2.0 }
    };
    let mut short: Vec<Border> =
        borders.extract_if(.., is_short).filter(|short| !short.is_loop()).collect();
    for border in short.iter_mut().filter(|border| border.ends()[0] > border.ends()[1]) {
        border.points.reverse();
        border.labels.reverse();
    }
    short.sort_by_key(Border::ends);
    // Two borders round a speck become one, between what is on their far sides.
    short.dedup_by(|other, kept| {
        let faces = [0, 1].map(|side| kept.labels[side] == other.labels[1 - side]);
        let is_speck = kept.ends() == other.ends() && faces[0] != faces[1];
        if is_speck {
            kept.labels[usize::from(faces[1])] = other.labels[usize::from(faces[1])];
        }
        is_speck
    });
    borders.append(&mut short);
}

/// Douglas–Peucker simplification that never moves a border across a vertex of any border.
///
/// `spacing` is about the length of a segment.
pub(super) fn simplify(borders: &[Border], tolerance: f64, spacing: f64) -> Vec<Border> {
    let vertices = VertexIndex::new(borders, spacing.max(2.0 * tolerance));
    let simplified = |(number, border @ Border { points, labels }): (usize, &Border)| {
        let last = points.len() - 1;
        let (mut kept, mut spans) = (vec![points[0]], vec![[0, last]]);
        while let Some([start, end]) = spans.pop() {
            let line = [points[start], points[end]].map(vector);
            let inner =
                (start + 1..end).map(|index| (distance(line, vector(points[index])), index));
            let along = |point: &Point| (vector(*point) - line[0]).dot(line[1] - line[0]);
            let stretch = Interval::spanning(points[start..=end].iter().map(along));
            let is_harmless = |owner: usize, index: usize, point: Point| {
                owner == number && (start..=end).contains(&index)
                    || [points[start], points[end]].contains(&point)
                    || !stretch.holds(along(&point))
            };
            // A loop needs three sides.
            let is_too_much = border.is_loop() && end - start + 1 >= last;
            match inner.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((width, farthest))
                    if width > tolerance
                        || is_too_much
                        || !vertices.is_clear(line, width, is_harmless) =>
                {
                    let cut = if width > 0.0 { farthest } else { start.midpoint(end) };
                    spans.extend([[cut, end], [start, cut]]);
                }
                _ => kept.push(points[end]),
            }
        }
        Border { points: kept, labels: *labels }
    };
    borders.par_iter().enumerate().map(simplified).collect()
}

/// A spatial hash of every point of every border.
struct VertexIndex<'a> {
    borders: &'a [Border],
    pitch: f64,
    squares: HashMap<Point, Vec<[u32; 2]>>,
}

impl<'a> VertexIndex<'a> {
    fn new(borders: &'a [Border], pitch: f64) -> Self {
        let mut vertices = Self { borders, pitch, squares: HashMap::new() };
        for (border, number) in borders.iter().zip(0..) {
            for (point, index) in border.points.iter().zip(0..) {
                vertices
                    .squares
                    .entry(vertices.square(vector(*point)))
                    .or_default()
                    .push([number, index]);
            }
        }
        vertices
    }

    fn square(&self, place: DVec2) -> Point {
        (place / self.pitch).floor().to_array().map(|index| index as i64)
    }

    /// Whether all points within `width` of a line are excused.
    fn is_clear(
        &self,
        line @ [start, end]: [DVec2; 2],
        width: f64,
        is_excused: impl Fn(usize, usize, Point) -> bool,
    ) -> bool {
        let strides = (start.distance(end) / self.pitch).ceil();
        let width = width + 0.01;
        let squares = (0..strides as usize).flat_map(|stride| {
            let [a, b] = [stride, stride + 1].map(|at| start.lerp(end, at as f64 / strides));
            let [low, high] = [a.min(b) - width, a.max(b) + width].map(|at| self.square(at));
            (low[1]..=high[1]).flat_map(move |y| (low[0]..=high[0]).map(move |x| [x, y]))
        });
        squares.filter_map(|square| self.squares.get(&square)).flatten().all(|entry| {
            let [border, index] = entry.map(|number| number as usize);
            let point = self.borders[border].points[index];
            is_excused(border, index, point) || distance(line, vector(point)) > width
        })
    }
}

fn distance([start, end]: [DVec2; 2], point: DVec2) -> f64 {
    let share = (point - start).dot(end - start) / start.distance_squared(end).max(1.0);
    (point - start).distance((end - start) * share.clamp(0.0, 1.0))
}
