//! A field in a colour. It compiles to nothing: the leaves below it take the colour.

use crate::compile::{Compiler, Context, Op};
use crate::model::bounds::Bounds;
use crate::model::field::{Field, Kind};
use crate::{Color, Result};

#[derive(Debug)]
pub(crate) struct Colored {
    pub color: Color,
    pub field: Field,
}

impl Field {
    /// The field in a colour. Parts that have their own keep it.
    ///
    /// # Errors
    /// If the result is past the limits on a shape's size or depth.
    pub fn colored(&self, color: Color) -> Result<Self> {
        Self::from_kind(Colored { color, field: self.clone() }, self.extent())
    }
}

impl Colored {
    /// What the field inside inherits.
    pub(super) fn inner(&self, context: Context) -> Context {
        Context { color: self.color.linear(), ..context }
    }
}

impl Kind for Colored {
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
        self.field.nonzero_box()
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        self.field.compile(compiler, self.inner(context))
    }
}
