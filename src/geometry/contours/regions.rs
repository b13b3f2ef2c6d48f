//! Which region each point of the plane is in: none, the shape, or one of a map's features.

use glam::{DVec2, DVec3, UVec2};
use rayon::prelude::*;

use crate::cpu::Cpu;
use crate::executor::Executor;
use crate::math::{Interval, Jet};
use crate::program::Program;
use crate::tables::{LeafCache, Purpose};
use crate::{Bounds, Field, Monitor, Result};

/// [`OUTSIDE`], or 1 + the index of a feature. A plain shape is one feature.
pub(super) type Label = u32;
const OUTSIDE: Label = 0;

/// Just under ½, so that rounding does not break a plateau of exactly ½ into specks.
const LEVEL: f64 = 0.5 - 1e-11;

/// The most buckets along a side, and the most entries in all of them. More buckets leave fewer
/// features to test at each point, and take more memory.
const MOST_BUCKETS: f64 = 512.0;
const MOST_ENTRIES: u64 = 20_000_000;
/// Two features' values tie within this, when exact and when read from tables. Each is a little
/// above the error of those values: less would let noise draw a border, and more would move one.
const EXACT_TIE: f64 = 1e-9;
const TABLE_TIE: f64 = 3e-5;
/// About how many points tracing evaluates for each radius of a shape's size. The planner weighs
/// that against the cost of building a table.
const SAMPLES_TO_A_RADIUS: f64 = 1000.0;

/// The smoothed union of some features, and the smoothed field of each, which is its basis.
pub(super) struct Regions<'a> {
    bounds: Bounds,
    pub whole: Program<'a>,
    features: Vec<(Bounds, Program<'a>)>,
    /// Bases that differ by less than this are taken as equal, and the earlier feature wins.
    tie: f64,
    /// A square grid over the bounds, with the features that reach each bucket.
    side: u32,
    buckets: Vec<Vec<u32>>,
}

impl<'a> Regions<'a> {
    /// With `exact`, no table stands in for a field.
    pub fn new(
        whole: &'a Field,
        features: &'a [Field],
        exact: bool,
        monitor: &Monitor,
    ) -> Result<Self> {
        let program = |field: &'a Field| -> Result<(Bounds, Program<'a>)> {
            monitor.check()?;
            let bounds = field.support()?;
            let radius = field.smoothing().map_or(f64::INFINITY, |smoothing| smoothing.radius());
            let count = SAMPLES_TO_A_RADIUS * bounds.longest() / radius;
            let near_outline = Purpose::Samples { count, area: radius * radius };
            let purpose = if exact { Purpose::Points } else { near_outline };
            Ok((bounds, Program::new(field, purpose, Cpu.edge_cost(), &LeafCache::default())))
        };
        let (bounds, whole) = program(whole)?;
        let features: Vec<_> = features.par_iter().map(program).collect::<Result<_>>()?;
        let side = (4.0 * (features.len() as f64).sqrt()).clamp(1.0, MOST_BUCKETS) as u32;
        let tie = if exact { EXACT_TIE } else { TABLE_TIE };
        let mut regions = Self { bounds, whole, features, tie, side, buckets: Vec::new() };
        regions.fill_buckets();
        Ok(regions)
    }

    /// The number of regions, the outside apart.
    pub fn count(&self) -> usize {
        self.features.len().max(1)
    }

    /// Inside the smoothed union, this is the feature whose basis is largest.
    pub fn label(&self, point: DVec2) -> Label {
        let point = point.extend(0.0);
        let value = |program: &Program| program.jet(program.inward(point)).value;
        let spot = Bounds { min: point, max: point };
        if !holds(self.bounds, spot) || !(LEVEL..).contains(&value(&self.whole)) {
            return OUTSIDE;
        }
        let listed = self.buckets[self.index(self.bucket(point))].iter();
        let near = listed.filter(|index| holds(self.features[**index as usize].0, spot));
        let values = near.map(|index| (*index, value(&self.features[*index as usize].1)));
        let best = values.reduce(|a, b| if b.1 > a.1 + self.tie { b } else { a });
        1 + best.map_or(0, |(index, _)| index)
    }

    /// A smooth function that is 0 on the border between two labels, in whichever order they come.
    pub fn difference(&self, point: DVec2, labels: [Label; 2]) -> Jet {
        let jet = |program: &Program| {
            let jet = program.jet(program.inward(point.extend(0.0)));
            Jet::new(jet.value, jet.gradient * program.unit)
        };
        if labels.contains(&OUTSIDE) {
            return jet(&self.whole) - Jet::constant(0.5);
        }
        let [one, other] = labels.map(|label| jet(&self.features[label as usize - 1].1));
        one - other
    }

    /// Whether all of a box is sure to have one label.
    pub fn is_uniform(&self, corners: [DVec2; 2]) -> bool {
        let [min, max] = corners.map(|corner| corner.extend(0.0));
        let range = |program: &Program| {
            program.range(program.inward(min.midpoint(max)), (max - min) / 2.0 * program.unit)
        };
        let whole = range(&self.whole);
        if whole.high < LEVEL
            || min.cmpgt(self.bounds.max).any()
            || max.cmplt(self.bounds.min).any()
        {
            return true;
        }
        let [first, last] = [min, max].map(|corner| self.bucket(corner));
        let is_full = whole.low >= LEVEL && holds(self.bounds, Bounds { min, max });
        if !is_full || (last - first).max_element() > 1 {
            return false;
        }
        let mut near: Vec<u32> =
            self.indices([first, last]).flat_map(|index| &self.buckets[index]).copied().collect();
        near.sort_unstable();
        near.dedup();
        let ranges = near.iter().map(|index| range(&self.features[*index as usize].1));
        let ranges: Vec<Interval> = ranges.filter(|range| range.high > 0.0).collect();
        ranges.iter().skip(1).all(|other| other.high <= ranges[0].low + self.tie)
    }

    fn fill_buckets(&mut self) {
        let spans = |regions: &Self| -> Vec<[UVec2; 2]> {
            let boxes = regions.features.iter().map(|(bounds, _)| [bounds.min, bounds.max]);
            boxes.map(|corners| corners.map(|corner| regions.bucket(corner))).collect()
        };
        let entries = |[first, last]: [UVec2; 2]| u64::from((last - first + 1).element_product());
        while self.side > 1 && spans(self).into_iter().map(entries).sum::<u64>() > MOST_ENTRIES {
            self.side /= 2;
        }
        let mut buckets = vec![Vec::new(); self.side.pow(2) as usize];
        for (span, feature) in spans(self).into_iter().zip(0..) {
            self.indices(span).for_each(|index| buckets[index].push(feature));
        }
        self.buckets = buckets;
    }

    fn bucket(&self, point: DVec3) -> UVec2 {
        let share = (point - self.bounds.min).truncate() / self.bounds.size().truncate();
        (share * f64::from(self.side)).as_uvec2().min(UVec2::splat(self.side - 1))
    }

    fn index(&self, bucket: UVec2) -> usize {
        (bucket.y * self.side + bucket.x) as usize
    }

    fn indices(&self, [first, last]: [UVec2; 2]) -> impl Iterator<Item = usize> {
        (first.y..=last.y)
            .flat_map(move |y| (first.x..=last.x).map(move |x| self.index(UVec2::new(x, y))))
    }
}

#[inline]
fn holds(outer: Bounds, inner: Bounds) -> bool {
    (outer.min.cmple(inner.min) & inner.max.cmple(outer.max)).all()
}
