//! What values an array has: whether it is a mask, a label map or a scan, and a level for a scan.

use rustc_hash::FxHashSet;

use super::samples::Samples;
use crate::{Result, limits};

/// An array of so few whole numbers is a label map, however they are arranged.
const FEW_VALUES: usize = 16;
/// The bins of the histogram from which a level is chosen.
const BINS: usize = 1024;

/// The values of an array, apart from NaN.
pub(super) struct Census {
    /// The least and the greatest finite value. They are reversed if there is none.
    pub range: [f64; 2],
    /// The bits of each value, until there are more than a label map may have.
    distinct: FxHashSet<u64>,
    /// The stretches of one value other than 0 along x, and how many of those are one voxel long.
    stretches: u64,
    lone: u64,
}

impl Census {
    pub fn of(samples: &Samples) -> Result<Self> {
        let mut all = Self::empty();
        samples.map_rows(
            |rows| {
                let mut part = Self::empty();
                for row in rows {
                    samples
                        .encoding
                        .stretches(row, |start, end, value| part.add(end - start, value));
                }
                part
            },
            |part| {
                all.merge(part);
                Ok(())
            },
        )?;
        Ok(all)
    }

    fn empty() -> Self {
        let range = [f64::INFINITY, f64::NEG_INFINITY];
        Self { range, distinct: FxHashSet::default(), stretches: 0, lone: 0 }
    }

    fn is_complete(&self) -> bool {
        self.distinct.len() as u64 <= limits::LABELS.most
    }

    fn add(&mut self, length: u32, value: f64) {
        if value.is_finite() {
            self.range = [self.range[0].min(value), self.range[1].max(value)];
        }
        if !value.is_nan() && self.is_complete() {
            self.distinct.insert(value.to_bits());
            self.stretches += u64::from(value != 0.0);
            self.lone += u64::from(value != 0.0 && length == 1);
        }
    }

    fn merge(&mut self, other: Self) {
        self.range = [self.range[0].min(other.range[0]), self.range[1].max(other.range[1])];
        if self.is_complete() {
            self.distinct.extend(other.distinct);
        }
        self.stretches += other.stretches;
        self.lone += other.lone;
    }

    fn values(&self) -> impl Iterator<Item = f64> {
        self.distinct.iter().map(|bits| f64::from_bits(*bits))
    }

    /// The value from which a mask is inside, if this is one: the higher of two, or the only one.
    pub fn mask_level(&self) -> Option<f64> {
        let highest = self.values().max_by(f64::total_cmp).unwrap_or(0.0);
        let is_blank = self.distinct.len() < 2 && highest == 0.0;
        (self.distinct.len() <= 2).then_some(if is_blank { 1.0 } else { highest })
    }

    /// All the values, rising, if they are whole numbers and few enough to be labels.
    pub fn whole_values(&self) -> Option<Vec<i64>> {
        let whole = |value: f64| (value as i64 as f64 == value).then_some(value as i64);
        let mut values: Vec<i64> = self.values().map(whole).collect::<Option<_>>()?;
        values.sort_unstable();
        self.is_complete().then_some(values)
    }

    /// Whether whole values look like labels. Those fill regions, where a scan's change at nearly
    /// every voxel.
    pub fn has_regions(&self) -> bool {
        self.range[0] >= 0.0
            && (self.distinct.len() <= FEW_VALUES || 2 * self.lone < self.stretches)
    }

    /// The level that best splits the values into two classes, by Otsu's method.
    pub fn otsu_level(&self, samples: &Samples) -> Result<f64> {
        let [low, high] = self.range;
        let width = high / BINS as f64 - low / BINS as f64;
        let mut counts = [0u64; BINS];
        samples.map_rows(
            |rows| {
                let mut counts = vec![0u64; BINS];
                for row in rows {
                    samples.encoding.stretches(row, |start, end, value| {
                        let bin = (((value - low) / width) as usize).min(BINS - 1);
                        counts[bin] += if value.is_finite() { u64::from(end - start) } else { 0 };
                    });
                }
                counts
            },
            |part| {
                counts.iter_mut().zip(part).for_each(|(count, more)| *count += more);
                Ok(())
            },
        )?;
        Ok(low + width * best_split(&counts))
    }
}

/// The border between bins that makes the variance between the two sides greatest. Where empty bins
/// make several as good, it is the middle one.
fn best_split(counts: &[u64]) -> f64 {
    let moments = || counts.iter().enumerate().map(|(bin, n)| (*n as f64, *n as f64 * bin as f64));
    let (total, total_sum) = moments().fold((0.0, 0.0), |(a, b), (n, sum)| (a + n, b + sum));
    let (mut below, mut below_sum) = (0.0, 0.0);
    let (mut best, mut borders) = (0.0, [counts.len() / 2; 2]);
    for (bin, (count, sum)) in moments().enumerate() {
        (below, below_sum) = (below + count, below_sum + sum);
        let gap = below_sum / below - (total_sum - below_sum) / (total - below);
        let variance = below * (total - below) * gap * gap;
        if variance > best {
            (best, borders) = (variance, [bin + 1; 2]);
        } else if variance == best && count == 0.0 {
            borders[1] = bin + 1;
        }
    }
    (borders[0] + borders[1]) as f64 / 2.0
}
