//! Which painted regions are solid, and which stand for the paper.

use glam::DVec2;
use usvg::Color;

use super::paint::Part;
use crate::import::reading::Reading;
use crate::phrases::counted;
use crate::{Outline, Result, Ring, limits};

/// Work that grows with the square of the number of shapes, counted so that it can be refused.
#[derive(Default)]
pub(super) struct Effort(usize);

impl Effort {
    fn spend(&mut self, steps: usize) -> Result<()> {
        self.0 = self.0.saturating_add(steps);
        limits::COMPARISONS.check(self.0)
    }

    /// Counts a union, intersection or difference of `outlines`.
    pub fn overlay<'a>(&mut self, outlines: impl IntoIterator<Item = &'a Outline>) -> Result<()> {
        self.spend(outlines.into_iter().map(|outline| 10 * outline.edge_count()).sum())
    }
}

pub(super) fn is_white(color: Color) -> bool {
    is_like(color, Color::white())
}

pub(super) fn is_light(color: Color) -> bool {
    0.2126 * f32::from(color.red) + 0.7152 * f32::from(color.green) + 0.0722 * f32::from(color.blue)
        >= 127.5
}

fn is_like(one: Color, other: Color) -> bool {
    let channels = [(one.red, other.red), (one.green, other.green), (one.blue, other.blue)];
    channels.iter().all(|(one, other)| one.abs_diff(*other) <= 10)
}

fn boxes_meet(one: &Outline, other: &Outline) -> bool {
    let ([low, high], [from, to]) = (one.corners(), other.corners());
    low.cmple(to).all() && from.cmple(high).all()
}

/// The parts that are seen as ink, each less the paper-coloured parts painted over it.
pub(super) fn solid_parts<'a>(
    mut parts: Vec<Part<'a>>,
    page: Option<DVec2>,
    reading: &mut Reading,
) -> Result<Vec<Part<'a>>> {
    let mut backdrop = None;
    while page.is_some_and(|page| has_backdrop(&parts, page)) {
        backdrop = Some(parts.remove(0).color);
    }
    if backdrop.is_some() {
        reading.notice("left out the background that fills the page");
    }
    let sheet = backdrop.flatten();
    let white_is_paper = backdrop.is_none() || sheet.is_some_and(is_light);
    let is_paper = |part: &Part| {
        part.color.is_some_and(|color| {
            sheet.is_some_and(|sheet| is_like(sheet, color)) || (white_is_paper && is_white(color))
        })
    };
    let (pale, inked): (Vec<usize>, Vec<usize>) =
        (0..parts.len()).partition(|index| is_paper(&parts[*index]));
    let mut effort = Effort::default();
    effort.spend(pale.len().saturating_mul(inked.len()) / 4)?;

    // White that is away from all ink was drawn to be seen, on some darker page.
    let mut paper = pale;
    if backdrop.is_none() {
        let meets =
            |one: usize, other: usize| boxes_meet(&parts[one].outline, &parts[other].outline);
        paper.retain(|pale| inked.iter().any(|ink| meets(*pale, *ink)));
    }
    let mut cut = 0;
    for ink in inked {
        let region = &parts[ink].outline;
        let later = paper[paper.partition_point(|pale| *pale < ink)..].iter().map(|at| &parts[*at]);
        let over = later.filter(|part| part.opacity >= 0.5 && boxes_meet(&part.outline, region));
        let over: Vec<&Outline> = over.map(|part| &part.outline).collect();
        if !over.is_empty() {
            effort.overlay(over.iter().copied().chain([region]))?;
            let rest = region.difference(&Outline::union(over)?);
            cut += usize::from(rest.area() < 0.999 * region.area());
            parts[ink].outline = rest;
        }
    }
    if cut > 0 {
        let paint = if white_is_paper { "white paint" } else { "the background's colour" };
        reading
            .notice(format!("{paint} is taken as paper, and cut out of {}", counted(cut, "shape")));
    }
    let solid = parts.into_iter().enumerate().filter(|(at, _)| paper.binary_search(at).is_err());
    Ok(solid.map(|(_, part)| part).collect())
}

/// Whether the first part fills the page and would swallow a drawing on top of it. A dark plate
/// with only white on it is no backdrop: it is a part with holes.
fn has_backdrop(parts: &[Part], page: DVec2) -> bool {
    let Some((first, rest)) = parts.split_first() else { return false };
    let [low, high] = first.outline.corners();
    let fills_page = low.cmple(page * 0.002).all()
        && high.cmpge(page * 0.998).all()
        && first.outline.area() >= 0.9999 * (high - low).element_product();
    let stands_out = |part: &Part| match (first.color, part.color) {
        _ if part.element == first.element => false,
        (Some(under), Some(over)) => !is_like(under, over) && !is_white(over),
        (_, over) => !over.is_some_and(is_white),
    };
    fills_page && rest.iter().any(stands_out)
}

/// What is left when each layer in turn is added, if it is marked true, or taken away.
pub(super) fn stack(layers: &[(Outline, bool)]) -> Result<Outline> {
    /// The solid, and all that the layers cover. Halving keeps the work near linear.
    fn merge(runs: &[&[(Outline, bool)]]) -> Result<[Outline; 2]> {
        if runs.len() <= 1 {
            let layers = runs.first().copied().unwrap_or_default();
            let cover = Outline::union(layers.iter().map(|(outline, _)| outline))?;
            let adds = layers.first().is_some_and(|(_, adds)| *adds);
            return Ok([if adds { cover.clone() } else { Outline::union([])? }, cover]);
        }
        let (lower, upper) = runs.split_at(runs.len() / 2);
        let ([under, under_cover], [over, over_cover]) = (merge(lower)?, merge(upper)?);
        let solid = Outline::union([&under.difference(&over_cover), &over])?;
        Ok([solid, Outline::union([&under_cover, &over_cover])?])
    }
    let [solid, _] = merge(&layers.chunk_by(|one, next| one.1 == next.1).collect::<Vec<_>>())?;
    Ok(solid)
}

/// What a cutter leaves: a loop wholly inside another is a hole in it, and loops that only
/// overlap are united.
pub(super) fn nest(rings: &[Ring]) -> Result<Outline> {
    let mut loops = rings.iter().map(|ring| Outline::filled(ring)).collect::<Result<Vec<_>>>()?;
    loops.retain(|region| !region.is_empty());
    loops.sort_by(|one, other| other.area().total_cmp(&one.area()));
    let corners: Vec<[DVec2; 2]> = loops.iter().map(Outline::corners).collect();
    let mut effort = Effort::default();
    effort.spend(loops.len().saturating_mul(loops.len()) / 16)?;
    let mut depths: Vec<usize> = Vec::new();
    for (inner, [from, to]) in loops.iter().zip(&corners) {
        let mut depth = 0;
        // The larger loops come first, so the first found from the end is the tightest.
        for (at, [low, high]) in corners[..depths.len()].iter().enumerate().rev() {
            if low.cmple(*from).all() && to.cmple(*high).all() {
                effort.spend(loops[at].edge_count())?;
                if encloses(&loops[at], inner) {
                    depth = depths[at] + 1;
                    break;
                }
            }
        }
        depths.push(depth);
    }
    let mut layers: Vec<(usize, Outline)> = depths.into_iter().zip(loops).collect();
    layers.sort_by_key(|(depth, _)| *depth);
    let layers = layers.into_iter().map(|(depth, region)| (region, depth.is_multiple_of(2)));
    stack(&layers.collect::<Vec<_>>())
}

/// Whether `outer` is the larger, and holds places spread all round `inner`.
fn encloses(outer: &Outline, inner: &Outline) -> bool {
    const PROBES: usize = 12;
    let holds = |point: DVec2| {
        let crosses = |[start, end]: &[DVec2; 2]| {
            (start.y > point.y) != (end.y > point.y)
                && ((*end - *start).perp_dot(point - *start) > 0.0) == (end.y > start.y)
        };
        outer.edges().filter(crosses).count() % 2 == 1
    };
    // Each probe is moved a little inward, so that a hole may touch its plate's edge.
    let probes = inner.edges().step_by(inner.edge_count().div_ceil(PROBES));
    let mut probes = probes.map(|[start, end]| start.lerp(end, 0.01) + (end - start).perp() * 1e-4);
    inner.area() < 0.9999 * outer.area() && probes.all(holds)
}
