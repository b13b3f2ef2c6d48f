//! Groups heights that differ only by rounding or jitter into levels.

use glam::DVec3;

/// The most jitter that a level may hold.
#[derive(Clone, Copy)]
pub(in crate::import) struct Jitter {
    /// As a share of the least distance between levels.
    pub of_spacing: f64,
    /// As a share of the contours' size.
    pub of_size: f64,
}

impl Jitter {
    /// Between the points of one contour, which are surely meant to share a plane. More reads
    /// noisier files, but flattens contours that are really warped.
    pub const WITHIN_CONTOUR: Self = Self { of_spacing: 0.25, of_size: 0.02 };
    /// Between contours that are each flat. It is tighter, since they may be meant as two planes.
    pub const BETWEEN_CONTOURS: Self = Self { of_spacing: 0.05, of_size: 0.005 };
}

/// A partition of heights into levels, from the lowest up.
pub(in crate::import) struct Levels {
    /// The lowest, the median and the highest height of each.
    levels: Vec<[f64; 3]>,
}

impl Levels {
    /// Starts a level wherever `sorted` heights are more than `tolerance` apart.
    pub fn new(sorted: &[f64], tolerance: f64) -> Self {
        let groups = sorted.chunk_by(|low, high| high - low <= tolerance);
        Self {
            levels: groups.map(|own| [own[0], own[own.len() / 2], own[own.len() - 1]]).collect(),
        }
    }

    /// Ever coarser partitions, from twice `finest`, whose levels are at most `widest` thick and
    /// stand clear of each other as `jitter` asks.
    pub fn coarser(
        sorted: &[f64],
        finest: f64,
        widest: f64,
        jitter: Jitter,
    ) -> impl Iterator<Item = Self> {
        let doubled = move |last: &f64| (*last < widest).then(|| (2.0 * last).min(widest));
        let tolerances = std::iter::successors(Some(finest), doubled).skip(1);
        tolerances
            .map(|tolerance| Self::new(sorted, tolerance))
            .filter(move |own| own.thickness() <= widest.min(jitter.of_spacing * own.spacing()))
    }

    pub fn len(&self) -> usize {
        self.levels.len()
    }

    /// The level that holds one of the heights.
    pub fn index(&self, height: f64) -> usize {
        self.levels.partition_point(|[low, ..]| *low <= height).saturating_sub(1)
    }

    pub fn height(&self, index: usize) -> f64 {
        self.levels[index][1]
    }

    /// That of the thickest level.
    pub fn thickness(&self) -> f64 {
        self.levels.iter().map(|[low, _, high]| high - low).max_by(f64::total_cmp).unwrap_or(0.0)
    }

    /// The least distance between two levels. It is infinite if there is only one.
    pub fn spacing(&self) -> f64 {
        let steps = self.levels.windows(2).map(|pair| pair[1][1] - pair[0][1]);
        steps.min_by(f64::total_cmp).unwrap_or(f64::INFINITY)
    }
}

/// How far apart `sorted` heights may be through the rounding of their digits alone.
pub(in crate::import) fn rounding(sorted: &[f64]) -> f64 {
    let (Some(low), Some(high)) = (sorted.first(), sorted.last()) else { return 1e-9 };
    ((high - low) * 1e-4).max(low.abs().max(high.abs()) * 1e-7).max(1e-9)
}

pub(in crate::import) fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values
}

/// The middle value, or the upper of the two. It is 0 if there are none.
pub(super) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let values = sorted(values);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

/// The greatest value less the least.
pub(super) fn span(values: impl Iterator<Item = f64>) -> f64 {
    let (low, high) =
        values.fold((f64::MAX, f64::MIN), |(low, high), at| (low.min(at), high.max(at)));
    (high - low).max(0.0)
}

/// The longest side of the box round `points`.
pub(in crate::import) fn size(points: &[DVec3]) -> f64 {
    DVec3::from([0, 1, 2].map(|axis| span(points.iter().map(|point| point[axis])))).max_element()
}
