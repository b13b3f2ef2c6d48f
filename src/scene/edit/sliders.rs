//! The numbers of a scene that the window's sliders set.
//!
//! A [`Slider`] addresses one number by a path of keys, and then by indices into nested lists. A
//! scene may abbreviate such a list: `weights = 2` and `weights = [2]` both give every point the
//! weight 2. Reading follows the abbreviation. Writing first expands it, so that only one item
//! changes.

use toml_edit::{Item, Value};

use super::draft::SceneDocument;
use super::toml_values::{self, number};
use crate::scene::entry::Entry;
use crate::scene::{Built, Options, types};

/// Whether a type of shape always takes a `degree`. Those that may have `points` depend on their keys.
fn always_takes_degree(name: &str) -> bool {
    let kind = types::ALL.iter().find(|(known, _)| *known == name);
    kind.is_some_and(|(_, kind)| kind.has_smoothing && !kind.keys.contains(&"points"))
}

/// How a slider's position maps to its number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scale {
    Linear,
    Logarithmic,
    /// Linear, in whole numbers.
    Whole,
}

/// A slider: one number of the scene, its range, and where it is written.
#[derive(Clone, Debug)]
pub(crate) struct Slider {
    pub label: String,
    pub value: f64,
    pub range: [f64; 2],
    /// Whether the scene gives the range. Otherwise it is a guess.
    pub has_own_range: bool,
    pub scale: Scale,
    /// The formula, if the number is written as one. Such a slider is read-only.
    pub formula: Option<String>,
    /// The path from the root of the document to the value.
    keys: Vec<String>,
    /// For each level of lists within that value: the index, and the length to expand the list to.
    indices: Vec<(usize, usize)>,
    /// How many outer levels are left out if the value is a flat list of numbers. For example, one
    /// list of weights applies to both directions of a surface.
    omitted_levels: usize,
}

impl Slider {
    pub(super) fn new(label: &str, keys: &[&str], value: f64, range: [f64; 2]) -> Self {
        let keys = keys.iter().map(|key| (*key).to_owned()).collect();
        let (scale, formula, indices) = (Scale::Linear, None, Vec::new());
        Self {
            label: label.to_owned(),
            value,
            range,
            has_own_range: false,
            scale,
            formula,
            keys,
            indices,
            omitted_levels: 0,
        }
    }

    pub(super) fn scale(self, scale: Scale) -> Self {
        Self { scale, ..self }
    }

    pub(super) fn at(self, indices: &[(usize, usize)]) -> Self {
        Self { indices: indices.to_vec(), ..self }
    }

    pub(super) fn omitted_levels(self, omitted_levels: usize) -> Self {
        Self { omitted_levels, ..self }
    }

    /// A key that is unique among the scene's sliders, and stays the same when the value changes.
    pub fn identity(&self) -> impl std::hash::Hash + std::fmt::Debug {
        (&self.keys, &self.indices)
    }

    /// Takes the value from the scene, or keeps the default if the key is absent.
    ///
    /// Returns `None` if the scene has something other than a number there.
    pub(super) fn read(mut self, root: &Entry) -> Option<Self> {
        let Some(mut entry) = self.keys.iter().try_fold(root.clone(), |entry, key| entry.get(key))
        else {
            return Some(self);
        };
        let is_flat_list = entry.is_list() && !entry.has_lists();
        for (index, _) in &self.indices[if is_flat_list { self.omitted_levels } else { 0 }..] {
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
    toml_values::replace(value, std::iter::repeat_n(one, count).collect());
}

/// A default range: from 0 to twice the value, or from -1 to 1 for 0.
fn range_around(value: f64) -> [f64; 2] {
    let reach = if value == 0.0 { 1.0 } else { 2.0 * value.abs() };
    [if value > 0.0 { 0.0 } else { -reach }, if value < 0.0 { 0.0 } else { reach }]
}

impl SceneDocument {
    /// Sliders for the scene's default radius and degree, where the shape or one of its parts uses
    /// them.
    ///
    /// The radius's range is based on the smaller of `built` and `part`. A part can be much smaller
    /// than the whole, as when a loft scales a section up.
    pub fn smoothing_sliders(&self, built: &Built, part: Option<&Built>) -> Vec<Slider> {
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
            is_spline && !has_own || !has("degree") && word("type").is_some_and(always_takes_degree)
        };
        let has_degree =
            radius.is_some() || self.dependencies(&built.name).iter().any(takes_degree);
        let degree = has_degree.then(|| degree(&["smoothing", "degree"], built.degree));
        self.with_current_values(radius.into_iter().chain(degree))
    }

    /// A slider for each of the scene's parameters.
    pub fn parameter_sliders(&self) -> Vec<Slider> {
        let parameters =
            self.read(|root| crate::scene::parameters::read(root, &Options::default()));
        self.with_current_values(parameters.unwrap_or_default().iter().map(|known| {
            let range = known.range.unwrap_or(range_around(known.value));
            let slider =
                Slider::new(&known.name, &self.parameter_keys(&known.name), known.value, range);
            Slider { has_own_range: known.range.is_some(), ..slider }
        }))
    }

    /// Sliders for the settings that are written in a shape's own table.
    pub fn own_sliders(&self, name: &str) -> Vec<Slider> {
        let keys = |key: &'static str| ["shapes", name, key];
        let all = [
            radius(&keys("radius"), 0.0, 0.0),
            degree(&keys("degree"), 0),
            Slider::new("Blend", &keys("blend"), 0.0, [0.0, 1.0]),
            Slider::new("Lambda", &keys("lambda"), 0.0, [-1.0, 1.0]),
            Slider::new("Twist", &keys("twist"), 0.0, [-720.0, 720.0]),
            Slider::new("Taper", &keys("taper"), 0.0, [0.1, 4.0]),
        ];
        let is_written = |slider: &Slider| self.get(&["shapes", name, &slider.keys[2]]).is_some();
        let mut sliders = self.with_current_values(all.into_iter().filter(is_written));
        for slider in sliders.iter_mut().filter(|slider| slider.scale == Scale::Logarithmic) {
            slider.range = [slider.value / 20.0, slider.value * 10.0];
        }
        sliders
    }

    /// Writes a slider's new value, expanding an abbreviated list if need be. A formula is left
    /// alone.
    pub fn set_slider(&mut self, slider: &Slider, value: f64) {
        if slider.formula.is_some() || !value.is_finite() {
            return;
        }
        let keys: Vec<&str> = slider.keys.iter().map(String::as_str).collect();
        if self.get(&keys).is_none() {
            self.set(&keys, number(slider.value));
        }
        let mut slot = self.value_mut(&keys);
        if let Some(whole) = slot.as_deref_mut()
            && whole.as_array().is_some_and(|list| !list.iter().any(Value::is_array))
        {
            slider.indices[..slider.omitted_levels]
                .iter()
                .rev()
                .for_each(|(_, length)| repeat(whole, *length));
        }
        for (index, length) in &slider.indices {
            slot = slot.and_then(|value| {
                if let Some(list) = value.as_array_mut().filter(|list| list.len() < *length) {
                    let only = list.get(0)?.clone();
                    toml_values::replace(value, only);
                }
                if !value.is_array() {
                    repeat(value, *length);
                }
                value.as_array_mut()?.get_mut(*index)
            });
        }
        if let Some(slot) = slot {
            toml_values::replace(slot, number(value));
        }
    }

    /// The path to a parameter's value, which is written as `a = 1` or as `a = { value = 1 }`.
    pub(super) fn parameter_keys<'a>(&self, name: &'a str) -> Vec<&'a str> {
        let is_table = self.get(&["parameters", name]).is_some_and(Item::is_table_like);
        ["parameters", name].into_iter().chain(is_table.then_some("value")).collect()
    }

    /// These sliders with their values read from the document, less those that address no number.
    pub(super) fn with_current_values(
        &self,
        sliders: impl IntoIterator<Item = Slider>,
    ) -> Vec<Slider> {
        let read =
            |root: &Entry| Ok(sliders.into_iter().filter_map(|slider| slider.read(root)).collect());
        self.read(read).unwrap_or_default()
    }
}
