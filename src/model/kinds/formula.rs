//! A formula f as the field ½ + f.

use std::fmt::Write;

use glam::{DAffine3, DVec3, Vec3};

use crate::compile::{
    Compiler, Context, Env, Op, Region, ShaderCost, ShaderPart, ShaderWriter, Value, color_bits,
    coordinates,
};
use crate::flatten::{Vec4Bits, frame_bits};
use crate::math::{Interval, Jet};
use crate::model::bounds::Bounds;
use crate::model::field::{Extent, Field, Kind};
use crate::model::formula::{Formula, Step};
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
        Box::new(Compiled { frame: context.frame, formula: &self.0, color: context.color })
    }
}

struct Compiled<'a> {
    frame: DAffine3,
    formula: &'a Formula,
    color: Vec3,
}

impl Op for Compiled<'_> {
    fn value(&self, point: DVec3, _: &Env) -> Value {
        let jet = Jet::constant(0.5) + self.formula.evaluate(&coordinates(&self.frame, point));
        Value { jet, tint: self.color.extend(1.0) * COLOR_WEIGHT }
    }

    fn range(&self, region: Region, _: &Env) -> Interval {
        Interval::point(0.5) + self.formula.evaluate(&region.through(&self.frame).sides())
    }

    fn shader(&self, writer: &mut ShaderWriter) -> ShaderPart {
        writer.include("#import formula");
        let mut slot = frame_bits(&self.frame).to_vec();
        slot.push(color_bits(self.color * COLOR_WEIGHT, COLOR_WEIGHT.into()));
        let mut body = String::from("let variables = formula_variables(slot, point);\n");
        let result = write_formula(&mut body, &mut slot, "f", self.formula);
        _ = write!(body, "return Value({result} + constant_jet(0.5), numbers(slot, FRAME));");
        writer.part(body, slot, ShaderCost::formula(self.formula.steps().len()))
    }
}

/// Writes each step of a formula as a `let` whose name starts with `name`, and returns the name of
/// the result. The variables are the columns of `variables`, and the numbers go in `slot`.
pub(super) fn write_formula(
    body: &mut String,
    slot: &mut Vec<Vec4Bits>,
    name: &str,
    formula: &Formula,
) -> String {
    let mut numbers = 0;
    for (index, step) in formula.steps().iter().enumerate() {
        let value = match step {
            Step::Number(value) => {
                if numbers % 4 == 0 {
                    slot.push(Vec4Bits::default());
                }
                let (quad, lane) = (slot.len() - 1, numbers % 4);
                slot[quad][lane] = (*value as f32).to_bits();
                numbers += 1;
                format!("constant_jet(numbers(slot, {quad}u)[{lane}])")
            }
            Step::Variable(axis) => format!("variables[{axis}]"),
            Step::Unary(operation, a) => format!("formula_{operation:?}({name}{a})").to_lowercase(),
            Step::Binary(operation, a, b) => {
                format!("formula_{operation:?}({name}{a}, {name}{b})").to_lowercase()
            }
        };
        _ = writeln!(body, "let {name}{index} = {value};");
    }
    format!("{name}{}", formula.steps().len() - 1)
}
