//! Choosing between edge lists and a table, by accuracy and estimated cost.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::table::{FLUSH, TableLattice};
use crate::flatten::{Layout, WeightedOutlines};

/// What the promise of 1e-5 leaves for interpolation, after flushing and `f32` rounding.
const SAMPLE_TOLERANCE: f64 = 1e-5 - 2.0 * FLUSH;
/// Under half a step of an 8-bit colour.
const PICTURE_TOLERANCE: f64 = 1.5e-3;
/// Normals from a table this close show no ripple.
const SOLID_TOLERANCE: f64 = 6e-3;

/// Budgets for a whole program, in table values, tiles and pyramid cells.
const MOST_VALUES: f64 = 4e7;
const MOST_TILES: f64 = 4e6;
const MOST_PYRAMID_CELLS: f64 = 1e7;
/// Split coordinates are exact for about this many tiles each way.
const MOST_TILES_ACROSS: f64 = 1024.0;

/// Nanoseconds of one core: a lattice point through the filters, an entry in a tile's list, and
/// a piece of outline for each n² of the degree.
const LATTICE_POINT_COST: f64 = 5.0;
const ENTRY_COST: f64 = 40.0;
const PIECE_COST: f64 = 4.0;

/// What a program is wanted for. Lengths are in the field's own units.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Purpose {
    /// Exact values and gradients.
    Points,
    /// Values within the promise, at `count` places whose shadow on the plane covers `area`.
    Samples { count: f64, area: f64 },
    /// A 2D picture of `count` samples over `area`.
    Picture { count: f64, area: f64, pixel: f64 },
    /// A surface to be found by rays.
    Solid { pixel: f64 },
}

/// What is known about where an outline is used.
#[derive(Clone, Copy)]
pub(crate) struct Planner {
    pub purpose: Purpose,
    /// The back end's nanoseconds for one edge at one point, for each n² of the degree.
    pub edge_cost: f64,
    /// How many outlines share the budgets, rounded up so that one more changes no plan.
    pub sharers: f64,
}

/// How one leaf is to be built.
pub(crate) struct Plan {
    /// A hash of all the rest, by which the leaf is found again.
    pub key: u64,
    pub source: WeightedOutlines,
    pub layout: Layout,
    /// The table's lattice, or nothing for edge lists.
    pub lattice: Option<TableLattice>,
    pub pyramid_side: usize,
}

impl Planner {
    /// `scale` is the outline's units to one of the whole field's.
    pub fn plan(&self, outlines: WeightedOutlines, scale: f64) -> Plan {
        let source = &outlines;
        let exact = self.exact_layout(source);
        let (degree, delta) = (source.smoothing.degree() as usize, source.smoothing.delta());
        let cheaper = |tolerance: f64, count: f64, area: f64| {
            let lattice = TableLattice::within(degree, tolerance);
            let per_tile = count * exact.tile.powi(2) / (area * scale * scale);
            let visits = entries(source, &exact) * per_tile.min(count / near_tiles(source, &exact));
            let cost = visits * self.edge_cost * (degree * degree) as f64
                + entries(source, &exact) * ENTRY_COST;
            (self.fits(source, lattice) && table_cost(source, lattice) < cost).then_some(lattice)
        };
        // At the boundary the slope is about 0.4 / δ, and an eighth of a pixel is allowed.
        let allowed = |pixel: f64| 0.05 * pixel * scale / delta;
        let lattice = match self.purpose {
            Purpose::Points => None,
            Purpose::Samples { count, area } => cheaper(SAMPLE_TOLERANCE, count, area),
            Purpose::Picture { count, area, pixel } => {
                cheaper(PICTURE_TOLERANCE.min(allowed(pixel)), count, area)
            }
            // The lattice ignores the camera, so that moving it builds nothing. Close up, where
            // the table would show, the edge lists take over unless they are too long to march.
            Purpose::Solid { pixel } => self.solid_lattice(source).filter(|lattice| {
                let fine = lattice.error() / 4.0 <= allowed(pixel)
                    && (lattice.error() <= SOLID_TOLERANCE
                        || delta < lattice.steps as f64 * pixel * scale / 2.0);
                fine || entries(source, &exact) > 100.0 * near_tiles(source, &exact)
            }),
        };
        let is_solid = matches!(self.purpose, Purpose::Solid { .. });
        let layout = lattice.map_or(exact, |lattice| lattice.layout(source));
        let most_side = if is_solid { 1024.0 } else { 256.0 };
        let pyramid_side = (MOST_PYRAMID_CELLS / self.sharers).sqrt().min(most_side) as usize;
        let mut hasher = DefaultHasher::new();
        for (outline, weight) in &source.parts {
            (outline.fingerprint(), weight.to_bits()).hash(&mut hasher);
        }
        (degree, source.smoothing.radius().to_bits()).hash(&mut hasher);
        (lattice, layout.tile.to_bits(), pyramid_side).hash(&mut hasher);
        Plan { key: hasher.finish(), source: outlines, layout, lattice, pyramid_side }
    }

    /// Small tiles have short lists, but each edge is in more of them.
    fn exact_layout(&self, source: &WeightedOutlines) -> Layout {
        let (radius, size) = (source.smoothing.radius(), source.size());
        let across = (MOST_TILES / self.sharers).sqrt().min(MOST_TILES_ACROSS - 1.0);
        // Past 8 radii to a tile, `f32` coordinates begin to cost accuracy.
        let mut tile = (radius / 2.0).max((size / 128.0).min(8.0 * radius)).max(size / across);
        let budget = (4.0 * source.edge_count).clamp(1e6 / self.sharers, 6e6);
        loop {
            // A little more than the radius, for points that round into the wrong tile.
            let layout = Layout::new(source, tile, radius + 1e-3 * tile);
            if tile >= size || entries(source, &layout) <= budget {
                return layout;
            }
            tile *= 1.5;
        }
    }

    fn solid_lattice(&self, source: &WeightedOutlines) -> Option<TableLattice> {
        let degree = source.smoothing.degree() as usize;
        // Where the radius is large, a finer lattice costs next to nothing and allows more zoom.
        let cheap =
            (800.0 * source.smoothing.delta() / source.size() / self.sharers.powf(0.25)) as usize;
        let wanted = TableLattice::within(degree, SOLID_TOLERANCE).steps.min(16).max(cheap.min(64));
        (3..=wanted)
            .rev()
            .map(|steps| TableLattice { degree, steps })
            .find(|lattice| self.fits(source, *lattice))
    }

    fn fits(&self, source: &WeightedOutlines, lattice: TableLattice) -> bool {
        let layout = lattice.layout(source);
        lattice.side() <= 1024
            && source.size() / layout.tile < MOST_TILES_ACROSS
            && layout.tile_count() <= MOST_TILES / self.sharers
            && near_tiles(source, &layout) * (lattice.side() as f64 + 3.0).powi(2)
                <= MOST_VALUES / self.sharers
    }
}

/// About how many tiles the outline crosses, if it were straightened out.
fn crossings(source: &WeightedOutlines, layout: &Layout) -> f64 {
    1.3 * source.perimeter / layout.tile
}

/// About how many edges all the tiles' lists hold.
fn entries(source: &WeightedOutlines, layout: &Layout) -> f64 {
    let spread = 1.0 + 2.0 * layout.reach;
    (crossings(source, layout) + source.edge_count * spread) * spread
}

/// About how many tiles have any edge.
fn near_tiles(source: &WeightedOutlines, layout: &Layout) -> f64 {
    let spread = 1.0 + 2.0 * layout.reach;
    ((crossings(source, layout) + spread) * spread).min(layout.tile_count())
}

fn table_cost(source: &WeightedOutlines, lattice: TableLattice) -> f64 {
    let (layout, side) = (lattice.layout(source), lattice.side() as f64);
    let overlap = (lattice.padded_side() as f64 / side).powi(2);
    let pieces = (crossings(source, &layout) * side + source.edge_count) * overlap;
    near_tiles(source, &layout) * side * side * overlap * LATTICE_POINT_COST
        + pieces * PIECE_COST * (lattice.degree * lattice.degree) as f64
        + entries(source, &layout) * ENTRY_COST
}
