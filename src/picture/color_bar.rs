//! The scale of a colour map: a colour bar with labelled ticks, on a card at the right.

use glam::Vec2;

use super::marks::{Anchor, INK, Mark, ticks};
use super::palette::{PAPER, opaque};
use crate::Color;
use crate::draw::ramp;
use crate::math::Interval;
use crate::util::digits::{label, tick_spacing};

/// The width that a colour bar takes, in pixels, before scaling to the picture's size.
pub(super) const COLOR_BAR_WIDTH: f32 = 124.0;
/// About how far apart the ticks are, in the same pixels. Closer ones crowd their labels.
const TICK_DISTANCE: f32 = 40.0;

/// The marks of a colour bar for `values`, in a picture of `size` pixels. `scale` is its `mark_scale`.
pub(super) fn color_bar(values: Interval, size: Vec2, scale: f32) -> Vec<Mark> {
    let length = (0.5 * size.y).round();
    let bar_start =
        Vec2::new(size.x - (COLOR_BAR_WIDTH - 24.0) * scale, (size.y - length) / 2.0).round();
    let bar_end = bar_start + Vec2::new((14.0 * scale).round(), length);
    let card = [
        bar_start - Vec2::new(14.0, 20.0) * scale,
        Vec2::new(size.x - 14.0 * scale, bar_end.y + 20.0 * scale),
    ];
    let mut marks = vec![Mark::Box { corners: card.map(Vec2::round), color: opaque(PAPER) }];
    for row in 0..length as u32 {
        let color = opaque(Color::from_srgb(ramp(1.0 - (row as f32 + 0.5) / length)));
        let top = bar_start.y + row as f32;
        marks
            .push(Mark::Box { corners: [bar_start.with_y(top), bar_end.with_y(top + 1.0)], color });
    }
    let range = values.high - values.low;
    let spacing = tick_spacing(range, f64::from(length / (TICK_DISTANCE * scale)).clamp(2.0, 10.0));
    for value in ticks(values.low, values.high, spacing) {
        let y = (bar_end.y - (length - 1.0) * ((value - values.low) / range) as f32).round() - 1.0;
        marks.push(Mark::Box {
            corners: [bar_end.with_y(y), Vec2::new((bar_end.x + 4.0 * scale).round(), y + 1.0)],
            color: INK,
        });
        let at = Vec2::new(bar_end.x + 8.0 * scale, y);
        marks.push(Mark::Text {
            at,
            anchor: Anchor::Left,
            size: 14.0 * scale,
            text: label(value, spacing),
            color: INK,
        });
    }
    marks
}
