//! The numbers of a scene that sliders set.

use toml_edit::{Item, Value};

use super::{Draft, lists, number};
use crate::scene::entry::Entry;
use crate::scene::{Built, Options};

/// The types without points that have a degree.
const SMOOTHED: [&str; 6] = ["import", "text", "tensor", "extrude", "loft", "sweep"];

/// How a slider's travel maps to its number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scale {
    Linear,
    Logarithmic,
    Whole,
}

/// One number, and where it is written.
#[derive(Clone, Debug)]
pub(crate) struct Slider {
    pub label: String,
    pub value: f64,
    pub range: [f64; 2],
    /// Whether the scene gives the range. Otherwise it is a guess.
    pub has_own_range: bool,
    pub scale: Scale,
    /// What is written, if that is not a plain number. Such a dial cannot be set.
    pub formula: Option<String>,
    keys: Vec<String>,
    /// The way into lists: an index, and how long the list is. One number may stand for a list.
    places: Vec<(usize, usize)>,
    /// How many of the first places a plain list of numbers leaves out, since it serves them all.
    shared: usize,
}

impl Slider {
    pub(super) fn new(label: &str, keys: &[&str], value: f64, range: [f64; 2]) -> Self {
        let keys = keys.iter().map(|key| (*key).to_owned()).collect();
        let (scale, formula, places) = (Scale::Linear, None, Vec::new());
        Self {
            label: label.to_owned(),
            value,
            range,
            has_own_range: false,
            scale,
            formula,
            keys,
            places,
            shared: 0,
        }
    }

    pub(super) fn scale(self, scale: Scale) -> Self {
        Self { scale, ..self }
    }

    pub(super) fn within(self, places: &[(usize, usize)]) -> Self {
        Self { places: places.to_vec(), ..self }
    }

    pub(super) fn shared(self, shared: usize) -> Self {
        Self { shared, ..self }
    }

    /// What tells it from every other dial of the scene.
    pub fn identity(&self) -> impl std::hash::Hash + std::fmt::Debug {
        (&self.keys, &self.places)
    }

    /// The dial with what the scene says in place of its default. Nothing, if that is no number.
    pub(super) fn read(mut self, root: &Entry) -> Option<Self> {
        let Some(mut entry) = self.keys.iter().try_fold(root.clone(), |entry, key| entry.get(key))
        else {
            return Some(self);
        };
        let is_plain = entry.is_list() && !entry.has_lists();
        for (index, _) in &self.places[if is_plain { self.shared } else { 0 }..] {
            if let Ok(items) = entry.items() {
                entry = items.get(if items.len() == 1 { 0 } else { *index })?.clone();
            }
        }
        (self.value, self.formula) = (entry.number().ok()?, entry.as_text().map(str::to_owned));
        Some(self)
    }
}

fn radius(keys: &[&str], value: f64, size: f64) -> Slider {
    Slider::new("Radius", keys, value, [size / 1000.0, size / 2.0]).scale(Scale::Logarithmic)
}

fn degree(keys: &[&str], value: u32) -> Slider {
    Slider::new("Degree", keys, value.into(), [1.0, 8.0]).scale(Scale::Whole)
}

/// Replaces a value with a list of copies of it.
fn repeat(value: &mut Value, count: usize) {
    let mut one = value.clone();
    one.decor_mut().clear();
    lists::replace(value, std::iter::repeat_n(one, count).collect());
}

/// A range for a number that was given none.
fn range_around(value: f64) -> [f64; 2] {
    let reach = if value == 0.0 { 1.0 } else { 2.0 * value.abs() };
    [if value > 0.0 { 0.0 } else { -reach }, if value < 0.0 { 0.0 } else { reach }]
}

impl Draft {
    /// The scene's default radius and degree, each if the shape or a part of it takes it.
    ///
    /// The radius's range suits `part` if that is smaller, as a section that a loft scales up is.
    pub fn smoothing_dials(&self, built: &Built, part: Option<&Built>) -> Vec<Slider> {
        let sizes = part.into_iter().chain([built]).filter_map(|built| built.shape.bounds());
        let size = sizes.map(|bounds| bounds.longest()).filter(|size| *size > 0.0).reduce(f64::min);
        let radius = built
            .radius
            .map(|value| radius(&["smoothing", "radius"], value, size.unwrap_or(20.0 * value)));
        let takes_degree = |name: &String| {
            let word = |key: &str| self.get(&["shapes", name, key]).and_then(Item::as_str);
            let has = |key: &str| self.get(&["shapes", name, key]).is_some();
            let is_spline = has("points") || has("pieces") || has("scattered");
            let has_own = has("degree") || has("mu") || word("basis") == Some("xspline");
            is_spline && !has_own
                || !has("degree") && word("type").is_some_and(|kind| SMOOTHED.contains(&kind))
        };
        let has_degree = radius.is_some() || self.family(&built.name).iter().any(takes_degree);
        let degree = has_degree.then(|| degree(&["smoothing", "degree"], built.degree));
        self.current(radius.into_iter().chain(degree))
    }

    pub fn parameter_dials(&self) -> Vec<Slider> {
        let parameters =
            self.read(|root| crate::scene::parameters::read(root, &Options::default()));
        self.current(parameters.unwrap_or_default().iter().map(|known| {
            let range = known.range.unwrap_or(range_around(known.value));
            let dial =
                Slider::new(&known.name, &self.parameter_keys(&known.name), known.value, range);
            Slider { has_own_range: known.range.is_some(), ..dial }
        }))
    }

    /// The numbers that a shape has for itself, which the scene's defaults do not reach.
    pub fn own_dials(&self, name: &str) -> Vec<Slider> {
        let keys = |key: &'static str| ["shapes", name, key];
        let all = [
            radius(&keys("radius"), 0.0, 0.0),
            degree(&keys("degree"), 0),
            Slider::new("Blend", &keys("blend"), 0.0, [0.0, 1.0]),
            Slider::new("Lambda", &keys("lambda"), 0.0, [-1.0, 1.0]),
            Slider::new("Twist", &keys("twist"), 0.0, [-720.0, 720.0]),
            Slider::new("Taper", &keys("taper"), 0.0, [0.1, 4.0]),
        ];
        let is_written = |dial: &Slider| self.get(&["shapes", name, &dial.keys[2]]).is_some();
        let mut dials = self.current(all.into_iter().filter(is_written));
        for dial in dials.iter_mut().filter(|dial| dial.scale == Scale::Logarithmic) {
            dial.range = [dial.value / 20.0, dial.value * 10.0];
        }
        dials
    }

    pub fn turn(&mut self, dial: &Slider, value: f64) {
        if dial.formula.is_some() || !value.is_finite() {
            return;
        }
        let keys: Vec<&str> = dial.keys.iter().map(String::as_str).collect();
        if self.get(&keys).is_none() {
            self.set(&keys, number(dial.value));
        }
        let mut slot = self.value_mut(&keys);
        if let Some(whole) = slot.as_deref_mut()
            && whole.as_array().is_some_and(|list| !list.iter().any(Value::is_array))
        {
            dial.places[..dial.shared].iter().rev().for_each(|(_, length)| repeat(whole, *length));
        }
        for (index, length) in &dial.places {
            slot = slot.and_then(|value| {
                if let Some(list) = value.as_array_mut().filter(|list| list.len() < *length) {
                    let only = list.get(0)?.clone();
                    lists::replace(value, only);
                }
                if !value.is_array() {
                    repeat(value, *length);
                }
                value.as_array_mut()?.get_mut(*index)
            });
        }
        if let Some(slot) = slot {
            lists::replace(slot, number(value));
        }
    }

    pub(super) fn parameter_keys<'a>(&self, name: &'a str) -> Vec<&'a str> {
        let is_table = self.get(&["parameters", name]).is_some_and(Item::is_table_like);
        ["parameters", name].into_iter().chain(is_table.then_some("value")).collect()
    }

    pub(super) fn current(&self, dials: impl IntoIterator<Item = Slider>) -> Vec<Slider> {
        let read =
            |root: &Entry| Ok(dials.into_iter().filter_map(|dial| dial.read(root)).collect());
        self.read(read).unwrap_or_default()
    }
}
