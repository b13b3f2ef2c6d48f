//! Closed loops from the loose lines and arcs that CAD programs draw.
//!
//! Geometry alone cannot tell a hole from a part between common cuts, so how the lines were drawn
//! counts too. The steps are:
//!
//! 1. [`ends`] drops repeated pieces, and makes ends that nearly meet meet exactly.
//! 2. [`cycles`] finds the *drawn loops*: closed pieces, and pieces that join or overlap in a
//!    simple cycle. [`duplicates`] keeps one of each. All other pieces are *loose*.
//! 3. [`noding`] splits all lines where they cross, touch or overlap, which gives a planar graph.
//! 4. [`faces`] finds what the loose lines enclose, alone or with a side of a drawn loop. Loose
//!    lines that only divide a region, as bend lines do, add nothing.
//!
//! The result is the drawn loops and the rings of step 4, to be nested by the even-odd rule.

mod cycles;
mod duplicates;
mod ends;
mod faces;
mod geometry;
mod graph;
mod noding;

use glam::DVec2;

use super::rings::extent;
use crate::util::digits::rounded;
use crate::util::phrases::{counted, listed};
use crate::{Notice, NoticeKind, Ring};
use geometry::{Path, Tolerances};
use noding::Arrangement;

/// What some lines enclose, and the places where that took a guess.
#[derive(Default)]
pub(super) struct Loops {
    pub rings: Vec<Ring>,
    /// The ends that meet nothing.
    pub open_ends: Vec<DVec2>,
    /// Where a gap too wide to be rounding was closed.
    gaps: Vec<DVec2>,
    /// Where two drawn loops cross.
    crossings: Vec<DVec2>,
    /// A point on each line that was found to bound nothing, though it joins others at both ends.
    dividers: Vec<DVec2>,
    /// A corner of each face that was taken for a hole, though other lines branch from it.
    guessed_holes: Vec<DVec2>,
    /// Whether loose lines were left out because noding them would take too long.
    is_tangled: bool,
}

impl Loops {
    /// The loops of `pieces`. A piece that is closed already repeats its first point.
    pub fn chain(pieces: Vec<Ring>) -> Self {
        Self::of_layers(pieces.into_iter().map(|piece| (piece, 0)).collect())
    }

    /// The same, given each piece's layer. A loop within one layer wins over one across layers.
    pub fn of_layers(pieces: Vec<(Ring, usize)>) -> Self {
        let tolerances = Tolerances::new(extent(pieces.iter().flat_map(|(piece, _)| piece)));
        let paths = pieces.into_iter().filter_map(|(ring, layer)| Path::new(ring, layer));
        let mut paths = ends::distinct(paths.collect(), tolerances);
        let mut gaps = ends::join(&mut paths, tolerances);
        let (loops, loose) = cycles::extract(paths);
        let mut paths: Vec<Path> = loops.into_iter().chain(loose).collect();
        gaps.extend(ends::attach(&mut paths, tolerances));
        let (mut paths, mut loose): (Vec<_>, Vec<_>) = paths.into_iter().partition(Path::is_closed);
        paths.extend(cycles::take_overlapping(&mut loose, tolerances));
        duplicates::remove(&mut paths, tolerances);
        paths.extend(loose);

        let Some(mut arrangement) = Arrangement::new(&paths, tolerances) else {
            return Self { gaps, ..Self::without_noding(paths) };
        };
        let enclosed = faces::enclosed(&mut arrangement, &paths);
        let ring = |vertices: &[u32]| -> Ring {
            vertices.iter().map(|vertex| arrangement.point(*vertex).into()).collect()
        };
        let drawn = arrangement.chains.iter().filter(|chain| chain.is_loop);
        let drawn = drawn.map(|chain| ring(&chain.vertices[1..]));
        Self {
            rings: drawn.chain(enclosed.rings.iter().map(|vertices| ring(vertices))).collect(),
            open_ends: enclosed.open_ends,
            gaps,
            crossings: arrangement.loop_crossings,
            dividers: enclosed.dividers,
            guessed_holes: enclosed.guessed_holes,
            is_tangled: false,
        }
    }

    /// The drawn loops alone, with the ends of all other lines as open ones.
    fn without_noding(paths: Vec<Path>) -> Self {
        let (drawn, loose): (Vec<Path>, Vec<Path>) = paths.into_iter().partition(Path::is_closed);
        let ring = |path: &Path| path.points[1..].iter().map(DVec2::to_array).collect();
        Self {
            rings: drawn.iter().map(ring).collect(),
            open_ends: loose.iter().flat_map(Path::ends).collect(),
            is_tangled: !loose.is_empty(),
            ..Self::default()
        }
    }

    /// Moves the open ends and guesses of `other` to these loops, where `keep` accepts the place.
    pub fn take_remarks(&mut self, other: Self, keep: impl Fn(&DVec2) -> bool) {
        self.is_tangled |= other.is_tangled;
        for (own, places) in [
            (&mut self.open_ends, other.open_ends),
            (&mut self.gaps, other.gaps),
            (&mut self.crossings, other.crossings),
            (&mut self.dividers, other.dividers),
            (&mut self.guessed_holes, other.guessed_holes),
        ] {
            own.extend(places.into_iter().filter(&keep));
        }
    }

    /// A notice about loops that cross, for a reader that fills them by the even-odd rule.
    pub fn crossing_notice(&self) -> Option<Notice> {
        let at = places(&self.crossings)?;
        let message = format!("loops cross at {at}; where two overlap, they cancel");
        Some(Notice::new(NoticeKind::Guessed, message))
    }

    /// A notice about the open ends, and one for each kind of guess that was made.
    pub fn notices(&self) -> impl Iterator<Item = Notice> {
        const TANGLED: &str =
            "the lines cross too often to be split where they meet, so only simple loops are read";
        let ends = counted(self.open_ends.len(), "open end");
        let gaps = counted(self.gaps.len(), "gap");
        let skipped = [
            self.is_tangled.then(|| TANGLED.to_owned()),
            places(&self.open_ends)
                .map(|at| format!("left out lines that close no loop, with {ends} at {at}")),
        ];
        let guessed = [
            places(&self.gaps).map(|at| format!("closed {gaps} between lines, at {at}")),
            places(&self.dividers).map(|at| {
                format!("took lines that divide a region for bend lines or common cuts, at {at}")
            }),
            places(&self.guessed_holes).map(|at| {
                format!("took inner loops that other lines branch from for holes, at {at}")
            }),
        ];
        let skipped = skipped.into_iter().flatten().map(|text| (NoticeKind::Skipped, text));
        let guessed = guessed.into_iter().flatten().map(|text| (NoticeKind::Guessed, text));
        skipped.chain(guessed).map(|(kind, text)| Notice::new(kind, text))
    }
}

/// The first few points as text, if there are any.
fn places(points: &[DVec2]) -> Option<String> {
    let place = |at: &DVec2| format!("({}, {})", rounded(at.x, 1e-4), rounded(at.y, 1e-4));
    (!points.is_empty()).then(|| listed(points.iter().map(place)))
}
