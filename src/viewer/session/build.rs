//! Building the shapes that the panes show, from the text as it stands.

use std::sync::Arc;

use crate::Result;
use crate::scene::{Built, Options, Scene};

pub(super) struct Request {
    /// Where imports are found, and those that have been read.
    pub scene: Scene,
    pub text: Arc<str>,
    /// The shape that the file was opened for, and another that was picked in its place.
    pub subject: Option<String>,
    pub shown: Option<String>,
    pub part: Option<String>,
    /// Whether the part is merely combined with others, and so lies where the whole shows it.
    pub is_part_within: bool,
}

pub(super) struct Shapes {
    pub shown: Arc<Built>,
    pub is_subject: bool,
    pub part: Option<Arc<Built>>,
}

/// A builder that hands back the very same shape when only the part has changed, so that its
/// picture stays.
pub(super) fn remembering() -> impl FnMut(Request) -> Result<Shapes> {
    let mut last: Option<(Scene, Arc<str>, Arc<Built>)> = None;
    move |Request { scene, text, subject, shown, part, is_part_within }| {
        let (scene, name) = (scene.with_text(&text)?, shown.or(subject.clone()));
        let known = last.take().filter(|(old, old_text, built)| {
            old.shares_imports(&scene) && *old_text == text && name.as_ref() == Some(&built.name)
        });
        let shown = match known {
            Some((_, _, built)) => built,
            None => Arc::new(scene.build(&Options { shape: name, ..Options::default() })?),
        };
        last = Some((scene.clone(), text, shown.clone()));
        let is_solid = shown.shape.field().is_some_and(|field| field.dimension() == 3);
        let part = part.filter(|part| *part != shown.name && (is_solid || !is_part_within));
        let part = part
            .map(|part| scene.build(&Options::default().shape(part)).map(Arc::new))
            .transpose()?;
        Ok(Shapes { is_subject: subject.as_ref() == Some(&shown.name), shown, part })
    }
}
