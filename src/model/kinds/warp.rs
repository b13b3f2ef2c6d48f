//! A profile whose two coordinates are formulas of the point (2009, section 5).

use glam::{DAffine3, DVec3};

use super::revolve::round_axis;
use crate::Result;
use crate::compile::{Compiler, Context, Env, Op, Region, ShaderPart, ShaderWriter, Value};
use crate::math::Interval;
use crate::model::bounds::Bounds;
use crate::model::field::{Field, Kind};
use crate::model::formula::{CompiledFormula, Formula};

/// The profile at (u, v), where `map` gives u and v.
#[derive(Debug)]
pub(crate) struct Warp {
    pub map: [Formula; 2],
    pub profile: Field,
}

impl Field {
    /// C(G(x² + y²), z), with the profile's y along `axis`.
    ///
    /// `g` is a formula of one variable; √t gives `revolve`.
    ///
    /// # Errors
    /// If the field is a solid, the axis has no direction, or `g` has too many operations.
    pub fn revolve_with(&self, axis: [f64; 3], g: &Formula) -> Result<Self> {
        let profile = self.profile_extent("revolve")?;
        let extent = profile.map(|flat| round_axis(flat, farthest_reach(g, flat)));
        let map = [g.of(&Formula::new("x^2 + y^2")?)?, Formula::new("z")?];
        Self::from_kind(Warp { map, profile: self.clone() }, extent)?.along(axis)
    }

    /// C(F₁, F₂): the profile along the curve where both formulas are 0.
    ///
    /// With `normalize`, each F is divided by |∇F|, as Taubin does, which keeps the profile nearer
    /// its size. The result has no end until it is [`bounded`](Self::bounded).
    ///
    /// # Errors
    /// If the field is a solid, or normalising gives a formula too many operations.
    pub fn sweep_between(&self, surfaces: [&Formula; 2], normalize: bool) -> Result<Self> {
        let extent = self.profile_extent("sweep")?.map(|_| Bounds::EVERYWHERE);
        let [u, v] = surfaces
            .map(|surface| if normalize { surface.normalised() } else { Ok(surface.clone()) });
        Self::from_kind(Warp { map: [u?, v?], profile: self.clone() }, extent)
    }
}

/// The distance from the axis past which G stays out of the profile's box.
fn farthest_reach(g: &Formula, profile: Bounds) -> f64 {
    // The search goes inward in steps of this ratio, which is how loose the result may be.
    const RATIO: f64 = 1.005;
    let within = Interval::new(profile.min.x, profile.max.x);
    let mut outer = 1e8;
    while outer > 1e-8 {
        let inner: f64 = outer / RATIO;
        let values = g.evaluate(&[Interval::new(inner * inner, outer * outer); 3]).meet(within);
        if values.low <= values.high {
            return if outer == 1e8 { f64::INFINITY } else { outer };
        }
        outer = inner;
    }
    0.0
}

impl Kind for Warp {
    fn children(&self) -> &[Field] {
        std::slice::from_ref(&self.profile)
    }

    fn is_unit(&self) -> bool {
        self.profile.is_unit()
    }

    /// Its formulas are, and it starts its profile afresh itself.
    fn keeps_points(&self) -> bool {
        true
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        compiler.has_fine_detail = true;
        let map =
            self.map.each_ref().map(|one| CompiledFormula::new(one, false, compiler, context));
        let inner =
            Context { frame: DAffine3::IDENTITY, domain: None, is_traced: false, ..context };
        Box::new(Compiled { map, profile: self.profile.compile(compiler, inner) })
    }
}

struct Compiled<'a> {
    map: [CompiledFormula<'a>; 2],
    profile: Box<dyn Op + 'a>,
}

impl Op for Compiled<'_> {
    fn value(&self, point: DVec3, env: &Env) -> Value {
        self.profile.value_through(self.map.each_ref().map(|formula| formula.jet(point)), env)
    }

    fn range(&self, region: Region, env: &Env) -> Interval {
        let ranges = self.map.each_ref().map(|formula| formula.range(region));
        let clamped = ranges.map(|range| range.rising(|value| value.clamp(-1e12, 1e12)));
        self.profile.range(Region::flat(clamped), env)
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        let (profile, mut slot, mut body) =
            (self.profile.shader(writer), Vec::new(), String::new());
        let u = self.map[0].write("u", &mut body, &mut slot, writer);
        let v = self.map[1].write("v", &mut body, &mut slot, writer);
        let call = profile.call(&mut slot, "flat_point(u, v)");
        writer.part(
            format!("{body}return through({call}, u, v);"),
            slot,
            profile.cost.and(u).and(v),
        )
    }
}
