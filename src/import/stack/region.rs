//! The region that the contours of one plane enclose.
//!
//! Each contour is cut into loops at the points that it visits twice. That frees the hole of a
//! keyhole contour from its channel, whichever way the hole runs. Loops that repeat another are
//! dropped, and the rest are combined by the even-odd rule, so that one inside another is a hole.

use std::collections::{BTreeMap, HashMap};

use glam::DVec2;

use crate::import::reading::Reading;
use crate::outline::signed_area;
use crate::util::phrases::counted;
use crate::{FillRule, NoticeKind, Outline, Result, Ring};

/// Two regions that differ by less than this share count as the same. More forgives coarser
/// rounding in a copy, but may drop a contour that was meant to cut a thin crescent.
const NEGLIGIBLE: f64 = 0.01;
/// How many regions before it, in sorted order, each is compared with. Copies sort side by side
/// unless they were rounded, and a bound keeps the search linear.
const NEIGHBOURS: usize = 8;

/// Counts of the contours that were not taken at face value.
#[derive(Clone, Copy, Default)]
pub(super) struct Repairs {
    /// With fewer than three points.
    short: usize,
    /// With all their points on a line.
    collinear: usize,
    repeated: usize,
    /// Those that wind twice round some area, so that the fill rule matters.
    overlapping: usize,
}

impl Repairs {
    pub fn plus(self, other: Self) -> Self {
        Self {
            short: self.short + other.short,
            collinear: self.collinear + other.collinear,
            repeated: self.repeated + other.repeated,
            overlapping: self.overlapping + other.overlapping,
        }
    }

    pub fn report(self, rule: FillRule, reading: &mut Reading) {
        (0..self.short).for_each(|_| reading.skip("short contour"));
        (0..self.collinear).for_each(|_| reading.skip("collinear contour"));
        if self.repeated > 0 {
            let count = counted(self.repeated, "repeated contour");
            reading.notice(
                NoticeKind::Skipped,
                format!("left out {count}: each counts once on its plane"),
            );
        }
        if self.overlapping > 0 {
            let count = counted(self.overlapping, "self-crossing contour");
            let outcome = if rule == FillRule::EvenOdd { "a hole" } else { "filled" };
            reading.notice(
                NoticeKind::Guessed,
                format!("found {count}; what one winds round twice is {outcome}"),
            );
        }
    }
}

/// The union of the regions of several structures.
pub(super) fn united(
    structures: &BTreeMap<usize, Vec<Ring>>,
    rule: FillRule,
) -> Result<(Outline, Repairs)> {
    let regions = structures.values().map(|rings| nested(rings, rule));
    let (outlines, repairs): (Vec<Outline>, Vec<Repairs>) = regions.collect::<Result<_>>()?;
    Ok((Outline::union(&outlines)?, repairs.into_iter().fold(Repairs::default(), Repairs::plus)))
}

/// The region of `rings`, where one inside another is a hole. `rule` fills one that crosses itself.
pub(super) fn nested(rings: &[Ring], rule: FillRule) -> Result<(Outline, Repairs)> {
    let (mut regions, mut repairs) = (Vec::new(), Repairs::default());
    for ring in rings {
        let before = regions.len();
        for part in loops(ring) {
            let wound = signed_area(&part).abs();
            let region = Outline::from_rings(&[part], rule)?;
            if !region.is_empty() {
                repairs.overlapping += usize::from(wound > (1.0 + NEGLIGIBLE) * region.area());
                regions.push(region);
            }
        }
        if regions.len() == before {
            *(if ring.len() < 3 { &mut repairs.short } else { &mut repairs.collinear }) += 1;
        }
    }
    let count = regions.len();
    let regions = distinct(regions);
    repairs.repeated = count - regions.len();
    if let [only] = &regions[..] {
        return Ok((only.clone(), repairs));
    }
    let rings: Vec<Ring> = regions.iter().flat_map(Outline::rings).cloned().collect();
    Ok((Outline::from_rings(&rings, FillRule::EvenOdd)?, repairs))
}

/// The ring cut into loops of three or more points, none of which visits a point twice.
fn loops(ring: &Ring) -> Vec<Ring> {
    // Adding zero makes -0 and 0 the same key.
    let key = |point: &[f64; 2]| point.map(|value| (value + 0.0).to_bits());
    let (mut loops, mut path, mut places) = (Vec::new(), Ring::new(), HashMap::new());
    for point in ring {
        if let Some(start) = places.get(&key(point)).copied() {
            let closed = path.split_off(start);
            for visited in &closed {
                places.remove(&key(visited));
            }
            loops.push(closed);
        }
        places.insert(key(point), path.len());
        path.push(*point);
    }
    loops.push(path);
    loops.retain(|ring| ring.len() >= 3);
    loops
}

/// The regions, without those that repeat another.
fn distinct(mut regions: Vec<Outline>) -> Vec<Outline> {
    // Unrelated weights keep the regions of a row, a column or a nest from sharing a key.
    let key = |region: &Outline| {
        let [low, high] = region.corners();
        low.dot(DVec2::new(1.0, 0.618)) + high.dot(DVec2::new(0.414, 0.303))
    };
    regions.sort_by(|one, other| key(one).total_cmp(&key(other)));
    let mut kept: Vec<Outline> = Vec::new();
    for region in regions {
        if !kept.iter().rev().take(NEIGHBOURS).any(|other| is_copy(&region, other)) {
            kept.push(region);
        }
    }
    kept
}

/// Whether two regions are the same but for rounding, and not the two sides of a thin wall.
fn is_copy(one: &Outline, other: &Outline) -> bool {
    let ([low, high], [other_low, other_high]) = (one.corners(), other.corners());
    let shift = (low - other_low).abs().max((high - other_high).abs());
    if shift.cmpgt(NEGLIGIBLE * (high - low)).any() {
        return false;
    }
    let rests = [one.difference(other), other.difference(one)];
    let is_wall = |rest: &Outline| rest.polygons().iter().any(|rings| rings.len() > 1);
    rests[0].area() + rests[1].area() <= NEGLIGIBLE * one.area() && !rests.iter().any(is_wall)
}
