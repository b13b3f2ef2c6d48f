//! A mesh from a drawing with no physical unit gets a notice of its size.

use std::process::Command;

use crate::import::assert_says;

#[test]
fn only_a_mesh_of_a_drawing_in_px_is_told_its_size() {
    let folder = tempfile::tempdir().unwrap();
    let drawing = |unit| {
        let size = format!(r#"width="40{unit}" height="20{unit}" viewBox="0 0 40 20""#);
        format!(r#"<svg {size}><rect width="40" height="20"/></svg>"#)
    };
    let scaled = "shapes.a = { type = 'import', file = 'px.svg', scale = 0.5 }".to_owned();
    for (name, text) in [("px.svg", drawing("px")), ("mm.svg", drawing("mm")), ("a.toml", scaled)] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let notices = |arguments: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_polyfield"));
        command.current_dir(&folder).args(arguments.split(' ')).args(["--radius", "2"]);
        let result = command.output().unwrap();
        assert!(result.status.success(), "{result:?}");
        String::from_utf8(result.stderr).unwrap()
    };
    let mesh = "--extrude 10 --cell 1 -o a.stl";
    assert_says(notices(&format!("export px.svg {mesh}")), "measures 40 × 20 × 10 mm");
    for arguments in [
        &format!("export mm.svg {mesh}"),
        &format!("export a.toml {mesh}"),
        "export px.svg -o a.csv",
        "info px.svg --extrude 10",
    ] {
        assert!(!notices(arguments).contains("unit"), "{arguments}");
    }
}
