//! A sweep whose ends are sharp, or whose profile keeps its y towards a direction.
//!
//! It finds the arcs near a point as a plain [`Sweep`](super::Sweep) does, and differs in what it
//! makes of each: the profile is turned upright, and meets the ends by its [`Cap`].

use glam::{DAffine3, DVec3};

use super::sweep::{arc_cells, pack_track, sweep_cost};
use crate::compile::{
    Compiler, Context, Env, Op, Region, ShaderPart, ShaderWriter, Value, coordinates,
};
use crate::flatten::vec4_bits;
use crate::math::Interval;
use crate::model::bounds::Bounds;
use crate::model::field::{Field, Kind};
use crate::model::track::{Cap, Track};

#[derive(Debug)]
pub(crate) struct Guided {
    pub track: Track,
    /// Its values are within [0, 1].
    pub profile: Field,
    /// Its smoothing is the track's.
    pub cap: Cap,
}

impl Kind for Guided {
    fn children(&self) -> &[Field] {
        std::slice::from_ref(&self.profile)
    }

    fn is_unit(&self) -> bool {
        self.profile.is_unit()
    }

    fn nonzero_box(&self, _: Bounds) -> Bounds {
        self.track.reached_box()
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        compiler.note_smoothing(self.cap.smoothing, context);
        let narrowest = self.track.scale(self.track.ends[1]).min(1.0);
        let inner =
            Context { frame: DAffine3::IDENTITY, scale: context.scale / narrowest, ..context };
        let profile = self.profile.compile(compiler, inner);
        Box::new(Compiled { frame: context.frame, kind: self, profile })
    }
}

struct Compiled<'a> {
    frame: DAffine3,
    kind: &'a Guided,
    profile: Box<dyn Op + 'a>,
}

impl Op for Compiled<'_> {
    fn value(&self, point: DVec3, env: &Env) -> Value {
        let (Guided { track, cap, .. }, placed) = (self.kind, self.frame.transform_point3(point));
        let mut best = Value::default();
        for arc in track.near(placed, 0.0) {
            let place = arc.locate(placed);
            if track.owns(arc, &place) {
                let [u, v, weight] = track.section(arc, place);
                let section = cap.apply(self.profile.value_through([u, v], env), weight);
                best = if section.jet.value > best.jet.value { section } else { best };
            }
        }
        Value { jet: best.jet.through(&coordinates(&self.frame, point)), ..best }
    }

    fn range(&self, region: Region, env: &Env) -> Interval {
        let (Guided { track, cap, .. }, region) = (self.kind, region.through(&self.frame));
        let sections = track.section_ranges(region.centre, region.reach.length());
        let highs = sections.map(|section| match section {
            Some([u, v, distance]) => {
                cap.range(self.profile.range(Region::flat([u, v]), env), track.ends, distance).high
            }
            None => Interval::UNKNOWN.high,
        });
        Interval::new(0.0, highs.max_by(f64::total_cmp).unwrap_or(0.0).max(0.0))
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        writer.include(include_str!("../../../shaders/sweep.wgsl"));
        writer.include(include_str!("../../../shaders/upright.wgsl"));
        writer.include(Cap::WGSL);
        let (Guided { track, cap, .. }, profile) = (self.kind, self.profile.shader(writer));
        let cells = arc_cells(track);
        let mut slot = pack_track(&mut writer.buffers, &self.frame, track, &cells);
        let mut station = format!("station(slot, here, search.arc, {}u)", cap.smoothing.degree());
        if let Some(up) = track.up {
            station =
                format!("upright({station}, here, search.arc, numbers(slot, {}u).xyz)", slot.len());
            slot.push(vec4_bits(up.extend(0.0).into()));
        }
        let (call, is_sharp) = (profile.call(&mut slot, "flat_point(at.u, at.v)"), cap.is_sharp);
        let body = format!(
            "let here = sweep_point(slot, point);\nvar best = Value();\n\
             var search = first_arc(slot, point, here);\n\
             if search.arc != 0u {{ loop {{\nlet at = {station};\n\
             let section = capped(through({call}, at.u, at.v), at.cap, {is_sharp});\n\
             if section.jet.w > best.jet.w {{ best = section; }}\n\
             search = next_arc(here, search.next);\n\
             if search.arc == 0u {{ break; }}\n}} }}\n\
             return Value(pull_back(frame_at(slot), best.jet), best.tint);"
        );
        writer.part(body, slot, sweep_cost(track, &cells, profile.cost))
    }
}
