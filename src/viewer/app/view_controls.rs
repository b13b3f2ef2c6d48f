//! The side panel's View section: the style, the projection and the cutting plane.

use egui::Ui;
use glam::DVec3;

use super::state::{App, MAIN};
use crate::scene::Built;
use crate::scene::edit::Scale;
use crate::util::digits::{decade, rounded};
use crate::viewer::pane::{Pane, is_flat};
use crate::viewer::widgets::{self, buttons, capitalized, row, section};

impl App {
    pub(super) fn view_controls(&mut self, ui: &mut Ui, built: &Built) {
        section(ui, "View");
        let (styles, current) = self.styles();
        let names: Vec<String> = styles.iter().map(|style| capitalized(style.name())).collect();
        let choices: Vec<(&str, &str, Option<bool>)> = (names.iter().zip(&styles))
            .map(|(name, style)| (name.as_str(), "", Some(Some(*style) == current)))
            .collect();
        let pane = &mut self.panes[MAIN];
        if let Some(index) = (choices.len() > 1).then(|| buttons(ui, &choices)).flatten() {
            pane.view.style = Some(styles[index]);
        }
        let is_flat = is_flat(&built.shape, current);
        if !is_flat {
            cut_controls(ui, pane, built);
            let mut is_orthographic = pane.view.camera.orthographic;
            if ui.checkbox(&mut is_orthographic, "Orthographic").changed() {
                pane.set_camera(|camera| camera.orthographic(is_orthographic));
            }
        }
        ui.checkbox(&mut pane.view.control_polygon, "Control polygon");
        let keep = "Write this camera and style into the scene, so that it renders like this";
        let all =
            [("Fit", "Frame the shape (F)", Some(false)), ("Keep in scene", keep, Some(false))];
        match (buttons(ui, &all), pane.displayed_request()) {
            (Some(0), _) => self.panes.iter_mut().for_each(Pane::fit),
            (Some(_), Some(displayed)) => {
                // Otherwise the caller's override would be applied on top of the view just kept.
                self.view_override = None;
                self.session.edit(|editor| {
                    editor.write_view(&built.name, &displayed.view, displayed.is_flat)
                });
            }
            _ => {}
        }
    }
}

/// The buttons that choose the cutting plane's axis, and the slider that moves it.
fn cut_controls(ui: &mut Ui, pane: &mut Pane, built: &Built) {
    let support = built.shape.field().and_then(|field| field.support().ok());
    let Some(bounds) = support.or(built.shape.bounds()).filter(|bounds| bounds.dimension() == 3)
    else {
        return;
    };
    let normal = pane.view.cut.map(|(normal, _)| DVec3::from(normal));
    let is_along =
        |axis: DVec3| Some(normal.is_some_and(|normal| normal.cross(axis) == DVec3::ZERO));
    let hint = "Click again to cut the other side away";
    let choices = [
        ("Off", "", Some(normal.is_none())),
        ("x", hint, is_along(DVec3::X)),
        ("y", hint, is_along(DVec3::Y)),
        ("z", hint, is_along(DVec3::Z)),
    ];
    match (row(ui, "Cut away", |ui| buttons(ui, &choices)), pane.view.cut) {
        (None, _) => {}
        (Some(0), _) => pane.view.cut = None,
        (Some(index), Some((normal, offset))) if choices[index].2 == Some(true) => {
            // Here and below, arithmetic with 0.0 avoids a negative zero, which would print as
            // "-0".
            pane.view.cut = Some((normal.map(|part| 0.0 - part), 0.0 - offset));
        }
        (Some(index), _) => {
            // Cut away the half that faces the camera.
            let (axis, viewport) = (DVec3::AXES[index - 1], pane.viewport());
            let is_behind =
                viewport.is_some_and(|viewport| viewport.camera.axes().z_axis.dot(axis) < 0.0);
            let normal = if is_behind { DVec3::ZERO - axis } else { axis };
            let offset = rounded(normal.dot(bounds.centre()), decade(bounds.longest() / 100.0));
            pane.view.cut = Some((normal.into(), offset));
        }
    }
    if let Some((normal, offset)) = &mut pane.view.cut {
        // The slider shows a coordinate along the axis, whichever side is cut away.
        let sign = DVec3::from(*normal).element_sum().signum();
        let along = sign * DVec3::from(*normal);
        let (middle, half_extent) =
            (along.dot(bounds.centre()), along.abs().dot(bounds.size()) / 2.0);
        let range = [middle - half_extent, middle + half_extent];
        let slid =
            row(ui, "At", |ui| widgets::slider(ui, sign * *offset + 0.0, range, Scale::Linear));
        *offset = slid.map_or(*offset, |value| sign * value + 0.0);
    }
}
