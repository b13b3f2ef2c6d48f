//! Closed loops from the loose lines and arcs that CAD programs draw.
//!
//! Ends that meet become the nodes of a graph. Pieces that bound nothing, such as centre lines,
//! are dropped, and so are lines that only divide a region in two.

use std::collections::{HashMap, HashSet};

use glam::DVec2;

use super::rings::extent;
use crate::Ring;
use crate::digits::rounded;
use crate::outline::signed_area;
use crate::phrases::{counted, listed};

/// Ends this near, as a share of the drawing's size, are the same point.
const SAME_POINT: f64 = 1e-7;
/// Ends that meet nothing else are joined across a gap of up to this share.
const WIDEST_GAP: f64 = 2e-4;

/// What a heap of pieces encloses.
pub(super) struct Loops {
    pub rings: Vec<Ring>,
    /// The ends that meet nothing.
    pub open_ends: Vec<DVec2>,
}

impl Loops {
    /// Chains `pieces` end to end. A piece that is closed already repeats its first point.
    pub fn chain(mut pieces: Vec<Ring>) -> Self {
        let size = extent(pieces.iter().flatten());
        let near = (size * SAME_POINT).max(f64::MIN_POSITIVE);
        let mut seen = HashSet::new();
        // A piece drawn twice would cancel itself under the even-odd rule.
        pieces.retain(|piece| signature(piece, near).is_some_and(|key| seen.insert(key)));
        let (mut rings, open): (Vec<Ring>, Vec<Ring>) = (pieces.into_iter())
            .partition(|piece| DVec2::from(piece[0]).distance(last(piece)) <= near);
        let graph = Graph::new(open, near, near.max(size * WIDEST_GAP));
        let all = graph.fans(|_| true);
        let loose = all.iter().filter(|fan| fan.len() == 1);
        let open_ends = loose.map(|fan| graph.start(fan[0])).collect();
        rings.extend(graph.rings(&all));
        // Ends that meet only within rounding would leave edges too short to have a direction.
        let same =
            |one: &[f64; 2], other: &[f64; 2]| DVec2::from(*one).distance((*other).into()) <= near;
        for ring in &mut rings {
            ring.dedup_by(|one, other| same(one, other));
            if ring.len() > 1 && same(&ring[0], &ring[ring.len() - 1]) {
                ring.pop();
            }
        }
        Self { rings, open_ends }
    }

    /// A sentence on the open ends, if there are any.
    pub fn notice(open_ends: &[DVec2]) -> Option<String> {
        let places = open_ends
            .iter()
            .map(|end| format!("({}, {})", rounded(end.x, 1e-4), rounded(end.y, 1e-4)));
        let count = counted(open_ends.len(), "open end");
        (!open_ends.is_empty()).then(|| {
            format!("left out lines that close no loop, with {count} at {}", listed(places))
        })
    }
}

fn last(piece: &Ring) -> DVec2 {
    piece[piece.len() - 1].into()
}

/// Measures that a piece shares with its copies, whichever way they run. A speck has none.
fn signature(piece: &Ring, near: f64) -> Option<[i64; 6]> {
    let (mut length, mut moment, mut spread) = (0.0, DVec2::ZERO, [0.0; 3]);
    let origin = DVec2::from(*piece.first()?);
    for pair in piece.windows(2) {
        let (start, step) = (DVec2::from(pair[0]), DVec2::from(pair[1]) - DVec2::from(pair[0]));
        let weight = step.length();
        length += weight;
        moment += (start - origin + step / 2.0) * weight;
        let along = step.normalize_or_zero();
        let lean = [step.x.abs(), along.x * step.y, along.x * along.x * along.x * step.y];
        spread = std::array::from_fn(|index| spread[index] + lean[index]);
    }
    let centre = origin + moment / length;
    let measures = [centre.x, centre.y, length, spread[0], spread[1], spread[2]];
    (length > near).then(|| measures.map(|measure| (measure / near).round() as i64))
}

/// Gives each point the index of the first point within `reach` of it that kept its own.
fn cluster(points: &[DVec2], reach: f64) -> Vec<usize> {
    let mut cells: HashMap<[i64; 2], Vec<usize>> = HashMap::new();
    let cell = |point: DVec2| (point / (8.0 * reach)).floor().to_array().map(|side| side as i64);
    let mut leaders = Vec::with_capacity(points.len());
    for (index, point) in points.iter().enumerate() {
        let (low, high) = (cell(point - reach), cell(point + reach));
        let leader = (low[0]..=high[0])
            .flat_map(|x| (low[1]..=high[1]).map(move |y| [x, y]))
            .filter_map(|key| cells.get(&key))
            .flatten()
            .copied()
            .filter(|other| points[*other].distance(*point) <= reach)
            .min();
        if leader.is_none() {
            cells.entry(cell(*point)).or_default().push(index);
        }
        leaders.push(leader.unwrap_or(index));
    }
    leaders
}

/// Pieces and the nodes where they meet. Way `2i` runs along piece `i`, and way `2i + 1` back.
struct Graph {
    pieces: Vec<Ring>,
    /// The node that each way leaves.
    nodes: Vec<usize>,
}

/// For each node, the ways that leave it, counter-clockwise.
type Fans = Vec<Vec<usize>>;

impl Graph {
    fn new(pieces: Vec<Ring>, near: f64, gap: f64) -> Self {
        let ends: Vec<DVec2> =
            pieces.iter().flat_map(|piece| [piece[0].into(), last(piece)]).collect();
        let mut nodes = cluster(&ends, near);
        let mut degrees = vec![0; ends.len()];
        for node in &nodes {
            degrees[*node] += 1;
        }
        let loose: Vec<usize> = (0..ends.len()).filter(|way| degrees[*way] == 1).collect();
        let places: Vec<DVec2> = loose.iter().map(|way| ends[*way]).collect();
        for (way, leader) in loose.iter().zip(cluster(&places, gap)) {
            nodes[*way] = loose[leader];
        }
        Self { pieces, nodes }
    }

    fn points(&self, way: usize) -> impl Iterator<Item = [f64; 2]> {
        let piece = &self.pieces[way / 2];
        let end = piece.len() - 1;
        (0..=end).map(move |index| piece[if way.is_multiple_of(2) { index } else { end - index }])
    }

    fn start(&self, way: usize) -> DVec2 {
        self.points(way).next().unwrap_or_default().into()
    }

    fn fans(&self, keep: impl Fn(usize) -> bool) -> Fans {
        let mut fans = vec![Vec::new(); self.nodes.len()];
        for way in (0..self.nodes.len()).filter(|way| keep(*way)) {
            fans[self.nodes[way]].push(way);
        }
        let heading = |way: &usize| {
            let mut steps = self.points(*way).map(|point| DVec2::from(point) - self.start(*way));
            steps.find(|step| *step != DVec2::ZERO).map_or(0.0, DVec2::to_angle)
        };
        for fan in fans.iter_mut().filter(|fan| fan.len() > 2) {
            fan.sort_by(|one, other| heading(one).total_cmp(&heading(other)));
        }
        fans
    }

    /// The closed walks that result from leaving each node by the way that `turn` picks from
    /// the place of the way back and the size of the fan.
    fn walks(&self, fans: &Fans, turn: impl Fn(usize, usize) -> usize) -> Vec<Vec<usize>> {
        let mut next = vec![None; self.nodes.len()];
        for fan in fans {
            for (place, back) in fan.iter().enumerate() {
                next[back ^ 1] = Some(fan[turn(place, fan.len())]);
            }
        }
        let walk = |mut way: usize| {
            let mut walk = Vec::new();
            while let Some(onward) = next[way].take() {
                walk.push(std::mem::replace(&mut way, onward));
            }
            walk
        };
        (0..self.nodes.len()).map(walk).filter(|walk| !walk.is_empty()).collect()
    }

    /// The walks round each face, with the face on the left.
    fn faces(&self, fans: &Fans) -> Vec<Vec<usize>> {
        self.walks(fans, |place, count| (place + count - 1) % count)
    }

    fn rings(&self, all: &Fans) -> Vec<Ring> {
        let mut face_of = vec![0; self.nodes.len()];
        for (index, face) in self.faces(all).iter().enumerate() {
            face.iter().for_each(|way| face_of[*way] = index);
        }
        // A piece with the same face on both sides bounds nothing.
        let bounds = |way: usize| face_of[way] != face_of[way ^ 1];
        let fans = self.fans(bounds);
        let forked = self.forked_parts(&fans);
        let part = |way: usize| forked[self.nodes[way]];
        let ring = |walk: &Vec<usize>| walk.iter().flat_map(|way| self.points(*way)).collect();

        // Where ways pair up at every node, any pairing gives the same even-odd region.
        let paired = self.fans(|way| bounds(way) && part(way).is_none());
        let mut walks = self.walks(&paired, |place, _| place ^ 1);
        walks.retain(|walk| walk.iter().min().is_some_and(|way| way.is_multiple_of(2)));
        let mut rings: Vec<Ring> = walks.iter().map(ring).collect();

        // Elsewhere only the silhouette is certain: the face that runs clockwise.
        let mut outer = std::collections::BTreeMap::new();
        for face in self.faces(&fans) {
            let Some(part) = part(face[0]) else { continue };
            let ring: Ring = ring(&face);
            let area = signed_area(&ring);
            if outer.get(&part).is_none_or(|(least, _)| area < *least) {
                outer.insert(part, (area, ring));
            }
        }
        rings.extend(outer.into_values().map(|(_, ring)| ring));
        rings
    }

    /// For each node, a label of its connected part, if an odd number of ways meet anywhere in it.
    fn forked_parts(&self, fans: &Fans) -> Vec<Option<usize>> {
        let mut parts = vec![None; fans.len()];
        for fork in (0..fans.len()).filter(|node| fans[*node].len() % 2 == 1) {
            let mut pending = vec![fork];
            while let Some(node) = pending.pop() {
                if parts[node].is_none() {
                    parts[node] = Some(fork);
                    pending.extend(fans[node].iter().map(|way| self.nodes[way ^ 1]));
                }
            }
        }
        parts
    }
}
