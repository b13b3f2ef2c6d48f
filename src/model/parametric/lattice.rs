//! Tessellation: sampling a curve or a surface on lines of u and v that lie closer where it bends.
//!
//! Sampling starts at the parameters' seed_parameters. Each round estimates how far the shape strays
//! from every chord, from the derivatives at its ends, and cuts the intervals that stray too far.
//! A cut runs across the whole surface, so the samples stay a full grid, with no cracks to mend.

use glam::{DVec2, DVec3};

use super::leaves::Leaves;
use super::map::Map;
use super::parameter::Parameter;
use super::spot::SurfaceJet;
use crate::model::Bounds;
use crate::{Error, Result, limits};

/// Ends the refinement at a jump or a pole, which no number of rounds would resolve.
const MOST_ROUNDS: usize = 12;
/// The most parts that one round cuts an interval into. More would save rounds, but spend points
/// on the strength of a rough estimate.
const MOST_PARTS: f64 = 6.0;
/// An interval is cut into this many times the parts that its estimate asks for. More spend points
/// to save a round.
const SPARE_PARTS: f64 = 1.1;
/// The factor by which the tolerance grows until the points fit their limit. Less uses the limit
/// more fully, and takes more tries.
const RELAXATION: f64 = 1.3;
/// The finest tolerance, in rounding errors of the back end and as a share of the shape's size.
/// Below either, the estimates of error would be noise, and refining would never end.
const LEAST_NOISES: f64 = 30.0;
const LEAST_SHARE: f64 = 1e-10;

/// A map's points at every crossing of some lines of u and of v.
pub(crate) struct ParameterGrid {
    /// The values of u and of v, in rising order.
    pub lines: [Vec<f64>; 2],
    /// With u running fastest.
    pub spots: Vec<SurfaceJet>,
    pub bounds: Bounds,
    /// About how far its chords and triangles stray from the true shape.
    pub error: f64,
    /// Whether the limit on points kept it from the tolerance.
    pub is_capped: bool,
    /// Whether it started from too few lines to be sure of finding every detail.
    pub is_sparse: bool,
}

impl ParameterGrid {
    /// Past this many points the tolerance gives way, and the lattice [is capped](Self::is_capped).
    pub fn most_points(map: &Map) -> usize {
        if map.is_curve { 1 << 21 } else { 1 << 19 }
    }

    /// The map at its seed_parameters, which is enough to tell its size.
    pub fn rough(map: &Map, leaves: &dyn Leaves) -> Result<Self> {
        let mut lines = map.parameters.each_ref().map(Parameter::lines);
        let mut is_sparse = map.parameters.iter().any(|parameter| parameter.is_sparse);
        let mut halvings = [0; 2];
        while lines[0].len() * lines[1].len() > Self::most_points(map) / 2 {
            let axis = usize::from(lines[1].len() > lines[0].len());
            // Landmarks are twice as dense as the finest detail needs.
            halvings[axis] += 1;
            is_sparse |= halvings[axis] > 1;
            let longer = &mut lines[axis];
            let last = longer.pop();
            *longer = longer.iter().copied().step_by(2).chain(last).collect();
        }
        let empty = Self {
            lines: Default::default(),
            spots: Vec::new(),
            bounds: Bounds::NOWHERE,
            error: 0.0,
            is_capped: false,
            is_sparse,
        };
        empty.refined(lines, map, leaves)
    }

    /// A lattice within `tolerance` of the map, given the map's size.
    pub fn new(map: &Map, leaves: &dyn Leaves, tolerance: impl FnOnce(f64) -> f64) -> Result<Self> {
        let mut lattice = Self::rough(map, leaves)?;
        let size = lattice.bounds.longest();
        let mut tolerance = tolerance(size)
            .max(size * (LEAST_NOISES * leaves.noise()).max(LEAST_SHARE))
            .max(1e-300);
        for round in 0.. {
            let errors = lattice.errors();
            lattice.error = errors.iter().flatten().copied().fold(0.0, f64::max);
            // A chord's error falls with the square of its length.
            let parts = |error: &f64, tolerance: f64| match *error > tolerance {
                true => (SPARE_PARTS * (error / tolerance).sqrt()).ceil().min(MOST_PARTS) as usize,
                false => 1,
            };
            let count = |axis: usize, tolerance: f64| {
                1 + errors[axis].iter().map(|error| parts(error, tolerance)).sum::<usize>()
            };
            while count(0, tolerance) * count(1, tolerance) > Self::most_points(map) {
                tolerance *= RELAXATION;
                lattice.is_capped = true;
            }
            if lattice.error <= tolerance || round == MOST_ROUNDS {
                break;
            }
            let lines = [0, 1].map(|axis| {
                let old = &lattice.lines[axis];
                let cuts = old.windows(2).zip(&errors[axis]).flat_map(|(ends, error)| {
                    let parts = parts(error, tolerance);
                    (0..parts).map(move |i| ends[0] + (ends[1] - ends[0]) * i as f64 / parts as f64)
                });
                cuts.chain(old.last().copied()).collect()
            });
            lattice = lattice.refined(lines, map, leaves)?;
        }
        Ok(lattice)
    }

    pub fn positions(&self) -> impl Iterator<Item = DVec3> {
        self.spots.iter().map(|spot| spot.position)
    }

    /// The lattice on more lines, evaluated only where it is new.
    fn refined(&self, lines: [Vec<f64>; 2], map: &Map, leaves: &dyn Leaves) -> Result<Self> {
        let [columns, rows] = [0, 1].map(|axis| {
            let old = |at: &f64| self.lines[axis].binary_search_by(|old| old.total_cmp(at)).ok();
            lines[axis].iter().map(|at| (*at, old(at))).collect::<Vec<_>>()
        });
        let all = || {
            rows.iter().flat_map(|(v, row)| {
                columns.iter().map(|(u, column)| (DVec2::new(*u, *v), column.zip(*row)))
            })
        };
        let fresh: Vec<DVec2> = all().filter(|(_, old)| old.is_none()).map(|(at, _)| at).collect();
        let mut fresh = map.evaluate(leaves, &fresh)?.into_iter();
        let spots: Vec<SurfaceJet> = all()
            .filter_map(|(_, old)| {
                old.map(|(i, j)| self.spots[j * self.lines[0].len() + i]).or_else(|| fresh.next())
            })
            .collect();
        if spots.iter().any(|spot| spot.position.is_nan()) {
            return Err(Error::input("the shape is too large: its coordinates overflow"));
        }
        let bounds = Bounds::around(spots.iter().map(|spot| spot.position));
        limits::coordinate(bounds.min.abs().max(bounds.max.abs()).max_element())
            .map_err(|error| error.about("the shape is too large"))?;
        Ok(Self { lines, spots, bounds, error: 0.0, ..*self })
    }

    /// For each interval of u and of v, the most that the shape strays from the lattice over it.
    fn errors(&self) -> [Vec<f64>; 2] {
        let (width, height) = (self.lines[0].len(), self.lines[1].len());
        let mut errors = [vec![0.0f64; width - 1], vec![0.0f64; height - 1]];
        // In a triangle the sags along u and v add up.
        let factor = if height > 1 { 2.0 } else { 1.0 };
        for (index, spot) in self.spots.iter().enumerate() {
            let place = [index % width, index / width];
            let has_next = [place[0] + 1 < width, place[1] + 1 < height];
            let twist = if has_next == [true; 2] {
                let [b, c, d] = [1, width, width + 1].map(|step| self.spots[index + step].position);
                let normal = (d - spot.position).cross(c - b).normalize_or_zero();
                (spot.position + d - b - c).dot(normal).abs() / 4.0
            } else {
                0.0
            };
            for axis in (0..2).filter(|axis| has_next[*axis]) {
                let (next, at) = (&self.spots[index + [1, width][axis]], place[axis]);
                let step = self.lines[axis][at + 1] - self.lines[axis][at];
                let sag = sag(
                    next.position - spot.position,
                    [spot, next].map(|end| end.along[axis] * step),
                );
                errors[axis][at] = errors[axis][at].max(factor * sag.max(twist / 2.0));
            }
        }
        errors
    }
}

/// How far the cubic with these end tangents strays from its chord: aside, or past an end.
fn sag(chord: DVec3, tangents: [DVec3; 2]) -> f64 {
    let heading = chord.normalize_or_zero();
    let [a, b] = tangents
        .map(|tangent| tangent - heading * tangent.dot(heading).clamp(0.0, 3.0 * chord.length()));
    (a - b).length() / 8.0 + (a + b).length() / 20.0
}
