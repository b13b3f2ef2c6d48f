//! A sharp profile between two heights, with a wall that may lean and rims of true size.
//!
//! The profile's field gives a point's distance d inside it. In the plane of d and z, the wall and the
//! two ends are straight lines, and a rim is a corner between two of them: left sharp, rounded by an
//! arc, or cut by a third line. The field is ½ plus the signed distance to that outline.

use glam::{DAffine3, DVec3};

use super::distance::sharp_extent;
use super::loft::FARTHEST_FACE;
use crate::compile::{
    Compiler, Context, Env, Op, Region, ShaderCost, ShaderPart, ShaderWriter, Value,
};
use crate::flatten::{frame_bits, rescaled, vec4_bits};
use crate::math::{Clearance, Interval, Jet};
use crate::model::field::{Field, Kind};
use crate::{Error, Outline, Result, limits};

#[derive(Clone, Debug)]
pub(crate) struct Prism {
    /// ½ plus a distance.
    pub profile: Field,
    /// The bottom and the top.
    pub ends: [PrismEnd; 2],
    /// The angle by which the wall leans inward, in radians.
    pub draft: f64,
    /// The height at which the wall follows the profile.
    pub base: f64,
}

/// A flat end, and its rim. With both sizes 0, the rim is sharp.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PrismEnd {
    pub z: f64,
    /// The radius of its arc.
    pub round: f64,
    /// How much it cuts from the wall and from the end.
    pub chamfer: f64,
}

impl Field {
    /// A cylinder or a cone about the z axis, with a diameter at the bottom and one at the top. One
    /// of the two may be 0.
    ///
    /// # Errors
    /// If the heights do not rise, a diameter is negative, or both are 0.
    pub fn cylinder(z: [f64; 2], diameters: [f64; 2]) -> Result<Self> {
        let ([low, high], [bottom, top]) = (z, diameters);
        let straight = Self::circle(bottom.max(top))?.prism(z)?;
        if limits::coordinate(bottom)?.min(limits::coordinate(top)?) < 0.0 {
            let least = bottom.min(top);
            return Err(Error::input(format!("a diameter must be 0 or more, not {least}")));
        }
        if bottom == top {
            return Ok(straight);
        }
        let (bottom, top) = (bottom / 2.0, top / 2.0);
        let section = Outline::filled(&[[-bottom, low], [bottom, low], [top, high], [-top, high]])?;
        Self::sharp_polygon(&section)?.revolve([0.0, 0.0, 1.0])
    }

    /// A sharp profile between two heights, with an upright wall and sharp rims.
    pub(crate) fn prism(&self, z: [f64; 2]) -> Result<Self> {
        let ends = rising_heights(z)?.map(|z| PrismEnd { z, round: 0.0, chamfer: 0.0 });
        let extent = sharp_extent(3, self.extent().bounds.with_z(z));
        Self::from_kind(Prism { profile: self.clone(), ends, draft: 0.0, base: z[0] }, extent)
    }
}

/// Refuses a bottom and a top that are not in that order.
pub(crate) fn rising_heights([low, high]: [f64; 2]) -> Result<[f64; 2]> {
    if limits::coordinate(low)? >= limits::coordinate(high)? {
        return Err(Error::input(format!("z must run from low to high, not from {low} to {high}")));
    }
    Ok([low, high])
}

impl PrismEnd {
    /// The signed distance to the rim from a point that is `wall` inside the wall and `end` inside
    /// this end. `cosine` is that of the angle between their normals. It rises with both depths.
    #[inline]
    fn depth(&self, wall: Jet, end: Jet, cosine: f64) -> Jet {
        let lesser = |a: Jet, b: Jet| if b.value < a.value { b } else { a };
        let squared_sine = 1.0 - cosine * cosine;
        // The point as seen from the arc's centre, along each normal and in terms of the two.
        let (a, b) = (self.round - wall.value, self.round - end.value);
        let (on_wall, on_end) = ((a - cosine * b) / squared_sine, (b - cosine * a) / squared_sine);
        let corner = if on_wall > 0.0 && on_end > 0.0 {
            let distance = (on_wall * a + on_end * b).sqrt().max(1e-300);
            let gradient = (wall.gradient * on_wall + end.gradient * on_end) / distance;
            Jet::new(self.round - distance, gradient)
        } else {
            lesser(wall, end)
        };
        if self.chamfer == 0.0 {
            return corner;
        }
        let cut = wall + end - Jet::constant(self.chamfer * squared_sine.sqrt());
        lesser(corner, cut * (2.0 + 2.0 * cosine).sqrt().recip())
    }
}

impl Kind for Prism {
    fn children(&self) -> &[Field] {
        std::slice::from_ref(&self.profile)
    }

    fn is_unit(&self) -> bool {
        false
    }

    fn keeps_points(&self) -> bool {
        true
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        let (sine, cosine) = self.draft.sin_cos();
        // Rays can go by the profile only if the wall nowhere leans out past it.
        let is_traced =
            context.is_traced && self.ends.iter().all(|end| sine * (end.z - self.base) >= 0.0);
        Box::new(Compiled {
            frame: rescaled(&context.frame, DVec3::Z * self.base, DVec3::ONE),
            ends: self.ends.map(|end| PrismEnd { z: end.z - self.base, ..end }),
            sine,
            cosine,
            is_traced,
            profile: self.profile.compile(compiler, Context { is_traced, ..context }),
        })
    }
}

struct Compiled<'a> {
    /// Only its z counts, which is 0 at the base. The profile has a frame of its own.
    frame: DAffine3,
    ends: [PrismEnd; 2],
    /// Of the draft.
    sine: f64,
    cosine: f64,
    is_traced: bool,
    profile: Box<dyn Op + 'a>,
}

impl Compiled<'_> {
    #[inline]
    fn height(&self, point: DVec3) -> Jet {
        let upward = self.frame.matrix3.row(2);
        Jet::new(upward.dot(point) + self.frame.translation.z, upward)
    }

    /// The field, from how far a point is inside the wall, the bottom and the top.
    #[inline]
    fn field(&self, [wall, bottom, top]: [Jet; 3]) -> Jet {
        let lower = self.ends[0].depth(wall, bottom, -self.sine);
        let upper = self.ends[1].depth(wall, top, self.sine);
        Jet::constant(0.5) + if upper.value < lower.value { upper } else { lower }
    }
}

impl Op for Compiled<'_> {
    fn value(&self, point: DVec3, env: &Env) -> Value {
        let (profile, z) = (self.profile.value(point, env), self.height(point));
        let wall = (profile.jet - Jet::constant(0.5)) * self.cosine - z * self.sine;
        let (bottom, top) = (Jet::constant(self.ends[0].z), Jet::constant(self.ends[1].z));
        Value { jet: self.field([wall, z - bottom, top - z]), ..profile }
    }

    fn range(&self, region: Region, env: &Env) -> Interval {
        let (point, Region { centre, reach }) = (Interval::point, region.through(&self.frame));
        let z = Interval::around(centre.z, reach.z);
        let wall = (self.profile.range(region, env) - point(0.5)) * point(self.cosine)
            - z * point(self.sine);
        let (bottom, top) = (z - point(self.ends[0].z), point(self.ends[1].z) - z);
        let at = |wall, bottom, top| {
            self.field([Jet::constant(wall), Jet::constant(bottom), Jet::constant(top)]).value
        };
        Interval::new(at(wall.low, bottom.low, top.low), at(wall.high, bottom.high, top.high))
    }

    fn clearance(&self, point: DVec3, direction: DVec3, env: &Env) -> Clearance {
        if !self.is_traced {
            return Clearance::NONE;
        }
        let z = self.height(point);
        let rise = z.gradient.dot(direction);
        let rise = rise.abs().max(1e-20).copysign(rise);
        let between = Interval::spanning(self.ends.map(|end| (end.z - z.value) / rise))
            .meet(Interval::new(0.0, FARTHEST_FACE));
        if between.low > between.high {
            return Clearance::ENDLESS;
        }
        let profile = self.profile.clearance(point + direction * between.low, direction, env);
        match between.low + profile.length {
            length if length > between.high => Clearance::ENDLESS,
            length => Clearance { length, ..profile },
        }
    }

    fn lipschitz(&self) -> f64 {
        self.profile.lipschitz().hypot(self.frame.matrix3.row(2).length())
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        writer.include(include_str!("../../../shaders/prism.wgsl"));
        let (profile, mut slot) = (self.profile.shader(writer), frame_bits(&self.frame).to_vec());
        let [bottom, top] = self.ends;
        slot.extend([
            vec4_bits([bottom.z, 0.0, top.z, 0.0]),
            vec4_bits([self.sine, self.cosine, 0.0, 0.0]),
            vec4_bits([bottom.round, bottom.chamfer, top.round, top.chamfer]),
        ]);
        let clearance = (self.is_traced && profile.has_clearance).then(|| {
            format!(
                "let span = between_faces(slot, point, direction);\n\
                 return extrusion_clearance(span, {});",
                profile
                    .clearance(slot.len(), "Point(point.whole, point.rest + direction * span.x)")
            )
        });
        let body = format!("return prism(slot, point, {});", profile.call(&mut slot, "point"));
        writer.part_with_clearance(body, clearance, slot, profile.cost.and(ShaderCost::formula(24)))
    }
}
