//! The points of a polygon, a curve or a surface: reading, moving, adding and deleting them.

use std::collections::{HashSet, VecDeque};

use glam::{DAffine3, DVec3};
use toml_edit::{Array, Value};

use super::{Draft, Scale, Slider, lists, number, numbers};
use crate::scene::catalogue::references;
use crate::scene::entry::Entry;
use crate::scene::placement::read_transform;
use crate::{Error, Result};

/// The keys of a curve that may hold an item for each point, or for the knot after it.
const POINT_KEYS: [&str; 5] = ["weights", "shape", "radius", "velocities", "accelerations"];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Polygon,
    Curve,
    Surface,
}

/// One of a net's points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Handle {
    pub row: usize,
    pub index: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Point {
    /// As written, before the shape is scaled, turned and moved.
    pub at: DVec3,
    /// How many coordinates are written.
    pub axes: usize,
    pub has_formula: bool,
}

/// A shape's points: a polygon's ring and then its holes, a curve's one row, or a surface's rows.
#[derive(Clone, Debug)]
pub(crate) struct Net {
    pub name: String,
    kind: Kind,
    /// The basis along a row and across the rows.
    bases: [String; 2],
    /// Whether a row closes, and whether the last row joins the first.
    closed: [bool; 2],
    rows: Vec<Vec<Point>>,
    /// From the points' coordinates to the scene's.
    pub place: DAffine3,
}

impl Net {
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
        let bases = both(shape, "basis", |basis| Ok(basis.text()?.to_lowercase()))?;
        let closed = both(shape, "closed", |closed| closed.flag())?;
        let closed = if kind == Kind::Polygon { [true, false] } else { closed };
        Ok(Self { name: name.to_owned(), kind, bases, closed, rows, place })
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

    /// The pairs of points that a line joins. Along a row, the second follows the first.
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

    /// A point's name, for people.
    pub fn describe(&self, Handle { row, index }: Handle) -> String {
        match (self.kind, row) {
            (Kind::Polygon, 0) => format!("Vertex {}", index + 1),
            (Kind::Polygon, hole) => format!("Vertex {} of hole {hole}", index + 1),
            (Kind::Curve, _) => format!("Point {}", index + 1),
            (Kind::Surface, _) => format!("Point {} of row {}", index + 1, row + 1),
        }
    }

    /// The key that holds a row, and the row's place in it if it holds several.
    fn home(&self, row: usize) -> (&'static str, Option<usize>) {
        match (self.kind, row) {
            (Kind::Surface, _) => ("points", Some(row)),
            (_, 0) => ("points", None),
            _ => ("holes", Some(row - 1)),
        }
    }
}

/// A key that has one value, or one for each direction of a surface.
fn both<T: Clone + Default>(
    shape: &Entry,
    key: &str,
    read: fn(&Entry) -> Result<T>,
) -> Result<[T; 2]> {
    let values = crate::scene::fields::per_axis(shape, key, 2, read, T::default)?;
    Ok([values[0].clone(), values[1].clone()])
}

impl Draft {
    /// A shape's points, if it has any.
    pub fn net(&self, name: &str) -> Option<Net> {
        self.read(|root| Net::read(name, &root.need("shapes")?.need(name)?)).ok()
    }

    /// The nets that lie where a shape's own picture shows them: its own, and those of the shapes
    /// that it combines or has beside it. One that is used twice is placed by its first use.
    pub fn nets_within(&self, name: &str) -> Vec<Net> {
        let gather = |root: &Entry| {
            let (shapes, mut nets) = (root.need("shapes")?, Vec::new());
            let mut seen = HashSet::from([name]);
            let mut open = VecDeque::from([(name, DAffine3::IDENTITY)]);
            while let Some((name, outer)) = open.pop_front() {
                let shape = shapes.need(name)?;
                let place = outer * read_transform(&shape)?.unwrap_or_default().affine()?;
                nets.extend(Net::read(name, &shape).map(|net| Net { place, ..net }));
                let is_surface = shape.need("type")?.text()?.eq_ignore_ascii_case("surface");
                let mut parts: Vec<&str> = Vec::new();
                for key in ["of", "beside", "parts"]
                    .into_iter()
                    .filter(|key| !is_surface || *key != "parts")
                {
                    let named = shape.get(key).map_or(Vec::new(), |list| references(&list, key));
                    parts.extend(named.into_iter().map(|(name, _)| name));
                }
                parts.retain(|part| shapes.get(part).is_some() && seen.insert(part));
                open.extend(parts.into_iter().map(|part| (part, place)));
            }
            Ok(nets)
        };
        self.read(gather).unwrap_or_default()
    }

    /// A point's coordinates.
    pub fn coordinate_dials(&self, net: &Net, handle: Handle) -> Vec<Slider> {
        let Some(point) = net.get(handle) else { return Vec::new() };
        let (key, row) = net.home(handle.row);
        self.current(["x", "y", "z"].into_iter().take(point.axes).zip(0..).map(|(label, axis)| {
            let places: Vec<(usize, usize)> =
                row.into_iter().chain([handle.index, axis]).map(|index| (index, 0)).collect();
            Slider::new(label, &["shapes", &net.name, key], 0.0, [0.0; 2]).within(&places)
        }))
    }

    /// A point's weight or its s, where its basis has one.
    pub fn point_dials(&self, net: &Net, handle: Handle) -> Vec<Slider> {
        let Some(row) = net.rows.get(handle.row) else { return Vec::new() };
        let (along, across) = ((handle.index, row.len()), (handle.row, net.rows.len()));
        let weight = |label: &str| {
            Slider::new(label, &["shapes", &net.name, "weights"], 1.0, [0.05, 20.0])
                .scale(Scale::Logarithmic)
        };
        let s = |label: &str| Slider::new(label, &["shapes", &net.name, "shape"], 1.0, [-1.0, 1.0]);
        let dial = |axis: usize| {
            let (name, pair) = (["u", "v"][axis], (axis, 2));
            Some(match (net.kind, net.bases[axis].as_str()) {
                (Kind::Curve, "psp" | "") if axis == 0 => weight("Weight").within(&[along]),
                (Kind::Curve, "xspline") if axis == 0 => s("Shape s").within(&[along]),
                (Kind::Surface, "psp" | "") => weight(&format!("Weight {name}"))
                    .within(&[pair, [along, across][axis]])
                    .shared(1),
                (Kind::Surface, "xspline") if net.bases[0] == net.bases[1] => {
                    s(&format!("s along {name}")).within(&[across, along, pair]).shared(2)
                }
                (Kind::Surface, "xspline") => s(&format!("All s, {name}")).within(&[pair]),
                _ => return None,
            })
        };
        self.current((0..2).filter_map(dial))
    }

    /// Sets those of a point's coordinates that are not formulas.
    pub fn move_point(&mut self, net: &Net, handle: Handle, to: DVec3) {
        let point = self.row(net, handle.row).and_then(|row| row.get_mut(handle.index));
        let parts = point.and_then(Value::as_array_mut).into_iter().flat_map(Array::iter_mut);
        for (part, to) in parts.zip(to.to_array()) {
            let old = part.as_float().or(part.as_integer().map(|whole| whole as f64));
            if old.is_some_and(|old| old != to) && to.is_finite() {
                lists::replace(part, number(to));
            }
        }
    }

    /// Adds a point after another, whose weight or s it takes.
    pub fn add_point(&mut self, net: &Net, after: Handle, at: DVec3) -> Option<Handle> {
        let axes = net.get(after).filter(|_| net.can_grow())?.axes;
        lists::insert_after(
            self.row(net, after.row)?,
            after.index,
            numbers(&at.to_array()[..axes]),
        );
        self.each_point_list(net, after, |list, index| {
            if let Some(same) = list.get(index).cloned() {
                lists::insert_after(list, index, same);
            }
        });
        Some(Handle { index: after.index + 1, ..after })
    }

    /// Deletes a point. A hole that has only three goes altogether.
    pub fn delete_point(&mut self, net: &Net, handle: Handle) -> Result<()> {
        if !net.can_grow() {
            return Err(Error::input("a surface's points form a grid, so none can go alone"));
        }
        if net.get(handle).is_none() {
            return Ok(());
        }
        let least = if net.closed[0] { 3 } else { 2 };
        if net.rows[handle.row].len() > least {
            self.row(net, handle.row).into_iter().for_each(|row| lists::remove(row, handle.index));
            self.each_point_list(net, handle, lists::remove);
        } else if let (key, Some(hole)) = net.home(handle.row) {
            self.list(net, key).into_iter().for_each(|holes| lists::remove(holes, hole));
        } else {
            return Err(Error::input(format!("`{}` needs at least {least} points", net.name)));
        }
        Ok(())
    }

    fn list(&mut self, net: &Net, key: &str) -> Option<&mut Array> {
        self.value_mut(&["shapes", &net.name, key])?.as_array_mut()
    }

    fn row(&mut self, net: &Net, row: usize) -> Option<&mut Array> {
        match net.home(row) {
            (key, Some(index)) => self.list(net, key)?.get_mut(index)?.as_array_mut(),
            (key, None) => self.list(net, key),
        }
    }

    /// Changes a point's item in each list that has one. A list of one number serves all points.
    fn each_point_list(&mut self, net: &Net, point: Handle, change: fn(&mut Array, usize)) {
        for key in POINT_KEYS.into_iter().filter(|_| net.kind == Kind::Curve) {
            if let Some(list) = self.list(net, key).filter(|list| list.len() > 1) {
                change(list, point.index.min(list.len() - 1));
            }
        }
    }
}
