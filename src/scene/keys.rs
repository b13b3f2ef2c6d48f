//! Scenes, options, views and placements from [`Keys`], for programs that have values and no TOML.

use std::sync::Arc;

use toml_edit::Key;

use super::entry::{Entry, Source};
use super::placement::placed;
use super::types::solids::read_rim;
use super::value::{Keys, Value};
use super::{Built, Options, Scene, catalogue, types, view};
use crate::{Error, Result, View};

impl Scene {
    /// A scene of one shape, from the keys that its table would have in a file.
    ///
    /// The shapes that it is made of are [built already](Value::Shape), so they keep their smoothing.
    /// Files are found from the working directory.
    ///
    /// ```
    /// use polyfield::scene::{Options, Scene, Value};
    ///
    /// let keys = vec![("type".into(), "sphere".into()), ("diameter".into(), Value::Number(4.0))];
    /// let ball = Scene::from_keys("ball", keys)?.build(&Options::default())?;
    /// assert_eq!(ball.field()?.bounds().unwrap().to_vec(), [-2.0, -2.0, -2.0, 2.0, 2.0, 2.0]);
    /// # Ok::<(), polyfield::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the name is past a limit. Keys and values are not checked until [`build`](Self::build).
    pub fn from_keys(name: &str, keys: Keys) -> Result<Self> {
        Ok(Self::parse(&format!("[shapes.{}]", Key::new(name)), "")?.defined_by(keys))
    }

    /// The scene of an imported file, with more keys of the type `import`.
    ///
    /// # Errors
    ///
    /// If there are keys, and this is a scene of its own and not an imported file.
    pub fn with_keys(self, mut keys: Keys) -> Result<Self> {
        let Some((first, _)) = keys.first() else { return Ok(self) };
        if !self.is_import {
            let message = format!("`{first}` applies to an imported file, and this is a scene");
            return Err(Error::input(message).in_file(&self.path));
        }
        let file = self.path.file_name().unwrap_or_default().to_string_lossy();
        keys.extend([("type".into(), "import".into()), ("file".into(), file.as_ref().into())]);
        Ok(self.defined_by(keys))
    }

    /// The scene with these keys as the table of its one shape.
    fn defined_by(self, keys: Keys) -> Self {
        let name = self.shape_names().concat();
        let shapes = Value::Table(vec![(name.clone(), Value::Table(keys))]);
        let root = vec![("show".into(), Value::Text(name)), ("shapes".into(), shapes)];
        Self { given: Some(Arc::new(root)), ..self }
    }
}

/// Each type of shape, with all the keys that it takes.
pub fn shape_types() -> Vec<(&'static str, Vec<&'static str>)> {
    let all = types::ALL.iter();
    all.map(|(name, kind)| (*name, [kind.keys, &catalogue::COMMON_KEYS].concat())).collect()
}

impl Options {
    /// The options with these set, by the names of their setters. Parameters are a table, `set`.
    ///
    /// # Errors
    ///
    /// If a key is unknown, or its value is of the wrong kind.
    pub fn with_keys(self, keys: &Keys) -> Result<Self> {
        read(keys, |table| {
            table.fields()?.iter().try_fold(self, |options, (key, entry)| options.set(key, entry))
        })
    }

    fn set(self, key: &str, entry: &Entry) -> Result<Self> {
        Ok(match key {
            "shape" => self.shape(entry.text()?),
            "degree" => self.degree(entry.whole()?),
            "radius" => self.radius(entry.number()?),
            "set" => entry.fields()?.iter().try_fold(self, |options, (name, value)| {
                value.number().map(|value| options.parameter(*name, value))
            })?,
            "select" => self.select(entry.text()?),
            "fill_closed" => self.fill_closed(entry.flag()?),
            "level" => self.level(entry.number()?),
            "invert" => self.invert(entry.flag()?),
            "spacing" => self.spacing(entry.vector(1.0)?),
            "value" => self.value(entry.text()?),
            "color_by" => self.color_by(entry.text()?),
            "width" => self.width(entry.number()?),
            "height" => self.height(entry.number()?),
            "center" => self.center(entry.flag()?),
            "unit" => self.unit(entry.check(entry.text()?.parse())?),
            "offset" => self.offset(entry.number()?),
            "extrude" => self.extrude(entry.number()?),
            "top" => self.top(read_rim(entry)?),
            "bottom" => self.bottom(read_rim(entry)?),
            "revolve" => self.revolve(entry.flag()?),
            _ => return entry.fail("there is no such option"),
        })
    }
}

impl Built {
    /// The shape with any of `scale`, `rotate`, `translate`, `color` and `label`. A map keeps its
    /// features. The view is the default one, and there are no notices.
    ///
    /// # Errors
    ///
    /// If a key is not one that every shape takes, or its value is wrong for this shape.
    pub fn with_keys(&self, keys: &Keys) -> Result<Self> {
        read(keys, |table| {
            let known = catalogue::COMMON_KEYS.into_iter();
            let known = known.filter(|key| !["type", "degree", "radius"].contains(key));
            table.only(&known.collect::<Vec<_>>())?;
            Ok(Self {
                shape: placed(self.shape.clone(), table)?,
                view: View::default(),
                notices: Vec::new(),
                typed_notices: Vec::new(),
                lacks_unit: self.lacks_unit && table.get("scale").is_none(),
                ..self.clone()
            })
        })
    }

    /// The shape's view, with the keys of the tables `camera` and `view` in place of its own settings.
    ///
    /// # Errors
    ///
    /// If a key is unknown, or its value is wrong.
    pub fn view_with(&self, tables: &Keys) -> Result<View> {
        let own = self.view.clone().suited_to(&self.shape);
        read(tables, |root| view::read_over(own, root.only(&["camera", "view"])?))
    }
}

fn read<T>(keys: &Keys, read: impl FnOnce(&Entry) -> Result<T>) -> Result<T> {
    read(&Entry::given(&Source { text: None, parameters: Vec::new() }, keys))
}
