//! All that lies within a distance of a surface of triangles. Added to a solid or taken from it,
//! this gives the offset of a solid whose own field says nothing of distance.

use glam::{DAffine3, DVec3, Vec4};

use super::distance::{sharp_extent, sharp_tint, stretch, tint_bits};
use crate::Result;
use crate::compile::{Compiler, Context, Env, Op, Region, ShaderPart, ShaderWriter, Value};
use crate::flatten::{Vec4Bits, frame_bits, rescaled, vec4_bits};
use crate::math::{Interval, Jet};
use crate::model::bounds::Bounds;
use crate::model::field::{Field, Kind};
use crate::model::nearest::{Item, NearestTree, segment_offset};

/// How far past the thickness distances count, as a share of the surface's size. More allows a wider
/// blend with other shapes, and makes a point deep inside a round solid search more triangles.
const REACH: f64 = 0.05;

/// ½ + `thickness` − the distance to the nearest triangle, which counts only up to `limit`.
#[derive(Debug)]
pub(crate) struct Thickened {
    pub triangles: Vec<[DVec3; 3]>,
    pub thickness: f64,
    pub limit: f64,
    tree: NearestTree<Triangle>,
}

impl Field {
    /// What lies within `thickness` of the triangles, of which there is at least one.
    pub(crate) fn thickened(triangles: Vec<[DVec3; 3]>, thickness: f64) -> Result<Self> {
        let bounds = Bounds::around(triangles.iter().flatten().copied());
        let with_normal = |corners: &[DVec3; 3]| {
            let [a, b, c] = *corners;
            Triangle { corners: *corners, normal: (b - a).cross(c - a).normalize_or_zero() }
        };
        let tree = NearestTree::new(triangles.iter().map(with_normal).collect());
        let limit = thickness + REACH * bounds.longest();
        let extent = sharp_extent(3, bounds.padded(DVec3::splat(thickness)));
        Self::from_kind(Thickened { triangles, thickness, limit, tree }, extent)
    }
}

#[derive(Clone, Copy, Debug)]
struct Triangle {
    corners: [DVec3; 3],
    normal: DVec3,
}

impl Item for Triangle {
    const IS_FLAT: bool = false;

    fn bounds(&self) -> Bounds {
        Bounds::around(self.corners)
    }

    #[inline]
    fn offset_to(&self, point: DVec3) -> DVec3 {
        let Self { corners: [a, b, c], normal } = *self;
        // The nearest point is on a side that the point lies beyond, or else on the face.
        let beyond = [[a, b], [b, c], [c, a]]
            .into_iter()
            .filter(|[start, end]| (*end - *start).cross(point - *start).dot(normal) <= 0.0);
        (beyond.map(|side| segment_offset(side, point).0))
            .min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))
            .unwrap_or_else(|| normal * normal.dot(point - a))
    }

    fn packed(&self, origin: DVec3) -> impl IntoIterator<Item = Vec4Bits> {
        [0, 1, 2].map(|i| vec4_bits((self.corners[i] - origin).extend(self.normal[i]).into()))
    }
}

impl Kind for Thickened {
    fn children(&self) -> &[Field] {
        &[]
    }

    fn is_unit(&self) -> bool {
        false
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        Box::new(Compiled { frame: context.frame, kind: self, tint: sharp_tint(compiler, context) })
    }
}

struct Compiled<'a> {
    frame: DAffine3,
    kind: &'a Thickened,
    tint: Vec4,
}

impl Op for Compiled<'_> {
    fn value(&self, point: DVec3, _: &Env) -> Value {
        let Thickened { thickness, limit, tree, .. } = self.kind;
        let point = self.frame.transform_point3(point);
        let offset = tree.nearest(point, *limit).map(|triangle| triangle.offset_to(point));
        let gradient =
            self.frame.matrix3.transpose() * -offset.unwrap_or_default().normalize_or_zero();
        let jet = Jet::new(0.5 + thickness - offset.map_or(*limit, DVec3::length), gradient);
        Value { jet, tint: self.tint }
    }

    fn range(&self, region: Region, _: &Env) -> Interval {
        let Thickened { thickness, limit, tree, .. } = self.kind;
        let Region { centre, reach } = region.through(&self.frame);
        let nearest = tree.nearest(centre, limit + reach.length());
        let distance = nearest.map_or(f64::MAX, |triangle| triangle.offset_to(centre).length());
        let distances = Interval::around(distance, reach.length());
        Interval::point(0.5 + thickness) - distances.rising(|distance| distance.clamp(0.0, *limit))
    }

    fn lipschitz(&self) -> f64 {
        stretch(&self.frame)
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        let Thickened { thickness, limit, tree, .. } = self.kind;
        let mut slot = frame_bits(&rescaled(&self.frame, tree.origin(), DVec3::ONE)).to_vec();
        let sizes = vec4_bits([*thickness, *limit, 0.0, 0.0]);
        slot.extend([tree.pack(writer), tint_bits(self.tint), sizes]);
        writer.part("return thickened(slot, point);".into(), slot, tree.cost())
    }
}
