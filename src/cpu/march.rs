//! Finding where a ray meets an implicit solid, as `shaders/march.wgsl` does.

use glam::{DVec3, UVec3, Vec3};

use super::solid::{Ray, Subject};
use crate::bounds::Occupancy;
use crate::draw::SceneUniforms;
use crate::program::Program;

/// The most steps that close in on one hit.
const REFINEMENTS: u32 = 24;

pub(super) struct Implicit<'a> {
    pub program: &'a Program<'a>,
    pub occupancy: &'a Occupancy,
    pub stage: &'a SceneUniforms,
}

/// The field at one place on a ray.
struct Probe {
    /// How far it is above ½, and how fast that rises along the ray.
    excess: f32,
    slope: f32,
    gradient: DVec3,
}

impl Subject for Implicit<'_> {
    fn first_hit(&self, ray: &Ray) -> Option<(f32, Vec3, Vec3)> {
        let (t, normal) = self.march(ray, true)?;
        let color =
            self.program.color.unwrap_or_else(|| self.program.colored_jet(ray.at(t).as_dvec3()).1);
        Some((t, normal, color))
    }

    fn blocks(&self, ray: &Ray) -> bool {
        self.march(ray, false).is_some()
    }
}

impl Implicit<'_> {
    fn probe(&self, ray: &Ray, t: f32) -> Probe {
        let jet = self.program.jet(ray.at(t).as_dvec3());
        let slope = jet.gradient.dot(ray.direction.as_dvec3()) as f32;
        Probe { excess: (jet.value - 0.5) as f32, slope, gradient: jet.gradient }
    }

    /// How far on from a probe outside the field is sure to stay below ½, even through a cut.
    fn clearance(&self, probe: &Probe) -> f32 {
        let climb = (probe.slope * self.stage.stride).clamp(-1e3, 1e3);
        self.stage.stride * (((climb * climb - 0.8 * probe.excess).sqrt() - climb) / 0.4).min(1.0)
    }

    /// With `locate` off, any point inside will do, as it does for a shadow.
    fn march(&self, ray: &Ray, locate: bool) -> Option<(f32, Vec3)> {
        let (start, end, face) = ray.passage(self.stage);
        let (mut near, mut rising) = (self.skip_empty(ray, start, end)?, true);
        let mut clear: f32 = 0.0;
        if near == start {
            let first = self.probe(ray, start);
            if first.excess >= 0.0 {
                return Some((start, face.normalize()));
            }
            (rising, clear) = (first.slope >= 0.0, self.clearance(&first));
        }
        loop {
            let safe = if self.stage.has_cuts == 0 { self.stage.stride } else { clear };
            let far = (near + safe.max(0.7 * ray.pixel(near)).max(grain(near))).min(end);
            let probe = self.probe(ray, far);
            if probe.excess >= 0.0 {
                return Some(if locate {
                    self.close_in(ray, [near, far], probe)
                } else {
                    (far, face)
                });
            }
            let is_crest = locate && rising && probe.slope < 0.0;
            (rising, clear) = (probe.slope >= 0.0, self.clearance(&probe));
            if is_crest && let Some(hit) = self.climb(ray, [near, far], probe) {
                return Some(hit);
            }
            near = self.skip_empty(ray, far, end)?;
            if near > far {
                (rising, clear) = (true, 0.0);
            }
        }
    }

    /// Looks between a rise and a fall for a crest that is inside: a thin wall or a grazed rim.
    fn climb(
        &self,
        ray: &Ray,
        [mut near, mut far]: [f32; 2],
        mut probe: Probe,
    ) -> Option<(f32, Vec3)> {
        let finest = (0.25 * ray.pixel(near)).max(grain(near));
        while far - near > finest && probe.excess + 2.0 * probe.slope.abs() * (far - near) >= 0.0 {
            let middle = near.midpoint(far);
            probe = self.probe(ray, middle);
            if probe.excess >= 0.0 {
                return Some(self.close_in(ray, [near, middle], probe));
            }
            *(if probe.slope > 0.0 { &mut near } else { &mut far }) = middle;
        }
        None
    }

    /// Newton's method, kept between a place outside and the place inside where `probe` is.
    fn close_in(&self, ray: &Ray, [mut near, mut far]: [f32; 2], mut probe: Probe) -> (f32, Vec3) {
        let tolerance = (ray.pixel(near) / 16.0).min(self.stage.hit_tolerance).max(grain(near));
        let (mut t, mut hit) = (far, (far, -ray.direction));
        for _ in 0..REFINEMENTS {
            let newton = t - probe.excess / probe.slope.max(1e-20);
            let normal = probe.gradient.try_normalize().map_or(hit.1, |uphill| -uphill.as_vec3());
            hit = (newton.clamp(near, far), normal);
            if (newton - t).abs() <= tolerance || far - near <= tolerance {
                break;
            }
            t = if newton > near && newton < far { newton } else { near.midpoint(far) };
            probe = self.probe(ray, t);
            *(if probe.excess >= 0.0 { &mut far } else { &mut near }) = t;
        }
        hit
    }

    /// The first place from `t` on that is not in an empty cube, if there is one before `end`.
    #[inline]
    fn skip_empty(&self, ray: &Ray, mut t: f32, end: f32) -> Option<f32> {
        let SceneUniforms { low, cell, cells, .. } = *self.stage;
        let (origin, heading, pace) =
            ((ray.origin - low) / cell, ray.direction / cell, ray.pace * cell);
        let far_side = UVec3::from(ray.direction.cmpge(Vec3::ZERO));
        while t < end {
            let here = (origin + heading * t).clamp(Vec3::ZERO, cells.as_vec3() - 0.5).as_uvec3();
            let Some(shift) = self.occupancy.levels[self.occupancy.index(here)].checked_sub(1)
            else {
                return Some(t);
            };
            let walls = (((here >> shift) + far_side) << shift).as_vec3() + 0.004 * pace.signum();
            t = ((walls - origin) * pace).min_element().max(t + (0.004 * cell).max(grain(t)));
        }
        None
    }
}

/// The least step that `f32` is sure to take from `t`.
fn grain(t: f32) -> f32 {
    4e-7 * t.abs()
}
