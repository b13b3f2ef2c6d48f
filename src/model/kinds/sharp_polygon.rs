//! An outline as it was drawn, with no smoothing: ½ plus the signed distance to it.
//!
//! The distance is that to the nearest edge. Its sign comes from that edge's normal, or, if the
//! nearest point is a vertex, from the sum of the normals of all the edges that meet there.

use std::sync::OnceLock;

use glam::{DAffine3, DVec2, DVec3, Vec4};

use super::distance::{sharp_extent, sharp_tint, stretch, tint_bits};
use crate::compile::{Compiler, Context, Env, Op, Region, ShaderPart, ShaderWriter, Value};
use crate::flatten::{Vec4Bits, frame_bits, rescaled, vec4_bits};
use crate::math::{Clearance, Interval, Jet};
use crate::model::bounds::Bounds;
use crate::model::field::{Field, Kind};
use crate::model::nearest::{Item, NearestTree, segment_offset};
use crate::outline::ring_edges;
use crate::util::box_tree::{BoxTree, around, padded};
use crate::{Error, Outline, Result, Smoothing};

/// A vertex touches an edge that is within this share of the outline's size. It covers the rounding
/// of `f64`, and more would join parts that have a gap between them.
const TOUCHING: f64 = 1e-12;
/// A ray steps by its distance from the outline while that is longer than this, in a program's units,
/// where it is most of a pixel. Less makes a grazing ray creep. The shader has it as `SHORTEST_STRIDE`.
const SHORTEST_STRIDE: f64 = 2.0;

#[derive(Debug)]
pub(crate) struct SharpPolygon {
    pub outline: Outline,
    /// The smoothing of the shape that the outline was traced from, which also suits its rims.
    traced_from: Option<Smoothing>,
    edges: OnceLock<NearestTree<Edge>>,
}

impl Field {
    /// The outline with no smoothing. The field is ½ plus the distance to it, positive inside.
    ///
    /// # Errors
    /// If the outline has no area.
    pub fn sharp_polygon(outline: &Outline) -> Result<Self> {
        Self::traced_polygon(outline, None)
    }

    /// The same, for an outline that follows the boundary of a shape with this smoothing.
    pub(crate) fn traced_polygon(
        outline: &Outline,
        traced_from: Option<Smoothing>,
    ) -> Result<Self> {
        if outline.is_empty() {
            return Err(Error::input("the outline has no area"));
        }
        let kind = SharpPolygon { outline: outline.clone(), traced_from, edges: OnceLock::new() };
        Self::from_kind(kind, sharp_extent(2, Bounds::flat(outline.corners())))
    }
}

/// An edge, with the inside on its left.
#[derive(Clone, Copy, Debug)]
struct Edge {
    ends: [DVec2; 2],
    /// At each end, a unit vector that points away from all the inside that touches it.
    normals: [DVec2; 2],
}

fn outward_normal([start, end]: [DVec2; 2]) -> DVec2 {
    (start - end).perp().normalize_or_zero()
}

fn offset_from(ends: [DVec2; 2], point: DVec2) -> (DVec2, f64) {
    let (offset, share) = segment_offset(ends.map(|end| end.extend(0.0)), point.extend(0.0));
    (offset.truncate(), share)
}

/// The edges of an outline. Rings may touch, so a vertex's normal takes in every edge through it.
fn edges_of(outline: &Outline) -> Vec<Edge> {
    let all: Vec<[DVec2; 2]> = outline.edges().collect();
    let (boxes, near) = (BoxTree::new(all.iter().copied().map(around)), TOUCHING * outline.size());
    let normal_at = |vertex: DVec2| {
        let mut sum = DVec2::ZERO;
        boxes.search(padded([vertex; 2], near), |index| {
            let ends = all[index];
            if offset_from(ends, vertex).0.length() <= near {
                // An edge that passes through the vertex counts as two that end there.
                let leaving = ends.iter().filter(|end| end.distance(vertex) > near).count();
                sum += outward_normal(ends) * leaving as f64;
            }
        });
        sum.normalize_or_zero()
    };
    let mut edges = Vec::with_capacity(all.len());
    for ring in outline.rings() {
        let normals: Vec<[f64; 2]> = ring.iter().map(|at| normal_at((*at).into()).into()).collect();
        let pairs = ring_edges(ring).zip(ring_edges(&normals));
        edges.extend(pairs.map(|(ends, normals)| Edge { ends, normals }));
    }
    edges
}

impl Item for Edge {
    const IS_FLAT: bool = true;

    fn bounds(&self) -> Bounds {
        Bounds::around(self.ends.map(|end| end.extend(0.0)))
    }

    #[inline]
    fn offset_to(&self, point: DVec3) -> DVec3 {
        offset_from(self.ends, point.truncate()).0.extend(0.0)
    }

    fn packed(&self, origin: DVec3) -> impl IntoIterator<Item = Vec4Bits> {
        [self.ends.map(|end| end - origin.truncate()), self.normals]
            .map(|[a, b]| vec4_bits([a.x, a.y, b.x, b.y]))
    }
}

impl Kind for SharpPolygon {
    fn children(&self) -> &[Field] {
        &[]
    }

    fn is_unit(&self) -> bool {
        false
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        compiler.has_clearance |= context.is_traced;
        let edges = self.edges.get_or_init(|| NearestTree::new(edges_of(&self.outline)));
        Box::new(Compiled { frame: context.frame, edges, tint: sharp_tint(compiler, context) })
    }

    fn smoothing(&self) -> Option<Smoothing> {
        self.traced_from
    }
}

struct Compiled<'a> {
    frame: DAffine3,
    edges: &'a NearestTree<Edge>,
    tint: Vec4,
}

impl Compiled<'_> {
    /// The field at a point of the outline's own plane, and the direction in which it falls.
    #[inline]
    fn at(&self, point: DVec2) -> (f64, DVec2) {
        let Some(edge) = self.edges.nearest(point.extend(0.0), f64::INFINITY) else {
            return (Interval::UNKNOWN.low, DVec2::ZERO);
        };
        let (offset, share) = offset_from(edge.ends, point);
        let outward = if 0.0 < share && share < 1.0 {
            outward_normal(edge.ends)
        } else {
            let normal = edge.normals[usize::from(share > 0.5)];
            (offset * offset.dot(normal).signum()).normalize_or(normal)
        };
        (0.5 - offset.dot(outward), outward)
    }
}

impl Op for Compiled<'_> {
    fn value(&self, point: DVec3, _: &Env) -> Value {
        let (value, outward) = self.at(self.frame.transform_point3(point).truncate());
        let gradient = self.frame.matrix3.transpose() * -outward.extend(0.0);
        Value { jet: Jet::new(value, gradient), tint: self.tint }
    }

    fn range(&self, region: Region, _: &Env) -> Interval {
        let Region { centre, reach } = region.through(&self.frame);
        Interval::around(self.at(centre.truncate()).0, reach.truncate().length())
    }

    fn clearance(&self, point: DVec3, direction: DVec3, _: &Env) -> Clearance {
        let gap = 0.5 - self.at(self.frame.transform_point3(point).truncate()).0;
        let speed = (self.frame.matrix3 * direction).truncate().length();
        match (gap / speed.max(1e-20)).min(Clearance::ENDLESS.length) {
            length if length < SHORTEST_STRIDE => Clearance::NONE,
            length => Clearance::up_to(length),
        }
    }

    fn lipschitz(&self) -> f64 {
        stretch(&self.frame)
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        let mut slot = frame_bits(&rescaled(&self.frame, self.edges.origin(), DVec3::ONE)).to_vec();
        slot.extend([self.edges.pack(writer), tint_bits(self.tint)]);
        let clearance = "return sharp_polygon_clearance(slot, point, direction);";
        writer.part_with_clearance(
            "return sharp_polygon(slot, point);".into(),
            Some(clearance.into()),
            slot,
            self.edges.cost(),
        )
    }
}
