//! A field that measures distance, with its boundary moved along that distance.

use glam::DVec3;

use crate::Result;
use crate::compile::{Compiler, Context, Env, Op, Region, ShaderPart, ShaderWriter, Value};
use crate::flatten::vec4_bits;
use crate::math::{Interval, Jet};
use crate::model::bounds::Bounds;
use crate::model::field::{Extent, Field, Kind};

/// ½ + `gain` (field − ½) + `distance`. The gain turns a scaled shape's own units into true ones.
#[derive(Debug)]
pub(crate) struct Offset {
    pub gain: f64,
    pub distance: f64,
    pub field: Field,
}

impl Field {
    /// The same values, with other boxes round them.
    pub(crate) fn with_extent(&self, extent: Extent) -> Result<Self> {
        Self::from_kind(Offset { gain: 1.0, distance: 0.0, field: self.clone() }, extent)
    }

    /// The same field, with more warnings.
    pub(crate) fn with_warnings(&self, warnings: Vec<String>) -> Result<Self> {
        if warnings.is_empty() {
            return Ok(self.clone());
        }
        Ok(self.with_extent(self.extent())?.warning(warnings))
    }

    /// The same field, with the warnings of the one that it was worked out from.
    pub(crate) fn warning_as(&self, source: &Self) -> Result<Self> {
        let lost = source.warnings().iter().filter(|warning| !self.warnings().contains(warning));
        self.with_warnings(lost.cloned().collect())
    }

    /// The level of a distance that lies `distance` outside its boundary, once scaled by `gain`.
    pub(crate) fn level(&self, gain: f64, distance: f64) -> Result<Self> {
        let extent = self.extent().map(|bounds| bounds.padded(DVec3::splat(distance)));
        Self::from_kind(Offset { gain, distance, field: self.clone() }, extent)
    }
}

impl Offset {
    fn changes_nothing(&self) -> bool {
        self.gain == 1.0 && self.distance == 0.0
    }
}

impl Kind for Offset {
    fn children(&self) -> &[Field] {
        std::slice::from_ref(&self.field)
    }

    fn is_unit(&self) -> bool {
        self.changes_nothing() && self.field.is_unit()
    }

    fn nonzero_box(&self, _: Bounds) -> Bounds {
        if self.changes_nothing() { self.field.nonzero_box() } else { Bounds::EVERYWHERE }
    }

    fn keeps_points(&self) -> bool {
        true
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        if self.changes_nothing() {
            return self.field.compile(compiler, context);
        }
        let inner = self.field.compile(compiler, Context { is_traced: false, ..context });
        Box::new(Compiled { gain: self.gain, shift: 0.5 + self.distance, inner })
    }
}

struct Compiled<'a> {
    gain: f64,
    shift: f64,
    inner: Box<dyn Op + 'a>,
}

impl Op for Compiled<'_> {
    fn value(&self, point: DVec3, env: &Env) -> Value {
        let inner = self.inner.value(point, env);
        let jet = (inner.jet - Jet::constant(0.5)) * self.gain + Jet::constant(self.shift);
        Value { jet, ..inner }
    }

    fn range(&self, region: Region, env: &Env) -> Interval {
        self.inner.range(region, env).rising(|value| (value - 0.5) * self.gain + self.shift)
    }

    fn lipschitz(&self) -> f64 {
        self.gain * self.inner.lipschitz()
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        let inner = self.inner.shader(writer);
        let mut slot = vec![vec4_bits([self.gain, self.shift, 0.0, 0.0])];
        let body = format!(
            "let inner = {};\nlet map = numbers(slot, 0u);\n\
             return Value((inner.jet - constant_jet(0.5)) * map.x + constant_jet(map.y), inner.tint);",
            inner.call(&mut slot, "point")
        );
        writer.part(body, slot, inner.cost)
    }
}
