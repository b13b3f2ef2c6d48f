//! The `polyfield` binary, as a script sees it.

use std::io::Write;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::common::assert_close;

const TILE: &str = "[smoothing]\nradius = 0.5\n[shapes.tile]\ntype = \"polygon\"\npoints = [[0, 0], [4, 0], [4, 2], [0, 2]]\n";
const LOGO: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 40 20"><path d="M0 0H40V20H0Z"/></svg>"#;

struct Folder(TempDir);

struct Outcome {
    code: i32,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("tile.toml", TILE);
        folder.write("logo.svg", LOGO);
        folder
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }

    /// Arguments are split at spaces, and `~` stands for a space within one.
    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_polyfield"));
        command.args(line.split(' ').map(|word| word.replace('~', " "))).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, line: &str, input: &str) -> Outcome {
        finish(&mut self.command(line), input)
    }

    #[track_caller]
    fn succeed(&self, line: &str, input: &str) -> String {
        let outcome = self.run(line, input);
        assert_eq!(outcome.code, 0, "{line}: {}", outcome.err);
        outcome.out
    }
}

fn finish(command: &mut Command, input: &str) -> Outcome {
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Outcome { code: output.status.code().unwrap(), out, err }
}

fn numbers(table: &str) -> Vec<f64> {
    table
        .lines()
        .skip(1)
        .flat_map(|line| line.split(','))
        .map(|cell| cell.parse().unwrap())
        .collect()
}

#[test]
fn curves_and_surfaces_go_through_every_command() {
    let folder = Folder::new();
    let kite = "[shapes.kite]\ntype = 'curve'\nbasis = 'bspline'\ndegree = 1\nclosed = true\npoints = [[1, 0], [3, 0], [3, 4]]\n";
    folder.write("kite.toml", kite);
    folder.write("ring.toml", format!("{kite}[shapes.ring]\ntype = 'surface'\nrevolve = 'kite'"));
    assert_eq!(
        folder.succeed("eval kite.toml --points - --gradient", "1.25"),
        "t,x,y,dx,dy\n1.25,3.0,1.0,0.0,4.0\n"
    );
    assert_eq!(
        folder.succeed("eval ring.toml --points -", "v,u\n1.25,0"),
        "u,v,x,y,z\n0.0,1.25,3.0,0.0,1.0\n"
    );
    assert!(
        folder.succeed("info kite.toml", "").starts_with("kind: curve\nbounds: 1,0,3,4\ndegree: 1")
    );
    for line in [
        "check ring.toml",
        "export ring.toml -o a.obj",
        "export kite.toml -o a.svg",
        "sample kite.toml --size 4x4 -o a.npy",
    ] {
        folder.succeed(line, "");
    }
    assert_eq!(folder.run("export kite.toml -o a.stl", "").code, 1);
}

#[test]
fn eval_reads_and_writes_csv() {
    let folder = Folder::new();
    for backend in ["gpu", "cpu"] {
        let table = folder.succeed(
            &format!("eval tile.toml --points - --gradient --backend {backend}"),
            "Y,remark,X\n1,on the edge,0\n-9,far,-9\n",
        );
        assert!(table.starts_with("x,y,value,dx,dy\n"));
        // H₃'(0) is 3/8, and δ is 1/6.
        assert_close(
            &numbers(&table),
            &[0.0, 1.0, 0.5, 2.25, 0.0, -9.0, -9.0, 0.0, 0.0, 0.0],
            1e-5,
            backend,
        );
    }
    let table = folder.succeed("eval tile.toml --extrude 3 --points - --backend cpu", "0,0,0");
    assert!(table.starts_with("x,y,z,value\n"));
    assert_close(&numbers(&table), &[0.0, 0.0, 0.0, 0.125], 1e-12, "a corner");
    assert!(folder.run("eval tile.toml --points -", "1,2\n3,oops\n").err.contains("stdin:2"));
}

#[test]
fn sample_writes_numpy_from_the_lowest_corner() {
    let folder = Folder::new();
    folder.succeed(
        "sample tile.toml --extrude 2 -o out.npy --size 3x2x2 --bounds -2,-1.5,-0.5,4,0.5,1.5",
        "",
    );
    let bytes = folder.read("out.npy");
    let start = 10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]));
    assert!(bytes.starts_with(b"\x93NUMPY\x01\x00"));
    assert!(
        bytes[10..].starts_with(b"{'descr': '<f4', 'fortran_order': False, 'shape': (2, 2, 3), }")
    );
    assert_eq!((start % 64, bytes[start - 1]), (0, b'\n'));
    let values: Vec<f64> = bytes[start..]
        .chunks(4)
        .map(|value| f32::from_le_bytes(value.try_into().unwrap()).into())
        .collect();
    assert_close(
        &values,
        &[0.0, 0.0, 0.0, 0.0, 0.25, 0.25, 0.0, 0.0, 0.0, 0.0, 0.5, 0.5],
        1e-5,
        "values",
    );
}

#[test]
fn info_gives_the_shape_before_smoothing() {
    let info: serde_json::Value =
        serde_json::from_str(&Folder::new().succeed("info tile.toml --json --degree 5", ""))
            .unwrap();
    let expected = r#"{"kind":"field","bounds":[0.0,0.0,4.0,2.0],"degree":5,"radius":0.5,"edges":4,"area":8.0}"#;
    assert_eq!(info.to_string(), expected);
}

#[test]
fn the_starter_scene_renders_and_passes_the_check() {
    let folder = Folder::new();
    folder.succeed("new", "");
    assert_eq!(folder.run("new", "").code, 1);
    folder.succeed("render scene.toml -o out.PNG --size 101x7 --azimuth -20", "");
    let decoder = png::Decoder::new(std::io::Cursor::new(folder.read("out.PNG")));
    assert_eq!(decoder.read_info().unwrap().info().size(), (101, 7));
    assert!(folder.succeed("check scene.toml --backend gpu", "").contains("within the promise"));
    assert!(folder.succeed("completions bash", "").contains("--extrude"));
}

#[test]
fn bad_input_gets_one_message_and_leaves_the_old_file() {
    let folder = Folder::new();
    folder.write("typo.toml", TILE.replace("points", "pionts"));
    folder.write("line.geojson", r#"{"type":"LineString","coordinates":[[0,0],[1,1]]}"#);
    folder.write("lost.toml", "[shapes.a]\ntype = \"import\"\nfile = \"gone.svg\"");
    folder.write("out.png", "old");
    for (arguments, cause) in [
        ("gone.svg", "gone.svg: cannot read the file"),
        ("lost.toml", "lost.toml:3:8: shapes.a.file: gone.svg: cannot read"),
        ("typo.toml", "typo.toml:5:1: shapes.tile: unknown key `pionts`; did you mean `points`?"),
        ("logo.svg --radius=-1", "the radius must be 0 or more, not -1"),
        ("logo.svg --radius -1e-3", "not -0.001"),
        ("logo.svg --degree -1", "the degree must be 1 to 8"),
        ("line.geojson", "no area"),
        ("tile.toml --size 99999x10", "99999, and the limit is 16384"),
        ("tile.toml --style depth", "cannot show this shape"),
        ("tile.toml --shape tiel", "did you mean `tile`?"),
    ] {
        let outcome = folder.run(&format!("render -o out.png {arguments}"), "");
        assert_eq!(
            (outcome.code, outcome.err.matches("error: ").count(), &outcome.out[..]),
            (1, 1, ""),
            "{}",
            outcome.err
        );
        assert!(outcome.err.contains(cause), "{}", outcome.err);
    }
    assert_eq!(folder.read("out.png"), b"old");
    assert!(
        folder
            .run("sample tile.toml -o a.npy --size 9000x9000x9000", "")
            .err
            .contains("the limit is")
    );
    for usage in ["render tile.toml", "render tile.toml -o a.png --size big", "paint"] {
        assert_eq!(folder.run(usage, "").code, 2);
    }
}

#[test]
fn a_scene_reads_the_same_however_it_was_saved() {
    let folder = Folder::new();
    let text =
        "# é\n[shapes.logo]\ntype = \"import\"\nfile = \"mon été.SVG\"\n".replace('\n', "\r\n");
    folder.write("mon été.SVG", LOGO);
    let expected = folder.succeed("info logo.svg --json", "");
    let wide = "\u{feff}".encode_utf16().chain(text.encode_utf16());
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        text.replace("\r\n", "\r").into_bytes(),
        text.chars().map(|letter| letter as u8).collect(),
        wide.clone().flat_map(u16::to_le_bytes).collect(),
        wide.flat_map(u16::to_be_bytes).collect(),
    ] {
        let is_latin = bytes.starts_with(b"# \xe9");
        folder.write("ma scène.TOML", bytes);
        let outcome = folder.run("info ma~scène.TOML --json", "");
        assert_eq!(
            (outcome.out, outcome.err.contains("Windows-1252")),
            (expected.clone(), is_latin)
        );
    }
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let mut child = Folder::new().command("completions zsh").current_dir("/").spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn with_no_adapter_auto_takes_the_cpu_and_gpu_fails() {
    let folder = Folder::new();
    // No back end of wgpu has this name.
    let run = |line: &str| finish(folder.command(line).env("WGPU_BACKEND", "none"), "");
    let auto = run("render tile.toml -o out.png --size 20x20");
    assert_eq!(
        (auto.code, &auto.err[..]),
        (0, "note: no GPU adapter was found, so the CPU does the work\n")
    );
    let gpu = run("render tile.toml -o out.png --backend gpu");
    assert!(gpu.code == 1 && gpu.err.contains("no GPU adapter"));
    assert!(run("devices").out.starts_with("CPU back end"));
    assert!(folder.succeed("devices", "").lines().next().unwrap().ends_with("would be used"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_killed_write_leaves_the_old_file_and_nothing_else() {
    use rustix::fs::{Mode, OFlags};

    let folder = Folder::new();
    folder.write("out.npy", "old");
    let line = "sample tile.toml --extrude 1 --size 900x900x900 --backend cpu -o out.npy";
    let mut child = folder.command(line).spawn().unwrap();
    let descriptors = format!("/proc/{}/fd", child.id());
    let is_writing = || {
        let open = std::fs::read_dir(&descriptors).unwrap().flatten();
        open.filter_map(|entry| entry.path().metadata().ok())
            .any(|file| file.len() > 1 << 20 && file.is_file())
    };
    while !is_writing() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(folder.read("out.npy"), b"old");
    // On a file system that has no unnamed files, the draft stays.
    let unnamed = rustix::fs::open(folder.0.path(), OFlags::TMPFILE | OFlags::WRONLY, Mode::RUSR);
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 3 + usize::from(unnamed.is_err()));
}

#[test]
fn messages_hold_no_panic_and_nothing_that_a_terminal_acts_on() {
    let folder = Folder::new();
    let stroke =
        r#"stroke="red" stroke-width="1e14" stroke-dasharray="1e38 50" stroke-linecap="round""#;
    folder.write(
        "vast.svg",
        LOGO.replace(r#""M0 0H40V20H0Z""#, &format!(r#""M0 0Q-1e30 50 90 1e38T5 5" {stroke}"#)),
    );
    let refusal = folder.run("info vast.svg", "");
    assert_eq!((refusal.code, refusal.err.lines().count()), (1, 1), "{}", refusal.err);
    assert!(refusal.err.starts_with("error: vast.svg: "), "{}", refusal.err);

    folder.write("loud.toml", format!("show = \"\\u001b[2J\"\n{TILE}"));
    assert!(folder.run("info loud.toml", "").err.contains("no shape `\u{fffd}[2J`"));
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_any_work() {
    let folder = Folder::new();
    for line in ["render logo.svg -o no/a.png", "export logo.svg --extrude 1 -o no/a.stl"] {
        // Reading the logo would have given a notice of its radius first.
        let refusal = folder.run(line, "").err;
        assert!(
            refusal.starts_with("error: no/a.") && refusal.contains("cannot write"),
            "{refusal}"
        );
    }
}
