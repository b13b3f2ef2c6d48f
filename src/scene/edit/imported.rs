//! The size and the extrusion of an imported file or a text, and the paths by which a scene names
//! its files.

use std::path::{Component, Path, PathBuf};

use toml_edit::{Item, Value};

use super::draft::SceneDocument;
use super::sliders::Slider;
use super::toml_values::number;
use crate::scene::{Built, Options, types};
use crate::{Error, Result};

/// The keys that set a size. Setting one replaces the others.
const SIZE_KEYS: [&str; 3] = ["width", "height", "unit"];

/// An imported file or a text that is shown as it is, or extruded.
pub(crate) struct ImportedPart {
    /// The name of the `import` or the `text`.
    pub source: String,
    /// Its width and its height as drawn. There are none if it is also scaled or turned.
    pub sides: Vec<Slider>,
    /// The top of the extrusion, if the shown shape is one.
    pub top: Option<Slider>,
}

impl SceneDocument {
    fn text_at(&self, shape: &str, key: &str) -> Option<&str> {
        self.get(&["shapes", shape, key]).and_then(Item::as_str)
    }

    fn is_of_type(&self, shape: &str, names: &[&str]) -> bool {
        let kind = self.text_at(shape, "type").unwrap_or_default();
        names.iter().any(|name| name.eq_ignore_ascii_case(kind))
    }

    /// The controls of a built shape, if it is an imported file or a text, or the extrusion of one.
    pub fn imported_part(&self, built: &Built) -> Option<ImportedPart> {
        let (shown, size) = (built.name.as_str(), built.shape.bounds()?.size());
        let is_extruded = self.is_of_type(shown, &["extrude"]);
        let source = if is_extruded { self.text_at(shown, "shape")? } else { shown };
        if !self.is_of_type(source, &["import", "text"]) {
            return None;
        }
        let has = |key: &str| {
            [shown, source].iter().any(|name| self.get(&["shapes", name, key]).is_some())
        };
        let is_as_drawn = !["scale", "rotate", "twist", "draft"].into_iter().any(has);
        let side = |(label, key, value): (&str, &str, f64)| {
            let slider = Slider::new(label, &["shapes", source, key], value, [0.0, 0.0]);
            // With both keys the shape fits within them, so one of them is not its size.
            let mut slider = self.with_current_values([slider]).pop().filter(|_| is_as_drawn)?;
            slider.value = value;
            Some(slider)
        };
        let sides = [("Width", "width", size.x), ("Height", "height", size.y)];
        let top = Slider::new("Top", &["shapes", shown, "z"], 0.0, [0.0, 0.0]).at(&[(1, 2)]);
        Some(ImportedPart {
            source: source.to_owned(),
            sides: sides.into_iter().filter_map(side).collect(),
            top: self.with_current_values(is_extruded.then_some(top)).pop(),
        })
    }

    /// Sets one of a part's [`sides`](ImportedPart::sides), which the other then follows.
    pub fn set_side(&mut self, part: &ImportedPart, side: usize, length: f64) {
        let others = SIZE_KEYS.iter().filter(|key| **key != SIZE_KEYS[side]);
        others.for_each(|key| self.remove(&["shapes", &part.source, key]));
        self.set(&["shapes", &part.source, SIZE_KEYS[side]], number(length));
    }

    /// Shows the profile of the extrusion `solid`, and removes that unless another shape uses it.
    pub fn unextrude(&mut self, part: &ImportedPart, solid: &str) {
        let uses =
            |name: &str| name != solid && self.dependencies(name).iter().any(|it| it == solid);
        if !self.shapes().iter().any(|shape| uses(&shape.name)) {
            self.remove(&["shapes", solid]);
        }
        self.set(&["show"], &part.source);
    }

    /// Writes the options' size and centring into the scene's one imported file or text.
    pub fn write_sizing(&mut self, options: &Options) {
        let mut names = self.shapes().into_iter().map(|shape| shape.name);
        let Some(name) = names.find(|name| self.is_of_type(name, &["import", "text"])) else {
            return;
        };
        let (sizing, unit) = (options.sizing, options.sizing.unit.map(|unit| unit.name().into()));
        let values: [Option<Value>; 3] =
            [sizing.width.map(number), sizing.height.map(number), unit];
        for (key, value) in SIZE_KEYS.into_iter().zip(values).filter(|_| sizing.sets_size()) {
            match value {
                Some(value) => self.set(&["shapes", &name, key], value),
                None => self.remove(&["shapes", &name, key]),
            }
        }
        if sizing.center {
            self.set(&["shapes", &name, "center"], true);
        }
    }

    /// Removes the size and centring of a shape whose outline has been written out with them applied.
    pub fn clear_sizing(&mut self, name: &str) {
        SIZE_KEYS.iter().chain(&["center"]).for_each(|key| self.remove(&["shapes", name, key]));
    }

    /// Rewrites the relative names of files, for a scene that moves from one path to another.
    pub fn relocate(&mut self, from: &Path, to: &Path) -> Result<()> {
        let folder = |scene: &Path| {
            let folder = Path::new(".").join(scene.parent().unwrap_or(Path::new("")));
            folder.canonicalize().map_err(|error| Error::from(error).in_file(scene))
        };
        let (from, to) = (folder(from)?, folder(to)?);
        for shape in self.shapes().into_iter().filter(|_| from != to) {
            let kind = types::ALL.iter().find(|(name, _)| *name == shape.kind);
            for key in kind.map_or(&[][..], |(_, kind)| kind.file_keys) {
                let Some(name) = self.text_at(&shape.name, key).map(Path::new) else { continue };
                // A font may be named by its family, which is no file.
                if name.is_relative() && (*key != "font" || from.join(name).is_file()) {
                    let moved = relative_path(&to, &from.join(name));
                    let moved = moved.to_str().ok_or_else(|| {
                        Error::input("a scene cannot name a path that is not Unicode")
                            .in_file(&moved)
                    })?;
                    self.set(&["shapes", &shape.name, key], moved);
                }
            }
        }
        Ok(())
    }
}

/// The path from `folder` to `file`, both absolute. It stays absolute if they share only a root.
fn relative_path(folder: &Path, file: &Path) -> PathBuf {
    let shared: Vec<_> =
        folder.components().zip(file.components()).take_while(|(a, b)| a == b).collect();
    if !matches!(shared.last(), Some((Component::Normal(_), _))) {
        return file.to_owned();
    }
    let up = folder.components().skip(shared.len()).map(|_| Component::ParentDir);
    up.chain(file.components().skip(shared.len())).collect()
}
