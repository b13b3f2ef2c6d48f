//! The card that says which value each of a colour map's colours stands for.

use glam::Vec2;

use super::PAPER;
use super::marks::{Anchor, INK, Mark};
use crate::Color;
use crate::draw::ramp;
use crate::math::Interval;
use crate::util::digits::{label, tick_spacing};

/// The room that a legend takes at the right, in a picture 720 pixels high.
pub(super) const LEGEND_WIDTH: f32 = 124.0;

/// A card at the right with the colour map and its values.
pub(super) fn legend(values: Interval, size: Vec2, scale: f32) -> Vec<Mark> {
    let length = (0.5 * size.y).round();
    let bar = Vec2::new(size.x - (LEGEND_WIDTH - 24.0) * scale, (size.y - length) / 2.0).round();
    let corner = bar + Vec2::new((14.0 * scale).round(), length);
    let [r, g, b] = PAPER.bytes();
    let card = [
        bar - Vec2::new(14.0, 20.0) * scale,
        Vec2::new(size.x - 14.0 * scale, corner.y + 20.0 * scale),
    ];
    let mut marks = vec![Mark::Box { corners: card.map(Vec2::round), color: [r, g, b, 0xff] }];
    for row in 0..length as u32 {
        let [r, g, b] = Color::from_srgb(ramp(1.0 - (row as f32 + 0.5) / length)).bytes();
        let top = bar.y + row as f32;
        marks.push(Mark::Box {
            corners: [bar.with_y(top), corner.with_y(top + 1.0)],
            color: [r, g, b, 0xff],
        });
    }
    let range = values.high - values.low;
    let spacing = tick_spacing(range, f64::from(length / (40.0 * scale)).clamp(2.0, 10.0));
    let (first, last) = (
        (values.low / spacing - 1e-6).ceil() as i64,
        (values.high / spacing + 1e-6).floor() as i64,
    );
    for value in (first..=last).map(|tick| tick as f64 * spacing) {
        let y = (corner.y - (length - 1.0) * ((value - values.low) / range) as f32).round() - 1.0;
        marks.push(Mark::Box {
            corners: [corner.with_y(y), Vec2::new((corner.x + 4.0 * scale).round(), y + 1.0)],
            color: INK,
        });
        let at = Vec2::new(corner.x + 8.0 * scale, y);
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
