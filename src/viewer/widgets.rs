//! The widgets that the side panel and the dialogs share.

use egui::{Align, Layout, RichText, Ui, vec2};

use super::theme::FAINT;
use crate::scene::edit::{Scale, Slider};
use crate::util::digits::{decade, rounded};

const LABEL_WIDTH: f32 = 66.0;
const NUMBER_WIDTH: f32 = 56.0;

/// The heading of a section.
pub(super) fn section(ui: &mut Ui, title: &str) {
    ui.add_space(12.0);
    let title = RichText::new(title.to_uppercase()).size(11.0).extra_letter_spacing(1.0);
    ui.add(egui::Label::new(title.color(FAINT)).truncate());
}

/// A label, with a control to its right.
pub(super) fn row<T>(ui: &mut Ui, label: &str, control: impl FnOnce(&mut Ui) -> T) -> T {
    let row = ui.horizontal(|ui| {
        let size = vec2(LABEL_WIDTH, ui.spacing().interact_size.y);
        ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_size(size);
            ui.add(egui::Label::new(label).truncate());
        });
        control(ui)
    });
    row.inner
}

/// A row of equally wide buttons. Returns the index of the one that was clicked.
///
/// Each is a label, a tooltip, and `Some(is_selected)` or `None` for a disabled button.
pub(super) fn buttons(ui: &mut Ui, buttons: &[(&str, &str, Option<bool>)]) -> Option<usize> {
    let line = ui.horizontal(|ui| {
        let (count, gap) = (buttons.len() as f32, 3.0);
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (gap, 2.0);
        let size = vec2((ui.available_width() + gap) / count - gap, 24.0);
        let mut clicked = None;
        for (index, (label, hint, state)) in buttons.iter().enumerate() {
            let button = egui::Button::new(*label).selected(*state == Some(true));
            let response =
                ui.add_enabled_ui(state.is_some(), |ui| ui.add_sized(size, button)).inner;
            let response = if hint.is_empty() { response } else { response.on_hover_text(*hint) };
            clicked = clicked.or(response.clicked().then_some(index));
        }
        clicked
    });
    line.inner
}

/// A box in which a number is typed or dragged. Returns the number if it changed.
pub(super) fn number(ui: &mut Ui, mut value: f64, step: f64, width: f32) -> Option<f64> {
    let old = value;
    let field = egui::DragValue::new(&mut value)
        .speed(step)
        .update_while_editing(false)
        .custom_formatter(|value, _| rounded(value, decade(value.abs()) * 1e-9).to_string());
    let response = ui.add_sized([width, 22.0], field);
    let value = if response.dragged() { rounded(value, decade(step)) } else { value };
    (response.changed() && value != old).then_some(value)
}

/// A slider with a number box. Returns the number if it changed.
pub(super) fn slider(ui: &mut Ui, old: f64, [low, high]: [f64; 2], scale: Scale) -> Option<f64> {
    ui.spacing_mut().slider_width = ui.available_width() - NUMBER_WIDTH - 6.0;
    let step = |value: f64| match scale {
        Scale::Whole => 1.0,
        Scale::Linear => decade((high - low) / 100.0),
        Scale::Logarithmic => decade(value / 10.0),
    };
    let mut value = old;
    let slider = egui::Slider::new(&mut value, low..=high)
        .logarithmic(scale == Scale::Logarithmic)
        .clamping(egui::SliderClamping::Never)
        .show_value(false);
    let slider = if scale == Scale::Whole { slider.step_by(1.0) } else { slider };
    // egui sizes the slider's thumb by this height.
    let slid = ui.scope(|ui| {
        ui.spacing_mut().interact_size.y = 15.0;
        ui.add(slider).changed()
    });
    let typed = number(ui, old, if scale == Scale::Whole { 0.05 } else { step(old) }, NUMBER_WIDTH);
    let typed = typed.map(|value| match scale {
        Scale::Whole => value.round().clamp(low, high),
        Scale::Logarithmic if value <= 0.0 => old,
        _ => value,
    });
    let slid = slid.inner.then(|| rounded(value, step(value)).clamp(low, high));
    slid.or(typed).filter(|value| *value != old)
}

/// A labelled slider for one of the scene's numbers. Returns the number if it changed.
///
/// `file` identifies the open file, so that remembered ranges do not carry over to the next.
pub(super) fn scene_slider(ui: &mut Ui, parameter: &Slider, file: u64) -> Option<f64> {
    // A range that was guessed from the value is remembered, or it would shift during a drag.
    let id = ui.scope_id().with((file, parameter.identity()));
    let remembered = ui.data(|data| data.get_temp::<[f64; 2]>(id));
    let range = remembered.filter(|[low, high]| {
        !parameter.has_own_range && (*low..=*high).contains(&parameter.value)
    });
    let range = range.unwrap_or(parameter.range);
    ui.data_mut(|data| data.insert_temp(id, range));
    row(ui, &parameter.label, |ui| match &parameter.formula {
        Some(text) => formula(ui, text),
        None => slider(ui, parameter.value, range, parameter.scale),
    })
}

/// Shows a formula in place of a control. It cannot be edited, so this returns `None`.
pub(super) fn formula(ui: &mut Ui, text: &str) -> Option<f64> {
    ui.add(egui::Label::new(RichText::new(text).monospace().weak()).truncate())
        .on_hover_text("A formula, which follows the scene's parameters");
    None
}

/// The text with its first letter in upper case.
pub(super) fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
