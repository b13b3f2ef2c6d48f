//! `polyfield info`.

use clap::Args;
use polyfield::{Backend, Engine, ParameterSummary, Summary, export};
use serde_json::{Map, Value, json};

use crate::input::{Input, reporting};
use crate::output::{Result, note, print};

/// Describe a shape: its kind, bounds, smoothing, and area or volume
#[derive(Args)]
#[command(
    after_help = "The bounds, area and source_volume are those before smoothing, and the volume is that after it.\n\nExample:\n  polyfield info scan.dcm --json"
)]
pub struct Info {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
}

impl Info {
    pub fn run(&self) -> Result {
        let built = self.input.build()?;
        let mut facts = facts(&self.input.in_input(built.shape.summary())?);
        // A solid with no end has no volume.
        if let Ok(solid) = built.field()
            && solid.dimension() == 3
            && solid.bounds().is_some()
        {
            match export::volume(&reporting(Engine::new(Backend::Cpu)?), solid) {
                Ok(volume) => _ = facts.insert("volume".into(), json!(volume)),
                Err(cause) => note(format!("the volume is not known: {cause}")),
            }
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

/// The keys and values to print, in order.
fn facts(summary: &Summary) -> Map<String, Value> {
    let mut facts = Map::new();
    let mut add = |key: &str, value: Value| _ = facts.insert(key.to_owned(), value);
    add("kind", json!(summary.kind));
    add("bounds", json!(summary.bounds.map(|bounds| bounds.to_vec())));
    let parameters = &summary.parameters[..];
    if parameters.is_empty() {
        add("degree", json!(summary.smoothing.map(|smoothing| smoothing.degree())));
        add("radius", json!(summary.smoothing.map(|smoothing| smoothing.radius())));
    } else {
        // A curve has one value of each, and a surface a list of two.
        let each = |fact: fn(&ParameterSummary) -> Value| match parameters {
            [only] => fact(only),
            several => several.iter().map(fact).collect(),
        };
        let ends = (0..2).flat_map(|end| parameters.iter().map(move |own| own.domain[end]));
        add("degree", each(|own| json!(own.degree)));
        add("radius", each(|own| json!(own.radius)));
        add("domain", ends.collect());
        add("closed", each(|own| json!(own.closed)));
    }
    if let Some((edges, area)) = summary.edges.zip(summary.area) {
        add("edges", json!(edges));
        add("area", json!(area));
    }
    if let Some(volume) = summary.source_volume {
        add("source_volume", json!(volume));
    }
    facts
}

/// A value as text for people, with lists of numbers in the form that flags take.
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
