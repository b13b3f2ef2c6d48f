//! A profile turned about an axis (2009, section 5).

use glam::{DAffine3, DVec2, DVec3};

use crate::compile::{
    Compiler, Context, Env, Op, Region, ShaderPart, ShaderWriter, Value, coordinates,
};
use crate::flatten::{frame_bits, rescaled};
use crate::math::{Interval, Jet};
use crate::model::bounds::Bounds;
use crate::model::field::{Field, Kind, normalisation};
use crate::{Error, Result};

/// The profile at (√(x² + y²), z).
#[derive(Debug)]
pub(crate) struct Revolve {
    pub profile: Field,
    /// The box round the whole solid.
    support: Bounds,
}

impl Field {
    /// C(√(x² + y²), z), turned so that the profile's y runs along `axis`.
    ///
    /// A profile that should be solid at the axis must reach past it by its radius.
    ///
    /// # Errors
    /// If the field is a solid or lies left of x = 0, or the axis has no direction.
    pub fn revolve(&self, axis: [f64; 3]) -> Result<Self> {
        let profile = self.profile_extent("revolve")?;
        if profile.bounds.max.x <= 0.0 {
            return Err(Error::input(
                "the profile lies left of x = 0, so revolving it gives nothing",
            ));
        }
        let extent = profile.map(|flat| round_axis(flat, flat.max.x));
        Self::from_kind(Revolve { profile: self.clone(), support: extent.support }, extent)?
            .along(axis)
    }
}

/// The box round a solid that has the heights of `profile`, and reaches `reach` from the z axis.
pub(super) fn round_axis(profile: Bounds, reach: f64) -> Bounds {
    Bounds {
        min: DVec3::new(-reach, -reach, profile.min.y),
        max: DVec3::new(reach, reach, profile.max.y),
    }
}

impl Kind for Revolve {
    fn children(&self) -> &[Field] {
        std::slice::from_ref(&self.profile)
    }

    fn is_unit(&self) -> bool {
        self.profile.is_unit()
    }

    fn nonzero_box(&self, support: Bounds) -> Bounds {
        if self.profile.is_zero_outside_support() { support } else { Bounds::EVERYWHERE }
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        // The profile gets coordinates like a program's, so that they keep their digits in `f32`.
        let is_finite = self.support.is_finite(3) && !self.support.is_empty();
        let (origin, unit) = normalisation(if is_finite { self.support } else { Bounds::NOWHERE });
        let inner = Context { frame: Context::denormalising(DVec3::Y * origin.z, unit), ..context };
        let frame = rescaled(&context.frame, DVec3::Z * origin.z, DVec3::splat(unit));
        Box::new(Compiled { frame, profile: self.profile.compile(compiler, inner) })
    }
}

struct Compiled<'a> {
    frame: DAffine3,
    profile: Box<dyn Op + 'a>,
}

impl Op for Compiled<'_> {
    fn value(&self, point: DVec3, env: &Env) -> Value {
        let [x, y, z] = coordinates(&self.frame, point);
        let across = DVec3::new(x.value, y.value, 0.0);
        let distance = Jet::new(across.length(), across.normalize_or_zero()).through(&[x, y]);
        self.profile.value_through([distance, z], env)
    }

    fn range(&self, region: Region, env: &Env) -> Interval {
        let [x, y, z] = region.through(&self.frame).sides();
        let (x, y) = (x.abs(), y.abs());
        let distance =
            Interval::new(DVec2::new(x.low, y.low).length(), DVec2::new(x.high, y.high).length());
        self.profile.range(Region::flat([distance, z]), env)
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        writer.include(include_str!("../../../shaders/revolve.wgsl"));
        let (profile, mut slot) = (self.profile.shader(writer), frame_bits(&self.frame).to_vec());
        let call = profile.call(&mut slot, "at.point");
        let body = format!("let at = meridian(slot, point);\nreturn revolved(slot, at, {call});");
        writer.part(body, slot, profile.cost)
    }
}
