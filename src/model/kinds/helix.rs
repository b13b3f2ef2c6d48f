//! A profile carried along a helix about z by a screw motion, as a thread is cut.
//!
//! The profile lies in a plane through the axis. The half-plane through a point holds one copy of it
//! for each turn. Those that reach the point's height are evaluated, and the largest value wins.

use std::f64::consts::{PI, TAU};
use std::ops::RangeInclusive;

use glam::{DAffine3, DVec2, DVec3};

use super::carried::Carried;
use super::twisted::turned_through;
use crate::compile::{
    Compiler, Context, Env, Op, Region, ShaderCost, ShaderPart, ShaderWriter, Value, coordinates,
};
use crate::flatten::{frame_bits, vec4_bits};
use crate::math::{Interval, Jet};
use crate::model::bounds::Bounds;
use crate::model::field::{Extent, Field, Kind};
use crate::model::track::Cap;
use crate::{Error, Result, limits};

/// A box that more turns than this may reach has no range worked out, since splitting it is cheaper.
const MOST_TURNS_IN_A_RANGE: i64 = 16;

#[derive(Debug)]
pub(crate) struct Helix {
    /// Its values are within [0, 1]. It is a solid, whose z is the distance along the path, if it
    /// changes.
    pub profile: Field,
    pub radius: f64,
    pub pitch: f64,
    pub turns: f64,
    pub cap: Cap,
    /// The profile's values of y, outside which it counts as 0.
    pub heights: Interval,
}

impl Field {
    /// This profile, whose values are within [0, 1], along a helix from (`radius`, 0, 0).
    pub(crate) fn along_helix(&self, [radius, pitch, turns]: [f64; 3], cap: Cap) -> Result<Self> {
        let (flat, support) = (self.extent().bounds, self.support()?);
        if flat.max.x + radius <= 0.0 {
            return Err(Error::input(
                "the profile lies beyond the helix's axis, so it sweeps nothing",
            ));
        }
        let heights = Interval::new(support.min.y, support.max.y);
        limits::HELIX_TURNS.check(turns.ceil() as u64)?;
        limits::HELIX_OVERLAP.check((support.size().y / pitch).min(turns).ceil() as u64)?;
        let helix = Helix { profile: self.clone(), radius, pitch, turns, cap, heights };
        let swept = |flat: Bounds, overrun: f64| {
            let across = [flat.min.x, flat.max.x].map(|x| DVec2::X * (x + radius).max(0.0));
            let heights = [flat.min.y - overrun * pitch, flat.max.y + (turns + overrun) * pitch];
            let angles = Interval::new(-overrun * TAU, (turns + overrun) * TAU);
            turned_through(Bounds::flat(across).with_z(heights), angles)
        };
        let overrun = cap.smoothing.radius() / helix.turn_length();
        let extent = Extent {
            dimension: Some(3),
            bounds: swept(flat, 0.0),
            support: swept(support, overrun),
        };
        Self::from_kind(helix, extent)
    }
}

impl Helix {
    /// The length of one turn of the path.
    pub fn turn_length(&self) -> f64 {
        self.pitch.hypot(TAU * self.radius)
    }

    fn ends(&self) -> [f64; 2] {
        [0.0, self.turns * self.turn_length()]
    }

    /// The whole numbers that, added to a `fraction` of a turn, give a copy that may reach `z`.
    #[inline]
    fn near(&self, fraction: Interval, z: Interval) -> RangeInclusive<i64> {
        let overrun = self.cap.smoothing.radius() / self.turn_length();
        let reaching = (z - self.heights).rising(|height| height / self.pitch);
        let whole = reaching.meet(Interval::new(-overrun, self.turns + overrun)) - fraction;
        whole.low.ceil() as i64..=whole.high.floor() as i64
    }
}

impl Kind for Helix {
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
        compiler.note_smoothing(self.cap.smoothing, context);
        let profile = Carried::new(&self.profile, self.cap, self.ends(), compiler, context);
        Box::new(Compiled { frame: context.frame, helix: self, profile })
    }
}

struct Compiled<'a> {
    frame: DAffine3,
    helix: &'a Helix,
    profile: Carried<'a>,
}

impl Op for Compiled<'_> {
    fn value(&self, point: DVec3, env: &Env) -> Value {
        let (helix, [x, y, z]) = (self.helix, coordinates(&self.frame, point));
        let across = DVec2::new(x.value, y.value);
        let (distance, outward) = (across.length().max(1e-300), across.normalize_or_zero());
        let u = Jet::new(distance - helix.radius, outward.extend(0.0)).through(&[x, y]);
        let fraction = Jet::new(across.to_angle(), outward.perp().extend(0.0) / distance)
            .through(&[x, y])
            * TAU.recip();
        let near = helix.near(Interval::point(fraction.value), Interval::point(z.value));
        let copies = near.map(|whole| {
            let turns = fraction + Jet::constant(whole as f64);
            self.profile.value([u, z - turns * helix.pitch, turns * helix.turn_length()], env)
        });
        copies.fold(Value::default(), |a, b| if b.jet.value > a.jet.value { b } else { a })
    }

    fn range(&self, region: Region, env: &Env) -> Interval {
        let (helix, region) = (self.helix, region.through(&self.frame));
        let (centre, reach) = (region.centre.truncate(), region.reach.truncate());
        let nearest = (centre.abs() - reach).max(DVec2::ZERO).length();
        let u =
            Interval::new(nearest, (centre.abs() + reach).length()).rising(|r| r - helix.radius);
        let angles = match nearest > 0.0 {
            true => Interval::spanning(
                [reach, -reach, reach.with_x(-reach.x), reach.with_y(-reach.y)]
                    .map(|corner| centre.to_angle() + centre.angle_to(centre + corner)),
            ),
            false => Interval::around(0.0, PI),
        };
        let (fraction, z) = (angles.rising(|angle| angle / TAU), region.sides()[2]);
        let near = helix.near(fraction, z);
        if near.end().saturating_sub(*near.start()) > MOST_TURNS_IN_A_RANGE {
            let whole = Interval::spanning(helix.ends());
            return Interval::new(0.0, self.profile.range([u, helix.heights, whole], env).high);
        }
        let copies = near.map(|whole| {
            let turns = fraction + Interval::point(whole as f64);
            let v = z - turns.rising(|turns| turns * helix.pitch);
            let distance = turns.rising(|turns| turns * helix.turn_length());
            let copy = self.profile.range([u, v, distance], env);
            if v.meet(helix.heights) == v { copy } else { Interval { low: 0.0, ..copy } }
        });
        copies
            .fold(Interval::point(0.0), |a, b| Interval::new(a.low.max(b.low), a.high.max(b.high)))
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        writer.include(include_str!("../../../shaders/helix.wgsl"));
        let Helix { radius, pitch, turns, cap, heights, .. } = *self.helix;
        let mut slot = frame_bits(&self.frame).to_vec();
        let length = self.helix.turn_length();
        let overrun = cap.smoothing.radius() / length;
        slot.extend([
            vec4_bits([radius, pitch, turns, length / cap.smoothing.delta()]),
            vec4_bits([heights.low, heights.high, overrun, length]),
        ]);
        let weight = format!("helix_weight(slot, turns, {}u)", cap.smoothing.degree());
        let (copy, cost) = self.profile.shader(writer, &mut slot, ["at.u", "v", "along"], &weight);
        let body = format!(
            "let at = helix_place(slot, point);\nvar best = Value();\n\
             for (var i = 0u; i < at.count; i++) {{\n\
             let turns = at.first + constant_jet(f32(i));\n\
             let v = at.z - turns * numbers(slot, FRAME).y;\n\
             let along = turns * numbers(slot, FRAME + 1u).w;\nlet copy = {copy};\n\
             if copy.jet.w > best.jet.w {{ best = copy; }}\niterations++;\n}}\nreturn best;"
        );
        let most = (2.0 * heights.reach() / pitch).min(turns + 2.0 * overrun) as usize + 1;
        writer.part(body, slot, cost.looped(most).and(ShaderCost::formula(16)))
    }
}
