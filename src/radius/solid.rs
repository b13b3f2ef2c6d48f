//! What a radius loses of a mesh or a volume: the walls, pins, gaps and holes that are too thin for it.
//!
//! Points are spread over the surface as it was given. Where the smoothed solid has nothing inside it
//! within the radius of one, a thin part has gone. Where it has nothing outside, a gap has closed.

use glam::{DMat3, DVec3};
use rayon::prelude::*;

use crate::model::Node;
use crate::model::kinds::{SmoothedPolyhedron, Voxels};
use crate::program::Program;
use crate::tables::{LeafCache, Purpose};
use crate::util::digits::{decade, rounded, significant};
use crate::util::sequence::thin;
use crate::{Field, Notice, NoticeKind, Polyhedron, Smoothing};

/// The points that are looked from. More find smaller parts, and delay every build.
const PROBES: usize = 5000;
/// The steps along a normal within the radius. Fewer miss walls that only just outlast it.
const STEPS: u32 = 8;

/// A part in which the field stays this near ½ is all but gone: a pin keeps about half its area, and
/// may fall between the cells of a mesh. More warns of parts that are only well rounded.
const LEAST_HEIGHT: f64 = 0.13;

/// A point of the surface as it was given.
#[derive(Clone, Copy)]
struct Probe {
    point: DVec3,
    /// The normal, as long as the radius.
    outward: DVec3,
    /// Whether it is one of those that are spread evenly by area.
    is_even: bool,
}

/// The part of a surface that smoothing moves by more than the radius.
pub(crate) struct SolidLoss {
    /// Its share of the area, which is 0 if too small to measure.
    share: f64,
    place: DVec3,
    /// Whether a gap closes there, and not a thin part vanishes.
    is_gap: bool,
    radius: f64,
}

impl SolidLoss {
    /// What a smoothed polyhedron or smoothed voxels lose, if anything.
    pub fn of(field: &Field) -> Option<Self> {
        let (probes, kernel) = match field.node() {
            Node::SmoothedPolyhedron(SmoothedPolyhedron { polyhedron, smoothing, .. }) => {
                let radius = smoothing.radius();
                (on_triangles(polyhedron, radius), DMat3::IDENTITY * radius)
            }
            Node::Voxels(Voxels { volume, smoothings, .. }) => {
                let radii = DVec3::from(smoothings.map(Smoothing::radius));
                let kernel = volume.to_world.matrix3
                    * DMat3::from_diagonal(radii / DVec3::from(volume.spacing()));
                let mut faces: Vec<(DVec3, f64)> = volume.faces_across_x().collect();
                thin(&mut faces, PROBES);
                let probe = |(at, sign): (DVec3, f64)| Probe {
                    point: volume.to_world.transform_point3(at),
                    outward: kernel.x_axis * sign,
                    is_even: true,
                };
                (faces.into_iter().map(probe).collect(), kernel)
            }
            _ => return None,
        };
        let program =
            Program::new(field, Purpose::Solid { pixel: 1.0 }, 1.0, &LeafCache::default());
        let finds = |Probe { point, outward, .. }: &Probe, inside: bool| {
            let way = if inside { -*outward } else { *outward };
            let along = (1..=STEPS).map(|step| way * f64::from(step) / f64::from(STEPS));
            let around = (0..125).map(|at| {
                kernel * (DVec3::from([at % 5, at / 5 % 5, at / 25].map(f64::from)) / 2.0 - 1.0)
            });
            let height = |offset| program.jet(program.inward(*point + offset)).value - 0.5;
            let sign = if inside { 1.0 } else { -1.0 };
            along.chain(around).any(|offset| sign * height(offset) >= LEAST_HEIGHT)
        };
        let lost: Vec<(&Probe, bool)> = (probes.par_iter())
            .filter_map(|probe| {
                Some((probe, ![true, false].into_iter().find(|side| !finds(probe, *side))?))
            })
            .collect();
        let (probe, is_gap) = *lost.get(lost.len() / 2)?;
        let even = probes.iter().filter(|probe| probe.is_even).count();
        let share = lost.iter().filter(|(probe, _)| probe.is_even).count() as f64 / even as f64;
        Some(Self { share, place: probe.point, is_gap, radius: kernel.x_axis.length() })
    }

    /// Whether it is under a thousandth of the surface.
    pub fn is_slight(&self) -> bool {
        self.share < 1e-3
    }

    pub fn notice(&self) -> Notice {
        let [x, y, z] = self.place.to_array().map(|at| rounded(at, decade(self.radius)));
        let amount = match self.is_slight() {
            true => "under 0.1%".to_owned(),
            false => format!("about {}%", significant(100.0 * self.share, 1)),
        };
        let example = if self.is_gap { "a gap or a hole closes" } else { "a thin part vanishes" };
        let message = format!(
            "smoothing loses {amount} of the surface: {example}, or nearly so, near {x}, {y}, {z}; a smaller \
             radius keeps more"
        );
        Notice::new(NoticeKind::Loss, message)
    }
}

/// The middles of triangles. Some are picked by their area, which finds large thin walls, and some by
/// their number, which finds pins and drilled holes.
fn on_triangles(polyhedron: &Polyhedron, radius: f64) -> Vec<Probe> {
    let (step, mut covered) = (polyhedron.area() / PROBES as f64, 0.5);
    let stride = polyhedron.triangle_count().div_ceil(PROBES) | 1;
    let mut probes = Vec::new();
    for (index, [a, b, c]) in polyhedron.triangles().enumerate() {
        let area = (b - a).cross(c - a) / 2.0;
        let Some(normal) = area.try_normalize() else { continue };
        let probe = |is_even| Probe { point: (a + b + c) / 3.0, outward: normal * radius, is_even };
        covered += area.length() / step;
        probes.extend(std::iter::repeat_n(probe(true), covered as usize));
        probes.extend((index % stride == 0).then(|| probe(false)));
        covered = covered.fract();
    }
    probes
}
