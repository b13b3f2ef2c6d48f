//! Edits a scene's text for the window, keeping its comments and layout.
//!
//! A [`SceneDocument`] is a parsed TOML document. The window changes one, takes its text, and builds that
//! as any other scene, so the text is the only state. A number that is written as a formula is
//! never overwritten, since it should keep following its parameters.
//!
//! | module | what it edits |
//! | --- | --- |
//! | `sliders` | Single numbers, for sliders. |
//! | `net` | Control points: moving, adding and deleting them. |
//! | `rewrite` | What came from outside the text: options, the view, and imported outlines. |
//! | `toml_values` | Values and lists, without disturbing the comments around them. |

mod draft;
mod imported;
mod net;
mod rewrite;
mod sliders;
#[cfg(test)]
mod tests;
mod toml_values;

use std::path::PathBuf;

use super::Scene;
use crate::Result;
pub(crate) use draft::{SceneDocument, ShapeSummary};
pub(crate) use imported::ImportedPart;
pub(crate) use net::{ControlPoints, Handle};
pub(crate) use sliders::{Scale, Slider};

impl Scene {
    /// The text to edit. For an imported file it is a new scene that imports the file.
    pub(crate) fn text(&self) -> String {
        self.document.raw().to_owned()
    }

    /// This scene with its text replaced. The two share their cache of imported files.
    pub(crate) fn with_text(&self, text: &str) -> Result<Self> {
        Ok(Self { document: Self::parse(text, &self.path)?.document, ..self.clone() })
    }

    /// This scene after it has been saved to `path`, which must be in the same folder.
    pub(crate) fn saved_as(&self, path: PathBuf) -> Self {
        Self { path, is_import: false, notice: None, ..self.clone() }
    }

    /// Whether two scenes share one cache of imported files, and so see the same contents.
    pub(crate) fn shares_imports(&self, other: &Self) -> bool {
        std::sync::Arc::ptr_eq(&self.imports, &other.imports)
    }
}
