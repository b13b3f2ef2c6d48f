//! The render thread, which draws the panes' pictures, and the main thread's handle to it.
//!
//! Requests go through a [`RequestQueue`] that keeps only the newest of each kind, and
//! [`Response`]s come back through a channel.

mod canvas;
mod messages;
mod pane_renderer;
mod probe;
mod queue;
mod renderer;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::thread::JoinHandle;

use glam::DVec2;

use super::worker::Wake;
use crate::Result;
use crate::viewer::blit::PictureFormats;
pub(super) use messages::{PANES, PanePicture, ProbeResult, RenderRequest, Response};
use queue::{Link, RequestQueue};
use renderer::ProgressiveRenderer;

/// A handle to the render thread. Dropping it stops the thread.
pub(super) struct RenderThread {
    requests: Arc<RequestQueue>,
    pub responses: Receiver<Response>,
    thread: Option<JoinHandle<()>>,
}

impl RenderThread {
    /// Starts the thread, which draws into textures of `formats` and calls `wake` for each response.
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        formats: PictureFormats,
        wake: Wake,
    ) -> Result<Self> {
        let requests = Arc::<RequestQueue>::default();
        let (sender, responses) = mpsc::channel();
        let link = Arc::new(Link { requests: requests.clone(), responses: sender, wake });
        let renderer = ProgressiveRenderer::new(device, queue, formats, link)?;
        Ok(Self { requests, responses, thread: Some(std::thread::spawn(move || renderer.run())) })
    }

    /// Asks for a pane's picture, replacing any request for that pane that has not started.
    pub fn request_picture(&self, pane: usize, request: RenderRequest) {
        self.requests.update(|state| state.pictures[pane] = Some(request));
    }

    /// Asks for the point and the field's value at a pixel of a picture.
    pub fn request_probe(&self, pane: usize, request: RenderRequest, pixel: DVec2) {
        self.requests.update(|state| state.probe = Some((pane, request, pixel)));
    }

    /// Asks for a picture to be drawn at final quality and saved as a PNG.
    pub fn request_snapshot(&self, pane: usize, request: RenderRequest, path: PathBuf) {
        self.requests.update(|state| state.snapshot = Some((pane, request, path)));
    }

    /// Asks the thread to stop submitting GPU work, and returns whether it has stopped yet.
    pub fn pause(&self) -> bool {
        self.requests.update(|state| {
            state.is_paused = true;
            !state.is_using_gpu
        })
    }

    pub fn resume(&self) {
        self.requests.update(|state| state.is_paused = false);
    }
}

impl Drop for RenderThread {
    /// Waits for the thread, because drivers can crash if the process exits during a submission.
    fn drop(&mut self) {
        self.requests.update(|state| state.is_closed = true);
        _ = self.thread.take().map(JoinHandle::join);
    }
}
