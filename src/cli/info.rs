//! `polyfield info`.

use clap::Args;
use serde_json::{Map, Value, json};

use super::input::Input;
use super::print;
use crate::basis::{Form, Row};
use crate::model::kinds::{Colored, Moved, Polygons};
use crate::model::{Map as Parametric, Node, ParameterGrid};
use crate::reference::Reference;
use crate::{Field, Result};

/// Describe a shape: its kind, bounds, smoothing, edges and area
#[derive(Args)]
#[command(
    after_help = "Bounds and area are those before smoothing.\n\nExample:\n  polyfield info scan.dcm --json"
)]
pub(super) struct Info {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
}

impl Info {
    pub fn run(&self) -> Result<()> {
        let built = self.input.build()?;
        let mut facts: Map<String, Value> = Map::new();
        match built.shape.map() {
            Some(map) => self.input.blame(describe_parametric(map, &mut facts))?,
            None => describe_field(built.field()?, &mut facts),
        }
        if !built.names.is_empty() {
            facts.insert("names".into(), json!(built.names));
        }
        print(|out| match self.json {
            true => writeln!(out, "{}", Value::Object(facts)),
            false => {
                facts.iter().try_for_each(|(key, value)| writeln!(out, "{key}: {}", plain(value)))
            }
        })
    }
}

fn describe_field(field: &Field, facts: &mut Map<String, Value>) {
    let mut add = |key: &str, value: Value| facts.insert(key.to_owned(), value);
    add("kind", json!(["field", "solid"][field.dimension() - 2]));
    add("bounds", json!(field.bounds().map(|bounds| bounds.to_vec())));
    add("degree", json!(field.smoothing().map(|smoothing| smoothing.degree())));
    add("radius", json!(field.smoothing().map(|smoothing| smoothing.radius())));
    if is_outline(field) {
        let polygons = field.control_polygons();
        add(
            "edges",
            json!(polygons.iter().map(|(outline, _)| outline.edge_count()).sum::<usize>()),
        );
        let areas = polygons
            .iter()
            .map(|(outline, place)| outline.area() * place.matrix2.determinant().abs());
        add("area", json!(areas.sum::<f64>()));
    }
}

/// A surface has a degree, a radius and a `closed` for each of u and v.
fn describe_parametric(map: &Parametric, facts: &mut Map<String, Value>) -> Result<()> {
    let mut add = |key: &str, value: Value| facts.insert(key.to_owned(), value);
    let each = |fact: &dyn Fn(usize) -> Value| {
        if map.is_curve { fact(0) } else { json!([fact(0), fact(1)]) }
    };
    let row = |axis: usize| map.net().map(|net| &net.rows[axis]).or(map.row());
    let smoothing = |axis: usize| row(axis).map_or((None, None), degree_and_radius);
    let bounds = match map.bounds() {
        Some(bounds) => bounds,
        None => {
            map.boxed(ParameterGrid::new(map, &Reference::Near, |size| size / 2000.0)?.positions())
        }
    };
    let axes = &map.parameters[..2 - usize::from(map.is_curve)];
    let domain: Vec<f64> =
        (0..2).flat_map(|end| axes.iter().map(move |axis| axis.domain[end])).collect();
    add("kind", json!(if map.is_curve { "curve" } else { "surface" }));
    add("bounds", json!(bounds.to_vec()));
    add("degree", each(&|axis| json!(smoothing(axis).0)));
    add("radius", each(&|axis| json!(smoothing(axis).1)));
    add("domain", json!(domain));
    add("closed", each(&|axis| json!(axes[axis].closed)));
    Ok(())
}

fn plain(value: &Value) -> String {
    match value {
        Value::Null => "none".into(),
        Value::String(text) => text.replace(char::is_control, " "),
        Value::Array(items) => {
            let separator = if items.iter().all(Value::is_number) { "," } else { ", " };
            items.iter().map(plain).collect::<Vec<String>>().join(separator)
        }
        other => other.as_f64().map_or(other.to_string(), |number| number.to_string()),
    }
}

/// Whether the field is smoothed polygons and nothing else.
fn is_outline(field: &Field) -> bool {
    match field.node() {
        Node::Moved(Moved { field, .. }) | Node::Colored(Colored { field, .. }) => {
            is_outline(field)
        }
        other => matches!(other, Node::Polygons(Polygons { .. })),
    }
}

/// The degree, and PSP's radius at its first knot.
fn degree_and_radius(row: &Row) -> (Option<u32>, Option<f64>) {
    match &row.form {
        Form::Psp(knots) => (Some(knots[1].smoothing.degree()), Some(knots[1].smoothing.radius())),
        Form::Uniform { pieces, .. } => (Some(pieces.len() as u32 - 1), None),
        Form::XSpline(_) => (None, None),
    }
}
