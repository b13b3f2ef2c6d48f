//! Writes into a scene what came from outside its text: options, the view, and imported outlines.

use toml_edit::{Array, Value};

use super::draft::SceneDocument;
use super::toml_values::{number, numbers};
use crate::limits::Limit;
use crate::scene::{Built, Options};
use crate::util::digits::{decade, rounded};
use crate::{Error, Result, Ring, View};

/// The largest outline that is written out. A longer scene is too unwieldy to read or edit.
const VERTICES: Limit = Limit { what: "vertices to write into a scene", most: 20_000 };
/// The keys that `import` and `text` have, and `polygon` has not.
const SOURCE_KEYS: [&str; 11] = [
    "file",
    "select",
    "fill_closed",
    "level",
    "invert",
    "spacing",
    "value",
    "color_by",
    "text",
    "font",
    "size",
];
/// A saved view is rounded to within the picture's height over this, which is under a pixel.
/// A larger value writes more digits.
const VIEW_PRECISION: f64 = 2000.0;
/// Written vertices are rounded to within this share of the outline's size. Less writes more
/// digits.
const VERTEX_TOLERANCE: f64 = 1e-6;
const VERTICES_PER_LINE: usize = 4;

impl SceneDocument {
    /// Writes `options` into the scene, so that it builds the same from `shown` without them.
    ///
    /// An option that only selects a shape is not written. If the options extrude or revolve, a
    /// solid is added and shown, and its name is returned.
    pub fn write_options(&mut self, options: &Options, shown: &str) -> Option<String> {
        for (key, value) in [("degree", options.degree.map(f64::from)), ("radius", options.radius)]
        {
            value.into_iter().for_each(|value| self.set(&["smoothing", key], number(value)));
        }
        for (name, value) in &options.parameters {
            self.set(&self.parameter_keys(name), number(*value));
        }
        let word = |word: &Option<String>| word.as_deref().map(Value::from);
        let import_keys = [
            ("select", word(&options.select)),
            ("fill_closed", options.fill_closed.then(|| true.into())),
            ("level", options.level.map(number)),
            ("invert", options.invert.then(|| true.into())),
            ("spacing", options.spacing.map(|spacing| numbers(&spacing))),
            ("value", word(&options.value)),
            ("color_by", word(&options.color_by)),
        ];
        let family = self.dependencies(shown);
        let imports = self.shapes().into_iter().filter(|shape| shape.kind == "import");
        for shape in imports.filter(|shape| family.contains(&shape.name)) {
            for (key, value) in &import_keys {
                value.iter().for_each(|value| self.set(&["shapes", &shape.name, key], value));
            }
        }
        let moved = options.offset.map(|distance| {
            let moved = self.unused_name(&format!("{shown}_offset"));
            self.set(&["shapes", &moved, "type"], "offset");
            self.set(&["shapes", &moved, "shape"], shown);
            self.set(&["shapes", &moved, "distance"], number(distance));
            self.set(&["show"], &moved);
            moved
        });
        if options.extrude.is_none() && !options.revolve {
            return moved;
        }
        let solid = self.unused_name(&format!("{shown}_solid"));
        let kind = if options.revolve { "revolve" } else { "extrude" };
        self.set(&["shapes", &solid, "type"], kind);
        self.set(&["shapes", &solid, "shape"], moved.as_deref().unwrap_or(shown));
        for (key, rim) in [("top", options.top), ("bottom", options.bottom)] {
            let sized = |name, size| Value::from_iter([(name, number(size))]);
            let value = match rim {
                crate::Rim::Smooth => continue,
                crate::Rim::Sharp => "sharp".into(),
                crate::Rim::Round(radius) => sized("round", radius),
                crate::Rim::Chamfer(size) => sized("chamfer", size),
            };
            self.set(&["shapes", &solid, key], value);
        }
        if let Some(height) = options.extrude {
            self.set(&["shapes", &solid, "z"], numbers(&[0.0, height]));
        }
        self.set(&["show"], &solid);
        Some(solid)
    }

    /// Saves the shape to show and the view. The view's camera must have its target and span set.
    ///
    /// `is_flat` leaves out the settings that apply only to 3D pictures.
    pub fn write_view(&mut self, shown: &str, view: &View, is_flat: bool) {
        let camera = &view.camera;
        let (span, target) = (camera.span.unwrap_or(1.0), camera.target.unwrap_or_default());
        let round_length = |value: f64| rounded(value, decade(span / camera.zoom / VIEW_PRECISION));
        let only_3d = |value: Option<Value>| value.filter(|_| !is_flat);
        let angle = |angle: Option<f64>| only_3d(angle.map(|angle| number(rounded(angle, 0.1))));
        let target = &target.to_array().map(round_length)[..if is_flat { 2 } else { 3 }];
        let zoom = rounded(camera.zoom, decade(camera.zoom / VIEW_PRECISION));
        let cut = view.cut.map(|([x, y, z], offset)| numbers(&[x, y, z, offset]));
        self.set(&["show"], shown);
        for (keys, value) in [
            (["camera", "projection"], only_3d(camera.orthographic.then(|| "orthographic".into()))),
            (["camera", "azimuth"], angle(camera.azimuth)),
            (["camera", "elevation"], angle(camera.elevation)),
            (["camera", "target"], Some(numbers(target))),
            (["camera", "span"], Some(number(round_length(span)))),
            (["camera", "zoom"], (zoom != 1.0).then(|| number(zoom))),
            (["view", "style"], view.style.map(|style| style.name().into())),
            (["view", "control_polygon"], view.control_polygon.then(|| true.into())),
            (["view", "cut"], only_3d(cut)),
        ] {
            match value {
                Some(value) => self.set(&keys, value),
                None => self.remove(&keys),
            }
        }
    }

    /// Replaces an imported outline or a text by editable polygons that give the same field.
    ///
    /// Returns the name of the first polygon.
    pub fn convert(&mut self, built: &Built) -> Result<String> {
        let (name, field) = (built.name.as_str(), built.field()?);
        let outlines = field.control_polygons();
        let is_sharp = field.makeup().is_sharp();
        let (true, [(outline, _)]) = (is_sharp || field.as_polygon().is_some(), &outlines[..])
        else {
            return Err(Error::input(format!("`{name}` is not one flat outline")));
        };
        VERTICES.check(outline.edge_count())?;
        // Fix the default radius, since a different one would be chosen for the separate polygons.
        if let (Some(radius), None) = (built.radius, self.get(&["smoothing", "radius"])) {
            self.set(&["smoothing", "radius"], number(radius));
        }
        let [low, high] = outline.corners();
        let step = decade((high - low).max_element() * VERTEX_TOLERANCE);
        SOURCE_KEYS.iter().for_each(|key| self.remove(&["shapes", name, key]));
        if let [polygon] = outline.polygons() {
            self.write_polygon(name, polygon, step);
            return Ok(name.to_owned());
        }
        // Smoothing is linear, so the fields of separate polygons add up to that of them all.
        // Sharp ones have a distance instead, which is that of the nearest.
        let mut parts: Vec<String> = Vec::new();
        for (index, polygon) in outline.polygons().iter().enumerate() {
            let part = self.unused_name(&format!("{name}_{}", index + 1));
            self.write_polygon(&part, polygon, step);
            for key in ["degree", "radius"] {
                let own = self.value_mut(&["shapes", name, key]).cloned();
                own.into_iter().for_each(|own| self.set(&["shapes", &part, key], own));
            }
            parts.push(part);
        }
        ["degree", "radius"].iter().for_each(|key| self.remove(&["shapes", name, key]));
        self.set(&["shapes", name, "type"], if is_sharp { "union" } else { "sum" });
        self.set(&["shapes", name, "of"], parts.iter().collect::<Value>());
        Ok(parts.into_iter().next().unwrap_or_default())
    }

    /// Writes an exterior ring and its holes, with coordinates rounded to multiples of `step`.
    fn write_polygon(&mut self, name: &str, rings: &[Ring], step: f64) {
        let mut rings = rings.iter().map(|ring| {
            let mut list = Array::new();
            for (index, point) in ring.iter().enumerate() {
                let gap = if index % VERTICES_PER_LINE == 0 { "\n    " } else { " " };
                list.push_formatted(numbers(&point.map(|at| rounded(at, step))).decorated(gap, ""));
            }
            list.set_trailing_comma(true);
            list.set_trailing("\n");
            list
        });
        self.set(&["shapes", name, "type"], "polygon");
        self.set(&["shapes", name, "points"], rings.next().unwrap_or_default());
        if rings.len() > 0 {
            self.set(&["shapes", name, "holes"], rings.collect::<Value>());
        }
    }

    fn unused_name(&self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while self.get(&["shapes", &name]).is_some() {
            name.push('_');
        }
        name
    }
}
