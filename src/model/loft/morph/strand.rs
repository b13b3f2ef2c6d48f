//! One body or hole, followed through a run of sections.
//!
//! Each section's outline is taken into a common frame, where they all lie over each other. At a
//! height between sections, the outlines are blended there, and the result is put in place by the
//! same blend of the sections' frames. So a wall between two copies of a shape is straight, however
//! the copies are moved and scaled.

use std::collections::{HashSet, VecDeque};
use std::ops::Range;

use glam::{DAffine2, DMat2, DVec2};

use super::blend::{Blend, Mix};
use super::matching::{self, Link};
use crate::limits::Limit;
use crate::{Outline, Result, Smoothing};

/// Outlines whose mismatch in the common frame is below this are copies, and need no grid.
const COPY_MISMATCH: f64 = 1e-6;
/// The fewest cells across a strand's grid. It is low because a section can have many bodies.
const LEAST_CELLS: f64 = 32.0;
const STOPS: Limit = Limit { what: "bodies times sections in a morph", most: 2_000_000 };

pub(super) struct Strand {
    /// The sections in which it is present. Beyond them it shrinks to a point.
    pub sections: Range<usize>,
    /// For every section of the run, the transform from the common frame to its place.
    frames: Vec<DAffine2>,
    /// Its outlines in the common frame, with their holes filled, from its first section on.
    blend: Blend,
    /// From its first section on, whether the link to the next is a fork in place.
    forks_in_place: Vec<bool>,
    is_copy: bool,
    pub holes: Vec<Strand>,
}

/// Strands that between them pass through every body and every link of a run of sections.
///
/// `parent` holds the frames of what the bodies lie in. Where bodies fork, strands share a trunk.
pub(super) fn follow(
    sections: &[Vec<Outline>],
    parent: &[DAffine2],
    smoothing: Smoothing,
) -> Result<Vec<Strand>> {
    let link = |lower: usize| {
        let guess = parent[lower + 1] * parent[lower].inverse();
        matching::links([&sections[lower], &sections[lower + 1]], guess)
    };
    let links: Vec<Vec<Link>> = (0..sections.len() - 1).map(link).collect::<Result<_>>()?;
    // For each body, the first of its links to the section above, and to the one below.
    let mut first_links: Vec<Vec<[Option<&Link>; 2]>> =
        sections.iter().map(|bodies| vec![[None; 2]; bodies.len()]).collect();
    for (lower, links) in links.iter().enumerate() {
        for (link, side) in links.iter().flat_map(|link| [(link, 0), (link, 1)]) {
            first_links[lower + side][link.bodies[side]][side].get_or_insert(link);
        }
    }
    let mut strands: Vec<Strand> = Vec::new();
    let mut add = |first: usize, body: usize, chain: &[&Link]| {
        STOPS.check((strands.len() + 1) * sections.len())?;
        strands.push(Strand::new(sections, first, body, chain, parent, smoothing)?);
        Ok::<_, crate::Error>(())
    };
    let mut followed = HashSet::new();
    for (lower, link) in
        links.iter().enumerate().flat_map(|(i, own)| own.iter().map(move |link| (i, link)))
    {
        if followed.contains(&(lower, link.bodies)) {
            continue;
        }
        let (mut first, mut chain) = (lower, VecDeque::from([link]));
        while let Some(below) = first_links[first][chain[0].bodies[0]][1] {
            chain.push_front(below);
            first -= 1;
        }
        while let Some(above) =
            first_links[first + chain.len()][chain[chain.len() - 1].bodies[1]][0]
        {
            chain.push_back(above);
        }
        followed.extend((first..).zip(chain.iter().map(|link| link.bodies)));
        add(first, chain[0].bodies[0], chain.make_contiguous())?;
    }
    for (section, bodies) in first_links.iter().enumerate() {
        for body in (0..bodies.len()).filter(|body| bodies[*body].iter().all(Option::is_none)) {
            add(section, body, &[])?;
        }
    }
    Ok(strands)
}

impl Strand {
    /// The strand from one body of the section `first` along a chain of links.
    fn new(
        sections: &[Vec<Outline>],
        first: usize,
        body: usize,
        chain: &[&Link],
        parent: &[DAffine2],
        smoothing: Smoothing,
    ) -> Result<Self> {
        let present = first..first + chain.len() + 1;
        let numbers = std::iter::once(body).chain(chain.iter().map(|link| link.bodies[1]));
        let bodies: Vec<&Outline> =
            sections[first..].iter().zip(numbers).map(|(all, i)| &all[i]).collect();
        let mut own = vec![DAffine2::IDENTITY];
        chain.iter().for_each(|link| own.push(link.placement * own[own.len() - 1]));
        // The mean of the frames is the common one, so that no outline is stretched far.
        let to_first = weighted(own.iter().map(|frame| (*frame, 1.0 / own.len() as f64))).inverse();
        own.iter_mut().for_each(|frame| *frame *= to_first);
        let frame = |section: usize| {
            let nearest = section.clamp(first, present.end - 1);
            if nearest == section {
                return own[section - first];
            }
            let centre = bodies[nearest - first].moment_frame().translation;
            let carried = (parent[section] * parent[nearest].inverse()).transform_point2(centre);
            DAffine2::from_mat2_translation(DMat2::ZERO, carried)
        };
        let frames: Vec<DAffine2> = (0..sections.len()).map(frame).collect();

        let common =
            |(body, frame): (&&Outline, &DAffine2)| body.without_holes().mapped(frame.inverse());
        let outlines: Vec<Outline> = bodies.iter().zip(&own).map(common).collect();
        let is_copy =
            outlines[1..].iter().all(|other| other.mismatch(&outlines[0]) < COPY_MISMATCH);
        let mut holes = vec![Vec::new(); sections.len()];
        holes[present.clone()]
            .iter_mut()
            .zip(&bodies)
            .for_each(|(holes, body)| *holes = body.holes());
        Ok(Self {
            holes: follow(&holes, &frames, smoothing)?,
            sections: present,
            frames,
            blend: Blend::new(outlines, smoothing, LEAST_CELLS),
            forks_in_place: chain.iter().map(|link| link.forks_in_place).collect(),
            is_copy,
        })
    }

    /// Its outline at one height, with its holes.
    pub fn at(&self, mix: &Mix) -> Result<Outline> {
        let holes: Vec<Outline> =
            self.holes.iter().map(|hole| hole.at(mix)).collect::<Result<_>>()?;
        Ok(self.exterior_at(mix)?.difference(&Outline::union(&holes)?))
    }

    /// Its outline at one height, with its holes filled.
    pub fn exterior_at(&self, mix: &Mix) -> Result<Outline> {
        let frame = weighted(mix.iter().map(|(i, weight)| (self.frames[*i], *weight)));
        // Weighting by size turns distances in the common frame back into true ones.
        let size = |i: usize| self.frames[i].matrix2.determinant().sqrt();
        let present = mix.iter().filter(|(i, _)| self.sections.contains(i));
        let own: Vec<(usize, f64)> =
            present.map(|(i, weight)| (i - self.sections.start, weight * size(*i))).collect();
        // A basis with negative weights can shrink a strand past nothing.
        if frame.matrix2.determinant() <= 0.0
            || own.iter().map(|(_, weight)| weight).sum::<f64>() <= 0.0
        {
            return Ok(Outline::of_bodies(&[]));
        }
        Ok(self.blend.at(if self.is_copy { &own[..1] } else { &own })?.mapped(frame))
    }

    /// Its outline in one section, with its holes filled, if it is present there.
    pub fn exterior_in(&self, section: usize) -> Option<Outline> {
        let own = || self.blend.outline(section - self.sections.start).mapped(self.frames[section]);
        self.sections.contains(&section).then(own)
    }

    /// Whether it is present in the section `lower` and in the next.
    pub fn spans(&self, lower: usize) -> bool {
        self.sections.contains(&lower) && self.sections.contains(&(lower + 1))
    }

    /// Whether it has a course of its own from `lower` to the next section. One that ends there,
    /// or forks in place, has none that is better than another.
    pub fn has_course(&self, lower: usize) -> bool {
        self.spans(lower) && !self.forks_in_place[lower - self.sections.start]
    }

    /// Whether it and its holes are each copies of one shape, wherever they are present.
    pub fn is_exact(&self) -> bool {
        self.is_copy && self.holes.iter().all(Self::is_exact)
    }

    /// The largest cell of the grids that it and its holes are blended on, or 0 if they need none.
    pub fn pitch(&self) -> f64 {
        let own = if self.is_copy { 0.0 } else { self.blend.pitch };
        self.holes.iter().map(Self::pitch).fold(own, f64::max)
    }

    /// About how far its boundary travels from the section `lower` to the next.
    pub fn travel(&self, lower: usize) -> f64 {
        let nearest = lower.clamp(self.sections.start, self.sections.end - 1) - self.sections.start;
        let [from, to] = [lower, lower + 1].map(|section| self.frames[section]);
        let moved = |[point, _]: [DVec2; 2]| {
            from.transform_point2(point).distance(to.transform_point2(point))
        };
        let carried = self.blend.outline(nearest).edges().map(moved).fold(0.0, f64::max);
        let reshaped =
            if self.spans(lower) && !self.is_copy { self.blend.travel(nearest) } else { 0.0 };
        self.holes.iter().map(|hole| hole.travel(lower)).fold(carried + reshaped, f64::max)
    }
}

fn weighted(frames: impl Iterator<Item = (DAffine2, f64)>) -> DAffine2 {
    // Summing from the first frame keeps the digits of a small shape at map coordinates.
    let mut frames = frames.peekable();
    let first = frames.peek().map_or(DAffine2::ZERO, |(frame, _)| *frame);
    frames.fold(first, |sum, (frame, weight)| DAffine2 {
        matrix2: sum.matrix2 + (frame.matrix2 - first.matrix2) * weight,
        translation: sum.translation + (frame.translation - first.translation) * weight,
    })
}
