//! What the main thread and the render thread send each other.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use glam::DVec3;

use crate::picture::marks::Mark;
use crate::scene::Built;
use crate::viewer::frame_budget::Quality;
use crate::{Notice, Result, Style, View};

/// The number of panes: one for the shown shape, and one for a part of it that is being edited.
pub(in crate::viewer) const PANES: usize = 2;

/// What a pane should show.
#[derive(Clone)]
pub(in crate::viewer) struct RenderRequest {
    pub built: Arc<Built>,
    /// The view, whose size is the pane's in physical pixels.
    pub view: View,
    /// Whether the view is 2D.
    pub is_flat: bool,
    /// Counts the pane's requests from 1, so that a response can be matched to one.
    pub serial: u64,
}

impl RenderRequest {
    /// Whether the picture is a graph on axes, to which no camera applies.
    pub fn is_plot(&self) -> bool {
        self.view.style == Some(Style::Basis)
    }

    pub fn pixel_count(&self) -> f64 {
        pixel_count(self.view.size)
    }
}

pub(super) fn pixel_count([width, height]: [u32; 2]) -> f64 {
    f64::from(width) * f64::from(height)
}

/// A picture that was drawn for a request.
pub(in crate::viewer) struct PanePicture {
    /// That request, with every automatic setting of its camera resolved.
    pub request: RenderRequest,
    /// The pixels. At [`Quality::Moving`] there may be fewer than the request's size.
    pub texture: wgpu::Texture,
    /// Lines and labels to paint over the texture, in pixels of the request's size.
    pub marks: Vec<Mark>,
    pub quality: Quality,
    /// How long it took to set up and draw.
    pub time: Duration,
}

/// The point of the scene that is under the pointer.
#[derive(Clone, Copy)]
pub(in crate::viewer) struct ProbeResult {
    pub point: DVec3,
    /// Whether the shape is 2D, so that the point's z means nothing.
    pub is_flat: bool,
    /// The field's value there, if the shape is a field.
    pub value: Option<f64>,
}

/// A message from the render thread.
pub(in crate::viewer) enum Response {
    /// A picture for the request with this serial number. Better ones may follow.
    Drawn { pane: usize, serial: u64, picture: Result<Box<PanePicture>> },
    /// More of a final picture has been drawn over the draft on screen.
    Progress,
    /// Every pane that had a new request now has a first picture, so a frame is worth presenting.
    BatchDone,
    /// What a picture misses of its shape.
    Notice(Notice),
    /// The answer to a probe, which is `None` if its ray hit nothing.
    Probe(Option<ProbeResult>),
    /// The PNG file that was written.
    Snapshot(Result<PathBuf>),
}
