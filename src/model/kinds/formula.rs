//! A formula f as the field ½ + f.

use glam::{DVec3, Vec3};

use crate::compile::{
    BATCH, Compiler, Context, Env, Op, Region, ShaderPart, ShaderWriter, Value, color_bits,
};
use crate::math::{Interval, Jet};
use crate::model::bounds::Bounds;
use crate::model::field::{Extent, Field, Kind};
use crate::model::formula::{CompiledFormula, Formula};
use crate::{Error, Result};

/// The weight of a formula's colour where parts meet. A polygon's is its value, but a formula's
/// value says nothing of where it is. So it has this little everywhere, and yields to any polygon.
pub(super) const COLOR_WEIGHT: f32 = 0.08;

#[derive(Debug)]
pub(crate) struct FormulaField(pub Formula);

impl Field {
    /// The field ½ + f, so that the shape is f ≥ 0.
    ///
    /// Pictures and meshes need `bounds`, unless another shape confines this one. The field is a
    /// solid if it uses z or has 3D bounds.
    ///
    /// # Errors
    /// If the formula uses z and the bounds are 2D.
    pub fn formula(formula: &Formula, bounds: Option<Bounds>) -> Result<Self> {
        let dimension = bounds.map(|bounds| bounds.dimension());
        if formula.uses(2) && dimension == Some(2) {
            return Err(Error::input("the formula uses z, so its bounds need six numbers"));
        }
        let extent = Extent::new(2, bounds.unwrap_or(Bounds::EVERYWHERE), DVec3::ZERO);
        let dimension = dimension.or(formula.uses(2).then_some(3));
        Self::from_kind(FormulaField(formula.clone()), Extent { dimension, ..extent })
    }
}

impl Kind for FormulaField {
    fn children(&self) -> &[Field] {
        &[]
    }

    fn is_unit(&self) -> bool {
        false
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        compiler.has_fine_detail |= !self.0.is_linear();
        compiler.colors.push(context.color);
        let formula = CompiledFormula::new(&self.0, true, compiler, context);
        Box::new(Compiled { formula, color: context.color })
    }
}

struct Compiled<'a> {
    formula: CompiledFormula<'a>,
    color: Vec3,
}

impl Op for Compiled<'_> {
    fn value(&self, point: DVec3, _: &Env) -> Value {
        let jet = Jet::constant(0.5) + self.formula.jet(point);
        Value { jet, tint: self.color.extend(1.0) * COLOR_WEIGHT }
    }

    fn values(&self, points: &[DVec3; BATCH], _: &Env) -> [f64; BATCH] {
        self.formula.values(points).map(|value| 0.5 + value)
    }

    fn range(&self, region: Region, _: &Env) -> Interval {
        Interval::point(0.5) + self.formula.range(region)
    }

    fn lipschitz(&self) -> f64 {
        self.formula.lipschitz()
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        let mut slot = vec![color_bits(self.color * COLOR_WEIGHT, COLOR_WEIGHT.into())];
        let mut body = String::new();
        let cost = self.formula.write("f", &mut body, &mut slot, writer);
        writer.part(body + "return Value(f + constant_jet(0.5), numbers(slot, 0u));", slot, cost)
    }
}
