//! The render thread's loop.
//!
//! It draws a fast first picture for each new request. Once no request has come for
//! [`REFINE_DELAY`], it refines the panes one step at a time, until they are final or a newer
//! request arrives. Probes and snapshots are answered between pictures.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::messages::{PANES, Response};
use super::pane_renderer::PaneRenderer;
use super::queue::Link;
use crate::Result;
use crate::viewer::blit::PictureFormats;
use crate::viewer::frame_budget::FRAME_SECONDS;

/// How long the view must be still before refining starts. Shorter sharpens sooner, but starts slow
/// tiles in the gaps of a drag, which then stutters.
const REFINE_DELAY: Duration = Duration::from_millis(140);
/// The wait when there is nothing to refine. A request ends it, so any long time will do.
const IDLE_TIMEOUT: Duration = Duration::from_secs(86_400);

/// The render thread's own state.
pub(super) struct ProgressiveRenderer {
    link: Arc<Link>,
    panes: [PaneRenderer; PANES],
}

impl ProgressiveRenderer {
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        formats: PictureFormats,
        link: Arc<Link>,
    ) -> Result<Self> {
        let pane = |index: usize| PaneRenderer::new(index, device, queue, formats, link.clone());
        Ok(Self { panes: [pane(0)?, pane(1)?], link })
    }

    /// Serves requests until the queue is closed.
    pub fn run(mut self) {
        let mut refine_at = Instant::now();
        loop {
            let due = self.panes.iter().filter_map(|pane| pane.next_step(refine_at)).min();
            let timeout = due.map(|due| due.saturating_duration_since(Instant::now()));
            self.link.requests.set_using_gpu(false);
            self.link.requests.wait(timeout.unwrap_or(IDLE_TIMEOUT));
            self.run_probe_and_snapshot();
            if self.link.requests.lock().is_closed {
                return;
            }
            let batch = self.link.requests.update(|state| {
                state.has_mesh = false;
                std::mem::take(&mut state.pictures)
            });
            let count = batch.iter().flatten().count();
            let seconds = FRAME_SECONDS / count.max(1) as f64;
            let mut has_drawn = false;
            for (pane, request) in self.panes.iter_mut().zip(batch).rev() {
                has_drawn |= pane.update(request, seconds);
            }
            if has_drawn {
                self.link.respond(Response::BatchDone);
            }
            if count > 0 {
                refine_at = Instant::now() + REFINE_DELAY;
            } else if Instant::now() >= refine_at
                && let Some(pane) = self.panes.iter_mut().rfind(|pane| pane.can_refine())
            {
                pane.refine();
            }
        }
    }

    /// Answers the pending probe and writes the pending snapshot, if there are any.
    fn run_probe_and_snapshot(&self) {
        let (probe, snapshot) =
            self.link.requests.update(|state| (state.probe.take(), state.snapshot.take()));
        self.link.requests.set_using_gpu(probe.is_some() || snapshot.is_some());
        if let Some((pane, request, pixel)) = probe {
            let found = super::probe::probe(self.panes[pane].engine(), &request, pixel);
            self.link.respond(Response::Probe(found));
        }
        if let Some((pane, request, path)) = snapshot {
            let image = self.panes[pane].engine().render(&request.built.shape, &request.view);
            let saved = image.and_then(|image| image.save_png(&path));
            self.link.respond(Response::Snapshot(saved.map(|()| path)));
        }
    }
}
