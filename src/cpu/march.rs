//! Ray marching: finding where a ray first meets the level ½ of a field.
//!
//! The field is flat away from its boundary, so unlike a distance field it does not say how far a
//! ray may go. Instead:
//!
//! 1. The ray crosses each empty cube of the [`Occupancy`] grid in one step. Where the field has a
//!    clearance, as an extruded outline does, it goes straight to where the surface may be.
//! 2. Elsewhere it takes steps as long as the field's finest detail, or most of a pixel if that is
//!    longer. Where parts cut one another, a bound on the curvature shortens them. Where the
//!    gradient is bounded, as a distance's is, the value lengthens them.
//! 3. If the field rose and then fell between two probes, a thin wall may lie between them, so
//!    bisection looks for the peak.
//! 4. Once a probe is inside, Newton's method locates the surface.
//!
//! `shaders/march.wgsl` is the same algorithm as a state machine.

use glam::{DVec3, IVec3, Vec2, Vec3, Vec3A};

use super::ray::{Ray, Subject};
use crate::bounds::Occupancy;
use crate::draw::tuning::{
    CELL_OVERSHOOT, HIT_PIXELS, LEAST_DAMPING, MAX_CURVATURE, MIN_RELATIVE_STEP, MIN_STEP_PIXELS,
    MOST_REFINEMENTS, PEAK_PIXELS, PEAK_SLOPE_MARGIN, SHADOW_STRIDES,
};
use crate::draw::{Beams, SceneUniforms};
use crate::program::Program;

pub(super) struct Implicit<'a> {
    pub program: &'a Program<'a>,
    pub occupancy: &'a Occupancy,
    pub uniforms: &'a SceneUniforms,
}

/// The field at one place on a ray.
struct Probe {
    /// How far it is above ½, and how fast that rises along the ray.
    excess: f32,
    slope: f32,
    gradient: DVec3,
}

/// Whether a solid lies between a point and the eye, more than `bias` in front of the point.
pub(crate) fn is_hidden(
    program: &Program,
    occupancy: &Occupancy,
    uniforms: &SceneUniforms,
    point: Vec3,
    bias: f32,
) -> bool {
    let to_eye = uniforms.back - (point - uniforms.focus) * uniforms.convergence;
    let mut ray = Ray::new(point, to_eye.normalize(), bias, Vec2::X * uniforms.pixel);
    ray.end = to_eye.length() / uniforms.convergence.max(1e-20);
    Implicit { program, occupancy, uniforms }.march(&ray, true).is_some()
}

impl Subject for Implicit<'_> {
    fn first_hit(&self, ray: &Ray) -> Option<(f32, Vec3, Vec3)> {
        let (t, normal) = self.march(ray, true)?;
        let color =
            self.program.color.unwrap_or_else(|| self.program.colored_jet(ray.at(t).as_dvec3()).1);
        Some((t, normal, color))
    }

    fn beams(&self, block: &SceneUniforms) -> Beams {
        Beams::new(self.occupancy, block)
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

    /// A safe step from a probe that is outside: the distance at which a parabola of the greatest
    /// curvature would reach ½. It holds even where a cut leaves a thin shell.
    fn safe_step(&self, probe: &Probe) -> f32 {
        let rise = (probe.slope * self.uniforms.stride).clamp(-1e3, 1e3);
        self.uniforms.stride
            * (((rise * rise - 2.0 * MAX_CURVATURE * probe.excess).sqrt() - rise) / MAX_CURVATURE)
                .min(1.0)
    }

    /// The distance and normal of the hit. With `locate` off, any point inside will do, as it does
    /// for a shadow.
    fn march(&self, ray: &Ray, locate: bool) -> Option<(f32, Vec3)> {
        let (start, end, face) = ray.clip(self.uniforms);
        let stride = self.uniforms.stride * if locate { 1.0 } else { SHADOW_STRIDES };
        let has_cuts = self.uniforms.has_cuts != 0;
        // A ray may enter the box, or pass the cut, already inside, so its first step is 0.
        let (mut resume, mut step, mut rising) = (start, 0.0, false);
        if !locate {
            let first = if has_cuts { 0.0 } else { stride }.max(MIN_STEP_PIXELS * ray.pixel(start));
            // A ray that leaves the solid is outside it for its first step.
            let from = if start == 0.0 && ray.leaves_solid { first } else { start };
            resume = self.skip_empty(ray, from, end)?;
            resume += if resume > from { first.min(end - resume) / 2.0 } else { 0.0 };
        }
        loop {
            let (near, has_landed) = self.advance(ray, resume, end)?;
            let (shortest, tolerance) =
                (MIN_STEP_PIXELS * ray.pixel(near), self.tolerance(ray, near));
            if near > resume {
                // A ray that has landed may be on the surface already, so it looks just ahead.
                let fresh = if has_cuts { shortest } else { stride.max(shortest) };
                (step, rising) = (if has_landed { tolerance / 2.0 } else { fresh }, true);
            }
            let far = if step == 0.0 { near } else { (near + step.max(min_step(near))).min(end) };
            let probe = self.probe(ray, far);
            if probe.excess >= 0.0 {
                let is_located = !locate || far == start;
                return Some(match is_located {
                    true => (far, face.normalize()),
                    false => self.refine(ray, [near, far], probe),
                });
            }
            resume = far - probe.excess.max(-1e12) * self.uniforms.inverse_lipschitz;
            step = if has_cuts { self.safe_step(&probe) } else { stride }.max(shortest);
            if locate {
                // If the surface seems to be nearer than that, aim just inside it.
                let aim = far + self.distance_to_surface(&probe) - resume;
                step = step.min(aim.max(0.0) + tolerance / 2.0);
            } else {
                // A shadow needs no bracket, so it steps first, and probes only if that is no empty
                // cube. Its last step stops just short of the end.
                let (last, onward) =
                    (end - 4.0 * min_step(end), resume + step.max(min_step(resume)));
                (resume, step) = (if resume < last { onward.min(last) } else { end }, 0.0);
            }
            let has_peak = locate && rising && probe.slope < 0.0;
            rising = probe.slope >= 0.0;
            if has_peak && let Some(hit) = self.find_peak(ray, [near, far], probe) {
                return Some(hit);
            }
        }
    }

    /// How far along the ray the surface is, by Newton's method. A smoothed field levels off away from
    /// its boundary, where a plain step would overshoot; this damping makes it nearly exact at a flat
    /// wall.
    fn distance_to_surface(&self, Probe { excess, slope, .. }: &Probe) -> f32 {
        let damping = (1.0 - 4.0 * excess * excess).max(LEAST_DAMPING * LEAST_DAMPING).sqrt();
        -excess * if self.uniforms.stride > 0.0 { damping } else { 1.0 } / slope.max(1e-20)
    }

    /// Looks between a rise and a fall for a peak that is inside: a thin wall or a grazed rim.
    fn find_peak(
        &self,
        ray: &Ray,
        [mut near, mut far]: [f32; 2],
        mut probe: Probe,
    ) -> Option<(f32, Vec3)> {
        let finest = (PEAK_PIXELS * ray.pixel(near)).max(min_step(near));
        while far - near > finest
            && probe.excess + PEAK_SLOPE_MARGIN * probe.slope.abs() * (far - near) >= 0.0
        {
            let middle = near.midpoint(far);
            probe = self.probe(ray, middle);
            if probe.excess >= 0.0 {
                return Some(self.refine(ray, [near, middle], probe));
            }
            *(if probe.slope > 0.0 { &mut near } else { &mut far }) = middle;
        }
        None
    }

    /// Newton's method, bracketed by `near`, which is outside, and `far`, where `probe` is inside.
    fn refine(&self, ray: &Ray, [mut near, mut far]: [f32; 2], mut probe: Probe) -> (f32, Vec3) {
        let tolerance = self.tolerance(ray, near);
        let (mut t, mut hit) = (far, (far, -ray.direction));
        for _ in 0..MOST_REFINEMENTS {
            let newton = t + self.distance_to_surface(&probe);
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

    /// How closely a hit at about `t` is located.
    fn tolerance(&self, ray: &Ray, t: f32) -> f32 {
        (ray.pixel(t) * HIT_PIXELS).min(self.uniforms.hit_tolerance).max(min_step(t))
    }

    /// The first place from `t` on where the surface may be, if there is one before `end`, and whether
    /// the field's clearance led there.
    #[inline]
    fn advance(&self, ray: &Ray, mut t: f32, end: f32) -> Option<(f32, bool)> {
        loop {
            t = self.skip_empty(ray, t, end)?;
            if !self.program.has_clearance {
                return Some((t, false));
            }
            let clearance = self.program.clearance(ray.at(t).as_dvec3(), ray.direction.as_dvec3());
            let length = clearance.length as f32;
            if clearance.is_near {
                return (t + length < end).then_some((t + length, length > 0.0));
            }
            t += length.max(min_step(t));
        }
    }

    /// The first place from `t` on that is not in an empty cube, if there is one before `end`.
    #[inline]
    fn skip_empty(&self, ray: &Ray, mut t: f32, end: f32) -> Option<f32> {
        let SceneUniforms { low, cell, cells, .. } = *self.uniforms;
        let [origin, direction] =
            [Vec3A::from(ray.origin - low) / cell, Vec3A::from(ray.direction) / cell];
        let (inverse, last) = (Vec3A::from(ray.inverse_direction) * cell, cells.as_vec3a() - 0.5);
        let far_side = IVec3::from(ray.direction.cmpge(Vec3::ZERO));
        let overshoot = CELL_OVERSHOOT * inverse.signum() - origin;
        while t < end {
            let here = (origin + direction * t).max(Vec3A::ZERO).min(last).as_ivec3();
            let Some(shift) =
                self.occupancy.levels[self.occupancy.index(here.as_uvec3())].checked_sub(1)
            else {
                return Some(t);
            };
            let walls = (((here >> shift) + far_side) << shift).as_vec3a();
            t = ((walls + overshoot) * inverse)
                .min_element()
                .max(t + (CELL_OVERSHOOT * cell).max(min_step(t)));
        }
        None
    }
}

/// The least step that `f32` is sure to take from `t`.
fn min_step(t: f32) -> f32 {
    MIN_RELATIVE_STEP * t.abs()
}
