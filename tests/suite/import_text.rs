//! Fonts and the layout of text. `tests/data/fonts/make.py` describes the fonts, whose glyphs are bars.

use polyfield::NoticeKind;
use polyfield::import::{Align, Lettering, Text};

use crate::common::{scene, try_scene};
use crate::import::{assert_says, bounds};

const FONTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/fonts");

/// Text with an em of 1000, so that lengths are in the font's units.
fn text(text: &str, font: &str) -> Text {
    Text::new(text, 1000.0).font(font).folder(FONTS)
}

fn corners(text: Text) -> [f64; 4] {
    bounds(&text.set().unwrap().outline).map(f64::round)
}

#[test]
fn weight_sets_the_outlines_and_advances_of_a_variable_font() {
    assert_eq!(corners(text("II", "variable.ttf")), [100.0, 0.0, 700.0, 700.0]);
    for (weight, stem) in [(200.0, 100.0), (540.0, 270.0), (800.0, 400.0)] {
        let set = text("II", "variable.ttf").weight(weight);
        assert!(set.set().unwrap().notices.is_empty());
        assert_eq!(corners(set)[2], 300.0 + 2.0 * stem);
    }
}

#[test]
fn a_font_can_be_given_as_bytes() {
    let bytes = include_bytes!("../data/fonts/variable.ttf");
    let given = || text("II", "absent.ttf").font_bytes(&bytes[..]);
    assert_eq!(corners(given()), [100.0, 0.0, 700.0, 700.0]);
    assert_eq!(corners(given().weight(800.0))[2], 1100.0);
    assert_says(given().weight(900.0).set().unwrap().notices, "the given font has no weight 900");
    assert_says(given().font("absent.ttf").set().unwrap_err(), "cannot read");
    for damaged in [&[][..], b"no font", &bytes[..40]] {
        assert_says(given().font_bytes(damaged).set().unwrap_err().message(), "the given font");
    }
}

#[test]
fn a_weight_that_cannot_be_had_is_reported() {
    for (font, weight, stem, used) in [
        ("variable.ttf", 900.0, 400.0, Some(800)),
        ("static.ttc", 300.0, 50.0, None),
        ("static.ttc", 500.0, 100.0, Some(400)),
        ("static.ttc", 600.0, 300.0, Some(900)),
    ] {
        let Lettering { outline, notices, .. } = text("I", font).weight(weight).set().unwrap();
        assert_eq!(bounds(&outline)[2].round(), 100.0 + stem);
        let notice = |used| format!("the font `{font}` has no weight {weight}, so {used} is used");
        assert!(notices.iter().all(|notice| notice.kind() == NoticeKind::Guessed));
        let messages = Vec::from_iter(notices.iter().map(ToString::to_string));
        assert_eq!(messages, Vec::from_iter(used.map(notice)));
    }
    for weight in [99.0, 901.0, f64::NAN] {
        assert_says(text("I", "variable.ttf").weight(weight).set().unwrap_err(), "100 to 900");
    }
}

#[test]
fn each_line_is_aligned_by_its_advance() {
    // The lines are 900 and 300 long and 1500 apart, and each glyph has 100 clear on either side.
    for (align, start) in [(Align::Left, 0.0), (Align::Center, -0.5), (Align::Right, -1.0)] {
        for lines in ["aaa\na", "aaa\u{2029}a", "aאa\nא"] {
            let outline = text(lines, "scripts.ttf").align(align).set().unwrap().outline;
            let lefts = |is_below: bool| {
                let points = outline.polygons().iter().flatten().flatten();
                let own = points.filter(|[_, y]| (*y < -500.0) == is_below);
                own.map(|[x, _]| x.round()).min_by(f64::total_cmp).unwrap()
            };
            assert_eq!([lefts(false), lefts(true)], [900.0, 300.0].map(|all| 100.0 + start * all));
            assert_eq!(bounds(&outline)[1].round(), -1500.0);
        }
    }
}

#[test]
fn a_scene_has_weight_and_align() {
    let source = |more: &str| {
        format!(
            "version = 1\n[shapes.a]\ntype = 'text'\ntext = 'II'\nfont = '{FONTS}/variable.ttf'\n{more}"
        )
    };
    let found = scene(&source("weight = '2 * 300'\nalign = 'right'")).bounds().unwrap().to_vec();
    crate::common::assert_close(&found, &[-9.0, 0.0, -1.0, 7.0], 1e-3, "bounds");
    assert_says(try_scene(&source("weight = 100")).unwrap().notices, "no weight 100");
    assert_eq!(try_scene(&source("weight = 7")).map(|_| ()).unwrap_err().line(), Some(6));
}

/// The glyphs of a line from left to right, a letter each. `I` and `F` are beh's initial and final forms.
fn displayed(line: &str) -> String {
    // Hebrew alef and bet are written A and B here, and Arabic beh is E.
    let real = line.replace('A', "א").replace('B', "ב").replace('E', "ب");
    let outline = text(&real, "scripts.ttf").set().unwrap().outline;
    let mut shown = Vec::new();
    for rings in outline.polygons() {
        let [x, y] =
            [0, 1].map(|axis| rings[0].iter().map(|at| at[axis] as usize + 1).max().unwrap());
        shown.resize(shown.len().max(x / 300 + 1), ' ');
        shown[x / 300] = " ab12()!ABEIF".chars().nth(y / 50).unwrap();
    }
    String::from_iter(shown)
}

#[test]
fn lines_are_displayed_in_bidirectional_order() {
    for (logical, visual) in [
        ("ab 12!", "ab 12!"),
        ("AB!", "!BA"),
        ("AB ", " BA"),
        ("AB 12", "12 BA"),
        ("12 AB", "BA 12"),
        ("AB ab!", "!ab BA"),
        ("ab AB!", "ab BA!"),
        ("ab AB 12", "ab 12 BA"),
        ("A(B)", "(B)A"),
        ("AB (ab)", "(ab) BA"),
        ("a (AB) b", "a (BA) b"),
        ("A)", "(A"),
        // A right-to-left mark, an override, an isolate, and a terminator of nothing.
        ("\u{200f}ab!", "!ab"),
        ("a\u{202e}b12\u{202c}!", "a21b!"),
        ("\u{2067}AB!\u{2069} a", "!BA a"),
        ("A\u{202c}B!", "!BA"),
        // Arabic joins, also after another script of the same direction.
        ("EE", "FI"),
        ("AB EE", "FI BA"),
        ("EE 12 A", "A 12 FI"),
    ] {
        assert_eq!(displayed(logical), visual, "{logical:?}");
    }
    assert_says(text("אג", "scripts.ttf").set().unwrap_err(), "U+05D2");
}

/// Runs `info` on a file, with the test fonts as the only installed ones. Gives the width of the
/// shape and the notices.
#[cfg(all(feature = "cli", target_os = "linux"))]
fn with_fonts_installed(name: &str, content: &str) -> (f64, String) {
    let folder = tempfile::tempdir().unwrap();
    let [config, input] = ["fonts.conf", name].map(|name| folder.path().join(name));
    std::fs::write(&config, format!("<fontconfig><dir>{FONTS}</dir></fontconfig>")).unwrap();
    std::fs::write(&input, content).unwrap();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_polyfield"));
    command.env("FONTCONFIG_FILE", config).args(["info", "--json", "--radius", "1"]).arg(input);
    let output = command.output().unwrap();
    let notices = String::from_utf8(output.stderr).unwrap();
    let info: serde_json::Value = serde_json::from_slice(&output.stdout).expect(&notices);
    let [left, right] = [0, 2].map(|side| info["bounds"][side].as_f64().unwrap());
    ((right - left).round(), notices)
}

#[test]
#[cfg(all(feature = "cli", target_os = "linux"))]
fn installed_families_are_chosen_by_name_and_weight() {
    for (font, weight, stem, notice) in [
        ("Test Variable", "", 200.0, ""),
        ("Test Variable", "weight = 600", 300.0, ""),
        ("test variable bold", "", 350.0, ""),
        ("TestVariable-Bold", "", 350.0, ""),
        ("Test Variable Poster", "", 380.0, ""),
        ("Test Variable SemiBold", "", 300.0, ""),
        ("Test Variable Narrow", "", 150.0, ""),
        ("Test Variable Narrow", "weight = 800", 350.0, ""),
        ("Test Variable Italic", "", 200.0, "has no italic"),
        ("Test Static", "", 100.0, ""),
        ("Test Static", "weight = 900", 300.0, ""),
        ("Test Static Light", "", 50.0, ""),
        ("Test Static Light", "weight = 400", 100.0, ""),
        ("Test Static Bold", "", 300.0, "no weight 700, so 900"),
    ] {
        let shape = format!("type = 'text'\ntext = 'I'\nsize = 1000\nfont = '{font}'\n{weight}");
        let (width, said) =
            with_fonts_installed("a.toml", &format!("version = 1\n[shapes.a]\n{shape}"));
        assert_eq!((width, said.is_empty()), (stem, notice.is_empty()), "{font} {weight}: {said}");
        assert_says(said, notice);
    }
}

#[test]
#[cfg(all(feature = "cli", target_os = "linux"))]
fn svg_text_takes_its_weight_from_installed_families() {
    for (font, weight, stem, is_found) in [
        ("Test Variable", "normal", 200.0, true),
        ("test variable", "bold", 350.0, true),
        ("Test Static", "900", 300.0, true),
        ("TestStatic-Light", "normal", 50.0, true),
        ("Test Variable Bold", "normal", 200.0, false),
        ("Test Variable Thin", "normal", 200.0, false),
    ] {
        let style = format!("font-size='1000' font-family='{font}' font-weight='{weight}'");
        let svg = format!("<svg width='1000' height='1000'><text y='900' {style}>I</text></svg>");
        let (width, said) = with_fonts_installed("a.svg", &svg);
        assert_eq!((width, !said.contains("stands in")), (stem, is_found), "{font}: {said}");
    }
}
