//! A profile carried along a [`Track`]. Where the wedges of several arcs hold a point, the largest
//! value wins. [`crate::model::sweep`] makes the track from a path.

use std::sync::OnceLock;

use glam::{DAffine3, DMat3, DVec3};

use super::carried::Carried;
use crate::compile::{
    Cells, Compiler, Context, Env, Op, Pruner, Region, ShaderCost, ShaderPart, ShaderWriter, Value,
    coordinates,
};
use crate::flatten::{Buffers, Vec4Bits, frame_bits, rescaled, vec4_bits};
use crate::math::Interval;
use crate::model::bounds::Bounds;
use crate::model::field::{Field, Kind};
use crate::model::track::{BoundingSphere, Cap, Track};

/// A sweep's cost allows for at least so many wedges at one point. More cuts ordinary sweeps into
/// needless rounds, and fewer makes a tangled one start again more often.
const FEWEST_WEDGES: usize = 48;
/// The places along a sweep at which its wedges are counted.
const WEDGE_SAMPLES: usize = 64;
/// The cells for each arc. More list fewer arcs each, and take longer to build.
const CELLS_PER_ARC: usize = 256;
/// A sweep's box is measured at places along it, and falls short by far less than this share.
const BOUNDS_MARGIN: f64 = 1e-3;

#[derive(Debug)]
pub(crate) struct Sweep {
    pub track: Track,
    /// A solid, whose z is the distance along the path, if it changes.
    pub profile: Field,
    pub cap: Cap,
}

impl Kind for Sweep {
    fn children(&self) -> &[Field] {
        std::slice::from_ref(&self.profile)
    }

    fn is_unit(&self) -> bool {
        self.profile.is_unit()
    }

    fn nonzero_box(&self, support: Bounds) -> Bounds {
        let padded = support.padded(DVec3::splat(BOUNDS_MARGIN * support.longest()));
        if self.profile.is_zero_outside_support() { padded } else { self.track.reached_box() }
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        let track = &self.track;
        compiler.note_smoothing(self.cap.smoothing, context);
        // A taper makes the profile's detail finer.
        let scale = context.scale / track.scale(track.ends[1]).min(1.0);
        let inner = Context { scale, ..context };
        let profile = Carried::new(&self.profile, self.cap, track.ends, compiler, inner);
        Box::new(Compiled { frame: context.frame, sweep: self, profile, cells: OnceLock::new() })
    }
}

struct Compiled<'a> {
    frame: DAffine3,
    sweep: &'a Sweep,
    profile: Carried<'a>,
    cells: OnceLock<Cells<u32>>,
}

impl Compiled<'_> {
    #[inline]
    fn cells(&self) -> &Cells<u32> {
        self.cells.get_or_init(|| arc_cells(&self.sweep.track))
    }
}

/// The arcs that may own some of each cell, as the indices of their spheres.
fn arc_cells(track: &Track) -> Cells<u32> {
    let spheres = (0..).zip(&track.spheres).filter(|(_, sphere)| sphere.arc.is_some());
    let all: Vec<u32> = spheres.clone().map(|(index, _)| index).collect();
    let corners =
        spheres.flat_map(|(_, one)| [-1.0, 1.0].map(|side| one.centre + side * one.radius));
    let domain = Bounds::around(corners).region(3).unwrap_or_default();
    Cells::new(track, &all, &[], domain, CELLS_PER_ARC * all.len())
}

impl Pruner for Track {
    type Step = u32;

    fn prune(&self, tape: &[u32], region: Region, pruned: &mut Vec<u32>) -> Interval {
        let meets =
            |index: &&u32| self.spheres[**index as usize].meets(region.centre, region.reach);
        pruned.extend(tape.iter().filter(meets));
        Interval::UNKNOWN
    }

    fn is_short(&self, tape: &[u32], _: Interval) -> bool {
        tape.is_empty()
    }
}

impl Op for Compiled<'_> {
    fn value(&self, point: DVec3, env: &Env) -> Value {
        let (track, placed) = (&self.sweep.track, self.frame.transform_point3(point));
        let spheres = self.cells().tape(placed).iter().map(|index| &track.spheres[*index as usize]);
        let arcs =
            spheres.filter(|sphere| sphere.meets(placed, DVec3::ZERO)).flat_map(|one| one.arc);
        let located = arcs.map(|arc| (&track.arcs[arc], track.arcs[arc].locate(placed)));
        let owned = located.filter(|(arc, place)| track.owns(arc, place));
        let sections = owned.map(|(arc, place)| self.profile.value(track.section(arc, place), env));
        let best =
            sections.fold(Value::default(), |a, b| if b.jet.value > a.jet.value { b } else { a });
        Value { jet: best.jet.through(&coordinates(&self.frame, point)), ..best }
    }

    fn range(&self, region: Region, env: &Env) -> Interval {
        let Region { centre, reach } = region.through(&self.frame);
        let mut most: f64 = 0.0;
        for section in self.sweep.track.section_ranges(centre, reach.length()) {
            let Some(section) = section else { return Interval::new(0.0, Interval::UNKNOWN.high) };
            most = most.max(self.profile.range(section, env).high);
        }
        Interval::new(0.0, most)
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        writer.include(include_str!("../../../shaders/sweep.wgsl"));
        let Sweep { track, cap, .. } = self.sweep;
        let mut slot = pack_track(&mut writer.buffers, &self.frame, self.sweep, self.cells());
        let mut station = format!("station(slot, here, search.arc, {}u)", cap.smoothing.degree());
        if let Some(up) = track.up {
            writer.include(include_str!("../../../shaders/upright.wgsl"));
            station =
                format!("upright({station}, here, search.arc, numbers(slot, {}u).xyz)", slot.len());
            slot.push(vec4_bits(up.extend(0.0).into()));
        }
        let (section, cost) =
            self.profile.shader(writer, &mut slot, ["at.u", "at.v", "at.distance"], "at.cap");
        let body = format!(
            "let here = sweep_point(slot, point);\nvar best = Value();\n\
             var search = first_arc(slot, point, here);\n\
             if search.arc != 0u {{ loop {{\nlet at = {station};\nlet section = {section};\n\
             if section.jet.w > best.jet.w {{ best = section; }}\n\
             search = next_arc(here, search.next);\n\
             if search.arc == 0u {{ break; }}\n}} }}\n\
             return Value(pull_back(frame_at(slot), best.jet), best.tint);"
        );
        writer.part(body, slot, sweep_cost(track, self.cells(), cost))
    }
}

/// The cost of a sweep, from the most wedges that hold one of some points along its path.
///
/// It only plans the work. The shader visits every wedge, and reports it if that was too many.
fn sweep_cost(track: &Track, cells: &Cells<u32>, profile: ShaderCost) -> ShaderCost {
    let sampled = track.arcs.iter().step_by(track.arcs.len().div_ceil(WEDGE_SAMPLES));
    let found = sampled.map(|arc| track.near(arc.start, 0.0).count()).max().unwrap_or(1);
    let allowed = (2 * found).max(FEWEST_WEDGES).min(track.arcs.len());
    // Arithmetic gets no margin, since every step of a ray is charged for all of it.
    let wedges =
        ShaderCost { arithmetic: profile.arithmetic * found as f64, ..profile.looped(allowed) };
    let longest = cells.tapes_inside().map(<[u32]>::len).max().unwrap_or(0);
    wedges.and(ShaderCost::iterations(2 * (longest + allowed)))
}

/// Adds the arcs and each cell's list of them to `buffers`. Returns the slot that `sweep.wgsl` reads.
fn pack_track(
    buffers: &mut Buffers,
    frame: &DAffine3,
    Sweep { track, cap, .. }: &Sweep,
    cells: &Cells<u32>,
) -> Vec<Vec4Bits> {
    let origin = track.spheres[0].centre;
    let point = |at: DVec3, extra: f64| vec4_bits(at.extend(extra).into());
    let record = |sphere: &BoundingSphere| {
        let arc = track.arcs[sphere.arc?];
        let DMat3 { x_axis, y_axis, z_axis } = arc.frame;
        let roll = (arc.roll + track.twist * arc.offset).rem_euclid(std::f64::consts::TAU);
        let [before, after] =
            sphere.walls.map(|wall| point(wall.truncate(), wall.w - wall.truncate().dot(origin)));
        let [first, last] = (arc.fillets)
            .map(|own| vec4_bits([own.bend.x, own.bend.y, own.roll_rates[0], own.roll_rates[1]]));
        Some([
            point(arc.start - origin, arc.curvature),
            point(x_axis, arc.length),
            point(y_axis, arc.offset),
            point(z_axis, roll),
            point(sphere.centre - origin, sphere.radius),
            before,
            after,
            vec4_bits([arc.fillets[0].width, arc.fillets[1].width, 0.0, 0.0]),
            first,
            last,
        ])
    };
    let add = |sphere| record(sphere).map_or(0, |record| buffers.add(record) + 1);
    let arcs: Vec<u32> = track.spheres.iter().map(add).collect();
    let grid = cells.pack(buffers, frame, |spheres, buffers| {
        buffers.add_words(spheres.iter().map(|sphere| arcs[*sphere as usize]).chain([0]))
    });
    let mut slot = frame_bits(&rescaled(frame, origin, DVec3::ONE)).to_vec();
    slot.extend([
        vec4_bits([track.reach, track.slack, 0.0, 0.0]),
        vec4_bits([track.twist, track.growth, track.least_scale, 0.0]),
        vec4_bits([track.ends[0], track.ends[1], 1.0 / cap.smoothing.delta(), 0.0]),
    ]);
    [slot, grid].concat()
}
