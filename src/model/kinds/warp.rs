//! A profile whose two coordinates are formulas of the point (2009, section 5).

use std::fmt::Write;

use glam::{DAffine3, DVec3};

use super::formula::write_formula;
use super::revolve::round_axis;
use crate::Result;
use crate::compile::{
    Compiler, Context, Env, Op, Region, ShaderCost, ShaderPart, ShaderWriter, Value, coordinates,
};
use crate::flatten::frame_bits;
use crate::math::Interval;
use crate::model::bounds::Bounds;
use crate::model::field::{Field, Kind};
use crate::model::formula::Formula;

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

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        compiler.has_fine_detail = true;
        let profile =
            self.profile.compile(compiler, Context { frame: DAffine3::IDENTITY, ..context });
        Box::new(Compiled { frame: context.frame, map: &self.map, profile })
    }
}

struct Compiled<'a> {
    frame: DAffine3,
    map: &'a [Formula; 2],
    profile: Box<dyn Op + 'a>,
}

impl Op for Compiled<'_> {
    fn value(&self, point: DVec3, env: &Env) -> Value {
        let variables = coordinates(&self.frame, point);
        self.profile
            .value_through(self.map.each_ref().map(|formula| formula.evaluate(&variables)), env)
    }

    fn range(&self, region: Region, env: &Env) -> Interval {
        let sides = region.through(&self.frame).sides();
        let clamped =
            |formula: &Formula| formula.evaluate(&sides).rising(|value| value.clamp(-1e12, 1e12));
        self.profile.range(Region::flat(self.map.each_ref().map(clamped)), env)
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        writer.include("#import formula");
        let (profile, mut slot) = (self.profile.shader(writer), frame_bits(&self.frame).to_vec());
        let mut body = String::from("let variables = formula_variables(slot, point);\n");
        let u = write_formula(&mut body, &mut slot, "u", &self.map[0]);
        let v = write_formula(&mut body, &mut slot, "v", &self.map[1]);
        let call = profile.call(&mut slot, &format!("flat_point({u}, {v})"));
        _ = write!(body, "return through({call}, {u}, {v});");
        let steps = self.map.iter().map(|formula| formula.steps().len()).sum();
        writer.part(body, slot, profile.cost.and(ShaderCost::formula(steps)))
    }
}
