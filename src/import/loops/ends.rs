//! Dropping repeated paths, and closing the gaps at the ends of the others.
//!
//! End `2i` is the start of path `i`, and end `2i + 1` is its finish.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use glam::DVec2;
use rayon::prelude::*;

use super::geometry::{Clusters, Path, Tolerances, nearest};
use crate::limits;
use crate::util::box_tree::{BoxTree, around, padded};

/// A gap wider than rounding is closed only up to this share of the length of a path beside it.
/// A larger share would join the dashes of a line that is drawn dash by dash.
const GAP_TO_LENGTH: f64 = 0.1;
/// An end with more open ends than this within reach is in a crowd, where a join would be a guess.
const MOST_RIVALS: usize = 64;
/// The least cosine of the angle between two chords of the same curve.
const PARALLEL: f64 = 0.98;

/// Gives ends that are the same point the same coordinates, and keeps one of each open path of a
/// layer, whichever way it runs. Specks are dropped.
pub(super) fn distinct(paths: Vec<Path>, tolerances: Tolerances) -> Vec<Path> {
    let mut clusters = Clusters::new(tolerances.same_point);
    let mut seen: HashMap<_, usize> = HashMap::new();
    let mut kept: Vec<Path> = Vec::with_capacity(paths.len());
    for mut path in paths {
        let [start, end] = path.ends().map(|end| clusters.number(end));
        let last = path.segment_count();
        path.points[0] = clusters.points[start as usize];
        path.points[last] = clusters.points[end as usize];
        if path.length() <= tolerances.same_point {
            continue;
        }
        if start != end {
            match seen.entry((start.min(end), start.max(end), last, path.layer)) {
                Entry::Vacant(entry) => drop(entry.insert(kept.len())),
                Entry::Occupied(entry) => {
                    let first = &mut kept[*entry.get()];
                    if is_copy(first, &path, tolerances) {
                        first.is_repeated = true;
                        continue;
                    }
                }
            }
        }
        kept.push(path);
    }
    kept
}

/// Whether two paths with the same ends and number of points have the same points.
fn is_copy(one: &Path, other: &Path, tolerances: Tolerances) -> bool {
    let is_same = |(a, b): (&DVec2, &DVec2)| a.distance(*b) <= tolerances.same_point;
    one.points.iter().zip(&other.points).all(is_same)
        || one.points.iter().zip(other.points.iter().rev()).all(is_same)
}

/// Joins pairs of open ends, the nearest first. Returns the places of the gaps that need a notice.
pub(super) fn join(paths: &mut [Path], tolerances: Tolerances) -> Vec<DVec2> {
    let open = open_ends(paths);
    let lengths: Vec<f64> = open.iter().map(|(end, _)| paths[end / 2].length()).collect();
    let tree = BoxTree::new(open.iter().map(|(_, point)| [*point; 2]));
    let pairs_of = |index: usize| {
        let (end, point) = open[index];
        let reach = (GAP_TO_LENGTH * lengths[index]).clamp(tolerances.rounding, tolerances.to_end);
        let rivals = tree.some_meeting(padded([point; 2], reach), MOST_RIVALS).unwrap_or_default();
        let pair = |other: usize| (point.distance(open[other].1), index, other);
        let mut pairs: Vec<_> = rivals.into_iter().map(pair).collect();
        // A path may close on itself, unless it is so short that it is all gap.
        pairs.retain(|(gap, _, other)| {
            let is_own = open[*other].0 / 2 == end / 2;
            *other != index && *gap <= reach && !(is_own && 2.0 * gap > lengths[index])
        });
        pairs
    };
    let mut pairs: Vec<_> = (0..open.len()).into_par_iter().flat_map_iter(pairs_of).collect();
    pairs.sort_by(|one, other| one.0.total_cmp(&other.0));
    let (mut is_joined, mut gaps) = (vec![false; open.len()], Vec::new());
    for (gap, one, other) in pairs {
        if is_joined[one] || is_joined[other] {
            continue;
        }
        let ends = [open[one].0, open[other].0];
        if runs_along(paths, ends, tolerances) || runs_along(paths, [ends[1], ends[0]], tolerances)
        {
            continue;
        }
        let segments @ [[a, b], [c, d]] = ends.map(|end| end_segment(paths, end));
        let corner = corner(segments, gap);
        // Lines that end side by side, as those of a hatch pattern do, have no gap between them.
        let is_abreast =
            corner.is_none() && (b - a).normalize().dot((d - c).normalize()) > PARALLEL;
        if is_abreast && gap > tolerances.rounding {
            continue;
        }
        (is_joined[one], is_joined[other]) = (true, true);
        match corner {
            Some(corner) => ends.into_iter().for_each(|end| move_end(paths, end, corner)),
            None => extend_end(paths, ends[0], open[other].1),
        }
        gaps.extend((gap > tolerances.rounding).then_some(open[one].1));
    }
    gaps
}

/// Brings each open end that stops just short of a line, or just past it, onto that line.
/// Returns the places of the gaps that need a notice.
pub(super) fn attach(paths: &mut [Path], tolerances: Tolerances) -> Vec<DVec2> {
    let open = open_ends(paths);
    if open.is_empty() {
        return Vec::new();
    }
    let segments: Vec<(usize, usize)> = (paths.iter().enumerate())
        .flat_map(|(owner, path)| (0..path.segment_count()).map(move |index| (owner, index)))
        .collect();
    let tree = BoxTree::new(segments.iter().map(|(owner, at)| around(paths[*owner].segment(*at))));
    let most_tests = limits::COMPARISONS.most as usize / open.len();
    let target = |(end, point): &(usize, DVec2)| {
        let path = &paths[end / 2];
        let reach = (GAP_TO_LENGTH * path.length()).min(tolerances.to_line);
        // The path's own first stretch is near the end too, and is no target.
        let from_end = |at: usize| from_end(path, *end, at);
        let is_near =
            |at: &usize| nearest(path.segment(from_end(*at)), *point).distance(*point) <= reach;
        let stretch = (0..path.segment_count()).take_while(is_near).count();
        (tree.some_meeting(padded([*point; 2], reach), most_tests)?.into_iter())
            .map(|index| segments[index])
            .filter(|(owner, at)| *owner != end / 2 || from_end(*at) >= stretch)
            .map(|(owner, at)| nearest(paths[owner].segment(at), *point))
            .min_by(|a, b| a.distance_squared(*point).total_cmp(&b.distance_squared(*point)))
            .filter(|target| (tolerances.same_point..=reach).contains(&target.distance(*point)))
    };
    let targets: Vec<Option<DVec2>> = open.par_iter().map(target).collect();
    let mut gaps = Vec::new();
    for ((end, point), target) in open.into_iter().zip(targets) {
        let Some(target) = target else { continue };
        let ([before, _], gap) = (end_segment(paths, end), point.distance(target));
        match before.distance(point) > 2.0 * gap {
            true => move_end(paths, end, target),
            false => extend_end(paths, end, target),
        }
        gaps.extend((gap > tolerances.rounding).then_some(point));
    }
    gaps
}

/// The ends that no other end shares, with their places.
fn open_ends(paths: &[Path]) -> Vec<(usize, DVec2)> {
    let mut ends: Vec<(usize, DVec2)> = paths.iter().flat_map(Path::ends).enumerate().collect();
    ends.par_sort_unstable_by_key(|(_, point)| point.to_array().map(f64::to_bits));
    let alone = ends.chunk_by(|one, other| one.1 == other.1).filter(|same| same.len() == 1);
    let mut open: Vec<_> = alone.map(|same| same[0]).collect();
    open.sort_unstable_by_key(|(end, _)| *end);
    open
}

/// Whether the first end lies on the last stretch before the second, and is parallel to it.
/// The paths then overlap, and there is no gap to close.
fn runs_along(paths: &[Path], [end, other]: [usize; 2], tolerances: Tolerances) -> bool {
    let ([before, point], path) = (end_segment(paths, end), &paths[other / 2]);
    let is_under = |at: usize| {
        let segment @ [from, to] = path.segment(at);
        nearest(segment, point).distance(point)
            <= tolerances.same_point + path.sagitta(at, tolerances)
            && (to - from).normalize().dot((point - before).normalize()).abs() > PARALLEL
    };
    let is_near =
        |at: &usize| nearest(path.segment(*at), point).distance(point) <= tolerances.to_end;
    (0..path.segment_count()).map(|at| from_end(path, other, at)).take_while(is_near).any(is_under)
}

/// The index of the segment that is `count` segments from an end of its path. It is its own inverse.
fn from_end(path: &Path, end: usize, count: usize) -> usize {
    if end.is_multiple_of(2) { count } else { path.segment_count() - 1 - count }
}

/// Where two end segments meet if they are trimmed or extended by little more than the gap.
fn corner([[a, b], [c, d]]: [[DVec2; 2]; 2], gap: f64) -> Option<DVec2> {
    let point = b + (b - a) * (d - b).perp_dot(d - c) / (b - a).perp_dot(d - c);
    let suits = |before: DVec2, end: DVec2| {
        point.distance(end) <= 2.0 * gap && (point - before).dot(end - before) > 0.0
    };
    (suits(a, b) && suits(c, d)).then_some(point)
}

/// The point before an end, and the end.
fn end_segment(paths: &[Path], end: usize) -> [DVec2; 2] {
    let path = &paths[end / 2];
    match end % 2 {
        0 => [path.points[1], path.points[0]],
        _ => path.segment(path.segment_count() - 1),
    }
}

fn move_end(paths: &mut [Path], end: usize, to: DVec2) {
    let path = &mut paths[end / 2];
    let index = end % 2 * path.segment_count();
    path.points[index] = to;
}

fn extend_end(paths: &mut [Path], end: usize, to: DVec2) {
    let points = &mut paths[end / 2].points;
    points.insert(end % 2 * points.len(), to);
}
