//! Smoothed masks and label maps, against the tensor and against the solids that they were made from.

use std::f64::consts::PI;
use std::io::Read;

use polyfield::export::{self, Format, MeshOptions};
use polyfield::scene::{Built, Options, Scene};
use polyfield::{Field, Grid, NoticeKind, Transform};

use crate::common::*;
use crate::export_audit::assert_sound;

/// The bytes of a `.npy` file whose voxel at (x, y, z) is `value` of that.
fn npy([x, y, z]: [usize; 3], value: impl Fn([usize; 3]) -> u8) -> Vec<u8> {
    let header = format!("{{'descr': '|u1', 'fortran_order': False, 'shape': ({z}, {y}, {x}), }}");
    let voxels = (0..x * y * z).map(|at| value([at % x, at / x % y, at / (x * y)]));
    [&b"\x93NUMPY\x01\x00\x76\x00"[..], format!("{header:117}\n").as_bytes()]
        .concat()
        .into_iter()
        .chain(voxels)
        .collect()
}

fn built(bytes: &[u8], options: &Options) -> Built {
    Scene::from_bytes(bytes, "scan.npy").unwrap().build(options).unwrap()
}

/// A ball of radius 18 round (21, 21, 21), in slices that are 3 thick. `label` is given x and y from its centre.
fn sliced_ball(label: impl Fn(f64, f64) -> u8) -> Built {
    let bytes = npy([43, 43, 15], |[x, y, z]| {
        let [x, y, z] = [x, y, 3 * z].map(|at| at as f64 - 21.0);
        if x * x + y * y + z * z < 18.0 * 18.0 { label(x, y) } else { 0 }
    });
    built(&bytes, &Options::default().spacing([1.0, 1.0, 3.0]))
}

#[test]
fn a_mask_is_the_tensor_with_each_voxel_a_cell() {
    let is_inside = |[x, y, z]: [usize; 3]| (x * x + 3 * y + 5 * z * x) % 7 < 4;
    let (size, spacing) = ([9, 6, 5], [0.5, 0.8, 2.0]);
    let bytes = npy(size, |at| is_inside(at).into());
    let values: Vec<f64> = bytes[128..].iter().map(|value| f64::from(*value)).collect();
    let points = scattered([-1.5, -2.0, -2.5], [5.5, 6.0, 10.5], 500);
    for (degree, radius) in [(1, 0.3), (3, 1.3), (6, 2.0)] {
        let knots = |axis: usize| (0..=size[axis]).map(move |at| (at as f64 - 0.5) * spacing[axis]);
        let axes = [0, 1, 2].map(|axis| (knots(axis).collect(), smoothing(degree, radius)));
        let tensor = Field::tensor(&axes, values.clone()).unwrap();
        let scan =
            built(&bytes, &Options::default().spacing(spacing).degree(degree).radius(radius));
        let grid = Grid::covering(&tensor, &[17, 9, 7]).unwrap();
        let expected = Evaluator::Reference.eval(&tensor, &points);
        let cells = Evaluator::Reference.sample(&tensor, &grid);
        for evaluator in ALL {
            let (field, what) = (scan.field().unwrap(), (evaluator, degree));
            let tolerance = if evaluator == Evaluator::Gpu { 3e-5 } else { 1e-12 };
            assert_samples_close(
                &evaluator.eval(field, &points),
                &expected,
                tolerance,
                radius,
                what,
            );
            assert_close(&evaluator.sample(field, &grid), &cells, 3e-5, what);
        }
    }
}

#[test]
fn the_default_radius_turns_thick_slices_into_a_round_ball() {
    let scan = sliced_ball(|_, _| 1);
    assert!(
        scan.notices.iter().any(|notice| notice.contains("is 4.5, 4.5 and 9 along")),
        "{:?}",
        scan.notices
    );
    let field = scan.field().unwrap();
    let mesh = export::mesh(&CPU, field, &MeshOptions::default()).unwrap();
    assert_eq!(assert_sound(&mesh), 2);
    let angle = |(at, normal): (&[f64; 3], &[f32; 3])| {
        let offset = at.map(|at| at - 21.0);
        let distance = offset.iter().map(|part| part * part).sum::<f64>().sqrt();
        assert!((distance - 18.0).abs() < 1.6, "{at:?}");
        let along = (0..3).map(|axis| offset[axis] * f64::from(normal[axis])).sum::<f64>();
        (along / distance).min(1.0).acos().to_degrees()
    };
    let angles: Vec<f64> = mesh.positions().iter().zip(mesh.normals()).map(angle).collect();
    // The last slice leaves a flat cap, which leans most. Steps would lean by up to 90°, and
    // terraces by over 10° on average.
    assert!(angles.iter().all(|angle| *angle < 20.0));
    assert!(angles.iter().sum::<f64>() < 5.0 * angles.len() as f64);
    let exact = Evaluator::Cpu.values(field, mesh.positions());
    assert_close(&exact, &vec![0.5; exact.len()], 5e-3, "the vertices");
    // A sphere's surface moves in by the sum of the kernel's variances over 3 R, on average.
    let (before, variances) = (scan.shape.summary().unwrap().source_volume.unwrap(), 13.5);
    assert!((before / (4.0 / 3.0 * PI * 18f64.powi(3)) - 1.0).abs() < 0.02);
    assert!((mesh.volume() / before - (1.0 - variances / (18.0 * 18.0))).abs() < 0.01);
}

#[test]
fn labels_export_as_named_objects_that_fill_the_whole() {
    let scan = sliced_ball(|x, y| if x > 4.0 { 7 } else { [3, 200][usize::from(y > 0.3 * x)] });
    let (options, mut bytes) = (export::Options::default().tolerance(0.03), Vec::new());
    let notices = export::write(&CPU, &scan, &options, Format::ThreeMf, &mut bytes).unwrap();
    assert!(notices.iter().any(|notice| notice.kind() == NoticeKind::Measured), "{notices:?}");
    let mut model = String::new();
    let mut archive = zip::ZipArchive::new(std::io::Cursor::new(&bytes)).unwrap();
    archive.by_name("3D/3dmodel.model").unwrap().read_to_string(&mut model).unwrap();
    assert_eq!(model.matches("<mesh>").count(), 3);

    let volume_of = |label: u8| {
        let options = polyfield::import::Options::default().select(format!("label {label}"));
        match polyfield::import::from_bytes(&bytes, "3mf", &options).unwrap().content {
            polyfield::import::Content::Mesh(mesh) => mesh.volume(),
            other => panic!("{other:?}"),
        }
    };
    let [left, cap, right] = [3, 7, 200].map(volume_of);
    let mask = sliced_ball(|_, _| 1);
    let whole = export::mesh(&CPU, mask.field().unwrap(), &MeshOptions::default().tolerance(0.03));
    let whole = whole.unwrap().volume();
    // Smoothing each label by itself would leave grooves that take a twentieth.
    assert!(((left + cap + right) / whole - 1.0).abs() < 2e-3, "{left} + {cap} + {right}, {whole}");
    let share = (18.0f64 - 4.5).powi(2) * (2.0 * 18.0 + 4.5) / (4.0 * 18f64.powi(3));
    assert!((cap / whole - share).abs() < 0.01, "{cap} of {whole}");
}

#[test]
fn both_back_ends_draw_each_label_in_its_colour() {
    let scan = sliced_ball(|x, _| if x > 0.0 { 1 } else { 2 });
    let field =
        scan.field().unwrap().transformed(&Transform::default().rotate([0.0, 0.0, 20.0])).unwrap();
    let gpu = drawn_alike(&field);
    let count = |is_it: fn(i32) -> bool| {
        gpu.pixels().iter().filter(|pixel| is_it(i32::from(pixel[0]) - i32::from(pixel[2]))).count()
    };
    assert!(count(|warmth| warmth > 40) > 60 && count(|warmth| warmth < -30) > 60);
}

#[test]
fn a_lone_voxel_outlasts_the_default_radius_and_its_loss_is_told() {
    let bytes = npy([20, 9, 9], |[x, y, z]| (x < 9 || [x, y, z] == [17, 4, 4]).into());
    let lost = built(&bytes, &Options::default().radius(3.0));
    assert!(
        lost.notices
            .iter()
            .any(|notice| notice.contains("a thin part vanishes, or nearly so, near 1")),
        "{:?}",
        lost.notices
    );
    let lone = built(&npy([3; 3], |at| (at == [1; 3]).into()), &Options::default());
    assert!(Evaluator::Cpu.values(lone.field().unwrap(), &[[1.0; 3]])[0] > 0.5);
}

#[test]
fn an_array_in_fortrans_order_takes_its_radii_along_the_same_axes() {
    let value = |[x, y, z]: [usize; 3]| u8::from(x + 2 * y < z);
    let mut turned = npy([40, 5, 7], |[z, y, x]| value([x, y, z]));
    let header = "{'descr': '|u1', 'fortran_order': True, 'shape': (40, 5, 7), }";
    turned[10..127].copy_from_slice(format!("{header:117}").as_bytes());
    let points = scattered([-1.0; 3], [8.0, 6.0, 41.0], 200);
    let [found, expected] = [turned, npy([7, 5, 40], value)].map(|bytes| {
        let read = polyfield::import::from_bytes(&bytes, "npy", &Default::default()).unwrap();
        let polyfield::import::Content::Volume(volume) = read.content else { panic!() };
        let field = Field::volume(&volume, [0.5, 1.0, 4.0].map(|radius| smoothing(3, radius)));
        Evaluator::Cpu.values(&field.unwrap(), &points)
    });
    assert!(expected.iter().filter(|value| (0.1..0.9).contains(*value)).count() > 10);
    assert_eq!(found, expected);
}
