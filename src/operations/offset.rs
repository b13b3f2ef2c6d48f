//! Offsets and shells.
//!
//! A rectangle, a box, a circle or a sphere gives another of its kind. Any other 2D shape has its
//! outline offset. A solid that is [a true distance](super::distance) on the side to which it moves
//! gives a level of that. Any other solid is meshed, and all that lies within the distance of the
//! mesh is added to it or taken from it.

use glam::DVec3;

use super::distance::{self, Side};
use crate::bounds::octant;
use crate::geometry::{self, MeshOptions};
use crate::model::kinds::RoundedBox;
use crate::model::{Node, chord_angle};
use crate::program::Program;
use crate::tables::{LeafCache, Purpose};
use crate::{
    Backend, Engine, Error, Field, Join, NoticeKind, Operation, Outline, Result, Transform, limits,
};

/// How far the mesh that an offset follows may lie from the solid, as a share of its size. Half as much
/// takes twice the triangles.
const MESH_TOLERANCE: f64 = 4e-4;
/// The search for a point inside a solid halves its cubes so many times, and follows so many of the
/// deepest each time. More find a smaller remnant, and take longer to find that there is none.
const SEARCH_LEVELS: usize = 13;
const SEARCH_CUBES: usize = 1000;

impl Field {
    /// The finished shape with its boundary moved outward by `distance`, or inward if that is
    /// negative. The result is sharp: it is not smoothed again.
    ///
    /// ```
    /// use polyfield::{Field, Join};
    ///
    /// let grown = Field::rectangle([40.0, 24.0], 0.0)?.offset(0.5, Join::Round)?;
    /// assert_eq!(grown.bounds().unwrap().to_vec(), [-20.5, -12.5, 20.5, 12.5]);
    /// # Ok::<(), polyfield::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the shape is empty or has no end, nothing of it is left, or a solid's join is not round.
    pub fn offset(&self, distance: f64, join: Join) -> Result<Self> {
        if self.dimension() == 3 && join != Join::Round {
            return Err(Error::input("a solid's offset is always round at its edges"));
        }
        if limits::coordinate(distance)? == 0.0 {
            return Ok(self.clone());
        }
        moved_boundary(self, distance, join)?.ok_or_else(|| {
            Error::input(format!(
                "an offset of {distance} leaves nothing: the shape is nowhere thicker than {}",
                -2.0 * distance
            ))
        })
    }

    /// The shape less its inward [`offset`](Self::offset): a wall of this thickness, with the same
    /// outside. A shape that is too thin to be hollow stays as it is, with a notice.
    ///
    /// # Errors
    /// If the thickness is not above 0, or the shape is empty or has no end.
    pub fn shell(&self, thickness: f64) -> Result<Self> {
        let depth = -limits::length("the thickness", thickness)?;
        let shell = if self.dimension() == 2 && !self.makeup().is_sharp() {
            let outline = distance::outline(self)?;
            let hollow = offset_outline(self, &outline, depth, Join::Round)?;
            hollow.map(|hollow| distance::polygon_like(&outline.difference(&hollow), self))
        } else {
            let hollow = moved_boundary(self, depth, Join::Round)?;
            hollow.map(|hollow| {
                Self::combine_values(Operation::Difference, &[self.clone(), hollow], 0.0)
            })
        };
        shell.unwrap_or_else(|| {
            self.with_warnings(vec![format!(
                "a shell of {thickness} leaves no hollow: the shape is nowhere thicker than {}",
                2.0 * thickness
            )])
        })
    }
}

/// The offset, unless nothing is left.
fn moved_boundary(field: &Field, distance: f64, join: Join) -> Result<Option<Field>> {
    field.support()?;
    if field.extent().bounds.padded(DVec3::splat(distance)).is_empty() {
        return Ok(None);
    }
    if let Some(resized) = resized_box(field, distance, join) {
        return resized.map(Some);
    }
    if field.dimension() == 2 {
        let moved = offset_outline(field, &distance::outline(field)?, distance, join)?;
        return moved.map(|moved| distance::polygon_like(&moved, field)).transpose();
    }
    let side = if distance > 0.0 { Side::Outside } else { Side::Inside };
    let moved = match distance::of(field, side)? {
        Some(true_distance) => true_distance.level(1.0, distance)?,
        None => offset_by_mesh(field, distance)?,
    };
    Ok((distance > 0.0 || has_inside(&moved)?).then_some(moved))
}

/// The offset of the `outline` of `field`, unless nothing is left.
fn offset_outline(
    field: &Field,
    outline: &Outline,
    distance: f64,
    join: Join,
) -> Result<Option<Outline>> {
    if outline.is_empty() {
        return Err(Error::input("the shape is empty"));
    }
    let angle = chord_angle(distance.abs(), field.boundary_tolerance()?);
    Ok(Some(outline.offset(distance, join, angle)?).filter(|moved| !moved.is_empty()))
}

/// The offset of a rounded box that is at most moved, evenly scaled and coloured.
fn resized_box(field: &Field, distance: f64, join: Join) -> Option<Result<Field>> {
    let (inner, scale) = match field.node() {
        Node::RoundedBox(&RoundedBox { core, corner }) => {
            let size = ((core + corner + distance) * 2.0).to_array();
            let corner = match join {
                Join::Bevel if corner == 0.0 && distance > 0.0 => return None,
                Join::Mitre if corner == 0.0 => 0.0,
                _ => (corner + distance).max(0.0),
            };
            let size =
                Some(&size[..field.dimension()]).filter(|size| size.iter().all(|side| *side > 0.0));
            return Some(Field::rounded_box(size?, corner));
        }
        Node::Moved(moved) => (&moved.field, moved.even_scale()?),
        Node::Colored(colored) => (&colored.field, 1.0),
        _ => return None,
    };
    let resized = resized_box(inner, distance / scale, join)?;
    Some(
        resized.and_then(|resized| {
            field.with_parts(|_, _| Ok(resized.clone())).unwrap_or(Ok(resized))
        }),
    )
}

fn offset_by_mesh(field: &Field, distance: f64) -> Result<Field> {
    let support = field.support()?;
    // A formula may go on past its box, where its mesh is capped and the offset's box would show it.
    let field = &match field.makeup().has_formula {
        true => {
            let centre = Transform::default().translate(support.centre().into());
            let block = Field::cuboid(support.size().into(), 0.0)?.transformed(&centre)?;
            Field::combine_values(Operation::Intersection, &[field.clone(), block], 0.0)?
        }
        false => field.clone(),
    };
    // What the mesh cuts off must lie within the distance of it, or it would be left as loose flakes.
    let tolerance = (MESH_TOLERANCE * support.longest()).min(distance.abs() / 2.0);
    let options = MeshOptions::default().tolerance(tolerance);
    let mesh = geometry::mesh(&Engine::new(Backend::Cpu)?, field, &options).map_err(|error| {
        Error::input(format!("the solid's surface cannot be followed: {error}"))
    })?;
    let losses = mesh.notices().iter().filter(|notice| notice.kind() == NoticeKind::Loss);
    let losses = losses.map(|_| {
        "the offset follows a mesh of the solid, which may lack its thinnest parts".into()
    });
    let corner = |index: u32| DVec3::from(mesh.positions()[index as usize]);
    let triangles = mesh.triangles().iter().map(|triangle| triangle.map(corner)).collect();
    let skin =
        Field::thickened(triangles, distance.abs())?.with_warnings(losses.take(1).collect())?;
    if distance < 0.0 {
        return Field::combine_values(Operation::Difference, &[field.clone(), skin], 0.0);
    }
    Field::combine_values(Operation::Union, &[skin.painted_like(field)?, field.clone()], 0.0)
}

/// Whether a solid's field is above ½ anywhere, by an octree that follows the highest values.
fn has_inside(field: &Field) -> Result<bool> {
    let program = Program::new(field, Purpose::Points, 1.0, &LeafCache::default());
    let support = field.support()?;
    let mut reach = support.size() * program.unit / 2.0;
    let mut cubes = vec![(program.inward(support.centre()), 0.0)];
    for _ in 0..SEARCH_LEVELS {
        reach /= 2.0;
        let children = cubes.iter().flat_map(|(centre, _)| {
            (0..8).map(move |i| *centre + (octant(i).as_dvec3() * 2.0 - 1.0) * reach)
        });
        let open = children.filter(|centre| program.range(*centre, reach).high > 0.5);
        cubes = open.map(|centre| (centre, program.jet(centre).value)).collect();
        cubes.sort_by(|a, b| b.1.total_cmp(&a.1));
        cubes.truncate(SEARCH_CUBES);
        if cubes.first().is_some_and(|(_, value)| *value > 0.5) {
            return Ok(true);
        }
    }
    Ok(false)
}
