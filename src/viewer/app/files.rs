//! Opening, saving under a name and exporting: asking for the file, and then acting on it.

use std::path::PathBuf;
use std::time::Duration;

use egui::{Align2, Area, Id, ProgressBar, Rect, RichText, Ui, vec2};

use super::dialogs::{card, modal};
use super::state::App;
use crate::viewer::export_job::ExportJob;
use crate::viewer::file_dialog::{Choice, FileAction, FileDialog};
use crate::viewer::session::CloseAction;
use crate::viewer::theme;
use crate::viewer::widgets::capitalized;
use crate::{Adapter, Error, ErrorKind, Result, Shape};

const MESH_FORMATS: &[&str] = &["stl", "3mf", "obj", "ply", "glb"];
const LINE_FORMATS: &[&str] = &["svg", "dxf", "geojson", "csv"];
/// How often an export's progress is shown. More often is smoother, and takes time from the export.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(120);

impl App {
    /// Asks for a file, unless there is nothing to write to one.
    pub(super) fn ask_for_file(&mut self, action: FileAction) {
        if action == FileAction::Open || self.session.document.is_some() {
            let extension = action.extensions().first().unwrap_or(&"toml");
            let suggestion = self.session.source().unused_file(extension);
            self.file_dialog = Some(FileDialog::open(action, &suggestion, self.wake.clone()));
            self.drag = None;
        }
    }

    /// Whether there is a shape to export, and no export is under way.
    pub(super) fn can_export(&self) -> bool {
        let is_free = self.export.is_none() && self.pending_export.is_none();
        is_free && self.session.shown().is_some() && self.session.error().is_none()
    }

    pub(super) fn ask_for_export(&mut self) {
        let Some(built) = self.session.shown().filter(|_| self.can_export()) else { return };
        let is_lines = match &built.shape {
            Shape::Field(field) => field.dimension() == 2,
            shape => matches!(shape, Shape::Curve(_)),
        };
        self.ask_for_file(FileAction::Export(if is_lines { LINE_FORMATS } else { MESH_FORMATS }));
    }

    /// Shows the file dialog if one is open, and acts on its answer.
    pub(super) fn show_file_dialog(&mut self, ui: &Ui) {
        let Some(dialog) = &mut self.file_dialog else { return };
        let choice = dialog.poll().or_else(|| {
            let response = modal("file").show(ui.ctx(), |ui| dialog.show(ui));
            let cancel = response.should_close().then_some(Choice::Cancelled);
            response.inner.or(cancel)
        });
        let Some(choice) = choice else { return };
        match (choice, dialog.action) {
            (Choice::Cancelled, _) => {}
            // Opening closes the scene, so a mistyped name is caught first.
            (Choice::File(path), FileAction::Open) => match std::fs::File::open(&path) {
                Ok(_) => self.session.request_close(CloseAction::Open(path)),
                Err(error) => self.session.report_error(&Error::from(error).in_file(&path)),
            },
            (Choice::File(path), FileAction::SaveAs) => self.session.save_as(path),
            (Choice::File(path), FileAction::Export(_)) => self.pending_export = Some(path),
        }
        self.file_dialog = None;
        ui.ctx().request_repaint();
    }

    /// Starts an export once the shape has caught up with the edits, and reports its end.
    pub(super) fn update_export(&mut self, adapter: &Adapter) {
        if let Some(path) = self.pending_export.take_if(|_| !self.session.is_busy())
            && let Err(error) = self.start_export(path, adapter)
        {
            self.session.report_error(&error);
        }
        let Some((job, result)) = self.export.as_ref().and_then(|job| Some((job, job.poll()?)))
        else {
            return;
        };
        match result {
            Ok(notices) => {
                self.session.report_saved(&job.path);
                self.later_notices.extend(notices);
            }
            Err(error) if error.kind() == ErrorKind::Cancelled => {
                self.session.report("The export was cancelled, and no file was written".into());
            }
            Err(error) => self.session.report_error(&error),
        }
        self.export = None;
    }

    fn start_export(&mut self, path: PathBuf, adapter: &Adapter) -> Result<()> {
        // After an error, the shape on screen is not the one that the scene describes.
        if let Some(error) = self.session.error() {
            return Err(error.clone().about("nothing was exported"));
        }
        let Some((document, built)) = self.session.document.as_ref().zip(self.session.shown())
        else {
            return Ok(());
        };
        self.later_notices = document.scene.check_output(&path)?.into_iter().collect();
        let adapter = adapter.name().to_owned();
        self.export = Some(ExportJob::start(built.clone(), path, adapter, self.wake.clone()));
        Ok(())
    }

    /// Shows the progress of the export, if one is running, with a button that cancels it.
    pub(super) fn show_export(&self, ui: &Ui, area: Rect) {
        let Some(job) = &self.export else { return };
        let (stage, share) = match job.progress() {
            _ if job.monitor.is_cancelled() => ("cancelling", 0.0),
            Some(progress) => (progress.stage, progress.share as f32),
            None => ("starting", 0.0),
        };
        let name = job.path.file_name().unwrap_or_default().to_string_lossy();
        let contents = |ui: &mut Ui| {
            ui.set_width(240.0);
            ui.add(egui::Label::new(format!("Exporting {name}")).truncate());
            ui.add(ProgressBar::new(share).desired_height(6.0));
            ui.horizontal(|ui| {
                ui.label(RichText::new(capitalized(stage)).small().weak());
                ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                    if ui.button("Cancel").on_hover_text("Esc").clicked() {
                        job.monitor.cancel();
                    }
                });
            });
        };
        Area::new(Id::unique("export"))
            .pivot(Align2::RIGHT_BOTTOM)
            .fixed_pos(area.right_bottom() - vec2(16.0, 16.0))
            .show(ui.ctx(), |ui| card(theme::PANEL).show(ui, contents));
        ui.ctx().request_repaint_after(PROGRESS_INTERVAL);
    }
}
