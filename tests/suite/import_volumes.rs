//! NumPy, NIfTI and NRRD files: their values, their place, and what is inside.

mod files;

use polyfield::import::{Content, Options};
use polyfield::scene::{self, Built, Scene};
use polyfield::{Backend, Bounds, Engine, ErrorKind, Grid, NoticeKind, Setting, Volume, export};

use crate::common::{assert_close, polygon, rectangle};
use crate::import::{area, assert_bounds, assert_says, drawing, read, read_with, refusal};

use files::{Nifti, bar, gzip, npy, npy_with, nrrd};

/// The box of the [`bar`] in index coordinates.
const BAR: [f64; 6] = [0.5, 1.5, 0.5, 3.5, 2.5, 1.5];
const GRID: &str = "type: uchar\ndimension: 3\nsizes: 5 4 3";
const SFORM: [f64; 12] = [-2.0, 0.0, 0.0, 10.0, 0.0, 0.0, 4.0, 20.0, 0.0, 3.0, 0.0, 30.0];

/// A file of each kind, for fuzzing.
pub fn samples() -> Vec<(&'static str, Vec<u8>)> {
    let turned = Nifti { qform: Some([-1.0, 0.0, 0.0, 0.6, 1.0, 2.0, 3.0]), ..Nifti::default() };
    let space = "space directions: none (1,0,0) (0,2,0) (0,1,3)\nspace units: \"mm\" \"mm\" \"mm\"";
    let frames = format!("type: uchar\ndimension: 4\nsizes: 2 5 2 3\nencoding: gz\n{space}");
    vec![
        ("a.npy", npy("<f4", "3, 4, 5", bytemuck::cast_slice(&bar(0f32, 1.0)))),
        ("flat.npy", npy("|u1", "12, 5", &bar(3, 4))),
        ("a.nii", turned.bytes()),
        ("b.nii", Nifti { is_second: true, sform: Some(SFORM), ..turned }.bytes()),
        ("a.nii.gz", gzip(&turned.bytes())),
        ("a.nrrd", nrrd(&frames, gzip(&bar(0, 1)))),
        (
            "b.nrrd",
            nrrd(&format!("{GRID}\nencoding: text\nspacings: 1 2 3"), bar("0", "1").join(" ")),
        ),
        ("c.nrrd", nrrd(&format!("{GRID}\nencoding: raw\nbyte skip: -1\nline skip: 0"), bar(0, 1))),
    ]
}

fn build(name: &str, bytes: &[u8], options: scene::Options) -> Built {
    Scene::from_bytes(bytes, name).unwrap().build(&options.radius(1.0)).unwrap()
}

#[track_caller]
fn assert_box(built: &Built, expected: [f64; 6]) {
    assert_close(&built.field().unwrap().bounds().unwrap().to_vec(), &expected, 1e-5, "the box");
}

#[track_caller]
fn placed(name: &str, bytes: &[u8], expected: [f64; 6]) -> Built {
    let built = build(name, bytes, scene::Options::default());
    assert_box(&built, expected);
    built
}

fn volume(name: &str, bytes: &[u8], options: Options) -> Volume {
    match read_with(name, bytes, &options).unwrap().content {
        Content::Volume(volume) => volume,
        _ => panic!("not a volume"),
    }
}

#[test]
fn every_numpy_type_has_its_values_in_either_byte_order() {
    // The little-endian bytes of a lower and a higher value, and the higher as a number.
    let types: [(&str, &[u8], &[u8], f64); 12] = [
        ("b1", &[0], &[1], 1.0),
        ("u1", &[1], &[200], 200.0),
        ("i1", &[0x80], &[0xfe], -2.0),
        ("u2", &[0xff, 0], &[0, 0x80], 32768.0),
        ("i2", &(-300i16).to_le_bytes(), &(-2i16).to_le_bytes(), -2.0),
        ("u4", &9u32.to_le_bytes(), &(1u32 << 31).to_le_bytes(), 2147483648.0),
        ("i4", &(-70000i32).to_le_bytes(), &5i32.to_le_bytes(), 5.0),
        ("u8", &9u64.to_le_bytes(), &(1u64 << 40).to_le_bytes(), 1099511627776.0),
        ("i8", &(-9i64).to_le_bytes(), &(-8i64).to_le_bytes(), -8.0),
        ("f2", &[0, 0xc0], &[0, 0x3e], 1.5),
        ("f4", &(-1f32).to_le_bytes(), &0.25f32.to_le_bytes(), 0.25),
        ("f8", &0f64.to_le_bytes(), &0.1f64.to_le_bytes(), 0.1),
    ];
    for (index, (name, low, high, level)) in types.into_iter().enumerate() {
        let little = bar(low, high).concat();
        let big: Vec<u8> =
            bar(low, high).into_iter().flat_map(|one| one.iter().rev()).copied().collect();
        for (order, data) in [('<', little), ('>', big)] {
            let file =
                npy_with(1 + index as u8 % 3, &format!("{order}{name}"), "False", "3, 4, 5", &data);
            assert_eq!(volume("a.npy", &file, Options::default().level(level)).volume(), 3.0);
            let above = read_with("a.npy", &file, &Options::default().level(level + 0.01));
            assert_says(above.unwrap_err(), "nothing is inside");
        }
    }
}

#[test]
fn an_array_is_indexed_z_y_x_in_either_order() {
    let spaced = || scene::Options::default().spacing([2.0, 3.0, 4.0]);
    let file = npy("|u1", "1, 3, 4, 5", &bar(0, 1));
    assert_says(placed("a.npy", &file, BAR).notices(), "the array's indices");
    assert_box(&build("a.npy", &file, spaced()), [1.0, 4.5, 2.0, 7.0, 7.5, 6.0]);
    // The same bytes, with the first index fastest: the bar lies along z, at x = 1.
    let fortran = npy_with(1, "|u1", "True", "5, 4, 3", &bar(0, 1));
    assert_box(&build("a.npy", &fortran, spaced()), [1.0, 4.5, 2.0, 3.0, 7.5, 14.0]);
}

#[test]
fn a_run_of_any_length_is_found_at_any_place_in_a_long_row() {
    // Row n has n values of 1 from x = 99 - n.
    let data: Vec<u16> =
        (0..100).flat_map(|n| (0..150).map(move |x| (99 - n..99).contains(&x).into())).collect();
    let file = npy("<u2", "10, 10, 150", bytemuck::cast_slice(&data));
    assert_eq!(volume("a.npy", &file, Options::default()).volume(), 4950.0);
    let built = placed("a.npy", &file, [-0.5, -0.5, -0.5, 98.5, 9.5, 9.5]);
    assert_says(built.notices(), "touches the edge");
}

#[test]
fn nifti_takes_the_sform_then_the_qform_then_the_spacing() {
    for (is_second, is_big_endian) in [(false, false), (false, true), (true, false), (true, true)] {
        let plain = Nifti { is_second, is_big_endian, ..Nifti::default() };
        let built = placed("a.nii", &plain.bytes(), [1.0, 4.5, 2.0, 7.0, 7.5, 6.0]);
        assert_says(built.notices(), "no orientation");
        // A quarter turn about z takes (x, y) to (-y, x), and `qfac` mirrors z.
        let qform = Some([-1.0, 0.0, 0.0, 0.5f64.sqrt(), 10.0, 20.0, 30.0]);
        let turned = Nifti { qform, ..plain };
        let built = placed("a.nii", &turned.bytes(), [2.5, 21.0, 24.0, 5.5, 27.0, 28.0]);
        assert_says(built.notices(), "RAS, by the qform");
        let both = Nifti { sform: Some(SFORM), later_frames: 1, ..turned };
        let built = placed("head.NII.gz", &gzip(&both.bytes()), [3.0, 22.0, 34.5, 9.0, 26.0, 37.5]);
        assert_eq!(built.name, "head");
        for phrase in ["RAS, by the sform", "disagree on left and right", "first of 2 frames"] {
            assert_says(built.notices(), phrase);
        }
    }
}

#[test]
fn nifti_scales_its_values_and_its_lengths() {
    // The values are -2 × 10 + 5 and -2 × 20 + 5. The unit's code is metres with seconds.
    let file = Nifti { scl: [-2.0, 5.0], units: 1 + 8, ..Nifti::default() }.bytes();
    let found = volume("a.nii", &file, Options::default().level(-15.0).invert(true));
    assert_eq!((found.spacing(), found.volume()), ([2e3, 3e3, 4e3], 3.0 * 24e9));
    let error = read_with("a.nii", &file, &Options::default().level(0.0)).unwrap_err();
    assert_says(&error, "from -35 to -15");
    assert_eq!(error.setting(), Some(Setting::Level));
}

#[test]
fn every_nrrd_encoding_reads_alike() {
    let (data, text) = (bar(0, 1), bar("0", "1").join(" "));
    let skipped = [b"abc", &data[..]].concat();
    for (fields, data) in [
        ("raw", data.clone()),
        ("raw\nbyte skip: -1", skipped.clone()),
        ("RAW\nlineskip: 1\nbyteskip: 3", [b"a line\n", &skipped[..]].concat()),
        ("gzip\nbyte skip: 3", gzip(&skipped)),
        ("ascii", text.clone().into()),
        ("hex", bar("00", "fF").join("\n").into()),
    ] {
        placed("a.nrrd", &nrrd(&format!("{GRID}\nencoding: {fields}"), data), BAR);
    }
    let wide = bar([0, 255], [1, 0]).concat();
    let fields = "type: unsigned short int\ndimension: 3\nsizes: 5 4 3\nencoding: raw\nendian: big";
    placed("a.nrrd", &nrrd(fields, wide), BAR);
    let saved = String::from_utf8(nrrd(&format!("{GRID}\nencoding: txt"), text)).unwrap();
    let utf16: Vec<u8> =
        saved.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    placed("a.nrrd", &utf16, BAR);
}

#[test]
fn nrrd_places_its_voxels() {
    let file = |fields: &str| nrrd(&format!("{GRID}\nencoding: raw\n{fields}"), bar(0, 1));
    let space = "space: left-posterior-superior\nspace origin: (1, 2, 3)\n\
                 space directions: (0,-2,0) (3,0,0) (0,0,4)\nspace units: \"cm\" \"cm\" \"cm\"";
    let built = placed("a.nrrd", &file(space), [55.0, -50.0, 50.0, 85.0, 10.0, 90.0]);
    assert_says(built.notices(), "LPS, in mm");
    let spacings = "spacings: 2 3 4\naxis mins: 10 10 nan\ncenters: cell node cell";
    placed("a.nrrd", &file(spacings), [12.0, 14.5, 2.0, 18.0, 17.5, 6.0]);
}

#[test]
fn a_nrrd_axis_that_is_not_in_space_may_come_anywhere() {
    for (place, piece) in [1, 5, 20, 60].into_iter().enumerate() {
        let (mut sizes, mut directions) =
            (vec!["5", "4", "3"], vec!["(1,0,0)", "(0,1,0)", "(0,0,1)"]);
        sizes.insert(place, "2");
        directions.insert(place, "none");
        let (sizes, directions) = (sizes.join(" "), directions.join(" "));
        let data: Vec<u8> =
            bar(0, 1).chunks(piece).flat_map(|first| [first, &[1; 60][..piece]].concat()).collect();
        for (encoding, data) in [("gzip", gzip(&data)), ("raw", data)] {
            let fields = format!(
                "type: int8\ndimension: 4\nsizes: {sizes}\nspace directions: {directions}\nencoding: {encoding}"
            );
            assert_says(placed("a.nrrd", &nrrd(&fields, data), BAR).notices(), "first of 2");
        }
    }
}

#[test]
fn a_label_map_gives_its_labels() {
    let file = npy("|u1", "1, 2, 5", &[0, 3, 3, 7, 0, 9, 9, 9, 9, 0]);
    let imported = read("a.npy", &file);
    assert_eq!(imported.names, ["3", "7", "9"]);
    assert_says(imported.notices(), "3 labels: 3, 7, 9");
    for (options, labels, size) in [
        (Options::default(), &[3, 7, 9][..], 7.0),
        (Options::default().select("7"), &[7], 1.0),
        (Options::default().select("9, 3"), &[3, 9], 6.0),
        (Options::default().select("9").invert(true), &[], 6.0),
        (Options::default().level(7.0), &[], 5.0),
    ] {
        let found = volume("a.npy", &file, options);
        assert_eq!((found.labels(), found.volume()), (labels, size));
    }
    let refused = |options| read_with("a.npy", &file, &options).unwrap_err();
    assert_says(
        refused(Options::default().select("3,4")),
        "no label `4`; the values are 0, 3, 7, 9",
    );
    assert_says(refused(Options::default().select("3").level(1.0)), "not both");

    let flat = read("a.npy", npy("|u1", "2, 5", &[0, 3, 3, 7, 0, 9, 9, 9, 9, 0]));
    let areas: Vec<f64> = drawing(&flat).features.iter().map(|one| one.outline.area()).collect();
    assert_eq!((area(&flat), areas), (7.0, vec![2.0, 1.0, 4.0]));
    assert_bounds(&flat, [-0.5, -0.5, 3.5, 1.5]);
}

#[test]
fn a_scan_gets_a_level_between_its_two_classes() {
    // 39 values from 0 to 19, a NaN, and 20 values from 81 to 100.
    let mut values: Vec<f32> = (0..40).map(|n| n % 20).chain(81..=100).map(|n| n as f32).collect();
    values[5] = f32::NAN;
    let file = npy("<f4", "3, 4, 5", bytemuck::cast_slice(&values));
    let notices = read("a.npy", &file).notices;
    assert_says(&notices, "so it is 50, by Otsu's method; the values run from 0 to 100");
    assert_says(&notices, "NaN is taken as outside, in 1 place");
    assert_eq!(volume("a.npy", &file, Options::default()).volume(), 20.0);
    assert_eq!(volume("a.npy", &file, Options::default().invert(true)).volume(), 39.0);
}

#[test]
fn a_sampled_field_reads_back() {
    let field = polygon(&rectangle([1.0, 2.0], [7.0, 5.0]), 3, 0.1);
    let grid = Grid::new(Bounds::new(&[0.0, 0.0, 10.0, 10.0]).unwrap(), &[10, 10]).unwrap();
    let mut file = Vec::new();
    export::write_npy(&Engine::new(Backend::Cpu).unwrap(), &field, &grid, &mut file).unwrap();
    let imported = read_with("a.npy", file, &Options::default().level(0.5)).unwrap();
    assert_bounds(&imported, [0.5, 1.5, 6.5, 4.5]);
}

#[test]
fn keys_choose_the_inside_and_unused_ones_say_so() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.npy"), npy("|u1", "3, 4, 5", &bar(7, 2))).unwrap();
    for keys in ["level = 5\ninvert = true", "select = 2"] {
        let text =
            format!("[shapes.a]\ntype = 'import'\nfile = 'a.npy'\nspacing = [2, 3, 4]\n{keys}");
        let scene = Scene::parse(&text, folder.path().join("a.toml")).unwrap();
        assert_box(&scene.build(&Default::default()).unwrap(), [1.0, 4.5, 2.0, 7.0, 7.5, 6.0]);
    }
    let options = Options::default().level(15.0).spacing([1.0; 3]);
    let unused = |name, bytes: &[u8]| -> Vec<Setting> {
        let imported = read_with(name, bytes, &options).unwrap();
        let unused = imported.notices().iter().filter(|notice| notice.kind() == NoticeKind::Unused);
        unused.filter_map(|notice| notice.setting()).collect()
    };
    assert_eq!(unused("a.nii", &Nifti::default().bytes()), [Setting::Spacing]);
    assert_eq!(
        unused("a.wkt", b"POLYGON ((0 0, 4 0, 0 3, 0 0))"),
        [Setting::Level, Setting::Spacing]
    );
}

#[test]
fn faulty_files_are_refused_with_their_cause() {
    let whole = Nifti::default().bytes();
    let mut spoilt = gzip(&whole);
    let checksum = spoilt.len() - 8;
    spoilt[checksum] ^= 1;
    let huge = |sizes| format!("type: uchar\ndimension: 3\nsizes: {sizes}\nencoding: gzip");
    let flat = Nifti { sform: Some([1.0; 12]), ..Nifti::default() };
    for (name, bytes, phrase) in [
        ("a.npy", npy("|u1", "3, 4, 6", &bar(0, 1)), "cut short"),
        ("a.npy", npy("|u1", "9999999999, 9999999999, 9", &bar(0, 1)), "cut short"),
        ("a.npy", npy("<c8", "1, 1, 1", &[0; 8]), "type is `<c8`"),
        ("a.npy", npy("|u1", "60,", &bar(0, 1)), "2 or 3 axes, not 1"),
        ("a.npy", npy("|u1", "3, 4, 5", &[0; 60]), "every value is 0"),
        ("a.nii", whole[..300].to_vec(), "cut short in its header"),
        ("a.nii", flat.bytes(), "not independent"),
        ("a.nii.gz", gzip(&whole[..whole.len() - 1]), "cut short"),
        ("a.nii.gz", spoilt, "checksum"),
        ("a.nrrd", nrrd(&huge("1000 1000 1000"), gzip(&[0; 9])), "cut short"),
        (
            "a.nrrd",
            nrrd(&format!("{GRID}\nencoding: text"), "1 2 3"),
            "60 values, and the file has 3",
        ),
        ("a.nhdr", nrrd(&format!("{GRID}\ndata file: a.raw"), ""), "separate file, `a.raw`"),
    ] {
        assert_says(refusal(name, bytes), phrase);
    }
    let error = refusal("a.nrrd", nrrd(&huge("2000 2000 1000"), vec![0; 4 << 20]));
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert_eq!(
        refusal("a.nrrd", nrrd(&format!("{GRID}\nencoding: text"), "1\nx")).line(),
        Some(10)
    );
}
