//! A profile turned about an axis (2009, section 5).

use glam::{DAffine3, DVec2, DVec3};

use super::distance::{sharp_extent, stretch};
use super::twisted::turned_through;
use crate::compile::{
    Compiler, Context, Env, Op, Region, ShaderPart, ShaderWriter, Value, coordinates,
};
use crate::flatten::{frame_bits, rescaled};
use crate::math::{Interval, Jet};
use crate::model::bounds::Bounds;
use crate::model::field::{Extent, Field, Kind, normalisation};
use crate::{Error, Operation, Outline, Result, Transform};

/// A profile ends on the axis if it ends within this share of its size from it, which covers rounding.
const ON_AXIS: f64 = 1e-9;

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
    /// A smoothed profile that should be solid at the axis must reach past it by its radius.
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
        // A sharp profile's edge on the axis is no boundary of the solid, so its field must not see it.
        let ends_on_axis = profile.bounds.min.x.abs() <= ON_AXIS * profile.bounds.longest();
        let profile = match ends_on_axis.then(|| self.sharp_boundary()).flatten() {
            Some(outline) => {
                Self::sharp_polygon(&outline.mirrored_right_half()?)?.painted_like(self)?
            }
            None => self.clone(),
        };
        Self::from_kind(Revolve { profile, support: extent.support }, extent)?.along(axis)
    }

    /// The part of a revolution about z that lies from +x to `degrees` counter-clockwise, with flat
    /// ends. It is then turned so that z runs along `axis`.
    ///
    /// # Errors
    /// As for [`revolve`](Self::revolve), and if the profile has no end, or the angle is not above 0
    /// and at most 360.
    pub fn revolve_through(&self, axis: [f64; 3], degrees: f64) -> Result<Self> {
        self.revolve([0.0, 0.0, 1.0])?.sector(self.extent().bounds.min.x, degrees, axis)
    }

    /// The part from +x to `degrees` of a solid of revolution about z, whose bore has at least the
    /// radius `bore`, turned so that z runs along `axis`.
    pub(crate) fn sector(&self, bore: f64, degrees: f64, axis: [f64; 3]) -> Result<Self> {
        if !(degrees > 0.0 && degrees <= 360.0) {
            return Err(Error::input(format!(
                "the angle must be above 0 and at most 360, not {degrees}"
            )));
        }
        if degrees == 360.0 {
            return self.clone().along(axis);
        }
        let (whole, support) = (self.extent().bounds, self.support()?);
        // The rest of the turn is taken away as a prism that reaches far past the solid.
        let far = 2.0 * support.longest();
        let rim = (0..=8).map(|i| {
            let angle = degrees + (360.0 - degrees) * f64::from(i) / 8.0;
            let direction = Transform::default().rotate([0.0, 0.0, angle]).affine()?.x_axis;
            Ok((direction.truncate() * far).to_array())
        });
        let rest = Outline::filled(&rim.chain([Ok([0.0; 2])]).collect::<Result<Vec<_>>>()?)?;
        let heights = [support.min.z - far, support.max.z + far];
        let rest = Self::sharp_polygon(&rest)?.prism(heights)?;

        let section = Bounds::flat([bore.max(0.0), whole.max.x].map(|x| DVec2::X * x));
        let angles = Interval::new(0.0, degrees.to_radians());
        let bounds = turned_through(section.with_z([whole.min.z, whole.max.z]), angles);
        let margin = (support.max - whole.max).max_element();
        let support = sharp_extent(3, bounds).support.hull(bounds.padded(DVec3::splat(margin)));
        Self::combine_values(Operation::Difference, &[self.clone(), rest], 0.0)?
            .with_extent(Extent { dimension: Some(3), bounds, support })?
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

    fn lipschitz(&self) -> f64 {
        self.profile.lipschitz() * stretch(&self.frame)
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        writer.include(include_str!("../../../shaders/revolve.wgsl"));
        let (profile, mut slot) = (self.profile.shader(writer), frame_bits(&self.frame).to_vec());
        let call = profile.call(&mut slot, "at.point");
        let body = format!("let at = meridian(slot, point);\nreturn revolved(slot, at, {call});");
        writer.part(body, slot, profile.cost)
    }
}
