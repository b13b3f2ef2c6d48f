//! Sampling a map on lines of u and v that lie closer where it bends.

use glam::{DVec2, DVec3};

use super::{Leaves, Map, Parameter, Spot};
use crate::model::Bounds;
use crate::{Error, Result, limits};

const MOST_ROUNDS: usize = 12;
/// The most parts that one round cuts an interval into.
const MOST_PARTS: f64 = 6.0;

pub(crate) struct Lattice {
    pub lines: [Vec<f64>; 2],
    /// With u running fastest.
    pub spots: Vec<Spot>,
    pub bounds: Bounds,
    /// About how far its chords and triangles stray from the true shape.
    pub error: f64,
}

impl Lattice {
    /// Past this many points the tolerance gives way.
    pub const MOST_POINTS: usize = 1 << 19;

    /// The map at its landmarks, which is enough to tell its size.
    pub fn rough(map: &Map, leaves: &dyn Leaves) -> Result<Self> {
        let mut lines = map.parameters.each_ref().map(Parameter::lines);
        while lines[0].len() * lines[1].len() > Self::MOST_POINTS / 2 {
            let longer = &mut lines[usize::from(lines[1].len() > lines[0].len())];
            let last = longer.pop();
            *longer = longer.iter().copied().step_by(2).chain(last).collect();
        }
        Self::on(lines, map, leaves)
    }

    /// A lattice within `tolerance` of the map, given the map's size.
    pub fn new(map: &Map, leaves: &dyn Leaves, tolerance: impl FnOnce(f64) -> f64) -> Result<Self> {
        let mut lattice = Self::rough(map, leaves)?;
        let size = lattice.bounds.longest();
        let mut tolerance =
            tolerance(size).max(size * (30.0 * leaves.noise()).max(1e-10)).max(1e-300);
        for round in 0.. {
            let errors = lattice.errors();
            lattice.error = errors.iter().flatten().copied().fold(0.0, f64::max);
            let parts = |error: &f64, tolerance: f64| match *error > tolerance {
                true => (1.1 * (error / tolerance).sqrt()).ceil().min(MOST_PARTS) as usize,
                false => 1,
            };
            let count = |axis: usize, tolerance: f64| {
                1 + errors[axis].iter().map(|error| parts(error, tolerance)).sum::<usize>()
            };
            while count(0, tolerance) * count(1, tolerance) > Self::MOST_POINTS {
                tolerance *= 1.3;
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

    fn on(lines: [Vec<f64>; 2], map: &Map, leaves: &dyn Leaves) -> Result<Self> {
        let none = Self {
            lines: Default::default(),
            spots: Vec::new(),
            bounds: Bounds::NOWHERE,
            error: 0.0,
        };
        none.refined(lines, map, leaves)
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
        let spots: Vec<Spot> = all()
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
        Ok(Self { lines, spots, bounds, error: 0.0 })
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

impl Parameter {
    /// The ends of the domain and the landmarks between them, in order.
    fn lines(&self) -> Vec<f64> {
        let [start, end] = self.domain;
        let apart = 1e-9 * (end - start);
        let inner = self.landmarks.iter().filter(|at| start + apart < **at && **at < end - apart);
        let mut lines: Vec<f64> = inner.copied().chain([start, end]).collect();
        lines.sort_by(f64::total_cmp);
        lines.dedup_by(|next, kept| *next - *kept <= apart / 2.0);
        lines
    }
}
