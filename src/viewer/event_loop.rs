//! The winit event loop.
//!
//! Updating and presenting are scheduled separately. An *update* runs the app on new input and
//! results, and follows every event. A *frame* paints the last update's output, and is presented
//! only if that output has changed. With neither due, the loop sleeps.
//!
//! If the GPU device is lost, everything that depends on it is created again.

use std::panic::catch_unwind;
use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Window, WindowId};

use super::app::App;
use super::render_thread::RenderThread;
use super::session::CloseAction;
use super::surface::{PresentOutcome, WindowSurface};
use super::theme;
use super::worker::Wake;
use crate::gpu::failure::catch_loss;
use crate::{Error, Result};

/// On a software adapter, presenting a frame takes CPU time from the picture being drawn, so a
/// frame waits up to this long for that picture. Longer gives faster pictures and a slower panel.
const MAX_FRAME_DELAY: Duration = Duration::from_millis(60);
/// The wait before trying again when the surface is not ready. Shorter polls more often.
const PRESENT_RETRY: Duration = Duration::from_millis(8);
/// The least wait before an update that egui itself asks for. Shorter spends more CPU on it.
const MIN_REPAINT_DELAY: Duration = Duration::from_millis(16);
/// A device that is lost this soon after opening is not reopened. Shorter risks reopening a broken
/// device forever; longer gives up on more losses that were transient.
const MIN_DEVICE_LIFETIME: Duration = Duration::from_secs(5);
/// Limits on the window, in logical pixels. The panel needs the minimum, and the maximum at the
/// start fits WebGPU's largest texture at a display scale of 2.
const MIN_WINDOW_SIZE: LogicalSize<u32> = LogicalSize::new(560, 360);
const MAX_INITIAL_SIDE: u32 = 4096;
/// WebGPU's default limit on a texture's side, which egui's font atlas must keep to.
const MAX_TEXTURE_SIDE: usize = 8192;

/// Opens a window of `size` logical pixels, and runs the app in it until it closes.
pub(super) fn run(
    size: [u32; 2],
    adapter: Option<String>,
    new_app: impl FnOnce(Wake) -> App,
) -> Result<()> {
    // winit panics if a system library that it loads is missing.
    let events = catch_unwind(create_event_loop)
        .map_err(|_| Error::device("a library that a window needs is missing (see above)"))?
        .map_err(no_display)?;
    let proxy = events.create_proxy();
    let wake: Wake = Arc::new(move || _ = proxy.send_event(()));
    let app = new_app(wake.clone());
    let mut handler = Handler { app, wake, size, adapter, state: None, result: Ok(()) };
    let ended = events.run_app(&mut handler);
    let ended = ended.map_err(|error| Error::device(format!("the display failed: {error}")));
    handler.result.and(ended).map_err(|error| handler.app.save_edits_after(error))
}

fn create_event_loop() -> Result<EventLoop<()>, winit::error::EventLoopError> {
    let mut builder = EventLoop::builder();
    // The default menu's Quit takes Cmd+Q and ends the process at once. With no menu the key
    // reaches the app, which asks about unsaved edits.
    #[cfg(target_os = "macos")]
    winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(&mut builder, false);
    builder.build()
}

/// Explains why the event loop could not be created.
fn no_display(error: winit::error::EventLoopError) -> Error {
    let named = ["WAYLAND_DISPLAY", "DISPLAY"].into_iter().find_map(|name| {
        std::env::var(name).ok().filter(|value| !value.is_empty()).map(|value| (name, value))
    });
    // winit starts its message with a location in its own source, which is of no use to the user.
    let error = error.to_string();
    let cause = error.split_once(": ").map_or(error.as_str(), |(_, cause)| cause);
    Error::device(match named {
        Some((name, value)) => format!("the display {name}={value} cannot be opened: {cause}"),
        None => format!("there is no display to open a window on: {}", cause.trim_end_matches('.')),
    })
}

/// Receives winit's events, and owns the app and the window.
struct Handler {
    app: App,
    wake: Wake,
    size: [u32; 2],
    /// The name of the adapter to use, if one was asked for.
    adapter: Option<String>,
    /// `None` until the window opens, and after it has closed or failed.
    state: Option<WindowState>,
    /// The error that ended the loop, if any.
    result: Result<()>,
}

/// The window and all that depends on the GPU device.
struct WindowState {
    render_thread: RenderThread,
    surface: WindowSurface,
    egui_state: egui_winit::State,
    window: Arc<Window>,
    /// The output of the last update.
    shapes: Vec<egui::epaint::ClippedShape>,
    /// Changes to egui's textures that no frame has uploaded yet.
    textures: egui::TexturesDelta,
    title: String,
    next_update: Option<Instant>,
    next_frame: Option<Instant>,
    last_frame: Instant,
    opened_at: Instant,
}

impl WindowState {
    fn new(window: Arc<Window>, adapter: Option<&str>, wake: Wake) -> Result<Self> {
        let surface = WindowSurface::new(window.clone(), adapter)?;
        let render_thread =
            RenderThread::new(&surface.device, &surface.queue, surface.blitter.formats, wake)?;
        let (context, now) = (egui::Context::default(), Instant::now());
        theme::apply(&context);
        let scale = Some(window.scale_factor() as f32);
        let egui_state = egui_winit::State::new(
            context,
            egui::ViewportId::ROOT,
            &window,
            scale,
            None,
            Some(MAX_TEXTURE_SIDE),
        );
        Ok(Self {
            render_thread,
            surface,
            egui_state,
            window,
            shapes: Vec::new(),
            textures: egui::TexturesDelta::default(),
            title: String::new(),
            next_update: Some(now),
            next_frame: None,
            last_frame: now,
            opened_at: now,
        })
    }

    /// Runs the app on new input and results, and schedules a frame if anything visible changed.
    fn update(&mut self, app: &mut App) {
        app.poll(&self.render_thread, &self.surface);
        let (input, context) =
            (self.egui_state.take_egui_input(&self.window), self.egui_state.egui_ctx());
        let output =
            context.run_ui(input, |ui| app.show(ui, &self.render_thread, &self.surface.adapter));
        let delay = output
            .viewport_output
            .get(&egui::ViewportId::ROOT)
            .map(|viewport| viewport.repaint_delay);
        let now = Instant::now();
        self.next_update = delay.and_then(|delay| now.checked_add(delay.max(MIN_REPAINT_DELAY)));
        self.egui_state.handle_platform_output(&self.window, output.platform_output);
        self.textures.append(output.textures_delta);
        if app.has_new_picture() || output.shapes != self.shapes || !self.textures.is_empty() {
            let can_wait =
                self.surface.adapter.is_software() && app.awaits_picture() && !app.is_batch_done();
            let due = if can_wait { self.last_frame + MAX_FRAME_DELAY } else { now };
            self.next_frame = Some(self.next_frame.map_or(due, |earlier| earlier.min(due)));
        }
        self.shapes = output.shapes;
        let title = app.title();
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
    }

    /// Presents the last update's output, or schedules another try.
    fn present(&mut self, app: &mut App) {
        let context = self.egui_state.egui_ctx();
        let scale = context.pixels_per_point();
        let shapes = context.tessellate(self.shapes.clone(), scale);
        let present = || {
            self.surface.present(
                &app.underlays(),
                &shapes,
                scale,
                &mut self.textures,
                &self.render_thread,
            )
        };
        let outcome = catch_loss(present).unwrap_or(PresentOutcome::Retry);
        self.last_frame = Instant::now();
        self.next_frame =
            (outcome == PresentOutcome::Retry).then_some(self.last_frame + PRESENT_RETRY);
        if outcome == PresentOutcome::Shown {
            app.presented();
        }
    }
}

impl Drop for WindowState {
    /// Discards pending texture changes, which egui expects to be handled before they are dropped.
    fn drop(&mut self) {
        self.textures.clear();
    }
}

impl Handler {
    /// Sets up drawing on the window, or ends the loop with the error.
    fn open(&mut self, events: &ActiveEventLoop, window: Result<Arc<Window>>) {
        match window
            .and_then(|window| WindowState::new(window, self.adapter.as_deref(), self.wake.clone()))
        {
            Ok(state) => self.state = Some(state),
            Err(error) => {
                self.result = Err(error);
                events.exit();
            }
        }
    }

    /// Ends the loop because the window is gone. That is an error unless the loop was ending.
    fn window_destroyed(&mut self, events: &ActiveEventLoop) {
        self.state = None;
        // On macOS, winit closes the window as part of every exit.
        if events.exiting() {
            return;
        }
        let error = Error::device("the window was destroyed");
        // Quitting from the Dock also arrives here. It cannot be refused, and the process ends
        // without returning from the loop, so the edits must be saved now.
        if cfg!(target_os = "macos") && self.app.session.is_edited() {
            eprintln!("{}", self.app.save_edits_after(error.clone()));
        }
        self.result = Err(error);
        events.exit();
    }

    /// Opens a new device if the current one has been lost.
    fn recover_lost_device(&mut self, events: &ActiveEventLoop) {
        let Some(cause) = self.state.as_ref().and_then(|state| state.surface.loss()) else {
            return;
        };
        let window =
            self.state.take().filter(|state| state.opened_at.elapsed() > MIN_DEVICE_LIFETIME);
        let window = window.map(|state| state.window.clone());
        self.app.forget_pictures();
        self.open(events, window.ok_or_else(|| Error::device(format!("the GPU failed: {cause}"))));
    }
}

impl ApplicationHandler for Handler {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if self.state.is_none() {
            let [width, height] = self.size.map(|side| side.min(MAX_INITIAL_SIDE));
            let attributes = Window::default_attributes()
                .with_title(self.app.title())
                .with_inner_size(LogicalSize::new(width, height))
                .with_min_inner_size(MIN_WINDOW_SIZE);
            let window = events.create_window(attributes).map(Arc::new);
            let explain = |error| Error::device(format!("cannot open a window: {error}"));
            self.open(events, window.map_err(explain));
        }
    }

    /// Another thread has a result.
    fn user_event(&mut self, _: &ActiveEventLoop, (): ()) {
        if let Some(state) = &mut self.state {
            state.next_update = Some(Instant::now());
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(state) = &mut self.state else { return };
        _ = state.egui_state.on_window_event(&state.window, &event);
        state.next_update = Some(Instant::now());
        match event {
            WindowEvent::CloseRequested => self.app.session.request_close(CloseAction::Quit),
            WindowEvent::DroppedFile(path) => {
                self.app.session.request_close(CloseAction::Open(path))
            }
            WindowEvent::Destroyed => self.window_destroyed(events),
            WindowEvent::Resized(_) | WindowEvent::Occluded(false) => state.window.request_redraw(),
            WindowEvent::RedrawRequested => {
                state.update(&mut self.app);
                state.present(&mut self.app);
            }
            _ => {}
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        self.recover_lost_device(events);
        let Some(state) = &mut self.state else { return };
        if state.next_update.is_some_and(|due| due <= Instant::now()) {
            state.update(&mut self.app);
        }
        if state.next_frame.take_if(|due| *due <= Instant::now()).is_some() {
            state.window.request_redraw();
        }
        let next = state.next_update.into_iter().chain(state.next_frame).min();
        events.set_control_flow(next.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
        if self.app.session.should_quit {
            state.window.set_visible(false);
            events.exit();
        }
    }

    /// Drops the surface while the connection to the display is still open.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.state = None;
    }
}
