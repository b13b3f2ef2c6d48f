//! Which bodies of one section become which bodies of the next.
//!
//! The lower section is laid over the upper one as it fits best, and bodies that then overlap are
//! linked. Those left over are linked to their nearest, if both sides have equally many or nothing
//! overlapped. `strand` calls this once for the bodies, and again for the holes of each pair.

use glam::{DAffine2, DVec2};

use crate::{Outline, Result, limits};

/// A freer placement must leave less than this share of the mismatch. Nearer 1, features that two
/// sections share would be dragged apart for a slight gain.
const WORTHWHILE: f64 = 0.8;

/// A body of the lower section that becomes one of the upper.
pub(super) struct Link {
    /// Its number in each section.
    pub bodies: [usize; 2],
    /// Lays the lower body over the upper, with their holes filled.
    pub placement: DAffine2,
    /// Whether it is one branch of a fork whose bodies overlap where they lie.
    pub forks_in_place: bool,
}

/// The links between two sections' bodies. `guess` is the first placement to try.
pub(super) fn links(sections: [&[Outline]; 2], guess: DAffine2) -> Result<Vec<Link>> {
    let [lower, upper] = sections;
    if lower.is_empty() || upper.is_empty() {
        return Ok(Vec::new());
    }
    let pairs = match (lower, upper) {
        ([_], [_]) => vec![[0, 0]],
        _ => pairs(sections, guess)?,
    };
    let counts = link_counts(&pairs, sections);
    let link = |[i, j]: [usize; 2]| {
        let filled = [&lower[i], &upper[j]].map(Outline::without_holes);
        Link {
            bodies: [i, j],
            placement: best_placement(&filled, DAffine2::IDENTITY, true),
            forks_in_place: counts[0][i] + counts[1][j] > 2 && lower[i].overlaps(&upper[j]),
        }
    };
    Ok(pairs.into_iter().map(link).collect())
}

/// Whichever lays one outline best over another: `guess`, that with their centroids brought
/// together, or a stretch that also makes their second moments agree.
fn best_placement([from, to]: &[Outline; 2], guess: DAffine2, may_stretch: bool) -> DAffine2 {
    let [start, end] = [from, to].map(Outline::moment_frame);
    let shift = end.translation - guess.transform_point2(start.translation);
    let freer = [
        Some(DAffine2::from_translation(shift) * guess),
        may_stretch.then(|| end * start.inverse()),
    ];
    let mut best = (guess, from.mapped(guess).mismatch(to));
    for placement in freer.into_iter().flatten() {
        let mismatch = from.mapped(placement).mismatch(to);
        // The mismatch is the Jaccard distance, so 1 means no overlap, which any placement beats.
        if mismatch < WORTHWHILE * best.1 || best.1 >= 1.0 {
            best = (placement, mismatch);
        }
    }
    best.0
}

/// The numbers of the bodies to link.
fn pairs(sections: [&[Outline]; 2], guess: DAffine2) -> Result<Vec<[usize; 2]>> {
    let [lower, upper] = sections;
    limits::COMPARISONS.check(lower.len() * upper.len())?;
    // With a body more or less, the second moments say nothing of how the others have moved.
    let placement =
        best_placement(&sections.map(Outline::of_bodies), guess, lower.len() == upper.len());
    // The best fit by area can still lay two bodies over one large one, and strand a small one.
    let untidiness = |pairs: &Vec<[usize; 2]>| {
        let unlinked = link_counts(pairs, sections).concat().iter().filter(|n| **n == 0).count();
        (unlinked, pairs.len())
    };
    let placements = [placement].into_iter().chain((placement != guess).then_some(guess));
    let candidates = placements.map(|placement| pairs_when_placed(sections, placement));
    Ok(candidates.min_by_key(untidiness).unwrap_or_default())
}

/// The bodies that overlap once the lower section is placed, and then those left over.
fn pairs_when_placed(sections: [&[Outline]; 2], placement: DAffine2) -> Vec<[usize; 2]> {
    let [lower, upper] = sections;
    let lower: Vec<Outline> = lower.iter().map(|body| body.mapped(placement)).collect();
    let overlap = |[i, j]: &[usize; 2]| {
        let ([a, b], [c, d]) = (lower[*i].corners(), upper[*j].corners());
        a.max(c).cmplt(b.min(d)).all() && lower[*i].overlaps(&upper[*j])
    };
    let all = (0..lower.len()).flat_map(|i| (0..upper.len()).map(move |j| [i, j]));
    let mut pairs: Vec<[usize; 2]> = all.filter(overlap).collect();

    let counts = link_counts(&pairs, sections);
    let spare = [(0, &lower[..]), (1, upper)].map(|(side, bodies)| {
        let unlinked = (0..bodies.len()).filter(|i| counts[side][*i] == 0);
        unlinked.map(|i| (i, bodies[i].moment_frame().translation)).collect::<Vec<_>>()
    });
    // Beside bodies that carry on, uneven numbers more likely mean that some end and some start.
    if pairs.is_empty() || spare[0].len() == spare[1].len() {
        pairs.extend(nearest_pairs(&spare));
    }
    pairs
}

/// Pairs numbered points one to one while both sides have any, and the rest with their nearest.
fn nearest_pairs(sides: &[Vec<(usize, DVec2)>; 2]) -> Vec<[usize; 2]> {
    let is_swapped = sides[0].len() > sides[1].len();
    let (few, many) = (&sides[usize::from(is_swapped)], &sides[usize::from(!is_swapped)]);
    let distance = |i: usize, j: usize| few[i].1.distance_squared(many[j].1);
    // `order[i]` is the partner of `few[i]`. Exchanges that shorten the links also uncross them.
    let mut order: Vec<usize> = (0..many.len()).collect();
    let mut has_improved = true;
    while std::mem::take(&mut has_improved) {
        for (a, b) in (0..few.len()).flat_map(|a| (a + 1..many.len()).map(move |b| (a, b))) {
            let cost = |first: usize, second: usize| {
                distance(a, first) + if b < few.len() { distance(b, second) } else { 0.0 }
            };
            if cost(order[b], order[a]) < (1.0 - 1e-9) * cost(order[a], order[b]) {
                order.swap(a, b);
                has_improved = true;
            }
        }
    }
    let pair = |(place, j): (usize, usize)| {
        let nearest = || (0..few.len()).min_by(|a, b| distance(*a, j).total_cmp(&distance(*b, j)));
        let i = if place < few.len() { place } else { nearest()? };
        Some(if is_swapped { [many[j].0, few[i].0] } else { [few[i].0, many[j].0] })
    };
    order.into_iter().enumerate().filter_map(pair).collect()
}

/// How many links each body of each section has.
fn link_counts(pairs: &[[usize; 2]], sections: [&[Outline]; 2]) -> [Vec<usize>; 2] {
    [0, 1].map(|side| {
        let mut counts = vec![0; sections[side].len()];
        pairs.iter().for_each(|pair| counts[pair[side]] += 1);
        counts
    })
}
