//! The control points of a polygon, a curve or a surface: reading, moving, adding and deleting
//! them.

use std::collections::{HashSet, VecDeque};

use glam::{DAffine3, DVec3};
use toml_edit::{Array, Value};

use super::draft::SceneDocument;
use super::sliders::{Scale, Slider};
use super::toml_values::{self, number, numbers};
use crate::scene::catalogue::references;
use crate::scene::entry::Entry;
use crate::scene::placement::read_transform;
use crate::{Error, Result};

/// The keys of a curve that may hold an item for each point, or for the knot after it.
const PER_POINT_KEYS: [&str; 6] =
    ["weights", "shape", "radius", "times", "velocities", "accelerations"];
/// A time's slider stops this share of its range short of the neighbours' times, which it must not reach.
const TIME_MARGIN: f64 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Polygon,
    Curve,
    Surface,
}

/// The address of one control point in a [`ControlPoints`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Handle {
    pub row: usize,
    pub index: usize,
}

/// One control point.
#[derive(Clone, Debug)]
pub(crate) struct Point {
    /// The coordinates as written, before the shape's transform.
    pub at: DVec3,
    /// How many coordinates are written.
    pub axes: usize,
    pub has_formula: bool,
}

/// A copy of a shape's control points, in rows.
///
/// A polygon has a row for its exterior and one for each hole, a curve has one row, and a surface
/// has the rows of its grid.
#[derive(Clone, Debug)]
pub(crate) struct ControlPoints {
    pub name: String,
    kind: Kind,
    /// The basis along a row and across the rows.
    bases: [String; 2],
    /// Whether a row closes, and whether the last row joins the first.
    closed: [bool; 2],
    rows: Vec<Vec<Point>>,
    /// A curve's `times`, if it has any.
    times: Vec<f64>,
    /// The transform from the points' coordinates to the scene's.
    pub place: DAffine3,
}

impl ControlPoints {
    fn read(name: &str, shape: &Entry) -> Result<Self> {
        let kinds =
            [("polygon", Kind::Polygon), ("curve", Kind::Curve), ("surface", Kind::Surface)];
        let (kind, points) = (shape.need("type")?.choice(&kinds)?, shape.need("points")?);
        let row = |row: &Entry| {
            row.each(|point| {
                let formulas = point.each(|part| Ok(part.as_text().is_some()))?;
                let (axes, has_formula) = (formulas.len(), formulas.contains(&true));
                Ok(Point { at: point.vector(0.0)?.into(), axes, has_formula })
            })
        };
        let mut rows = if kind == Kind::Surface { points.each(row)? } else { vec![row(&points)?] };
        rows.extend(shape.optional("holes", |holes| holes.each(row))?.unwrap_or_default());
        let place = read_transform(shape)?.unwrap_or_default().affine()?;
        let bases = per_direction(shape, "basis", |basis| Ok(basis.text()?.to_lowercase()))?;
        let closed = per_direction(shape, "closed", |closed| closed.flag())?;
        let closed = if kind == Kind::Polygon { [true, false] } else { closed };
        let times = shape.optional("times", Entry::numbers)?.unwrap_or_default();
        Ok(Self { name: name.to_owned(), kind, bases, closed, rows, times, place })
    }

    pub fn get(&self, handle: Handle) -> Option<&Point> {
        self.rows.get(handle.row)?.get(handle.index)
    }

    pub fn handles(&self) -> impl Iterator<Item = Handle> {
        let row = |(row, points): (usize, &Vec<Point>)| {
            (0..points.len()).map(move |index| Handle { row, index })
        };
        self.rows.iter().enumerate().flat_map(row)
    }

    /// Where a point is in the scene.
    pub fn position(&self, handle: Handle) -> Option<DVec3> {
        Some(self.place.transform_point3(self.get(handle)?.at))
    }

    /// The edges of the control polygon or grid. Along a row, the second point follows the first.
    pub fn links(&self) -> impl Iterator<Item = [Handle; 2]> {
        let next = |at: usize, count: usize, closed: bool| {
            (at + 1 < count || closed).then_some((at + 1) % count)
        };
        self.handles().flat_map(move |from| {
            let along = next(from.index, self.rows[from.row].len(), self.closed[0])
                .map(|index| Handle { index, ..from });
            let across = next(from.row, self.rows.len(), self.closed[1])
                .filter(|_| self.kind == Kind::Surface)
                .map(|row| Handle { row, ..from });
            along.into_iter().chain(across).map(move |to| [from, to])
        })
    }

    /// Whether single points can be added and deleted, which a surface's grid does not allow.
    pub fn can_grow(&self) -> bool {
        self.kind != Kind::Surface
    }

    /// Whether its points are written with two coordinates, and so cannot leave their plane.
    pub fn is_planar(&self) -> bool {
        self.rows.iter().flatten().all(|point| point.axes == 2)
    }

    /// A point's name in the window, such as "Vertex 3 of hole 1".
    pub fn describe(&self, Handle { row, index }: Handle) -> String {
        match (self.kind, row) {
            (Kind::Polygon, 0) => format!("Vertex {}", index + 1),
            (Kind::Polygon, hole) => format!("Vertex {} of hole {hole}", index + 1),
            (Kind::Curve, _) => format!("Point {}", index + 1),
            (Kind::Surface, _) => format!("Point {} of row {}", index + 1, row + 1),
        }
    }

    /// The times of the points before and after one. Past an end, the gap at that end is repeated.
    fn times_round(&self, index: usize) -> Option<[f64; 2]> {
        let own = *self.times.get(index)?;
        let [before, after] =
            [index.wrapping_sub(1), index + 1].map(|i| self.times.get(i).copied());
        let mirrored = |other: Option<f64>| other.map(|time| 2.0 * own - time);
        Some([before.or(mirrored(after))?, after.or(mirrored(before))?])
    }

    /// A slider that keeps a point's time between its neighbours'.
    fn time_slider(&self, index: usize) -> Option<Slider> {
        let [before, after] = self.times_round(index)?;
        let margin = TIME_MARGIN * (after - before);
        let own = self.times[index];
        let range = [own.min(before + margin), own.max(after - margin)];
        let slider = Slider::new("Time", &["shapes", &self.name, "times"], own, range);
        Some(slider.at(&[(index, self.times.len())]))
    }

    /// The key that holds a row, and the row's index under that key if it holds several.
    fn row_location(&self, row: usize) -> (&'static str, Option<usize>) {
        match (self.kind, row) {
            (Kind::Surface, _) => ("points", Some(row)),
            (_, 0) => ("points", None),
            _ => ("holes", Some(row - 1)),
        }
    }
}

/// Reads a key that has one value, or one for each direction of a surface.
fn per_direction<T: Clone + Default>(
    shape: &Entry,
    key: &str,
    read: fn(&Entry) -> Result<T>,
) -> Result<[T; 2]> {
    let values = crate::scene::types::fields::per_axis(shape, key, 2, read, T::default)?;
    Ok([values[0].clone(), values[1].clone()])
}

impl SceneDocument {
    /// A shape's points, if it has any.
    pub fn net(&self, name: &str) -> Option<ControlPoints> {
        self.read(|root| ControlPoints::read(name, &root.need("shapes")?.need(name)?)).ok()
    }

    /// The control points that can be drawn over a shape's picture: its own, and those of the
    /// shapes that it combines or has beside it. A shape that is used twice is placed as in its
    /// first use.
    ///
    /// Profiles of solids and regions of surfaces are left out, since they have other coordinates.
    pub fn nets_within(&self, name: &str) -> Vec<ControlPoints> {
        let gather = |root: &Entry| {
            let (shapes, mut nets) = (root.need("shapes")?, Vec::new());
            let mut seen = HashSet::from([name]);
            let mut queue = VecDeque::from([(name, DAffine3::IDENTITY)]);
            while let Some((name, outer)) = queue.pop_front() {
                let shape = shapes.need(name)?;
                let place = outer * read_transform(&shape)?.unwrap_or_default().affine()?;
                nets.extend(
                    ControlPoints::read(name, &shape).map(|net| ControlPoints { place, ..net }),
                );
                let is_surface = shape.need("type")?.text()?.eq_ignore_ascii_case("surface");
                let mut parts: Vec<&str> = Vec::new();
                for key in ["of", "beside", "parts", "pieces"]
                    .into_iter()
                    .filter(|key| !is_surface || *key != "parts")
                {
                    let named = shape.get(key).map_or(Vec::new(), |list| references(&list, key));
                    parts.extend(named.into_iter().map(|(name, _)| name));
                }
                parts.retain(|part| shapes.get(part).is_some() && seen.insert(part));
                queue.extend(parts.into_iter().map(|part| (part, place)));
            }
            Ok(nets)
        };
        self.read(gather).unwrap_or_default()
    }

    /// Sliders for a point's coordinates.
    pub fn coordinate_sliders(&self, net: &ControlPoints, handle: Handle) -> Vec<Slider> {
        let Some(point) = net.get(handle) else { return Vec::new() };
        let (key, row) = net.row_location(handle.row);
        self.with_current_values(["x", "y", "z"].into_iter().take(point.axes).zip(0..).map(
            |(label, axis)| {
                let indices: Vec<(usize, usize)> =
                    row.into_iter().chain([handle.index, axis]).map(|index| (index, 0)).collect();
                Slider::new(label, &["shapes", &net.name, key], 0.0, [0.0; 2]).at(&indices)
            },
        ))
    }

    /// Sliders for a point's time, PSP weight or X-spline shape s. Other bases have none.
    pub fn point_sliders(&self, net: &ControlPoints, handle: Handle) -> Vec<Slider> {
        let Some(row) = net.rows.get(handle.row) else { return Vec::new() };
        let (along, across) = ((handle.index, row.len()), (handle.row, net.rows.len()));
        let weight = |label: &str| {
            Slider::new(label, &["shapes", &net.name, "weights"], 1.0, [0.05, 20.0])
                .scale(Scale::Logarithmic)
        };
        let s = |label: &str| Slider::new(label, &["shapes", &net.name, "shape"], 1.0, [-1.0, 1.0]);
        let slider = |axis: usize| {
            let (name, pair) = (["u", "v"][axis], (axis, 2));
            Some(match (net.kind, net.bases[axis].as_str()) {
                (Kind::Curve, "psp" | "") if axis == 0 && !net.times.is_empty() => {
                    net.time_slider(handle.index)?
                }
                (Kind::Curve, "psp" | "") if axis == 0 => weight("Weight").at(&[along]),
                (Kind::Curve, "xspline") if axis == 0 => s("Shape s").at(&[along]),
                (Kind::Surface, "psp" | "") => weight(&format!("Weight {name}"))
                    .at(&[pair, [along, across][axis]])
                    .omitted_levels(1),
                (Kind::Surface, "xspline") if net.bases[0] == net.bases[1] => {
                    s(&format!("s along {name}")).at(&[across, along, pair]).omitted_levels(2)
                }
                (Kind::Surface, "xspline") => s(&format!("All s, {name}")).at(&[pair]),
                _ => return None,
            })
        };
        self.with_current_values((0..2).filter_map(slider))
    }

    /// Sets those of a point's coordinates that are not formulas.
    pub fn move_point(&mut self, net: &ControlPoints, handle: Handle, to: DVec3) {
        let point = self.row(net, handle.row).and_then(|row| row.get_mut(handle.index));
        let parts = point.and_then(Value::as_array_mut).into_iter().flat_map(Array::iter_mut);
        for (part, to) in parts.zip(to.to_array()) {
            let old = part.as_float().or(part.as_integer().map(|whole| whole as f64));
            if old.is_some_and(|old| old != to) && to.is_finite() {
                toml_values::replace(part, number(to));
            }
        }
    }

    /// Adds a point after another, and copies that one's weight or other settings to it. Its
    /// time is halfway to the next.
    pub fn add_point(&mut self, net: &ControlPoints, after: Handle, at: DVec3) -> Option<Handle> {
        let axes = net.get(after).filter(|_| net.can_grow())?.axes;
        toml_values::insert_after(
            self.row(net, after.row)?,
            after.index,
            numbers(&at.to_array()[..axes]),
        );
        self.each_point_list(net, after, |list, index| {
            if let Some(same) = list.get(index).cloned() {
                toml_values::insert_after(list, index, same);
            }
        });
        if let Some([_, next]) = net.times_round(after.index)
            && let Some(time) =
                self.list(net, "times").and_then(|list| list.get_mut(after.index + 1))
        {
            toml_values::replace(time, number(net.times[after.index].midpoint(next)));
        }
        Some(Handle { index: after.index + 1, ..after })
    }

    /// Deletes a point, or a whole hole if that has only three.
    ///
    /// Fails on a surface, and if the shape would be left with too few points.
    pub fn delete_point(&mut self, net: &ControlPoints, handle: Handle) -> Result<()> {
        if !net.can_grow() {
            return Err(Error::input("a surface's points form a grid, so none can go alone"));
        }
        if net.get(handle).is_none() {
            return Ok(());
        }
        let least = if net.closed[0] { 3 } else { 2 };
        if net.rows[handle.row].len() > least {
            self.row(net, handle.row)
                .into_iter()
                .for_each(|row| toml_values::remove(row, handle.index));
            self.each_point_list(net, handle, toml_values::remove);
            // A closed curve's last time is its return to the first point, which is now a later one.
            if let (true, 0, [first, second, .., last]) =
                (net.closed[0], handle.index, &net.times[..])
                && let Some(time) = self.list(net, "times").and_then(|list| list.iter_mut().last())
            {
                toml_values::replace(time, number(last + (second - first)));
            }
        } else if let (key, Some(hole)) = net.row_location(handle.row) {
            self.list(net, key).into_iter().for_each(|holes| toml_values::remove(holes, hole));
        } else {
            return Err(Error::input(format!("`{}` needs at least {least} points", net.name)));
        }
        Ok(())
    }

    fn list(&mut self, net: &ControlPoints, key: &str) -> Option<&mut Array> {
        self.value_mut(&["shapes", &net.name, key])?.as_array_mut()
    }

    fn row(&mut self, net: &ControlPoints, row: usize) -> Option<&mut Array> {
        match net.row_location(row) {
            (key, Some(index)) => self.list(net, key)?.get_mut(index)?.as_array_mut(),
            (key, None) => self.list(net, key),
        }
    }

    /// Applies `change` to a point's item in each of a curve's per-point lists.
    ///
    /// A list of one number applies to all points, and is left alone.
    fn each_point_list(
        &mut self,
        net: &ControlPoints,
        point: Handle,
        change: fn(&mut Array, usize),
    ) {
        for key in PER_POINT_KEYS.into_iter().filter(|_| net.kind == Kind::Curve) {
            if let Some(list) = self.list(net, key).filter(|list| list.len() > 1) {
                change(list, point.index.min(list.len() - 1));
            }
        }
    }
}
