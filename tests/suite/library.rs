//! The library inside another program: streams, notices, progress, cancelling and getters.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, mpsc};

use polyfield::export::{self, Contours, Format, Mesh, MeshOptions, Options};
use polyfield::scene::Built;
use polyfield::{
    Backend, Bounds, Camera, Color, Engine, ErrorKind, Grid, Monitor, Notice, NoticeKind, Progress,
    Result, Setting, Shape, Style, Transform, View,
};

use crate::common::{CPU, GPU, try_scene};
use crate::export_audit::{audit, stl_triangles};

const SHAPES: &str = "
    smoothing.radius = 0.5
    shapes.tile = { type = 'polygon', points = [[0, 0], [4, 0], [4, 2], [0, 2]] }
    shapes.wide = { type = 'polygon', points = [[0, 0], [4, 0], [4, 2], [0, 2]], scale = 3 }
    shapes.block = { type = 'extrude', shape = 'tile', z = [0, 2] }
    shapes.far = { type = 'extrude', shape = 'tile', z = [0, 2], translate = [5e6, 0, 0] }
    shapes.wall = { type = 'curve', basis = 'bspline', degree = 1, points = [[2, 0], [2, 5]] }
    shapes.tube = { type = 'surface', revolve = 'wall' }
";

fn built(name: &str) -> Built {
    try_scene(&format!("show = '{name}'\n{SHAPES}")).unwrap()
}

fn exported(name: &str, options: Options, format: Format) -> (Vec<u8>, Vec<Notice>) {
    let mut bytes = Vec::new();
    let notices = export::write(&CPU, &built(name), &options, format, &mut bytes).unwrap();
    (bytes, notices)
}

fn kinds(notices: &[Notice]) -> Vec<(NoticeKind, Option<Setting>)> {
    assert!(notices.iter().all(|notice| !notice.message().contains("--")), "{notices:?}");
    notices.iter().map(|notice| (notice.kind(), notice.setting())).collect()
}

/// A stream with room for so many bytes, like a disk that fills up.
struct Full(usize);

impl Write for Full {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.checked_sub(bytes.len()).ok_or(io::ErrorKind::StorageFull)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn every_shape_goes_to_a_stream_as_it_does_to_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let meshes =
        [("stl", "polyfield"), ("obj", "# "), ("ply", "ply\n"), ("3mf", "PK"), ("GLB", "glTF")];
    let lines = [("svg", "<?xml"), ("geojson", "{\"type\""), ("csv", "contour,x,y\n")];
    let options = Options::default().cell(0.4).tolerance(0.01);
    for (name, formats) in
        [("block", &meshes[..]), ("tube", &meshes), ("tile", &lines), ("wall", &lines)]
    {
        let built = built(name);
        for (extension, start) in formats {
            let (path, format) =
                (folder.path().join(format!("a.{extension}")), extension.parse().unwrap());
            export::save(&CPU, &built, &options, &path).unwrap();
            let mut own = Vec::new();
            match &built.shape {
                Shape::Curve(curve) => {
                    export::write_curve(&CPU, curve, Some(0.01), format, &mut own)
                }
                Shape::Surface(surface) => {
                    Mesh::of_surface(&CPU, surface, Some(0.01)).unwrap().write(format, &mut own)
                }
                Shape::Field(field) if field.dimension() == 2 => {
                    Contours::of(field, Some(0.01)).unwrap().write(format, &mut own)
                }
                _ => export::mesh(
                    &CPU,
                    built.field().unwrap(),
                    &MeshOptions::default().cell(0.4).tolerance(0.01),
                )
                .and_then(|mesh| mesh.write(format, &mut own)),
            }
            .unwrap();
            let (bytes, _) = exported(name, options, format);
            assert!(bytes.starts_with(start.as_bytes()), "{name}.{extension}");
            assert!(bytes == std::fs::read(path).unwrap() && bytes == own, "{name}.{extension}");
            // The last byte is still in a buffer when the writer ends.
            let full = export::write(&CPU, &built, &options, format, Full(bytes.len() - 1));
            assert_eq!(full.unwrap_err().kind(), ErrorKind::Io, "{name}.{extension}");
        }
    }
    assert_eq!(audit(&stl_triangles(&exported("block", options, Format::Stl).0)), Ok(2));
}

#[test]
fn grids_and_pictures_go_to_streams() {
    let tile = built("tile");
    let grid = Grid::new(Bounds::new(&[-1.0, 0.0, 3.0, 2.0]).unwrap(), &[2, 1]).unwrap();
    let mut npy = Vec::new();
    export::write_npy(&CPU, tile.field().unwrap(), &grid, &mut npy).unwrap();
    // The cells' centres are on the tile's edge and in its middle.
    assert!(npy.starts_with(b"\x93NUMPY") && npy.len() % 64 == 8);
    assert!(npy.ends_with([0.5f32, 1.0].map(f32::to_ne_bytes).as_flattened()));

    let (image, mut png) = (CPU.render(&tile.shape, &tile.view.size(9, 5)).unwrap(), Vec::new());
    image.write_png(&mut png).unwrap();
    assert_eq!(image.write_png(Full(png.len() - 1)).unwrap_err().kind(), ErrorKind::Io);
    let mut pixels = [0; 9 * 5 * 4];
    png::Decoder::new(io::Cursor::new(png)).read_info().unwrap().next_frame(&mut pixels).unwrap();
    assert_eq!(pixels, image.pixels().as_flattened());
}

#[test]
fn notices_have_a_kind_and_a_setting_and_name_no_flag() {
    use NoticeKind::{Default, Unit, Unused};

    let (plain, tolerance) = (Options::default(), Some(Setting::Tolerance));
    for (name, options, format, expected) in [
        ("tile", plain.tolerance(0.01), Format::Svg, vec![]),
        ("tile", plain.cell(1.0), Format::Svg, vec![(Unused, tolerance), (Default, tolerance)]),
        ("wall", plain.cell(1.0), Format::Csv, vec![(Unused, tolerance)]),
        ("block", plain.cell(0.4).tolerance(1.0), Format::Ply, vec![]),
        ("far", plain.cell(0.4), Format::Stl, vec![(Unit, None)]),
        ("far", plain.cell(0.4), Format::Ply, vec![]),
    ] {
        assert_eq!(kinds(&exported(name, options, format).1), expected, "{name}");
    }
}

#[test]
fn the_listener_hears_of_the_tolerance_before_the_work_starts() {
    let (heard, monitor) = (Arc::new(Mutex::new(Vec::new())), Monitor::default());
    let (list, stop) = (heard.clone(), monitor.clone());
    let engine = Engine::new(Backend::Cpu).unwrap().on_notice(move |notice| {
        list.lock().unwrap().push(notice.clone());
        stop.cancel();
    });
    let engine = engine.monitored(&monitor.on_progress(|at| panic!("{at:?}")));
    let result = export::write(&engine, &built("block"), &Options::default(), Format::Stl, Full(0));
    assert_eq!(result.unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(kinds(&heard.lock().unwrap()), [(NoticeKind::Default, Some(Setting::Tolerance))]);
}

#[test]
fn a_refusal_names_its_setting_and_no_flag() {
    let plain = Options::default();
    for (name, options, format, setting) in [
        ("tile", plain, Format::Stl, Some(Setting::Solid)),
        ("block", plain, Format::Svg, None),
        ("block", plain.cell(1e-6), Format::Stl, Some(Setting::Cell)),
        ("block", plain.simplify(f64::NAN), Format::Stl, Some(Setting::Simplify)),
        ("tile", plain.tolerance(1e-12), Format::Svg, Some(Setting::Tolerance)),
        ("wall", plain.tolerance(0.0), Format::Svg, Some(Setting::Tolerance)),
    ] {
        let error = export::write(&CPU, &built(name), &options, format, Full(0)).unwrap_err();
        assert!(error.setting() == setting && !error.message().contains("--"), "{error:?}");
        assert_ne!(error.kind(), ErrorKind::Io);
    }
}

/// Runs a job to its end, and then once for each of its reports, cancelling at that report.
#[track_caller]
fn assert_stops_at_each_report(
    engine: &Engine,
    stages: &[&str],
    job: impl Fn(&Engine) -> Result<()>,
) {
    let run = |last: usize| {
        let (heard, monitor) = (Arc::new(Mutex::new(Vec::<Progress>::new())), Monitor::default());
        let (list, stop) = (heard.clone(), monitor.clone());
        let monitor = monitor.on_progress(move |progress| {
            let mut list = list.lock().unwrap();
            list.push(progress);
            if list.len() == last {
                stop.cancel();
            }
        });
        let result = job(&engine.monitored(&monitor));
        (result, heard.lock().unwrap().clone())
    };
    let (result, reports) = run(usize::MAX);
    result.unwrap();
    assert!(reports.iter().all(|at| (0.0..=1.0).contains(&at.share)), "{reports:?}");
    let mut heard: Vec<&str> = reports.iter().map(|at| at.stage).collect();
    heard.dedup();
    assert_eq!(heard, stages);
    for last in 1..=reports.len() {
        let (result, reports) = run(last);
        let error = result.unwrap_err();
        assert_eq!((error.kind(), error.setting()), (ErrorKind::Cancelled, None));
        assert_eq!((error.message(), reports.len()), ("the job was cancelled", last));
    }
}

#[test]
fn every_long_job_reports_progress_and_stops_when_cancelled() {
    let [tile, block, tube] = ["tile", "block", "tube"].map(built);
    let view = View::default().size(600, 4).draft(true);
    let grid = Grid::covering(tile.field().unwrap(), &[1100, 1000]).unwrap();
    let options = Options::default().cell(0.4).simplify(0.01);
    let meshing =
        ["finding the surface", "placing vertices", "joining triangles", "simplifying", "writing"];
    for engine in [&*CPU, &*GPU] {
        assert_stops_at_each_report(engine, &["rendering"], |engine| {
            engine.render(&tile.shape, &view).map(drop)
        });
        assert_stops_at_each_report(engine, &["rendering"], |engine| {
            engine.depth(&block.shape, &view).map(drop)
        });
        assert_stops_at_each_report(engine, &["sampling"], |engine| {
            engine.sample(tile.field()?, &grid).map(drop)
        });
        assert_stops_at_each_report(engine, &meshing, |engine| {
            export::write(engine, &block, &options, Format::Stl, io::sink()).map(drop)
        });
        assert_stops_at_each_report(engine, &["tessellating", "writing"], |engine| {
            export::write(engine, &tube, &options, Format::Obj, io::sink()).map(drop)
        });
    }
    assert_stops_at_each_report(&CPU, &["tracing"], |engine| {
        Contours::of_field(engine, tile.field()?, Some(0.01)).map(drop)
    });
    let checking = ["checking points", "sampling", "checking a grid"];
    assert_stops_at_each_report(&CPU, &checking, |engine| {
        engine.check_shape(&tile.shape).map(drop)
    });
}

#[test]
fn another_thread_cancels_a_job_which_leaves_the_old_file_and_the_gpu() {
    let folder = tempfile::tempdir().unwrap();
    let (path, block) = (folder.path().join("block.npy"), built("block"));
    std::fs::write(&path, "old").unwrap();
    let field = block.field().unwrap();
    let grid = Grid::covering(field, &[2000; 3]).unwrap();
    let (sender, started) = mpsc::channel();
    let monitor = Monitor::default().on_progress(move |at| _ = sender.send(at.share));
    let engine = Engine::new(Backend::Auto).unwrap();
    let error = std::thread::scope(|scope| {
        let job =
            scope.spawn(|| export::save_npy(&engine.monitored(&monitor), field, &grid, &path));
        started.iter().find(|share| *share > 0.0).unwrap();
        monitor.cancel();
        job.join().unwrap().unwrap_err()
    });
    assert_eq!(error.kind(), ErrorKind::Cancelled);
    assert_eq!(std::fs::read(&path).unwrap(), b"old");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    assert!(engine.adapter().is_some() && engine.notice().is_none());
    assert!((engine.eval(field, &[[2.0, 1.0, 1.0]]).unwrap()[0].value - 1.0).abs() < 1e-5);
}

#[test]
fn a_job_can_be_cancelled_while_it_writes() {
    struct Cancelling(Monitor);
    impl Write for Cancelling {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.cancel();
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let (monitor, options) = (Monitor::default(), Options::default().cell(0.4));
    let engine = CPU.monitored(&monitor);
    let result =
        export::write(&engine, &built("block"), &options, Format::Obj, Cancelling(monitor));
    assert_eq!(result.unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn a_summary_describes_each_kind_of_shape() {
    let [wide, block, wall, tube] =
        ["wide", "block", "wall", "tube"].map(|name| built(name).shape.summary().unwrap());
    assert_eq!((wide.kind, wide.edges), ("field", Some(4)));
    assert!((wide.area.unwrap() - 72.0).abs() < 1e-9);
    assert_eq!((block.kind, block.area, block.smoothing.unwrap().radius()), ("solid", None, 0.5));
    assert_eq!(block.bounds.unwrap().to_vec(), [0.0, 0.0, 0.0, 4.0, 2.0, 2.0]);
    assert_eq!(
        (wall.kind, wall.parameters.len(), wall.parameters[0].degree),
        ("curve", 1, Some(1))
    );
    let [u, v] = tube.parameters[..] else { panic!("{tube:?}") };
    assert_eq!((tube.kind, u.domain, u.closed, v.closed), ("surface", [0.0, 360.0], true, false));
    let bounds = tube.bounds.unwrap().to_vec();
    crate::common::assert_close(&bounds, &[-2.0, -2.0, 0.0, 2.0, 2.0, 5.0], 5.0 / 2000.0, "tube");
}

#[test]
fn getters_give_back_what_builders_set() {
    let camera = Camera::default().azimuth(1.0).elevation(2.0).field_of_view(3.0).span(4.0);
    let camera = camera.zoom(5.0).target([6.0; 3]).orthographic(true);
    let angles = [camera.get_azimuth(), camera.get_elevation(), Some(camera.get_field_of_view())];
    assert_eq!(angles, [1.0, 2.0, 3.0].map(Some));
    assert_eq!((camera.get_span(), camera.get_zoom()), (Some(4.0), 5.0));
    assert_eq!((camera.get_target(), camera.get_orthographic()), (Some([6.0; 3]), true));

    let red = Color::rgb(255, 0, 0);
    let view = View::default().size(7, 8).camera(camera).background(red).height(9.0);
    let view = view.cut([0.0, 0.0, 1.0], 2.0).style(Style::Levels);
    assert_eq!((view.get_size(), view.get_camera()), ([7, 8], camera));
    assert_eq!((view.get_background(), view.get_height()), (Some(red), Some(9.0)));
    assert_eq!(view.get_cut(), Some(([0.0, 0.0, 1.0], 2.0)));
    let flags = |view: View| {
        [view.get_control_polygon(), view.get_transparent(), view.get_draft(), view.get_ground()]
    };
    assert_eq!(flags(view.clone().control_polygon(true)), [true, false, false, true]);
    assert_eq!(flags(view.clone().transparent(true).ground(false)), [false, true, false, false]);
    assert_eq!(flags(view.clone().draft(true)), [false, false, true, true]);
    let styles =
        ["tile", "block"].map(|name| view.clone().suited_to(&built(name).shape).get_style());
    assert_eq!(styles, [Some(Style::Levels), None]);

    let moved = Transform::default().scale([1.0; 3]).rotate([2.0; 3]).translate([3.0; 3]);
    let parts = [moved.get_scale(), moved.get_rotate(), moved.get_translate()];
    assert_eq!(parts, [[1.0; 3], [2.0; 3], [3.0; 3]]);
    let options = Options::default().cell(1.0).simplify(2.0).tolerance(3.0);
    let lengths = [options.get_cell(), options.get_simplify(), options.get_tolerance()];
    assert_eq!(lengths, [1.0, 2.0, 3.0].map(Some));
    let bounds = Bounds::new(&[0.0, 0.0, 0.0, 1.0, 1.0, 1.0]).unwrap();
    assert_eq!(MeshOptions::default().bounds(bounds).get_bounds(), Some(bounds));
}
