//! Runs the viewer on a virtual display: xdotool gives it input, and Xvfb's frame buffer shows what
//! it draws.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

pub const SIZE: [usize; 2] = [900, 600];
/// How long to poll before failing. It only has to end a test that hangs.
const TIMEOUT: Duration = Duration::from_secs(180);
const INSTALL: &str = "the window's tests need Debian's xvfb, xdotool and libxkbcommon-x11-0";

/// Polls `check` until it returns a value. `what` describes the condition if it times out.
#[track_caller]
pub fn until<T>(what: &str, mut check: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = check() {
            return found;
        }
        assert!(start.elapsed() < TIMEOUT, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

/// A child process that is stopped on drop, even if the test panics.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        if let Ok(None) = self.0.try_wait() {
            // Try SIGTERM first, because Xvfb leaves its socket behind after SIGKILL.
            let terminated =
                Command::new("sh").args(["-c", &format!("kill {}", self.0.id())]).status();
            if !terminated.is_ok_and(|status| status.success()) {
                _ = self.0.kill();
            }
            _ = self.0.wait();
        }
    }
}

/// An Xvfb server, a temporary folder, and the viewer once it has been started.
pub struct Display {
    viewer: Option<Process>,
    _server: Process,
    name: String,
    window: String,
    folder: tempfile::TempDir,
}

/// The screen's pixels, row after row.
#[derive(PartialEq)]
pub struct Screenshot(pub Vec<[u8; 3]>);

impl Screenshot {
    /// The positions of the pixels near this colour, from the column `left` rightwards.
    pub fn find(&self, color: [u8; 3], left: usize) -> Vec<[usize; 2]> {
        let is_near = |pixel: &[u8; 3]| pixel.iter().zip(color).all(|(a, b)| a.abs_diff(b) <= 4);
        let found = self.0.iter().enumerate().filter(|(_, pixel)| is_near(pixel));
        found.map(|(at, _)| [at % SIZE[0], at / SIZE[0]]).filter(|[x, _]| *x >= left).collect()
    }

    pub fn at(&self, [x, y]: [usize; 2]) -> [u8; 3] {
        self.0[y * SIZE[0] + x]
    }
}

impl Display {
    pub fn new() -> Self {
        let (folder, [width, height]) = (tempfile::tempdir().unwrap(), SIZE);
        let server = Command::new("Xvfb")
            .args(["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-nocursor", "-screen", "0"])
            .args([&format!("{width}x{height}x24"), "-fbdir"])
            .arg(folder.path())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn();
        let (mut server, mut number) = (Process(server.expect(INSTALL)), String::new());
        BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut number).unwrap();
        assert!(!number.is_empty(), "Xvfb did not start");
        let name = format!(":{}", number.trim());
        Self { viewer: None, _server: server, name, window: String::new(), folder }
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// The command, set to run in the temporary folder and on this display.
    pub fn polyfield(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_polyfield"));
        command.current_dir(self.folder.path()).env("DISPLAY", &self.name);
        command.env("WINIT_X11_SCALE_FACTOR", "1");
        command.env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
        // A file dialog must not reach the real desktop. It finds no portal, and only such a zenity
        // as a test puts in the folder.
        command
            .env("DBUS_SESSION_BUS_ADDRESS", format!("unix:path={}", self.file("bus").display()));
        command.env("PATH", self.folder.path());
        command
    }

    /// Opens a window that fills the screen, and gives it the keyboard.
    pub fn view(&mut self, arguments: &[&str]) {
        let size = format!("{}x{}", SIZE[0], SIZE[1]);
        let stats = std::fs::File::create(self.file("stats.csv")).unwrap();
        let mut command = self.polyfield();
        command.args(["view", "--stats", "--size", &size]).args(arguments).stdout(stats);
        self.viewer = Some(Process(command.spawn().unwrap()));
        self.window = until("the window opens", || {
            assert_eq!(self.status(), None, "the viewer ended");
            Some(self.xdotool("search --onlyvisible --name polyfield")).filter(|id| !id.is_empty())
        });
        self.xdotool("windowfocus --sync WINDOW");
    }

    /// Runs xdotool, with `WINDOW` standing for the viewer's window, and returns its output.
    pub fn xdotool(&self, words: &str) -> String {
        let words = words.replace("WINDOW", &self.window);
        let output =
            Command::new("xdotool").args(words.split(' ')).env("DISPLAY", &self.name).output();
        String::from_utf8_lossy(&output.expect(INSTALL).stdout).trim().to_owned()
    }

    pub fn drag(&self, [x, y]: [usize; 2], [to_x, to_y]: [usize; 2]) {
        self.xdotool(&format!("mousemove {x} {y} mousedown 1 mousemove {to_x} {to_y} mouseup 1"));
    }

    #[track_caller]
    pub fn await_title(&self, title: &str) {
        let holds = || (self.xdotool("getwindowname WINDOW") == title).then_some(());
        until(&format!("the title is `{title}`"), holds);
    }

    /// The columns of the last line that `--stats` printed.
    pub fn last_picture(&self) -> Vec<String> {
        let stats = std::fs::read_to_string(self.file("stats.csv")).unwrap();
        stats.lines().last().unwrap_or_default().split(',').map(str::to_owned).collect()
    }

    /// Waits until the last picture of the main pane has this quality.
    #[track_caller]
    pub fn await_picture(&self, quality: &str) {
        let holds = || self.last_picture().get(1..3).is_some_and(|it| it == ["main", quality]);
        until(&format!("the picture is {quality}"), || holds().then_some(()));
    }

    /// The memory that the viewer is using.
    pub fn resident_megabytes(&self) -> usize {
        let id = self.viewer.as_ref().unwrap().0.id();
        let status = std::fs::read_to_string(format!("/proc/{id}/status")).unwrap();
        let kilobytes = status.split("VmRSS:").nth(1).unwrap().split_whitespace().next().unwrap();
        kilobytes.parse::<usize>().unwrap() / 1024
    }

    /// The viewer's exit status, if it has ended.
    pub fn status(&mut self) -> Option<ExitStatus> {
        self.viewer.as_mut()?.0.try_wait().unwrap()
    }

    /// Reads the XWD file that Xvfb keeps: a header, a colour map, and then the pixels.
    pub fn screenshot(&self) -> Screenshot {
        let bytes = std::fs::read(self.file("Xvfb_screen0")).unwrap();
        let field = |index: usize| u32::from_be_bytes(bytes.as_chunks().0[index]) as usize;
        assert_eq!((field(7), field(11)), (0, 32), "pixels are little-endian words");
        let pixels = bytes[field(0) + 12 * field(19)..].as_chunks().0;
        Screenshot(pixels[..SIZE[0] * SIZE[1]].iter().map(|[b, g, r, _]| [*r, *g, *b]).collect())
    }
}
