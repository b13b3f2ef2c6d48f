//! Tessellation: sampling a curve or a surface on lines of u and v that lie closer where it bends.
//!
//! Sampling starts at the parameters' seed_parameters. Each round estimates how far the shape strays
//! from every chord, from the derivatives at its ends, and cuts the intervals that stray too far.
//! A cut runs across the whole surface, so the samples stay a full grid, with no cracks to mend.

use glam::{DVec2, DVec3};

use super::cut::Cut;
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
    /// With u running fastest, and then those of the cut's rim. Those that it does not
    /// [have](Self::has) are zero.
    pub spots: Vec<SurfaceJet>,
    /// What a trim leaves of the grid.
    cut: Option<Cut>,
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
            cut: None,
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
        (0..self.spots.len()).filter(|i| self.has(*i)).map(|i| self.spots[i].position)
    }

    /// Whether a point is not trimmed away.
    pub fn has(&self, index: usize) -> bool {
        self.cut.as_ref().is_none_or(|cut| cut.is_used[index])
    }

    /// The corners of each whole cell, counter-clockwise in (u, v).
    pub fn quads(&self) -> impl Iterator<Item = [usize; 4]> {
        let (width, height) = (self.lines[0].len(), self.lines[1].len());
        let corners = (0..height - 1).flat_map(move |j| (0..width - 1).map(move |i| j * width + i));
        corners
            .filter(|corner| self.cut.as_ref().is_none_or(|cut| cut.is_whole[*corner]))
            .map(move |corner| [0, 1, width + 1, width].map(|step| corner + step))
    }

    /// The same for the triangles along a trim.
    pub fn triangles(&self) -> impl Iterator<Item = [usize; 3]> {
        self.cut.iter().flat_map(|cut| &cut.triangles).map(|(corners, _)| *corners)
    }

    /// The pairs of points that are next to each other, or would be if the domain's sides were joined.
    pub fn neighbours(&self) -> impl Iterator<Item = [usize; 2]> {
        let (width, count) = (self.lines[0].len(), self.lines[0].len() * self.lines[1].len());
        let on_grid = (0..count)
            .flat_map(move |i| [[i, i - i % width + (i + 1) % width], [i, (i + width) % count]]);
        let along_trim = self.triangles().flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]);
        let across_seams = (0..2).flat_map(move |axis| {
            let lines = &self.lines[axis];
            let [first, last] = [lines[0], lines[lines.len() - 1]].map(|side| {
                let mut own: Vec<usize> = (count..self.spots.len())
                    .filter(|i| self.parameters(*i)[axis] == side)
                    .collect();
                own.sort_by(|a, b| {
                    self.parameters(*a)[1 - axis].total_cmp(&self.parameters(*b)[1 - axis])
                });
                own
            });
            first.into_iter().flat_map(move |own| {
                let at = self.parameters(own)[1 - axis];
                let next = last.partition_point(|other| self.parameters(*other)[1 - axis] < at);
                let near = [next.wrapping_sub(1), next].map(|i| last.get(i).copied());
                near.into_iter().flatten().map(move |other| [own, other])
            })
        });
        on_grid.chain(along_trim).chain(across_seams).filter(|[a, b]| self.has(*a) && self.has(*b))
    }

    /// A point's (u, v).
    fn parameters(&self, index: usize) -> DVec2 {
        let [us, vs] = &self.lines;
        match (&self.cut, index.checked_sub(us.len() * vs.len())) {
            (Some(cut), Some(index)) => cut.rim[index],
            _ => DVec2::new(us[index % us.len()], vs[index / us.len()]),
        }
    }

    /// The lattice on more lines, evaluated only where it is new.
    fn refined(&self, lines: [Vec<f64>; 2], map: &Map, leaves: &dyn Leaves) -> Result<Self> {
        let [columns, rows] = [0, 1].map(|axis| {
            let old = |at: &f64| self.lines[axis].binary_search_by(|old| old.total_cmp(at)).ok();
            lines[axis].iter().map(old).collect::<Vec<_>>()
        });
        let old = |index: usize| {
            let (column, row) =
                (columns[index % columns.len()]?, (*rows.get(index / columns.len())?)?);
            Some(row * self.lines[0].len() + column).filter(|old| self.has(*old))
        };
        let cut = map.trim.as_ref().map(|trim| Cut::new(trim, &lines));
        let count = cut.as_ref().map_or(columns.len() * rows.len(), |cut| cut.is_used.len());
        let spots = (0..count).map(|i| old(i).map(|old| self.spots[old]).unwrap_or_default());
        let mut new = Self { lines, spots: spots.collect(), cut, error: 0.0, ..*self };
        let fresh: Vec<usize> = (0..count).filter(|i| new.has(*i) && old(*i).is_none()).collect();
        let at: Vec<DVec2> = fresh.iter().map(|i| new.parameters(*i)).collect();
        fresh.into_iter().zip(map.evaluate(leaves, &at)?).for_each(|(i, spot)| new.spots[i] = spot);
        if new.positions().any(DVec3::is_nan) {
            return Err(Error::input("the shape is too large: its coordinates overflow"));
        }
        if new.positions().next().is_none() {
            return Err(Error::input("the surface's domain is too thin to have an area"));
        }
        let bounds = Bounds::around(new.positions());
        limits::coordinate(bounds.min.abs().max(bounds.max.abs()).max_element())
            .map_err(|error| error.about("the shape is too large"))?;
        Ok(Self { bounds, ..new })
    }

    /// For each interval of u and of v, the most that the shape strays from the lattice over it.
    fn errors(&self) -> [Vec<f64>; 2] {
        let (width, height) = (self.lines[0].len(), self.lines[1].len());
        let mut errors = [vec![0.0f64; width - 1], vec![0.0f64; height - 1]];
        // In a triangle the sags along u and v add up.
        let factor = if height > 1 { 2.0 } else { 1.0 };
        for (index, spot) in self.spots[..width * height].iter().enumerate() {
            if !self.has(index) {
                continue;
            }
            let place = [index % width, index / width];
            let has_next = [
                place[0] + 1 < width && self.has(index + 1),
                place[1] + 1 < height && self.has(index + width),
            ];
            let twist = if has_next == [true; 2] && self.has(index + width + 1) {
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
        for &([a, b, c], cell) in self.cut.iter().flat_map(|cut| &cut.triangles) {
            for ends in [[a, b], [b, c], [c, a]] {
                let step = self.parameters(ends[1]) - self.parameters(ends[0]);
                let [from, to] = ends.map(|end| self.spots[end]);
                let tangents = [from, to].map(|end| end.along[0] * step.x + end.along[1] * step.y);
                // A slanting edge's sag is put down to the parameter along which it bends more.
                let [u, v] =
                    [0, 1].map(|axis| from.along[axis].distance(to.along[axis]) * step[axis].abs());
                let axis = usize::from(v > u);
                let error = &mut errors[axis][[cell % width, cell / width][axis]];
                *error = error.max(factor * sag(to.position - from.position, tangents));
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
