//! A scene's `[camera]` and `[view]`.

use super::entry::Entry;
use crate::{Camera, Result, Style, View};

pub(super) fn read(root: &Entry) -> Result<View> {
    read_over(View::default(), root)
}

/// `view` with the keys that the two tables have.
pub(super) fn read_over(mut view: View, root: &Entry) -> Result<View> {
    if let Some(table) = root.get("camera") {
        table.only(&[
            "projection",
            "azimuth",
            "elevation",
            "field_of_view",
            "target",
            "span",
            "zoom",
        ])?;
        for (key, entry) in table.fields()? {
            view.camera = set_camera(view.camera, key, &entry)?;
            entry.check(view.check())?;
        }
    }
    if let Some(table) = root.get("view") {
        table.only(&[
            "size",
            "style",
            "control_polygon",
            "background",
            "transparent",
            "ground",
            "cut",
            "height",
        ])?;
        for (key, entry) in table.fields()? {
            view = set_view(view, key, &entry)?;
            entry.check(view.check())?;
        }
    }
    Ok(view)
}

fn set_camera(camera: Camera, key: &str, entry: &Entry) -> Result<Camera> {
    Ok(match key {
        "projection" => {
            camera.orthographic(entry.choice(&[("perspective", false), ("orthographic", true)])?)
        }
        "azimuth" => camera.azimuth(entry.number()?),
        "elevation" => camera.elevation(entry.number()?),
        "field_of_view" => camera.field_of_view(entry.number()?),
        "target" => camera.target(entry.vector(0.0)?),
        "span" => camera.span(entry.number()?),
        _ => camera.zoom(entry.number()?),
    })
}

fn set_view(view: View, key: &str, entry: &Entry) -> Result<View> {
    Ok(match key {
        "size" => match entry.each(Entry::whole)?[..] {
            [width, height] => view.size(width, height),
            _ => return entry.fail("expected a width and a height"),
        },
        "style" => view.style(entry.choice(Style::NAMES)?),
        "control_polygon" => view.control_polygon(entry.flag()?),
        "background" => view.background(entry.color()?),
        "transparent" => view.transparent(entry.flag()?),
        "ground" => view.ground(entry.flag()?),
        "height" => view.height(entry.number()?),
        _ => {
            let [x, y, z, offset] = entry.array()?;
            view.cut([x, y, z], offset)
        }
    })
}
