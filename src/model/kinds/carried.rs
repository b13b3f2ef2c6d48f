//! What sweeps and helices share: a profile that is carried along a path, and ended by a [`Cap`].
//!
//! A profile that changes is a solid, whose z is the distance along the path.

use glam::{DAffine3, DVec3};

use crate::compile::{Compiler, Context, Env, Op, Region, ShaderCost, ShaderWriter, Value};
use crate::flatten::Vec4Bits;
use crate::math::{Interval, Jet};
use crate::model::field::Field;
use crate::model::track::Cap;

/// A compiled profile. Its methods take its two coordinates, and then the distance along the path.
pub(super) struct Carried<'a> {
    op: Box<dyn Op + 'a>,
    changes: bool,
    cap: Cap,
    /// The distances between which the solid runs.
    ends: [f64; 2],
}

impl<'a> Carried<'a> {
    pub fn new(
        profile: &'a Field,
        cap: Cap,
        ends: [f64; 2],
        compiler: &mut Compiler,
        context: Context,
    ) -> Self {
        let op = profile.compile(compiler, Context { frame: DAffine3::IDENTITY, ..context });
        Self { op, changes: profile.dimension() == 3, cap, ends }
    }

    #[inline]
    pub fn value(&self, at @ [u, v, distance]: [Jet; 3], env: &Env) -> Value {
        let z = if self.changes { distance.value } else { 0.0 };
        let own = self.op.value(DVec3::new(u.value, v.value, z), env);
        let profile = Value { jet: own.jet.through(&at), ..own };
        self.cap.apply(profile, self.cap.weight(self.ends, distance))
    }

    pub fn range(&self, [u, v, distance]: [Interval; 3], env: &Env) -> Interval {
        let Region { mut centre, mut reach } = Region::flat([u, v]);
        if self.changes {
            (centre.z, reach.z) = (distance.centre(), distance.reach());
        }
        self.cap.range(self.op.range(Region { centre, reach }, env), self.ends, distance)
    }

    /// The WGSL expression of its [`value`](Self::value), given the names of three jets and the
    /// expression of the cap's weight. Its numbers go at the end of `slot`.
    pub fn shader(
        &self,
        writer: &mut ShaderWriter,
        slot: &mut Vec<Vec4Bits>,
        [u, v, distance]: [&str; 3],
        weight: &str,
    ) -> (String, ShaderCost) {
        writer.include(include_str!("../../../shaders/carried.wgsl"));
        let part = self.op.shader(writer);
        let z = if self.changes { format!("{distance}.w") } else { "0.0".into() };
        let call = part.call(slot, &format!("Point(vec3f(0.0), vec3f({u}.w, {v}.w, {z}))"));
        let is_sharp = self.cap.is_sharp;
        (format!("carried({call}, mat3x4f({u}, {v}, {distance}), {weight}, {is_sharp})"), part.cost)
    }
}
