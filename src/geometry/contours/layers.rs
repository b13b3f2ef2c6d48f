//! Sorting a map's features into layers, within each of which none overlap.
//!
//! A layer is smoothed as one coverage, so neighbours should be in the same layer. Each layer
//! therefore starts from the largest feature that is left, and spreads from neighbour to neighbour.
//! Districts so end up in one layer, and the parks within them in the next.

use std::collections::VecDeque;

use crate::outline::Cropper;
use crate::outline::{ring_edges, signed_area};
use crate::util::box_tree::BoxTree;
use crate::{Error, Monitor, Outline, Result};

/// Features overlap if they have this share of the smaller one in common, or a patch whose mean
/// width is this share of the radius. Anything less is a sliver from digitising a border twice,
/// and is divided between them. Smaller shares would keep more slivers as overlaps.
const OVERLAP_TO_AREA: f64 = 0.02;
const OVERLAP_TO_RADIUS: f64 = 0.5;
/// Lengths or areas that differ by less than this share are equal but for rounding.
const ROUNDING: f64 = 1e-9;

/// Features by their indices, in rising order.
pub(super) struct Layer {
    pub members: Vec<usize>,
    /// Neighbours from earlier layers. They are traced again, so that borders with them stay put.
    context: Vec<usize>,
}

impl Layer {
    /// The members and their context.
    pub fn traced(&self) -> Vec<usize> {
        let mut all = [&self.members[..], &self.context].concat();
        all.sort_unstable();
        all
    }
}

/// The features that one feature shares a border with, and those that it overlaps.
#[derive(Clone, Default)]
struct Contacts {
    neighbours: Vec<usize>,
    overlapping: Vec<usize>,
}

/// Puts each outline into exactly one layer.
pub(super) fn sort(outlines: &[&Outline], radius: f64, monitor: &Monitor) -> Result<Vec<Layer>> {
    let mut left: Vec<usize> = (0..outlines.len()).collect();
    if is_coverage(outlines, radius)? {
        return Ok(vec![Layer { members: left, context: Vec::new() }]);
    }
    let contacts = contacts(outlines, radius, monitor)?;
    left.sort_by(|one, other| outlines[*other].area().total_cmp(&outlines[*one].area()));
    let mut is_placed = vec![false; outlines.len()];
    // For each feature, the last layer that has taken it or one that overlaps it.
    let mut barred_from = vec![usize::MAX; outlines.len()];
    let mut layers = Vec::new();
    while !left.is_empty() {
        let mut admit = |feature: usize| {
            let is_free =
                std::mem::replace(&mut barred_from[feature], layers.len()) != layers.len();
            let overlapping = contacts[feature].overlapping.iter().filter(|_| is_free);
            overlapping.for_each(|other| barred_from[*other] = layers.len());
            is_free
        };
        let mut members = Vec::new();
        for seed in &left {
            let mut queue = VecDeque::from([*seed]);
            while let Some(feature) = queue.pop_front() {
                if !is_placed[feature] && admit(feature) {
                    is_placed[feature] = true;
                    members.push(feature);
                    queue.extend(&contacts[feature].neighbours);
                }
            }
        }
        let around = members.iter().flat_map(|member| &contacts[*member].neighbours).copied();
        let context = around.filter(|other| is_placed[*other] && admit(*other)).collect();
        members.sort_unstable();
        left.retain(|feature| !is_placed[*feature]);
        layers.push(Layer { members, context });
    }
    Ok(layers)
}

/// Whether so little is covered twice that no two outlines can count as overlapping.
fn is_coverage(outlines: &[&Outline], radius: f64) -> Result<bool> {
    let areas = || outlines.iter().map(|outline| outline.area());
    let twice = areas().sum::<f64>() - Outline::union(outlines.iter().copied())?.area();
    let least_patch = (OVERLAP_TO_RADIUS * radius).powi(2);
    Ok(twice <= least_patch && areas().all(|area| twice <= OVERLAP_TO_AREA * area))
}

fn contacts(outlines: &[&Outline], radius: f64, monitor: &Monitor) -> Result<Vec<Contacts>> {
    let overlap = |error: Error| error.about("the features overlap");
    let tree = BoxTree::new(outlines.iter().map(|outline| outline.corners()));
    let (mut contacts, mut cropper) =
        (vec![Contacts::default(); outlines.len()], Cropper::default());
    for (one, outline) in outlines.iter().enumerate() {
        for other in tree.meeting(outline.corners()).into_iter().filter(|other| *other > one) {
            monitor.check()?;
            let [a, b] = cropper.crop([outline, outlines[other]]).map_err(overlap)?;
            let common = a.intersection(&b);
            let smaller = outline.area().min(outlines[other].area());
            if common.area() > OVERLAP_TO_AREA * smaller || has_wide_part(&common, radius) {
                contacts[one].overlapping.push(other);
                contacts[other].overlapping.push(one);
            } else if Outline::union([&a, &b]).map_err(overlap)?.perimeter()
                < (a.perimeter() + b.perimeter()) * (1.0 - ROUNDING)
            {
                contacts[one].neighbours.push(other);
                contacts[other].neighbours.push(one);
            }
        }
    }
    Ok(contacts)
}

/// Whether any connected part is wider than a sliver. A strip's width is twice its area over its
/// perimeter.
fn has_wide_part(outline: &Outline, radius: f64) -> bool {
    outline.polygons().iter().any(|rings| {
        let area: f64 = rings.iter().map(|ring| signed_area(ring)).sum();
        let edges = rings.iter().flat_map(|ring| ring_edges(ring));
        2.0 * area > OVERLAP_TO_RADIUS * radius * edges.map(|[a, b]| a.distance(b)).sum::<f64>()
    })
}
