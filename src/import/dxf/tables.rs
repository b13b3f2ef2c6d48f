//! The drawing's unit, layers and linetypes. Names are kept in upper case, since case is ignored.

use std::collections::HashMap;

use super::groups::Record;
use crate::Result;

const SURVEY_FOOT: f64 = 1_200_000.0 / 3937.0;

/// The name of each unit and its length in millimetres, by the value of `$INSUNITS`.
const UNITS: [(&str, f64); 25] = [
    ("no unit", 1.0),
    ("inches", 25.4),
    ("feet", 304.8),
    ("miles", 1_609_344.0),
    ("millimetres", 1.0),
    ("centimetres", 10.0),
    ("metres", 1e3),
    ("kilometres", 1e6),
    ("microinches", 25.4e-6),
    ("mils", 0.0254),
    ("yards", 914.4),
    ("ångströms", 1e-7),
    ("nanometres", 1e-6),
    ("micrometres", 1e-3),
    ("decimetres", 100.0),
    ("decametres", 1e4),
    ("hectometres", 1e5),
    ("gigametres", 1e12),
    ("astronomical units", 1.495_978_707e14),
    ("light years", 9.460_730_472_580_8e18),
    ("parsecs", 3.085_677_581_491_367e19),
    ("US survey feet", SURVEY_FOOT),
    ("US survey inches", SURVEY_FOOT / 12.0),
    ("US survey yards", SURVEY_FOOT * 3.0),
    ("US survey miles", SURVEY_FOOT * 5280.0),
];

/// How the names of the standard linetypes with gaps begin. A file may use one and not define it.
const STANDARD_DASHED: [&str; 8] =
    ["ACAD_ISO", "BORDER", "CENTER", "DASH", "DIVIDE", "DOT", "HIDDEN", "PHANTOM"];

/// The value of `$INSUNITS`.
#[derive(Clone, Copy, Default)]
pub(super) struct Unit(pub i64);

impl Unit {
    fn known(self) -> Option<(&'static str, f64)> {
        UNITS.get(usize::try_from(self.0).ok()?).copied()
    }

    /// Whether it is a physical unit. 0 says that there is none.
    pub fn is_physical(self) -> bool {
        self.0 != 0 && self.known().is_some()
    }

    pub fn millimetres(self) -> f64 {
        self.known().map_or(1.0, |(_, length)| length)
    }

    /// A sentence on the unit, unless the file's numbers are meant to be taken as they are.
    /// Programs often write their default unit, whatever the user had in mind.
    pub fn notice(self) -> Option<String> {
        let code = self.0;
        match self.known() {
            None => Some(format!("$INSUNITS is {code}, which is no unit, so nothing is scaled")),
            Some((_, 1.0)) => None,
            Some((name, length)) => Some(format!(
                "the drawing is in {name} ($INSUNITS is {code}), so each unit becomes {length} mm"
            )),
        }
    }
}

/// The state of a layer. One that the file does not define is on, and continuous.
#[derive(Default)]
pub(super) struct Layer {
    pub is_off: bool,
    pub is_frozen: bool,
    pub is_unplotted: bool,
    pub linetype: String,
}

#[derive(Default)]
pub(super) struct Tables {
    layers: HashMap<String, Layer>,
    /// Whether each linetype has gaps.
    linetypes: HashMap<String, bool>,
    undefined: Layer,
}

impl Tables {
    pub fn add_layer(&mut self, record: Record) -> Result<()> {
        let layer = Layer {
            is_off: record.number(62)? < 0.0,
            is_frozen: record.has_flag(70, 1)?,
            is_unplotted: record.number_or(290, 1.0)? == 0.0,
            linetype: record.key(6),
        };
        self.layers.insert(record.key(2), layer);
        Ok(())
    }

    pub fn add_linetype(&mut self, record: Record) -> Result<()> {
        // A gap is a negative length in the pattern.
        let has_gaps = record.numbers(49)?.iter().any(|length| *length < 0.0);
        self.linetypes.insert(record.key(2), has_gaps);
        Ok(())
    }

    /// CAD programs never plot the layer `Defpoints`, whatever its flag says.
    pub fn mark_defpoints(&mut self) {
        self.layers.entry("DEFPOINTS".into()).or_default().is_unplotted = true;
    }

    pub fn layer(&self, key: &str) -> &Layer {
        self.layers.get(key).unwrap_or(&self.undefined)
    }

    pub fn is_dashed(&self, linetype: &str) -> bool {
        let by_name = || STANDARD_DASHED.iter().any(|start| linetype.starts_with(start));
        self.linetypes.get(linetype).copied().unwrap_or_else(by_name)
    }
}
