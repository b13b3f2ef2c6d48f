//! A profile carried along a [`Track`]. Where the wedges of several arcs hold a point, the largest
//! value wins. [`crate::model::sweep`] makes the track from a path.

use glam::{DAffine3, DMat3, DVec2, DVec3};

use crate::compile::{
    Compiler, Context, Env, Op, Region, ShaderCost, ShaderPart, ShaderWriter, Value, coordinates,
};
use crate::flatten::{Buffers, Vec4Bits, bits, frame_bits, rescaled, vec4_bits};
use crate::math::{Interval, Jet};
use crate::model::field::{Field, Kind};
use crate::model::track::Track;

/// A sweep's cost allows for at least so many wedges at one point. More cuts ordinary sweeps into
/// needless rounds, and fewer makes a tangled one start again more often.
const FEWEST_WEDGES: usize = 48;
/// The places along a sweep at which its wedges are counted.
const WEDGE_SAMPLES: usize = 64;

#[derive(Debug)]
pub(crate) struct Sweep {
    pub track: Track,
    pub profile: Field,
}

impl Kind for Sweep {
    fn children(&self) -> &[Field] {
        std::slice::from_ref(&self.profile)
    }

    fn is_unit(&self) -> bool {
        self.profile.is_unit()
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        let track = &self.track;
        compiler.note_smoothing(track.smoothing, context);
        // A taper makes the profile's detail finer.
        let scale = context.scale / track.scale(track.ends[1]).min(1.0);
        let profile =
            self.profile.compile(compiler, Context { frame: DAffine3::IDENTITY, scale, ..context });
        Box::new(Compiled { frame: context.frame, track, profile })
    }
}

struct Compiled<'a> {
    frame: DAffine3,
    track: &'a Track,
    profile: Box<dyn Op + 'a>,
}

impl Op for Compiled<'_> {
    fn value(&self, point: DVec3, env: &Env) -> Value {
        let (track, placed) = (self.track, self.frame.transform_point3(point));
        let located = track.near(placed, 0.0).map(|arc| (arc, arc.locate(placed)));
        let sections = located.filter(|(arc, place)| track.owns(arc, place)).map(|(arc, place)| {
            let [u, v, cap] = track.section(arc, place);
            self.profile.value_through([u, v], env).times(cap)
        });
        let best =
            sections.fold(Value::default(), |a, b| if b.jet.value > a.jet.value { b } else { a });
        Value { jet: best.jet.through(&coordinates(&self.frame, point)), ..best }
    }

    fn range(&self, region: Region, env: &Env) -> Interval {
        let (track, region) = (self.track, region.through(&self.frame));
        let reach = region.reach.length();
        let mut most: f64 = 0.0;
        for arc in track.near(region.centre, reach) {
            if reach > track.reach || reach * arc.curvature > 0.25 {
                return Interval::new(0.0, Interval::UNKNOWN.high);
            }
            let [along, inward, aside] = arc.locate(region.centre);
            // Nearer the arc's centre, a short way in space is a long way along it.
            let drift = reach / (1.0 - arc.curvature * (inward.value + reach)).max(1e-6);
            let stretch = Interval::around(along.value, drift)
                .meet(Interval::new(-track.slack, arc.length + track.slack));
            if stretch.low > stretch.high {
                continue;
            }
            let [u, v, _] = track.section(arc, [Jet::constant(stretch.centre()), inward, aside]);
            let distance = stretch + Interval::point(arc.offset);
            let scale = track.scale(distance.low).min(track.scale(distance.high));
            let lever = DVec2::new(inward.value, aside.value).length() + reach;
            let blur = (reach
                + lever * stretch.reach() * (track.twist.abs() + track.growth.abs() / scale))
                / scale;
            let section = self
                .profile
                .range(Region::flat([u, v].map(|at| Interval::around(at.value, blur))), env);
            let step = |t: f64| track.smoothing.step(t);
            most = most.max(
                section.high
                    * (step(distance.high - track.ends[0]) - step(distance.low - track.ends[1])),
            );
        }
        Interval::new(0.0, most)
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        writer.include(include_str!("../../../shaders/sweep.wgsl"));
        let profile = self.profile.shader(writer);
        let mut slot = pack_track(&mut writer.buffers, &self.frame, self.track);
        let call = profile.call(&mut slot, "flat_point(at.u, at.v)");
        let degree = self.track.smoothing.degree();
        let body = format!(
            "let here = sweep_point(slot, point);\nvar best = Value();\n\
             var search = next_arc(slot, here, 0u);\n\
             if search.arc != 0u {{ loop {{\n\
             let at = station(slot, here, search.arc, {degree}u);\n\
             best = swept(slot, best, at, {call});\n\
             search = next_arc(slot, here, search.sphere);\n\
             if search.arc == 0u {{ break; }}\n}} }}\nreturn best;"
        );
        writer.part(body, slot, sweep_cost(self.track, profile.cost))
    }
}

/// The cost of a sweep, from the most wedges that hold one of some points along its path.
///
/// It only plans the work. The shader visits every wedge, and reports it if that was too many.
fn sweep_cost(track: &Track, profile: ShaderCost) -> ShaderCost {
    let sampled = track.arcs.iter().step_by(track.arcs.len().div_ceil(WEDGE_SAMPLES));
    let found = sampled.map(|arc| track.near(arc.start, 0.0).count()).max().unwrap_or(1);
    let allowed = (2 * found).max(FEWEST_WEDGES).min(track.arcs.len());
    // Arithmetic gets no margin, since every step of a ray is charged for all of it.
    let wedges =
        ShaderCost { arithmetic: profile.arithmetic * found as f64, ..profile.looped(allowed) };
    wedges.and(ShaderCost::iterations(2 * track.spheres.len()))
}

/// Adds the arcs and their bounding spheres to `buffers`. Returns the slot that `sweep.wgsl` reads.
fn pack_track(buffers: &mut Buffers, frame: &DAffine3, track: &Track) -> Vec<Vec4Bits> {
    let origin = track.spheres[0].centre;
    let point = |at: DVec3, extra: f64| vec4_bits(at.extend(extra).into());
    let arcs = buffers.add(track.arcs.iter().flat_map(|arc| {
        let DMat3 { x_axis, y_axis, z_axis } = arc.frame;
        let roll = (arc.roll + track.twist * arc.offset).rem_euclid(std::f64::consts::TAU);
        [
            point(arc.start - origin, arc.curvature),
            point(x_axis, arc.length),
            point(y_axis, arc.offset),
            point(z_axis, roll),
        ]
    }));
    let spheres = buffers.add(track.spheres.iter().flat_map(|sphere| {
        let arc = sphere.arc.map_or(0, |arc| arcs + 4 * arc as u32 + 1);
        let [before, after] =
            sphere.walls.map(|wall| point(wall.truncate(), wall.w - wall.truncate().dot(origin)));
        [
            point(sphere.centre - origin, sphere.radius),
            [sphere.next as u32, arc, 0, 0],
            before,
            after,
        ]
    }));
    let mut quads = frame_bits(&rescaled(frame, origin, DVec3::ONE)).to_vec();
    quads.extend([
        [spheres, track.spheres.len() as u32, bits(track.reach), bits(track.slack)],
        vec4_bits([track.twist, track.growth, track.least_scale, 0.0]),
        vec4_bits([track.ends[0], track.ends[1], 1.0 / track.smoothing.delta(), 0.0]),
    ]);
    quads
}
