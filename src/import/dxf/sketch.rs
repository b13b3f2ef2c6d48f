//! A drawing once it is flattened, and the rules for which of its parts give the outline.

use std::collections::{BTreeSet, HashSet};

use glam::DVec2;

use super::entities::FillStyle;
use crate::import::loops::Loops;
use crate::import::reading::Reading;
use crate::import::rings::extent;
use crate::outline::ring_edges;
use crate::util::box_tree::{Corners, around};
use crate::util::phrases::{counted, listed};
use crate::{FillRule, NoticeKind, Outline, Result, Ring};

/// A polyline whose width is at most these shares of the drawing's size, and of its own, may be an
/// outline drawn with a pen. Larger shares would take thin frames for plates.
const PEN_TO_DRAWING: f64 = 1.0 / 200.0;
const PEN_TO_POLYLINE: f64 = 1.0 / 20.0;

/// A flattened line, and the number of its layer.
pub(super) type Line = (Ring, usize);

/// A polyline with width.
pub(super) struct Band {
    pub centre: Line,
    /// Rings whose union is the area that it covers.
    pub rings: Vec<Ring>,
    /// Its width, if that is constant.
    pub width: Option<f64>,
}

/// A filled area, by the pieces of its boundary.
pub(super) struct Fill {
    pub pieces: Vec<Ring>,
    pub style: FillStyle,
}

/// Flattened entities.
#[derive(Default)]
pub(super) struct Marks {
    pub lines: Vec<Line>,
    pub bands: Vec<Band>,
    /// Areas in their own right: MPOLYGON.
    pub polygons: Vec<Fill>,
    /// Shading, which mostly repeats the lines round it: HATCH, SOLID and TRACE.
    pub hatches: Vec<Fill>,
}

#[derive(Default)]
pub(super) struct Sketch {
    pub drawn: Marks,
    /// What is dashed or not plotted, and the linetypes and layers that make it so.
    pub construction: Marks,
    pub construction_kinds: BTreeSet<String>,
    /// The open ends and guesses of what is chained already.
    remarks: Loops,
}

impl Sketch {
    /// The longer side of the box round what is drawn, or else round the construction lines.
    pub fn extent(&self) -> f64 {
        let size = |[low, high]: Corners| (high - low).max_element().max(0.0);
        Some(size(self.drawn.corners()))
            .filter(|size| *size > 0.0)
            .unwrap_or_else(|| size(self.construction.corners()))
    }

    /// Adds what `inner` encloses within `boundary`.
    pub fn add_clipped(&mut self, inner: Self, boundary: &Ring) -> Result<()> {
        let Self { drawn, construction, construction_kinds, mut remarks } = inner;
        self.drawn.append(drawn.clipped(boundary, &mut remarks)?);
        self.construction.append(construction.clipped(boundary, &mut Loops::default())?);
        self.construction_kinds.extend(construction_kinds);
        self.remarks.take_remarks(remarks, |place| encloses(boundary, *place));
        Ok(())
    }

    /// The outline. Construction lines give it only if nothing else has area. `size` is the extent.
    pub fn into_outline(self, size: f64, reading: &mut Reading) -> Result<Outline> {
        let Self { drawn, construction, construction_kinds, mut remarks } = self;
        let mut outline = drawn.into_outline(size, &mut remarks, reading)?;
        if !construction_kinds.is_empty() {
            let kinds = listed(construction_kinds.into_iter());
            if outline.is_empty() {
                outline = construction.into_outline(size, &mut remarks, reading)?;
                reading.notice(
                    NoticeKind::Guessed,
                    format!("nothing else has area, so read construction lines: {kinds}"),
                );
            } else {
                reading
                    .notice(NoticeKind::Skipped, format!("left out construction lines: {kinds}"));
            }
        }
        reading.add_notices(remarks.notices().chain(remarks.crossing_notice()));
        Ok(outline)
    }
}

impl Marks {
    fn corners(&self) -> Corners {
        let lines = self.lines.iter().map(|(line, _)| line);
        let bands = self.bands.iter().flat_map(|band| &band.rings);
        let fills = self.polygons.iter().chain(&self.hatches).flat_map(|fill| &fill.pieces);
        around(lines.chain(bands).chain(fills).flatten().map(|point| DVec2::from(*point)))
    }

    fn append(&mut self, other: Self) {
        self.lines.extend(other.lines);
        self.bands.extend(other.bands);
        self.polygons.extend(other.polygons);
        self.hatches.extend(other.hatches);
    }

    /// The same regions, cut to a boundary. Lines are chained first, so that a cut loop stays closed.
    fn clipped(self, boundary: &Ring, remarks: &mut Loops) -> Result<Self> {
        let window = Outline::from_rings(std::slice::from_ref(boundary), FillRule::EvenOdd)?;
        let [low, high] = self.corners();
        let frame = [low, low.with_x(high.x), high, low.with_y(high.y)].map(|at| at.to_array());
        // Lines that the boundary does not reach may yet close a loop with lines outside the block.
        if low.x > high.x
            || encloses(boundary, low) && Outline::filled(&frame)?.difference(&window).is_empty()
        {
            return Ok(self);
        }
        let cut = |region: Outline| -> Vec<Ring> {
            region.intersection(&window).rings().map(|ring| [ring, &ring[..1]].concat()).collect()
        };
        let lines = cut(even_odd(Loops::of_layers(self.lines), remarks)?);
        let mut clipped =
            Self { lines: lines.into_iter().map(|ring| (ring, 0)).collect(), ..Self::default() };
        for band in self.bands {
            let rings = cut(Outline::from_rings(&band.rings, FillRule::NonZero)?);
            clipped.bands.push(Band { rings, width: None, ..band });
        }
        for (fills, kept) in
            [(self.polygons, &mut clipped.polygons), (self.hatches, &mut clipped.hatches)]
        {
            for fill in fills {
                kept.push(Fill {
                    pieces: cut(fill.into_outline(remarks)?),
                    style: FillStyle::Nested,
                });
            }
        }
        Ok(clipped)
    }

    fn into_outline(
        self,
        size: f64,
        remarks: &mut Loops,
        reading: &mut Reading,
    ) -> Result<Outline> {
        let Self { lines, mut bands, polygons, hatches } = self;
        let loops = chain_with_pens(lines, &mut bands, size, reading);
        let mut parts = vec![even_odd(loops, remarks)?];
        let mut fills = polygons;
        if parts[0].is_empty() {
            fills.extend(hatches);
        } else if !hatches.is_empty() {
            let count = counted(hatches.len(), "filled area");
            reading.notice(
                NoticeKind::Skipped,
                format!("the lines give the outline; left out {count} (HATCH, SOLID)"),
            );
        }
        if !parts[0].is_empty() && bands.len() + fills.len() > 0 {
            let count = counted(bands.len() + fills.len(), "area");
            reading.notice(
                NoticeKind::Guessed,
                format!(
                    "added {count} (polylines with width, MPOLYGON) to what the lines enclose; \
                 they cut no holes"
                ),
            );
        }
        for band in bands {
            parts.push(Outline::from_rings(&band.rings, FillRule::NonZero)?);
        }
        for fill in fills {
            parts.push(fill.into_outline(remarks)?);
        }
        Outline::union(&parts)
    }
}

impl Fill {
    fn into_outline(self, remarks: &mut Loops) -> Result<Outline> {
        let mut loops = Loops::chain(self.pieces);
        // A fill is even-odd by definition, so of its remarks only the open ends are news.
        remarks.open_ends.append(&mut loops.open_ends);
        let nested = Outline::from_rings(&loops.rings, FillRule::EvenOdd)?;
        let filled = |rings: Vec<Ring>| Outline::from_rings(&rings, FillRule::NonZero);
        let polygons = nested.polygons().iter();
        Ok(match self.style {
            FillStyle::Nested => nested,
            FillStyle::Outermost => {
                let holes = polygons.flat_map(|rings| &rings[1..]).cloned().collect();
                nested.difference(&filled(holes)?)
            }
            FillStyle::Entire => filled(polygons.map(|rings| rings[0].clone()).collect())?,
        })
    }
}

/// Chains the lines. Hairline polylines are taken out of `bands` and chained with them, unless that
/// leaves one with an open end, as the tracks of a circuit board would.
fn chain_with_pens(
    lines: Vec<Line>,
    bands: &mut Vec<Band>,
    size: f64,
    reading: &mut Reading,
) -> Loops {
    let is_pen = |band: &Band| {
        let own = extent(&band.centre.0);
        band.width.is_some_and(|width| width <= (PEN_TO_DRAWING * size).min(PEN_TO_POLYLINE * own))
    };
    let pens: Vec<Line> =
        bands.iter().filter(|band| is_pen(band)).map(|band| band.centre.clone()).collect();
    if pens.is_empty() {
        return Loops::of_layers(lines);
    }
    let key = |point: [f64; 2]| point.map(f64::to_bits);
    let ends: HashSet<_> =
        pens.iter().flat_map(|(line, _)| [line[0], line[line.len() - 1]]).map(key).collect();
    let count = counted(pens.len(), "thin polyline");
    let loops = Loops::of_layers([lines.clone(), pens].concat());
    if loops.open_ends.iter().any(|end| ends.contains(&key(end.to_array()))) {
        return Loops::of_layers(lines);
    }
    bands.retain(|band| !is_pen(band));
    reading.notice(
        NoticeKind::Guessed,
        format!("took the width of {count} for a pen's, and followed the middle"),
    );
    loops
}

/// The region that loops enclose. Their open ends and guesses go to `remarks`.
fn even_odd(loops: Loops, remarks: &mut Loops) -> Result<Outline> {
    let outline = Outline::from_rings(&loops.rings, FillRule::EvenOdd);
    remarks.take_remarks(loops, |_| true);
    outline
}

/// Whether a ray from `point` crosses the ring an odd number of times.
fn encloses(ring: &Ring, point: DVec2) -> bool {
    let crosses = |[a, b]: &[DVec2; 2]| {
        (a.y > point.y) != (b.y > point.y) && ((b - a).perp_dot(point - a) > 0.0) == (b.y > a.y)
    };
    ring_edges(ring).filter(crosses).count() % 2 == 1
}
