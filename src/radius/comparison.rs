//! Comparing an outline's rings before and after smoothing.
//!
//! Each point of a smoothed ring votes for the drawn ring that is nearest to it. The smoothed ring
//! then stands for the drawn ring with the most votes among those that turn the same way. If that
//! pairs the rings one to one, the topology is unchanged. Otherwise:
//!
//! | ring without a partner | exterior | hole |
//! | --- | --- | --- |
//! | drawn, with no vote | a dropped island | a closed hole |
//! | drawn, with votes | a closed gap joined it to another | a cut bridge opened it |
//! | smoothed | a cut bridge parted it from the rest | a closed gap enclosed it |

use std::cell::LazyCell;
use std::collections::BTreeMap;

use glam::DVec2;
use rayon::prelude::*;

use super::edge_tree::{EdgeTree, edge_tree};
use super::level_set::{self, LevelSet};
use super::loss::{Kind, Loss};
use super::narrows::{Narrows, has_hairpin};
use super::round::{ALLOWED_CHANGE, Circle};
use crate::outline::signed_area;
use crate::util::box_tree::around;
use crate::{Field, Outline, Ring, Smoothing};

/// Necks and rings this many radii wide are safe at every degree: a disc of the kernel's radius
/// fits, which holds at least π/4 of its weight.
pub(super) const SAFE_WIDTH: f64 = 2.0;
/// A strip this many of the kernel's standard deviations wide survives at every degree.
const VANISHING_WIDTH: f64 = 1.75;
/// A hole or an island that keeps less of its area counts as shrunk.
const LEAST_KEPT_AREA: f64 = 2.0 / 3.0;
/// A tip counts as shortened if it retreats by this many radii, which a corner of over 20° does
/// not, and also by this share of the outline's size, so that some radius keeps even a needle.
const RETREAT_IN_RADII: f64 = 1.5;
const RETREAT_IN_SIZES: f64 = 0.01;
/// A neck counts as broken unless the field at its middle is this far past ½. The mouth of a broken
/// bridge is a neck too, and there the field stays a little past ½. It affects only which place a
/// notice names.
const INTACT_DEPTH: f64 = 0.25;
/// A circle's change is taken from its traced area above this share, and from Newton's steps below.
/// The steps fall short of a large change, and traced areas are too rough for a small one.
const LARGE_CHANGE: f64 = 0.1;

/// An outline, measured once so that it can be compared with its smoothing at many radii.
pub(super) struct Comparison<'a> {
    outline: &'a Outline,
    /// Each polygon's exterior, and then its holes.
    rings: Vec<&'a Ring>,
    /// By ring: the signed area, which is negative for a hole, and the circle if it is round.
    areas: Vec<f64>,
    circles: Vec<Option<Circle>>,
    tree: EdgeTree,
    pub narrows: Narrows,
}

/// What became of a drawn ring.
#[derive(Clone, Default)]
struct Outcome {
    /// Whether it is the nearest drawn ring to any part of the smoothed boundary.
    has_votes: bool,
    /// The area of its partner.
    partner: Option<f64>,
    /// Whether a ring with no partner of its own came from it.
    is_split: bool,
}

impl<'a> Comparison<'a> {
    /// Prepares for radii up to `largest_radius`.
    pub fn new(outline: &'a Outline, largest_radius: f64) -> Self {
        let rings: Vec<&Ring> = outline.rings().collect();
        let tree = edge_tree(rings.iter().copied());
        Self {
            outline,
            areas: rings.iter().map(|ring| signed_area(ring)).collect(),
            circles: rings.par_iter().map(|ring| Circle::fitting(ring)).collect(),
            narrows: Narrows::new(&rings, &tree, outline.size(), SAFE_WIDTH * largest_radius),
            tree,
            rings,
        }
    }

    /// Whether the outline alone shows that nothing is lost, leaving out things narrower than `least`.
    pub fn is_safe(&self, smoothing: Smoothing, least: f64) -> bool {
        let radius = smoothing.radius();
        let mut circles = self.circles.iter().flatten().filter(|circle| circle.radius >= least);
        self.narrows.narrowest(least) >= SAFE_WIDTH * radius
            && circles.all(|circle| circle.most_change(smoothing) <= ALLOWED_CHANGE)
            && !self.rings.par_iter().any(|ring| has_hairpin(ring, self.retreat(radius), radius))
    }

    /// What is lost. It evaluates the field about [`level_set::cost`] times.
    pub fn loss(&self, smoothing: Smoothing) -> Loss {
        let mut loss = Loss::default();
        let Ok(field) = Field::polygon(self.outline, smoothing) else { return loss };
        let smoothed = LevelSet::new(self.outline, smoothing, &field);
        let after = smoothed.rings();
        let (outcomes, splits) = self.pair(&after);
        let after = LazyCell::new(|| edge_tree(&after));
        let necks = self.broken_necks(&smoothed, smoothing.radius());
        // A cut bridge or a closed gap is reported at a broken neck of its ring, or else at `fallback`.
        let mut add_break = |ring: usize, is_bridge: bool, fallback: DVec2| {
            let kind = if is_bridge { Kind::CutBridge } else { Kind::ClosedGap };
            let (place, width) = necks.get(&(ring, is_bridge)).copied().unwrap_or((fallback, 0.0));
            if !self.narrows.touches[ring] {
                loss.add(kind, 1, place, width);
            }
        };
        for (ring, is_exterior, place) in splits {
            add_break(ring, is_exterior, place);
        }
        for (ring, outcome) in outcomes.iter().enumerate() {
            if outcome.has_votes && outcome.partner.is_none() {
                add_break(ring, self.areas[ring] < 0.0, self.middle(ring));
            }
        }
        let mut is_dropped = false;
        for (ring, outcome) in outcomes.iter().enumerate() {
            let area = self.areas[ring];
            if area > 0.0 {
                is_dropped = !outcome.has_votes;
            }
            match outcome.partner {
                // The holes of a dropped island go with it.
                _ if !outcome.has_votes && (area > 0.0 || !is_dropped) => {
                    let kind = if area > 0.0 { Kind::DroppedIsland } else { Kind::ClosedHole };
                    loss.add(kind, 1, self.middle(ring), area.abs());
                }
                Some(kept) if !outcome.is_split => {
                    self.compare_sizes(ring, kept / area, smoothing, &smoothed, &after, &mut loss);
                }
                _ => {}
            }
        }
        loss
    }

    /// What may be lost, judged by widths alone, for when tracing would cost too much.
    pub fn estimated_loss(&self, smoothing: Smoothing) -> Loss {
        let mut loss = Loss::default();
        let limit = VANISHING_WIDTH * smoothing.deviation();
        let neck = self.narrows.necks.first().filter(|neck| neck.width < limit);
        let areas = self.areas.iter().enumerate();
        let smallest =
            areas.min_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).map_or(0, |(ring, _)| ring);
        match self.narrows.count_below(limit) {
            0 => {}
            count => loss.add(
                Kind::Narrow,
                count,
                neck.map_or(self.middle(smallest), |neck| neck.middle),
                0.0,
            ),
        }
        for circle in self.circles.iter().flatten() {
            add_resized(&mut loss, circle, circle.most_change(smoothing).min(1.0));
        }
        loss
    }

    pub fn size(&self) -> f64 {
        self.outline.size()
    }

    pub fn cost(&self, smoothing: Smoothing) -> f64 {
        level_set::cost(self.outline, smoothing)
    }

    /// The outcome of each drawn ring, and the smoothed rings left over: each with the drawn ring
    /// that it came from, whether it is an exterior, and a point of it.
    fn pair(&self, after: &[Ring]) -> (Vec<Outcome>, Vec<(usize, bool, DVec2)>) {
        let count_votes = |ring: &Ring| {
            let nearest = ring.par_iter().step_by(3).with_min_len(256);
            let nearest: Vec<usize> = nearest
                .filter_map(|point| Some(self.tree.nearest_neighbor(*point)?.ring))
                .collect();
            let mut votes: BTreeMap<usize, usize> = BTreeMap::new();
            for run in nearest.chunk_by(|a, b| a == b) {
                *votes.entry(run[0]).or_default() += run.len();
            }
            votes
        };
        let mut tallies: Vec<_> =
            after.par_iter().map(|ring| (signed_area(ring), count_votes(ring), ring[0])).collect();
        // Of several rings that stand for one drawn ring, the largest is its partner.
        tallies.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
        let (mut outcomes, mut splits) = (vec![Outcome::default(); self.rings.len()], Vec::new());
        for (area, votes, point) in tallies {
            votes.keys().for_each(|ring| outcomes[*ring].has_votes = true);
            let turns_alike = |ring: usize| (self.areas[ring] > 0.0) == (area > 0.0);
            let winner = votes.into_iter().max_by_key(|(ring, count)| (turns_alike(*ring), *count));
            let Some((ring, _)) = winner else { continue };
            if turns_alike(ring) && outcomes[ring].partner.is_none() {
                outcomes[ring].partner = Some(area);
            } else {
                outcomes[ring].is_split = true;
                splits.push((ring, area > 0.0, point.into()));
            }
        }
        (outcomes, splits)
    }

    /// For each ring and side, the place and width of its widest neck that smoothing takes away.
    fn broken_necks(
        &self,
        smoothed: &LevelSet,
        radius: f64,
    ) -> BTreeMap<(usize, bool), (DVec2, f64)> {
        let narrow = self.narrows.necks.iter().take_while(|neck| neck.width < SAFE_WIDTH * radius);
        let mut broken = BTreeMap::new();
        for neck in narrow {
            let depth = smoothed.at(neck.middle).value - 0.5;
            if (if neck.is_inside { depth } else { -depth }) < INTACT_DEPTH {
                broken.extend(
                    neck.rings.map(|ring| ((ring, neck.is_inside), (neck.middle, neck.width))),
                );
            }
        }
        broken
    }

    /// Counts what a ring loses although it survives, with `kept` of its area.
    fn compare_sizes(
        &self,
        ring: usize,
        kept: f64,
        smoothing: Smoothing,
        smoothed: &LevelSet,
        after: &LazyCell<EdgeTree, impl FnOnce() -> EdgeTree>,
        loss: &mut Loss,
    ) {
        if let Some(circle) = &self.circles[ring] {
            let by_area = (1.0 - kept.sqrt()).abs();
            let change = if by_area > LARGE_CHANGE {
                by_area
            } else {
                circle.change(self.rings[ring], smoothing, smoothed)
            };
            return add_resized(loss, circle, change);
        }
        if kept < LEAST_KEPT_AREA {
            return loss.add(Kind::Shrunk, 1, self.middle(ring), self.areas[ring].abs());
        }
        let retreat = self.retreat(smoothing.radius());
        if !has_hairpin(self.rings[ring], retreat, smoothing.radius()) {
            return;
        }
        let after: &EdgeTree = after;
        let distance =
            |point: &[f64; 2]| match after.locate_within_distance(*point, retreat.powi(2)).next() {
                Some(_) => None,
                None => after
                    .nearest_neighbor(*point)
                    .map(|edge| edge.ends[0].distance((*point).into())),
            };
        let mut points = self.rings[ring].clone();
        points.dedup_by(|next, last| {
            DVec2::from(*next).distance((*last).into()) < smoothing.radius() / 4.0
        });
        let mut tips: Vec<Option<(f64, [f64; 2])>> = points
            .par_iter()
            .with_min_len(256)
            .map(|point| Some((distance(point)?, *point)))
            .collect();
        // A tip is a run of far vertices, which may span the ring's start.
        let start = tips.iter().position(Option::is_none).unwrap_or(0);
        tips.rotate_left(start);
        for run in tips.split(Option::is_none) {
            if let Some((far, point)) = run.iter().flatten().max_by(|a, b| a.0.total_cmp(&b.0)) {
                loss.add(Kind::Shortened, 1, (*point).into(), *far);
            }
        }
    }

    /// How far a tip must retreat to count as shortened.
    fn retreat(&self, radius: f64) -> f64 {
        (RETREAT_IN_RADII * radius).max(RETREAT_IN_SIZES * self.outline.size())
    }

    /// The middle of a ring's bounding box.
    fn middle(&self, ring: usize) -> DVec2 {
        let [low, high] = around(self.rings[ring].iter().copied().map(DVec2::from));
        low.midpoint(high)
    }
}

fn add_resized(loss: &mut Loss, circle: &Circle, change: f64) {
    if change > ALLOWED_CHANGE {
        loss.add(Kind::Resized, 1, circle.centre, change);
        loss.resizing = loss.resizing.max(change);
    }
}
