//! The state of the interface, and what the event loop and the other parts ask about it.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use egui::{PointerButton, Pos2, Ui};
use glam::{DVec2, DVec3};

use super::stats::FrameStats;
use crate::scene::edit::Handle;
use crate::scene::{Built, Options};
use crate::viewer::blit::Underlay;
use crate::viewer::export_job::ExportJob;
use crate::viewer::file_dialog::FileDialog;
use crate::viewer::handles::Handles;
use crate::viewer::inspect::Inspector;
use crate::viewer::pane::Pane;
use crate::viewer::render_thread::{PANES, ProbeResult, RenderThread, Response};
use crate::viewer::session::{Session, Toast};
use crate::viewer::source::Source;
use crate::viewer::surface::WindowSurface;
use crate::viewer::worker::Wake;
use crate::{Error, Notice, Style, View};

/// The indices of the pane for the shown shape, and of the pane for a part that is being edited.
pub(super) const MAIN: usize = 0;
pub(super) const PART: usize = 1;

/// A change to the view that a file opens in.
pub(in crate::viewer) type ViewOverride = Box<dyn Fn(View) -> View>;

/// What a pane shows, apart from edits to the shape.
#[derive(PartialEq)]
pub(super) struct PaneSubject {
    /// The session's count of opened files, which is 1 for the first.
    pub file: u64,
    pub shape: String,
    /// The view that the scene gives this shape.
    pub view: View,
}

/// What a drag moves.
#[derive(Clone, Copy)]
pub(super) enum DragMode {
    Orbit,
    Pan,
    /// A control point, and its coordinates when the drag began.
    Point(Handle, DVec3),
}

/// A drag in progress, with the pointer's first and latest positions in the window.
#[derive(Clone, Copy)]
pub(super) struct Drag {
    pub pane: usize,
    pub button: PointerButton,
    pub mode: DragMode,
    pub start: Pos2,
    pub last: Pos2,
}

/// All the state of the interface. It outlives the GPU device, so a lost device loses no edits.
pub(in crate::viewer) struct App {
    pub session: Session,
    /// The caller's changes to the view of the first file opened.
    pub(super) view_override: Option<ViewOverride>,
    pub(super) panes: [Pane; PANES],
    /// What each pane's view was set up for. When that changes, the view is reset.
    pub(super) subjects: [Option<PaneSubject>; PANES],
    /// The selected control point of the shape being edited.
    pub(super) selected: Option<Handle>,
    pub(super) drag: Option<Drag>,
    /// The pane, the request's serial number and the pixel of the last probe.
    pub(super) probe: Option<(usize, u64, DVec2)>,
    pub(super) probe_result: Option<ProbeResult>,
    /// The message on screen, and when it expires.
    pub(super) toast: Option<(Toast, Instant)>,
    pub(super) shows_help: bool,
    /// Whether to save a PNG at the end of this update.
    pub(super) wants_snapshot: bool,
    /// The shape that was shown when its size was set. The view is fitted to the next one.
    pub(super) fit_after: Option<Arc<Built>>,
    pub(super) inspector: Inspector,
    pub(super) file_dialog: Option<FileDialog>,
    /// The file to export to, once the shape has caught up with the edits.
    pub(super) pending_export: Option<PathBuf>,
    pub(super) export: Option<ExportJob>,
    /// The notices from drawing and exporting the shown shape.
    pub(super) later_notices: Vec<Notice>,
    pub(super) wake: Wake,
    stats: FrameStats,
    /// Whether the render thread has finished a batch of requests since the last frame.
    is_batch_done: bool,
    /// Whether more of a final picture has been drawn since the last frame.
    has_progress: bool,
}

impl App {
    pub fn new(
        source: Source,
        options: Options,
        view_override: Option<ViewOverride>,
        prints_stats: bool,
        wake: Wake,
    ) -> Self {
        Self {
            session: Session::new(source, options, wake.clone()),
            view_override,
            panes: [Pane::new(MAIN), Pane::new(PART)],
            subjects: Default::default(),
            selected: None,
            drag: None,
            probe: None,
            probe_result: None,
            toast: None,
            shows_help: false,
            wants_snapshot: false,
            fit_after: None,
            inspector: Inspector::new(wake.clone()),
            file_dialog: None,
            pending_export: None,
            export: None,
            later_notices: Vec::new(),
            wake,
            stats: FrameStats::new(prints_stats),
            is_batch_done: false,
            has_progress: false,
        }
    }

    pub fn title(&self) -> String {
        let edited = if self.session.is_edited() { "*" } else { "" };
        let state = if self.error().is_some() { " (error)" } else { "" };
        format!("{}{edited}{state} - polyfield", self.session.source().name())
    }

    /// The error to show over the panes: from loading, building or drawing.
    pub(super) fn error(&self) -> Option<&Error> {
        self.session.error().or(self.panes.iter().find_map(|pane| pane.error.as_ref()))
    }

    /// Saves any edits to a new file because the window must close, and adds its name to `error`.
    pub fn save_edits_after(&mut self, error: Error) -> Error {
        match self.session.is_edited().then(|| self.session.save_now(true, None)).flatten() {
            Some(path) => Error::device(format!("{error}; the edits are in {}", path.display())),
            None => error,
        }
    }

    /// Drops the pictures, whose textures belong to a device that has been lost.
    pub fn forget_pictures(&mut self) {
        self.panes.iter_mut().for_each(Pane::clear);
    }

    /// The panes' pictures that go under egui's output.
    pub fn underlays(&self) -> Vec<&Underlay> {
        self.panes.iter().filter_map(|pane| pane.underlay.as_ref()).collect()
    }

    /// Whether a load, a build or a first picture is in progress.
    pub fn awaits_picture(&self) -> bool {
        self.session.is_busy() || self.panes.iter().any(Pane::is_waiting)
    }

    /// Whether a picture has arrived or changed since the last frame.
    pub fn has_new_picture(&self) -> bool {
        self.stats.has_pending() || self.has_progress
    }

    /// Whether the render thread has finished a batch of requests since the last frame.
    pub fn is_batch_done(&self) -> bool {
        self.is_batch_done
    }

    /// Records that a frame was presented.
    pub fn presented(&mut self) {
        (self.is_batch_done, self.has_progress) = (false, false);
        self.stats.presented();
    }

    /// Polls the session and the render thread for results.
    pub fn poll(&mut self, render_thread: &RenderThread, surface: &WindowSurface) {
        let before = self.session.shown().cloned();
        self.session.update();
        if self.session.shown().map(Arc::as_ptr) != before.as_ref().map(Arc::as_ptr) {
            self.later_notices.clear();
        }
        let shapes = self.session.shown().into_iter().chain(self.session.part());
        self.inspector.update(shapes.cloned().collect());
        self.update_export(&surface.adapter);
        for response in render_thread.responses.try_iter() {
            match response {
                Response::Drawn { pane, serial, picture } => {
                    picture.iter().for_each(|picture| self.stats.arrived(pane, picture));
                    self.panes[pane].receive(serial, picture, surface);
                }
                Response::Notice(notice) if self.later_notices.contains(&notice) => {}
                Response::Notice(notice) => self.later_notices.push(notice),
                Response::Progress => self.has_progress = true,
                Response::BatchDone => self.is_batch_done = self.stats.has_pending(),
                Response::Probe(probe_result) => {
                    self.probe_result = probe_result.filter(|_| self.probe.is_some())
                }
                Response::Snapshot(Ok(path)) => self.session.report_saved(&path),
                Response::Snapshot(Err(error)) => self.session.report_error(&error),
            }
        }
    }

    /// Whether a question or a file dialog has the keyboard and the pointer.
    pub(super) fn is_asking(&self) -> bool {
        self.session.prompt.is_some() || self.file_dialog.is_some()
    }

    /// The pane at a position in the window, unless a dialog or a popup is in the way.
    pub(super) fn pane_at(&self, ui: &Ui, at: Pos2) -> Option<usize> {
        let is_covered = ui.ctx().layer_id_at(at).is_some_and(|layer| layer != ui.layer_id());
        let is_free = !is_covered && !self.shows_help && !self.is_asking();
        self.panes.iter().position(|pane| is_free && pane.rect.contains(at))
    }

    /// The control points on a pane, with those of the shape being edited first.
    pub(super) fn handles(&self, pane: usize) -> Vec<Handles<'_>> {
        let pane = &self.panes[pane];
        let request = pane.picture.as_ref().map(|picture| &picture.request);
        let request = request.filter(|request| request.view.style != Some(Style::Height));
        let Some((request, viewport)) = request.zip(pane.viewport()) else { return Vec::new() };
        let nets = self.session.nets_on(&request.built.name).iter();
        let mut all: Vec<Handles> = nets.map(|net| Handles { net, viewport }).collect();
        all.sort_by_key(|handles| self.session.editing() != Some(&handles.net.name));
        all
    }
}
