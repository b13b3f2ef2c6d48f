//! A field scaled, turned and moved. It compiles to nothing: the leaves below it take the transform.

use glam::{DAffine3, DMat3, DVec3};

use crate::compile::{Compiler, Context, Op};
use crate::flatten::rescaled;
use crate::model::bounds::Bounds;
use crate::model::field::{Extent, Field, Kind};
use crate::model::transform::{Transform, direction};
use crate::{Error, Result};

/// The field at `inward` (point − `origin`). Subtracting first keeps the digits of map coordinates.
#[derive(Debug)]
pub(crate) struct Moved {
    pub origin: DVec3,
    pub inward: DMat3,
    pub field: Field,
}

impl Field {
    /// The field scaled, turned and moved. Its smoothing is scaled and turned with it.
    ///
    /// # Errors
    /// If a scale is 0, a number is not finite, a 2D shape would leave its plane, or the result is
    /// past the limits on a shape's size or depth.
    pub fn transformed(&self, transform: &Transform) -> Result<Self> {
        if self.extent().dimension == Some(2) && !transform.is_planar() {
            return Err(Error::input("a 2D shape can only turn about z and move in x and y"));
        }
        let dimension = if transform.is_planar() { self.extent().dimension } else { Some(3) };
        self.moved(transform.affine()?, dimension)
    }

    /// The field with each of its points taken to where `outward` maps it.
    pub(crate) fn moved(&self, outward: DAffine3, dimension: Option<usize>) -> Result<Self> {
        let extent =
            Extent { dimension, ..self.extent().map(|bounds| bounds.transformed(&outward)) };
        let (origin, inward) = (outward.translation, outward.matrix3.inverse());
        Self::from_kind(Moved { origin, inward, field: self.clone() }, extent)
    }

    /// The solid turned so that its z runs along `axis`.
    pub(super) fn along(self, axis: [f64; 3]) -> Result<Self> {
        let z = direction("the axis", axis)?;
        if z == DVec3::Z {
            return Ok(self);
        }
        let (x, y) = z.any_orthonormal_pair();
        self.moved(DAffine3::from_mat3(DMat3::from_cols(x, y, z)), Some(3))
    }
}

impl Moved {
    /// The map from the field's own coordinates to where it is put.
    pub(crate) fn outward(&self) -> DAffine3 {
        DAffine3::from_mat3_translation(self.inward.inverse(), self.origin)
    }

    /// What the field inside inherits.
    pub(super) fn inner(&self, context: Context) -> Context {
        let Self { origin, inward, field } = self;
        let then_inward =
            |frame| DAffine3::from_mat3(*inward) * rescaled(frame, *origin, DVec3::ONE);
        let rows = inward.transpose().to_cols_array_2d().map(|row| DVec3::from(row).length());
        let stretch = rows[..field.dimension()].iter().copied().fold(0.0, f64::max);
        Context {
            frame: then_inward(&context.frame),
            scale: context.scale * stretch,
            domain: context.domain.map(|domain| domain.through(&then_inward(&DAffine3::IDENTITY))),
            ..context
        }
    }
}

impl Kind for Moved {
    fn children(&self) -> &[Field] {
        std::slice::from_ref(&self.field)
    }

    fn is_unit(&self) -> bool {
        self.field.is_unit()
    }

    fn keeps_points(&self) -> bool {
        true
    }

    fn nonzero_box(&self, _: Bounds) -> Bounds {
        self.field.nonzero_box().transformed(&self.outward())
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        self.field.compile(compiler, self.inner(context))
    }

    fn finite_part(&self) -> Bounds {
        self.field.finite_part().transformed(&self.outward())
    }
}
