//! What all readers share, and the tools of their tests.

use std::path::{Path, PathBuf};

use polyfield::import::{self, Content, Drawing, Imported, Options};
use polyfield::{Error, NoticeKind, Outline, Result, Setting};

pub fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/import").join(name)
}

/// Reads `content` as a file called `name`.
pub fn read_with(name: &str, content: impl AsRef<[u8]>, options: &Options) -> Result<Imported> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, content).unwrap();
    import::read(path, options)
}

pub fn read(name: &str, content: impl AsRef<[u8]>) -> Imported {
    read_with(name, content, &Options::default()).unwrap()
}

pub fn refusal(name: &str, content: impl AsRef<[u8]>) -> Error {
    read_with(name, content, &Options::default()).map(|_| ()).unwrap_err()
}

pub fn open(name: &str, select: Option<&str>) -> Result<Imported> {
    let options = select.map_or_else(Options::default, |name| Options::default().select(name));
    import::read(sample(name), &options)
}

pub fn drawing(imported: &Imported) -> &Drawing {
    match &imported.content {
        Content::Drawing(drawing) => drawing,
        _ => panic!("not a drawing"),
    }
}

pub fn area(imported: &Imported) -> f64 {
    drawing(imported).outline.area()
}

pub fn bounds(outline: &Outline) -> [f64; 4] {
    let points = outline.polygons().iter().flatten().flatten();
    points.fold([f64::MAX, f64::MAX, f64::MIN, f64::MIN], |[a, b, c, d], [x, y]| {
        [a.min(*x), b.min(*y), c.max(*x), d.max(*y)]
    })
}

/// Equal but for the flattening of curves.
#[track_caller]
pub fn assert_near(actual: f64, expected: f64) {
    assert!((actual - expected).abs() <= 1e-3 * expected.abs(), "{actual} is not {expected}");
}

#[track_caller]
pub fn assert_bounds(imported: &Imported, expected: [f64; 4]) {
    let actual = bounds(&drawing(imported).outline);
    let slack = 1e-4 * (expected[2] - expected[0]).max(expected[3] - expected[1]);
    let close = actual.iter().zip(expected).all(|(one, other)| (one - other).abs() <= slack);
    assert!(close, "{actual:?} is not {expected:?}");
}

#[track_caller]
pub fn assert_says(text: impl std::fmt::Debug, phrase: &str) {
    let text = format!("{text:?}");
    assert!(text.contains(phrase), "{text} lacks {phrase}");
}

#[test]
fn a_missing_file_and_an_unknown_format_are_named() {
    assert_says(open("absent.svg", None).unwrap_err().to_string(), "absent.svg: cannot read");
    assert_says(refusal("logo.sgv", "").message(), "did you mean `svg`?");
    assert_says(refusal("logo", "").message(), "needs an extension");
}

#[test]
fn bytes_are_read_as_the_file_is() {
    for entry in sample("").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let bytes = std::fs::read(&path).unwrap();
        let from_disk = format!("{:?}", import::read(&path, &Options::default()).unwrap());
        let extension = path.extension().unwrap().to_str().unwrap();
        for extension in [extension, &format!(".{}", extension.to_uppercase())] {
            let imported = import::from_bytes(&bytes, extension, &Options::default()).unwrap();
            assert!(format!("{imported:?}") == from_disk, "{}", path.display());
        }
    }
}

#[test]
fn errors_in_bytes_have_a_place_and_no_file() {
    let refusal = |text: &str, extension| {
        import::from_bytes(text.as_bytes(), extension, &Options::default()).unwrap_err()
    };
    let error = refusal("POLYGON ((0 0,\n4 x", "wkt");
    assert_eq!((error.file(), error.line(), error.column()), (None, Some(2), Some(3)));
    assert_says(refusal("<svg/>", "sgv").message(), "did you mean `svg`?");
    assert_says(refusal("", "svg").message(), "it is empty");
}

#[test]
fn notices_have_a_kind_and_a_setting_and_name_no_flag() {
    use NoticeKind::*;

    let dxf = |unit: u32, layers: [&str; 2]| {
        let [one, other] = layers;
        format!(
            "0\nSECTION\n2\nHEADER\n9\n$INSUNITS\n70\n{unit}\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n\
             0\nCIRCLE\n8\n{one}\n10\n0\n20\n0\n40\n1\n\
             0\nCIRCLE\n8\n{other}\n10\n5\n20\n0\n40\n1\n0\nENDSEC\n0\nEOF\n"
        )
    };
    let hairline = r#"<svg><path d="M0 0h90v90h-90z" fill="none" stroke="red"/></svg>"#;
    for (extension, text, kind, setting) in [
        ("wkt", "POLYGON ((0 0, 4 0, 0 3)); POINT (1 1)", Skipped, None),
        ("wkt", "POLYGON ((0 0, 4 0, 0 3), (9 9, 10 9, 9 10))", Guessed, None),
        ("dxf", &dxf(1, ["Cut", "Cut"]), Unit, None),
        ("dxf", &dxf(4, ["Cut", "Mark"]), Default, Some(Setting::Select)),
        ("svg", hairline, Geometry, Some(Setting::FillClosed)),
    ] {
        let imported = import::from_bytes(text.as_bytes(), extension, &Options::default()).unwrap();
        let [notice] = imported.notices() else { panic!("{:?}", imported.notices) };
        assert_eq!((notice.kind(), notice.setting()), (kind, setting), "{notice}");
        assert_eq!(imported.notices, [notice.message()]);
        assert!(!notice.message().contains("--"), "{notice}");
    }
}

#[test]
fn options_give_back_what_was_set() {
    let (unset, set) = (Options::default(), Options::default().select("Cut").fill_closed(true));
    assert_eq!((unset.get_select(), unset.get_fill_closed()), (None, false));
    assert_eq!((set.get_select(), set.get_fill_closed()), (Some("Cut"), true));
}

#[test]
fn text_files_read_the_same_in_any_encoding_and_under_any_name() {
    for name in ["badge.svg", "bracket.dxf", "bracket.wkt", "parcels.geojson", "plate.csv"] {
        let clean = area(&open(name, None).unwrap());
        let text = std::fs::read_to_string(sample(name)).unwrap();
        let text = format!("\u{feff}{}", text.lines().collect::<Vec<_>>().join("\r\n"));
        let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let name = format!("pièce {}", name.to_uppercase());
        assert_eq!([area(&read(&name, text)), area(&read(&name, wide))], [clean; 2], "{name}");
        assert_says(refusal(&name, "").message(), "it is empty");
    }
}

#[test]
fn a_declared_code_page_is_used_and_a_guess_is_told() {
    // "Да" in Windows-1251 is "Äà" in Windows-1252.
    let spelt = |text: &str| {
        [
            text.split_once('@').unwrap().0.as_bytes(),
            b"\xc4\xe0",
            text.split_once('@').unwrap().1.as_bytes(),
        ]
        .concat()
    };
    let svg = r#"<svg><path id="@" d="M0 0h1v1"/></svg>"#;
    let declared =
        read("a.svg", spelt(&format!("<?xml version='1.0' encoding = 'windows-1251'?>{svg}")));
    assert_eq!((declared.names, declared.notices), (vec!["Да".to_owned()], vec![]));

    let map = r#"{"type":"Feature","id":"@","geometry":{"type":"Polygon","coordinates":[[[0,0],[1,0],[0,1]]]}}"#;
    for (name, text) in
        [("a.svg", &*format!("<?xml version='1.0' encoding='UTF-8'?>{svg}")), ("a.geojson", map)]
    {
        let guessed = read(name, spelt(text));
        assert_eq!(guessed.names, ["Äà"]);
        assert_says(guessed.notices, "read as Windows-1252");
    }
}
