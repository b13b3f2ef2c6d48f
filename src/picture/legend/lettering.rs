//! A label as glyphs: shaped, measured, cut to a width, and filled.

use std::sync::{Arc, LazyLock};

use glam::{DVec2, Vec2};
use tiny_skia::PathBuilder;

use crate::import::set_label;
use crate::picture::marks::Mark;
use crate::picture::raster::coverage;
use crate::util::lru::LruCache;
use crate::{Outline, Result};

/// Half the height of a digit, in ems.
const HALF_DIGIT: f32 = 0.365;

/// The labels that were set last, since the window draws the same ones in every frame. There is
/// room for a full legend and the shortened forms that it tries.
static RECENT: LazyLock<LruCache<Lettering, 512>> = LazyLock::new(LruCache::default);

/// One line of text, set in ems with y down.
pub(super) struct Lettering {
    text: String,
    glyphs: Outline,
    /// The first letter that no font has.
    pub missing: Option<char>,
}

impl Lettering {
    pub fn new(text: &str) -> Result<Arc<Self>> {
        if let Some(known) = RECENT.find(|known| known.text == text) {
            return Ok(known);
        }
        let (glyphs, missing) = set_label(text)?;
        Ok(RECENT.keep(Self { text: text.to_owned(), glyphs, missing }))
    }

    /// The text, or else its start and an ellipsis, within `width` ems.
    pub fn within(text: &str, width: f32) -> Result<Arc<Self>> {
        let (mut lettering, mut count) = (Self::new(text)?, text.chars().count());
        while lettering.width() > width && count > 0 {
            count = ((count as f32 * width / lettering.width()) as usize).min(count - 1);
            let start: String = text.chars().take(count).collect();
            lettering = Self::new(&format!("{}…", start.trim_end()))?;
        }
        Ok(lettering)
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// From the start of the line to the end of its last glyph, in ems.
    pub fn width(&self) -> f32 {
        if self.glyphs.is_empty() { 0.0 } else { self.glyphs.corners()[1].x as f32 }
    }

    /// Its mark, unless it is blank. It starts at `at`, which is level with the middle of a digit.
    pub fn mark(&self, at: Vec2, em: f32, color: [u8; 4]) -> Option<Mark> {
        let (origin, mut path) = ((at + Vec2::Y * HALF_DIGIT * em).round(), PathBuilder::new());
        for ring in self.glyphs.polygons().iter().flatten() {
            let mut points = ring.iter().map(|point| origin + DVec2::from(*point).as_vec2() * em);
            let first = points.next()?;
            path.move_to(first.x, first.y);
            points.for_each(|point| path.line_to(point.x, point.y));
            path.close();
        }
        Some(Mark::Glyphs { coverage: coverage(&path.finish()?)?, color })
    }
}
