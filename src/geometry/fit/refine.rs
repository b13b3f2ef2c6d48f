//! Adding vertices where a triangle cuts across a crease or a corner, or strays from the surface.
//!
//! A new vertex is joined to the border of a *cavity*, as in Bowyer and Watson's algorithm. The
//! cavity starts as the triangle at fault, or the two along an edge. It grows across each side whose
//! new triangle would be folded over or flat, and any vertex that it swallows is removed. So one
//! operation splits an edge, splits a triangle, or moves a vertex onto a crease.

use glam::DVec3;
use smallvec::{SmallVec, smallvec};

use super::facet::{Facet, Normals};
use super::surface::{Plane, Surface};
use crate::geometry::edit::{List, NEW, Patch, Site, Vertex, WorkingMesh};

/// An edge shorter than this many tolerances is left as it is. Less follows creases further into
/// the points where they end.
const SHORTEST_EDGE: f64 = 0.5;
/// An edge that turns too far is split only if it strays by this many tolerances. Less makes
/// smaller holes round, and spends triangles on rims too small to see.
const LEAST_SAG: f64 = 0.1;
/// On a smooth bend the normal at an edge's middle is about halfway between those at its ends. If it
/// is within this share of one of them, a crease is looked for. More finds creases between faces that
/// bend more, and wastes more searches.
const LOPSIDED: f64 = 0.3;
/// A point is taken to be near enough if the field's slope puts it within this share of the limit.
/// More saves searches, and trusts the field to be linear.
const SURELY_NEAR: f64 = 0.9;
/// Where a wave is highest along an edge.
const WAVE_CRESTS: [f64; 2] = [0.21, 0.79];
/// The most triangles in a cavity. More get past more obstacles, and replace good triangles.
const LARGEST_CAVITY: usize = 40;
/// The least cosine between a new triangle and the surface, if it lies on one face and if it still
/// cuts across a crease; and its least aspect ratio. Less of each makes cavities grow less, and
/// leaves worse triangles to mend.
const MIN_UPRIGHTNESS: [f64; 2] = [0.75, 0.3];
const MIN_ASPECT_RATIO: f64 = 1e-4;

/// Plans new vertices.
#[derive(Clone, Copy)]
pub(super) struct Refiner<'a> {
    pub surface: Surface<'a>,
    /// Whether to measure every triangle on the field, and not only those whose estimate is too far.
    pub measures_all: bool,
}

/// A triangle of the mesh that may need a new vertex.
struct Suspect<'a> {
    site: &'a Site<'a, Normals>,
    slot: u32,
    vertices: [u32; 3],
    facet: Facet,
}

impl Refiner<'_> {
    /// Mends one of the triangles of which `vertex` is the first.
    pub fn plan(&self, site: &Site<Normals>, vertex: u32) -> Option<Patch<Normals>> {
        let mut own = site.mesh.spokes(vertex).filter(|spoke| vertex < spoke.from.min(spoke.to));
        own.find_map(|spoke| {
            let vertices = [vertex, spoke.from, spoke.to];
            let facet = Facet::of(site.mesh, vertices);
            let suspect = Suspect { site, slot: spoke.slot, vertices, facet };
            self.sharpen(&suspect).or_else(|| self.split(&suspect))
        })
    }

    /// Adds the corner or the point of a crease that a triangle cuts off.
    fn sharpen(&self, suspect: &Suspect) -> Option<Patch<Normals>> {
        let (facet, limits) = (&suspect.facet, &self.surface.limits);
        let may_cross = |edge: &usize| {
            facet.turn(*edge) < limits.crease(facet.joins_flats(*edge))
                && facet.edge(*edge).length() > SHORTEST_EDGE * limits.tolerance
                && {
                    let [from, to] = [*edge, (edge + 1) % 3].map(|end| facet.normals[end]);
                    let (middle, _) = self.surface.slope(suspect.along(*edge, 0.5));
                    middle.distance(from).min(middle.distance(to)) < LOPSIDED * from.distance(to)
                        || !facet.is_smooth()
                }
        };
        let crossing: SmallVec<[usize; 3]> = (0..3).filter(may_cross).collect();
        let crease = |edge: &usize| {
            let faces = [*edge, (edge + 1) % 3].map(|end| suspect.plane(end));
            let (middle, length) = (suspect.along(*edge, 0.5), facet.edge(*edge).length());
            let vertex = self.surface.meeting(&faces, middle, length, facet.joins_flats(*edge))?;
            self.insert(suspect, Some(*edge), vertex)
        };
        crossing.first()?;
        self.corner(suspect).or_else(|| crossing.iter().find_map(crease))
    }

    /// Adds the corner of three faces that a triangle's vertices lie on, if there is one near it.
    fn corner(&self, suspect: &Suspect) -> Option<Patch<Normals>> {
        let vertices = suspect.vertices.map(|vertex| suspect.site.mesh.vertex(vertex));
        let is_on_flat = vertices.iter().all(|vertex| vertex.data.is_on_flat);
        let planes = vertices.iter().flat_map(|vertex| {
            let point = vertex.position.as_dvec3();
            vertex.data.all().iter().map(move |normal| Plane { point, normal: normal.as_dvec3() })
        });
        let planes: SmallVec<[Plane; 9]> = planes.collect();
        let triples = (0..planes.len())
            .flat_map(|c| (0..c).flat_map(move |b| (0..b).map(move |a| [a, b, c])))
            .map(|triple| triple.map(|index| planes[index]));
        let least_turn = self.surface.limits.crease(is_on_flat);
        let differ = |faces: &[Plane; 3]| {
            (0..3).all(|index| faces[index].normal.dot(faces[(index + 1) % 3].normal) < least_turn)
        };
        let volume = |[a, b, c]: &[Plane; 3]| a.normal.cross(b.normal).dot(c.normal).abs();
        let faces = triples.filter(differ).max_by(|a, b| volume(a).total_cmp(&volume(b)))?;
        let vertex = self.surface.meeting(&faces, suspect.middle(), suspect.size(), is_on_flat)?;
        self.insert(suspect, None, vertex)
    }

    /// Adds a vertex over the edge that strays most, or else over the triangle's middle.
    fn split(&self, suspect: &Suspect) -> Option<Patch<Normals>> {
        let (facet, limits) = (&suspect.facet, &self.surface.limits);
        let turns_too_far = |edge: usize| facet.turn(edge) < limits.turn;
        if !self.measures_all && facet.sag() <= limits.distance && !(0..3).any(turns_too_far) {
            return None;
        }
        let most = if self.measures_all { limits.measured_distance } else { limits.distance };
        let mut edges = [0, 1, 2];
        edges.sort_by(|a, b| facet.heights(*b)[0].abs().total_cmp(&facet.heights(*a)[0].abs()));
        let over_edge = |edge: usize| {
            let most = if turns_too_far(edge) { LEAST_SAG * limits.tolerance } else { most };
            let has_wave = facet.heights(edge)[1] > most / 2.0;
            let mut shares = [0.5].iter().chain(if has_wave { &WAVE_CRESTS[..] } else { &[] });
            let vertex = shares.find_map(|share| self.over_edge(suspect, edge, *share, most))?;
            self.insert(suspect, Some(edge), vertex)
        };
        edges.into_iter().find_map(over_edge).or_else(|| {
            let vertex = self.over(suspect.middle(), facet.normal, suspect.size(), most)?;
            self.insert(suspect, None, vertex)
        })
    }

    /// The vertex over a point of an edge, if it is farther than `most` from it. An edge along a
    /// crease gets a point of that crease.
    fn over_edge(
        &self,
        suspect: &Suspect,
        edge: usize,
        share: f64,
        most: f64,
    ) -> Option<Vertex<Normals>> {
        let (mesh, facet) = (suspect.site.mesh, &suspect.facet);
        let (point, length) = (suspect.along(edge, share), facet.edge(edge).length());
        // Both its ends are on the surface.
        if length <= 2.0 * most {
            return None;
        }
        let (from, to) = (suspect.vertices[edge], suspect.vertices[(edge + 1) % 3]);
        let own = facet.normals[edge].lerp(facet.normals[(edge + 1) % 3], share);
        let is_sharp = |end: u32| mesh.vertex(end).data.all().len() > 1;
        let beside = || Some(Facet::of(mesh, [to, from, mesh.left_of(to, from)?.to]));
        if is_sharp(from) && is_sharp(to) {
            let beside = beside()?;
            let normals = [own, beside.normals[1].lerp(beside.normals[0], share)];
            let faces = normals.map(|normal| Plane { point, normal: normal.normalize_or_zero() });
            let is_on_flat = facet.joins_flats(edge);
            if faces[0].normal.dot(faces[1].normal) < self.surface.limits.crease(is_on_flat)
                && let Some(vertex) = self.surface.meeting(&faces, point, length, is_on_flat)
            {
                return (vertex.position.as_dvec3().distance(point) > most).then_some(vertex);
            }
        }
        let outward = if facet.is_smooth() { own } else { facet.normal + beside()?.normal };
        self.over(point, outward.try_normalize()?, length, most)
    }

    /// The vertex over a point of the mesh, if the surface is farther than `most` from it.
    fn over(&self, point: DVec3, outward: DVec3, reach: f64, most: f64) -> Option<Vertex<Normals>> {
        let (normal, estimate) = self.surface.slope(point);
        if estimate <= SURELY_NEAR * most {
            return None;
        }
        let found = self
            .surface
            .cast(point, outward, reach)
            .or_else(|| self.surface.cast(point, normal, reach))?;
        (found.point.distance(point) > most)
            .then(|| self.surface.vertex(found.point, &[found.normal.as_vec3()], false))
    }

    /// Joins a new vertex to the border of a cavity round a triangle, or round one of its edges.
    fn insert(
        &self,
        suspect: &Suspect,
        edge: Option<usize>,
        vertex: Vertex<Normals>,
    ) -> Option<Patch<Normals>> {
        let mesh = suspect.site.mesh;
        let mut cavity = Cavity {
            slots: smallvec![suspect.slot],
            border: List::from_slice(&suspect.vertices),
            swallowed: SmallVec::new(),
        };
        if let Some(edge) = edge {
            cavity.grow(mesh, edge)?;
        }
        // Putting a vertex in the place of one like it would go on for ever.
        let is_twin = |other: &u32| {
            let other = mesh.vertex(*other);
            let distance = f64::from(other.position.distance(vertex.position));
            other.data.all().len() >= vertex.data.all().len()
                && distance < SHORTEST_EDGE * self.surface.limits.tolerance / 2.0
        };
        let margin = |[from, to]: [u32; 2]| {
            let facet = Facet::new([mesh.vertex(from), mesh.vertex(to), &vertex]);
            let least = MIN_UPRIGHTNESS[usize::from(!facet.is_smooth())];
            if facet.aspect_ratio() > MIN_ASPECT_RATIO { facet.uprightness() - least } else { -1.0 }
        };
        while cavity.slots.len() <= LARGEST_CAVITY && !cavity.border.iter().any(is_twin) {
            let margins = cavity.sides().map(margin).enumerate();
            let (worst, margin) = margins.min_by(|a, b| a.1.total_cmp(&b.1))?;
            if margin > 0.0 {
                let new = cavity.sides().map(|[from, to]| [from, to, NEW]).collect();
                let mut patch = Patch::new(cavity.slots.clone(), new);
                (patch.added, patch.removed) = (Some(vertex), cavity.swallowed.clone());
                if let Some(patch) = suspect.site.approved(patch) {
                    return Some(patch);
                }
            }
            cavity.grow(mesh, worst)?;
        }
        None
    }
}

impl Suspect<'_> {
    fn along(&self, edge: usize, share: f64) -> DVec3 {
        self.facet.points[edge] + self.facet.edge(edge) * share
    }

    fn middle(&self) -> DVec3 {
        self.facet.points.iter().sum::<DVec3>() / 3.0
    }

    /// The length of its longest edge.
    fn size(&self) -> f64 {
        let length = |edge: usize| self.facet.edge(edge).length();
        length(0).max(length(1)).max(length(2))
    }

    fn plane(&self, corner: usize) -> Plane {
        Plane { point: self.facet.points[corner], normal: self.facet.normals[corner] }
    }
}

/// A disc of triangles.
struct Cavity {
    slots: List<u32>,
    /// The vertices round it, counter-clockwise.
    border: List<u32>,
    /// The vertices within it.
    swallowed: SmallVec<[u32; 2]>,
}

impl Cavity {
    fn sides(&self) -> impl Iterator<Item = [u32; 2]> {
        let count = self.border.len();
        (0..count).map(move |index| [self.border[index], self.border[(index + 1) % count]])
    }

    /// Takes in the triangle beyond a side, unless it would then be no disc.
    fn grow(&mut self, mesh: &WorkingMesh<Normals>, side: usize) -> Option<()> {
        let count = self.border.len();
        let beyond = mesh.left_of(self.border[(side + 1) % count], self.border[side])?;
        match self.border.iter().position(|vertex| *vertex == beyond.to) {
            None => self.border.insert(side + 1, beyond.to),
            Some(_) if count == 3 => return None,
            Some(at) if (at + 1) % count == side => self.swallowed.push(self.border.remove(side)),
            Some(at) if at == (side + 2) % count => {
                self.swallowed.push(self.border.remove((side + 1) % count));
            }
            Some(_) => return None,
        }
        self.slots.push(beyond.slot);
        Some(())
    }
}
