//! Finding what lies under the pointer.

use glam::DVec2;

use super::messages::{ProbeResult, RenderRequest};
use crate::bounds::Block;
use crate::viewer::viewport::Viewport;
use crate::{Engine, Style, reference};

/// Finds where a pixel's ray meets the 2D plane, the solid or its cut face, and the field there.
pub(super) fn probe(engine: &Engine, request: &RenderRequest, pixel: DVec2) -> Option<ProbeResult> {
    let RenderRequest { built, view, is_flat, .. } = request;
    let size = DVec2::from(view.size.map(f64::from));
    let viewport = Viewport { camera: view.camera, size, is_flat: *is_flat };
    let point = if *is_flat {
        viewport.unproject(pixel, 0.0).with_z(0.0)
    } else {
        let pixel = pixel.min(size - 1.0).floor();
        let block = Block { start: [pixel.x as usize, pixel.y as usize, 0], size: [1; 3] };
        let depth = engine.compose(&built.shape, &view.clone().draft(true), |composition| {
            let picture = &composition.picture;
            let hits = engine.executor().trace(picture, block)?;
            Ok(hits.first().map(|hit| f64::from(hit.depth) / picture.unit()))
        });
        viewport.unproject(pixel + 0.5, depth.ok()??)
    };
    let value = built.shape.field().map(|field| reference::eval(field, point.into()).value);
    Some(ProbeResult { point, is_flat: *is_flat || view.style == Some(Style::Height), value })
}
