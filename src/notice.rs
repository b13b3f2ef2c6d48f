//! What a caller should know about a result that is not an error.

use std::fmt;

use crate::error::Setting;

/// What a [`Notice`] is about, so that a program can filter notices without reading them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum NoticeKind {
    /// A value was chosen because none was given, such as the radius.
    Default,
    /// Something in the input was left out or ignored.
    Skipped,
    /// The input was ambiguous or faulty, and one reading of it was taken.
    Guessed,
    /// A unit was converted or is missing, so the result's size or place is worth checking.
    Unit,
    /// Smoothing, or a limit on detail, loses part of the shape.
    Loss,
    /// The shape is as asked for but may surprise, as a loft that pinches to nothing does.
    Geometry,
    /// A setting has no effect here.
    Unused,
    /// The CPU does work that was meant for a GPU.
    Fallback,
    /// Writing a file has a side effect.
    File,
    /// Something was measured, such as a solid's volume before and after smoothing.
    Measured,
}

/// Something that was chosen, skipped, guessed or lost. It prints as one sentence.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Notice {
    message: String,
    kind: NoticeKind,
    setting: Option<Setting>,
}

impl Notice {
    pub(crate) fn new(kind: NoticeKind, message: impl Into<String>) -> Self {
        Self { message: message.into(), kind, setting: None }
    }

    /// Names the setting that would change the outcome.
    pub(crate) fn with_setting(self, setting: Setting) -> Self {
        Self { setting: Some(setting), ..self }
    }

    /// What the notice is about.
    pub fn kind(&self) -> NoticeKind {
        self.kind
    }

    /// The sentence, in lower case and with no full stop. Its wording may change between releases.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The setting that would change the outcome, if there is one.
    pub fn setting(&self) -> Option<Setting> {
        self.setting
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}
