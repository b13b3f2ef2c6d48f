//! Choosing between edge lists and a table, by accuracy and estimated cost.
//!
//! Single points always get edge lists. For a grid or a 2D picture, the coarsest table that is
//! accurate enough is chosen if building it costs less than visiting the edges would. Rays take so
//! many samples that a solid gets a table unless it is seen too close. Costs are estimated from the
//! outline's perimeter and edge count, without binning it.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::table::{FLUSH, MIN_STEPS, TableLattice};
use crate::flatten::{Layout, WeightedOutlines};

/// What the documented accuracy of 1e-5 leaves for interpolation, after flushing and `f32`
/// rounding.
const SAMPLE_TOLERANCE: f64 = 1e-5 - 2.0 * FLUSH;
/// Under half a step of an 8-bit colour.
const PICTURE_TOLERANCE: f64 = 1.5e-3;
/// Normals from a table this close show no ripple.
const SOLID_TOLERANCE: f64 = 6e-3;

/// Budgets for a whole program, in table values, tiles and pyramid cells. More lets larger jobs
/// have tables and tight ranges, in more memory.
const MOST_VALUES: f64 = 4e7;
const MOST_TILES: f64 = 4e6;
const MOST_PYRAMID_CELLS: f64 = 1e7;
/// The shaders' coordinates (`frame.wgsl`) are exact for about this many tiles each way.
const MOST_TILES_ACROSS: f64 = 1024.0;

/// Nanoseconds of one core: a lattice point through the filters, an entry in a tile's list, and
/// a piece of outline for each n² of the degree.
const LATTICE_POINT_COST: f64 = 5.0;
const ENTRY_COST: f64 = 40.0;
const PIECE_COST: f64 = 4.0;

/// The error allowed in a picture, in pixels over δ. At the boundary the slope is about 0.4 / δ, so
/// this moves it by an eighth of a pixel. More allows coarser tables.
const PIXEL_TOLERANCE: f64 = 0.05;
/// With more edges than this in the mean tile, a solid keeps its table however close it is seen.
/// More gives exact close-ups of denser outlines, slowly.
const MOST_MARCHED_EDGES: f64 = 100.0;
/// The most cells along a pyramid. More gives tighter ranges, and takes longer to build.
const PYRAMID_SIDE: f64 = 256.0;
/// The same for a solid, where each cell that is not ruled out costs many rays their steps.
const SOLID_PYRAMID_SIDE: f64 = 1024.0;
/// The tiles across an outline, where the radius allows. More have shorter lists, and take longer
/// to bin.
const TILES_ACROSS: f64 = 128.0;
/// The same over the square root of its edges, which keeps a simple outline small in memory.
const TILES_PER_ROOT_EDGE: f64 = 5.0;
/// Rays trace the edge lists of an outline that is at least this many δ across, and has at most this
/// many edges in the mean tile. Beyond either, a table repays the time to build it.
const FEWEST_TRACED_DELTAS: f64 = 400.0;
const MOST_TRACED_EDGES: f64 = 12.0;
/// The widest tile, in radii. Wider ones are fewer, but `f32` coordinates within them cost
/// accuracy.
const MOST_TILE_RADII: f64 = 8.0;
/// Tiles grow until their lists hold this many entries for each edge, within `ENTRY_BUDGET`. More
/// keeps the lists shorter, in more memory.
const ENTRIES_PER_EDGE: f64 = 4.0;
/// The entries that a whole program may always have, and the most for one outline.
const ENTRY_BUDGET: [f64; 2] = [1e6, 6e6];
/// The factor by which tiles grow. Less ends nearer to the budget.
const TILE_GROWTH: f64 = 1.5;
/// Added to a tile's reach, in tiles, for points that round into the wrong tile.
const TILE_MARGIN: f64 = 1e-3;
/// A solid's lattice is refined until about half this many cells span the outline, which costs
/// little. More allows closer views before edge lists take over, and builds slower.
const CHEAP_LATTICE: f64 = 800.0;
/// The most lattice cells to 2δ that a solid gets for accuracy's sake, which low degrees reach.
/// More shows less ripple there, at the square of the cost.
const MOST_NEEDED_STEPS: usize = 16;
/// The most that it gets because they are cheap.
const MOST_CHEAP_STEPS: usize = 64;
/// The most cells along a page. More allows finer tables, with more scratch memory for each thread.
const MOST_PAGE_SIDE: usize = 1024;
/// The tiles that a line enters for each tile of its length: about 4 / π, over all directions.
const CROSSINGS_PER_TILE: f64 = 1.3;

/// What a program is wanted for. Lengths are in the field's own units.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Purpose {
    /// Exact values and gradients.
    Points,
    /// Values within the documented accuracy, at `count` places whose projection on the plane
    /// covers `area`.
    Samples { count: f64, area: f64 },
    /// The same for the vertices of a mesh, for which voxels too are read from their bricks.
    Vertices { count: f64, area: f64 },
    /// A 2D picture of `count` samples over `area`.
    Picture { count: f64, area: f64, pixel: f64 },
    /// A surface to be found by sampling.
    Solid { pixel: f64 },
    /// A surface to be found by rays.
    Rays { pixel: f64 },
}

/// What is known about where an outline is used.
#[derive(Clone, Copy)]
pub(crate) struct Planner {
    pub purpose: Purpose,
    /// The back end's nanoseconds for one edge at one point, for each n² of the degree.
    pub edge_cost: f64,
    /// How many outlines share the budgets, rounded up so that one more changes no plan.
    pub outline_count: f64,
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
    /// `scale` is how many of the outline's units make one of the whole field's. If it `is_traced`,
    /// rays can use the clearance that edge lists give.
    pub fn plan(&self, outlines: WeightedOutlines, scale: f64, is_traced: bool) -> Plan {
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
        let allowed = |pixel: f64| PIXEL_TOLERANCE * pixel * scale / delta;
        let lattice = match self.purpose {
            Purpose::Points => None,
            Purpose::Samples { count, area } | Purpose::Vertices { count, area } => {
                cheaper(SAMPLE_TOLERANCE, count, area)
            }
            Purpose::Picture { count, area, pixel } => {
                cheaper(PICTURE_TOLERANCE.min(allowed(pixel)), count, area)
            }
            Purpose::Rays { pixel }
                if is_traced && pixel.is_finite() && self.suits_tracing(source, &exact) =>
            {
                None
            }
            // The lattice ignores the camera, so that moving it builds nothing. Close up, where
            // the table would show, the edge lists take over unless they are too long to march.
            Purpose::Solid { pixel } | Purpose::Rays { pixel } => {
                self.solid_lattice(source).filter(|lattice| {
                    let fine = lattice.error() / 4.0 <= allowed(pixel)
                        && (lattice.error() <= SOLID_TOLERANCE
                            || delta < lattice.steps as f64 * pixel * scale / 2.0);
                    fine || entries(source, &exact)
                        > MOST_MARCHED_EDGES * near_tiles(source, &exact)
                })
            }
        };
        let is_solid = matches!(self.purpose, Purpose::Solid { .. } | Purpose::Rays { .. });
        let layout = lattice.map_or(exact, |lattice| lattice.layout(source));
        let most_side = if is_solid { SOLID_PYRAMID_SIDE } else { PYRAMID_SIDE };
        let pyramid_side = (MOST_PYRAMID_CELLS / self.outline_count).sqrt().min(most_side) as usize;
        let mut hasher = DefaultHasher::new();
        for (outline, weight) in &source.parts {
            (outline.fingerprint(), weight.to_bits()).hash(&mut hasher);
        }
        (degree, source.smoothing.radius().to_bits()).hash(&mut hasher);
        (lattice, layout.tile.to_bits(), pyramid_side).hash(&mut hasher);
        Plan { key: hasher.finish(), source: outlines, layout, lattice, pyramid_side }
    }

    /// Whether rays would do better with edge lists: the radius is so small that they seldom come
    /// within it, and there are few edges to look at on the way.
    fn suits_tracing(&self, source: &WeightedOutlines, layout: &Layout) -> bool {
        let deltas = source.size() / source.smoothing.delta() * self.outline_count.powf(0.25);
        matches!(source.parts[..], [(_, 1.0)])
            && deltas >= FEWEST_TRACED_DELTAS
            && entries(source, layout) <= MOST_TRACED_EDGES * near_tiles(source, layout)
    }

    /// The tiles for edge lists. Small tiles have short lists, but each edge is in more of them.
    fn exact_layout(&self, source: &WeightedOutlines) -> Layout {
        let (radius, size) = (source.smoothing.radius(), source.size());
        let across = (MOST_TILES / self.outline_count).sqrt().min(MOST_TILES_ACROSS - 1.0);
        let wanted = (TILES_PER_ROOT_EDGE * source.edge_count.sqrt()).min(TILES_ACROSS);
        let mut tile =
            (radius / 2.0).max((size / wanted).min(MOST_TILE_RADII * radius)).max(size / across);
        let budget = (ENTRIES_PER_EDGE * source.edge_count)
            .clamp(ENTRY_BUDGET[0] / self.outline_count, ENTRY_BUDGET[1]);
        loop {
            let layout = Layout::new(source, tile, radius + TILE_MARGIN * tile);
            if tile >= size || entries(source, &layout) <= budget {
                return layout;
            }
            tile *= TILE_GROWTH;
        }
    }

    /// The finest useful lattice for a solid that fits the budgets.
    fn solid_lattice(&self, source: &WeightedOutlines) -> Option<TableLattice> {
        let degree = source.smoothing.degree() as usize;
        // Where the radius is large, a finer lattice costs next to nothing and allows more zoom.
        let cheap = (CHEAP_LATTICE * source.smoothing.delta()
            / source.size()
            / self.outline_count.powf(0.25)) as usize;
        let wanted = TableLattice::within(degree, SOLID_TOLERANCE)
            .steps
            .min(MOST_NEEDED_STEPS)
            .max(cheap.min(MOST_CHEAP_STEPS));
        (MIN_STEPS..=wanted)
            .rev()
            .map(|steps| TableLattice { degree, steps })
            .find(|lattice| self.fits(source, *lattice))
    }

    /// Whether a table on this lattice is within the outline's share of the budgets.
    fn fits(&self, source: &WeightedOutlines, lattice: TableLattice) -> bool {
        let layout = lattice.layout(source);
        lattice.side() <= MOST_PAGE_SIDE
            && source.size() / layout.tile < MOST_TILES_ACROSS
            && layout.tile_count() <= MOST_TILES / self.outline_count
            && near_tiles(source, &layout) * (lattice.side() as f64 + 3.0).powi(2)
                <= MOST_VALUES / self.outline_count
    }
}

/// About how many tiles the outline crosses, if it were straightened out.
fn crossings(source: &WeightedOutlines, layout: &Layout) -> f64 {
    CROSSINGS_PER_TILE * source.perimeter / layout.tile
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

/// About how many nanoseconds of one core the table takes to build.
fn table_cost(source: &WeightedOutlines, lattice: TableLattice) -> f64 {
    let (layout, side) = (lattice.layout(source), lattice.side() as f64);
    let overlap = (lattice.padded_side() as f64 / side).powi(2);
    let pieces = (crossings(source, &layout) * side + source.edge_count) * overlap;
    near_tiles(source, &layout) * side * side * overlap * LATTICE_POINT_COST
        + pieces * PIECE_COST * (lattice.degree * lattice.degree) as f64
        + entries(source, &layout) * ENTRY_COST
}
