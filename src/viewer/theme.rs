//! The interface's colours, fonts and spacing.

use egui::{Color32, FontId, Stroke, TextStyle, vec2};

// The dark interface.
pub(super) const PANEL: Color32 = Color32::from_rgb(0x20, 0x24, 0x2a);
pub(super) const RAISED: Color32 = Color32::from_rgb(0x30, 0x36, 0x3e);
const HOVERED: Color32 = Color32::from_rgb(0x3f, 0x47, 0x51);
pub(super) const TEXT: Color32 = Color32::from_rgb(0xe9, 0xec, 0xef);
pub(super) const FAINT: Color32 = Color32::from_rgb(0xa0, 0xa9, 0xb4);
pub(super) const ACCENT: Color32 = Color32::from_rgb(0x35, 0x74, 0x8a);
pub(super) const WARNING: Color32 = Color32::from_rgb(0xeb, 0xc4, 0x6a);
pub(super) const FAILURE: Color32 = Color32::from_rgb(0x8c, 0x2b, 0x2b);

// What is painted on the panes, whose pictures have a light background.
pub(super) const PAPER: Color32 = Color32::from_rgb(0xf6, 0xf5, 0xf2);
pub(super) const INK: Color32 = Color32::from_rgb(0x3a, 0x41, 0x4a);
pub(super) const LOSS: Color32 = Color32::from_rgb(0xe0, 0x1e, 0x5a);
pub(super) const HANDLE: Color32 = Color32::from_rgb(0xe0, 0x56, 0x2b);

/// Sets egui's style.
pub(super) fn apply(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        style.text_styles.extend([
            (TextStyle::Heading, FontId::proportional(18.0)),
            (TextStyle::Body, FontId::proportional(13.5)),
            (TextStyle::Button, FontId::proportional(13.5)),
            (TextStyle::Small, FontId::proportional(12.0)),
            (TextStyle::Monospace, FontId::monospace(12.0)),
        ]);
        // Animation would cost frames that a software adapter needs for the picture.
        style.animation_time = 0.0;
        style.interaction.selectable_labels = false;
        let spacing = &mut style.spacing;
        (spacing.item_spacing, spacing.button_padding) = (vec2(6.0, 5.0), vec2(8.0, 3.0));
        (spacing.interact_size.y, spacing.slider_rail_height) = (22.0, 4.0);
        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill) = (Color32::TRANSPARENT, PANEL);
        (visuals.window_stroke, visuals.weak_text_color) = (Stroke::new(1.0, HOVERED), Some(FAINT));
        (visuals.selection.bg_fill, visuals.selection.stroke.color) = (ACCENT, Color32::WHITE);
        visuals.slider_trailing_fill = true;
        visuals.handle_shape = egui::style::HandleShape::Circle;
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.fg_stroke.color = TEXT;
        widgets.noninteractive.bg_stroke.color = RAISED;
        for (widget, fill) in [
            (&mut widgets.inactive, RAISED),
            (&mut widgets.hovered, HOVERED),
            (&mut widgets.active, ACCENT),
            (&mut widgets.open, HOVERED),
        ] {
            (widget.bg_fill, widget.weak_bg_fill) = (HOVERED, fill);
            (widget.bg_stroke, widget.fg_stroke) = (Stroke::NONE, Stroke::new(1.2, TEXT));
            (widget.corner_radius, widget.expansion) = (4.into(), 0.0);
        }
    });
}
