//! The builder thread's job: building the panes' shapes from the scene's current text.

use std::sync::Arc;

use crate::Result;
use crate::scene::{Built, Options, Scene};

/// What to build.
pub(super) struct BuildRequest {
    /// The scene as loaded, which locates imported files and caches their contents.
    pub scene: Scene,
    pub text: Arc<str>,
    /// The shape that the file was opened to show.
    pub subject: Option<String>,
    /// The shape that the user picked instead, if any.
    pub picked: Option<String>,
    /// The shape being edited, if any.
    pub part: Option<String>,
    /// Whether the part is only combined with others, so that its points lie where the whole shows
    /// them.
    pub is_part_within: bool,
}

/// The shapes for the two panes.
pub(super) struct PaneShapes {
    pub shown: Arc<Built>,
    /// Whether `shown` is the shape that the file was opened to show.
    pub is_subject: bool,
    /// The shape being edited, if it needs a pane of its own.
    pub part: Option<Arc<Built>>,
}

/// Returns the function that the builder thread runs. If only the part has changed, it returns the
/// same `Arc` for the shown shape, so that the main pane is not drawn again.
pub(super) fn caching_builder() -> impl FnMut(BuildRequest) -> Result<PaneShapes> {
    let mut last: Option<(Scene, Arc<str>, Arc<Built>)> = None;
    move |BuildRequest { scene, text, subject, picked, part, is_part_within }| {
        let (scene, name) = (scene.with_text(&text)?, picked.or(subject.clone()));
        let cached = last.take().filter(|(old, old_text, built)| {
            old.shares_imports(&scene) && *old_text == text && name.as_ref() == Some(&built.name)
        });
        let shown = match cached {
            Some((_, _, built)) => built,
            None => Arc::new(scene.build(&Options { shape: name, ..Options::default() })?),
        };
        last = Some((scene.clone(), text, shown.clone()));
        let is_solid = shown.shape.field().is_some_and(|field| field.dimension() == 3);
        let part = part.filter(|part| *part != shown.name && (is_solid || !is_part_within));
        let part = part
            .map(|part| scene.build(&Options::default().shape(part)).map(Arc::new))
            .transpose()?;
        Ok(PaneShapes { is_subject: subject.as_ref() == Some(&shown.name), shown, part })
    }
}
