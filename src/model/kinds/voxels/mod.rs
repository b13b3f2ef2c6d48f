//! A mask or a label map, smoothed by the PSP basis with each voxel a cell (2011, section 8).

mod sum;

use glam::{DAffine3, DVec3, Vec3};

use super::bricked::Bricked;
use super::painted::Repainted;
use crate::bricks::{Bricks, Lattice, LazyBricks};
use crate::color::categorical;
use crate::compile::{Compiler, Context, Op};
use crate::flatten::rescaled;
use crate::model::bounds::Bounds;
use crate::model::field::{Extent, Field, Kind};
use crate::tables::Purpose;
use crate::{Color, Error, Result, Smoothing, Volume};
use sum::Sum;

/// Pictures and meshes sum the voxels themselves if bricks would be more than this many. That happens
/// for a small radius, at which the sum is short, and for a very large surface. More takes more memory.
const MOST_BRICKS: f64 = 4e5;

#[derive(Debug)]
pub(crate) struct Voxels {
    pub volume: Volume,
    /// Along the grid's axes, in the world's units.
    pub smoothings: [Smoothing; 3],
    /// The colour of each label, if there are several.
    pub colors: Vec<Color>,
    linear_colors: Vec<Vec3>,
    /// The smoothings in voxels.
    in_voxels: [Smoothing; 3],
    lattice: Option<Lattice>,
    bricks: LazyBricks,
}

impl Field {
    /// Smoothed voxels: Σ B(x) B(y) B(z) over those that are inside, with a smoothing along each of
    /// the grid's axes. The radii are in the world's units, and [`Volume::default_radii`] suit most.
    ///
    /// Several labels are one solid with no gaps between them, in which each has a colour.
    ///
    /// # Errors
    /// If a radius is out of range once it is divided by the voxels' spacing.
    pub fn volume(volume: &Volume, smoothings: [Smoothing; 3]) -> Result<Self> {
        if smoothings.contains(&Smoothing::NONE) {
            return Err(Error::input("a volume needs a radius above 0"));
        }
        let spacing = volume.spacing();
        let [x, y, z] = [0, 1, 2].map(|axis| smoothings[axis].scaled(spacing[axis].recip()));
        let in_voxels = [x?, y?, z?];
        let size = DVec3::from(volume.rows().size.map(|side| side as f64));
        let lattice = Lattice::new([DVec3::ZERO, size], in_voxels);
        let density = lattice.density;
        let area = (volume.face_counts() / density * density.element_product()).length();
        let count = Some(volume.labels().len()).filter(|count| *count > 1).unwrap_or(0);
        let colors = categorical(count);
        let kind = Voxels {
            volume: volume.clone(),
            smoothings,
            linear_colors: colors.iter().map(|color| color.linear()).collect(),
            colors,
            in_voxels,
            lattice: Some(lattice).filter(|lattice| lattice.brick_estimate(area) <= MOST_BRICKS),
            bricks: LazyBricks::default(),
        };
        let [min, max] = volume.corners();
        let margin = volume.to_world.matrix3.abs() * DVec3::from(in_voxels.map(Smoothing::radius));
        Self::from_kind(kind, Extent::new(3, Bounds { min, max }, margin))
    }
}

impl Kind for Voxels {
    fn children(&self) -> &[Field] {
        &[]
    }

    fn is_unit(&self) -> bool {
        true
    }

    fn nonzero_box(&self, support: Bounds) -> Bounds {
        support
    }

    fn compile<'a>(&'a self, compiler: &mut Compiler, context: Context) -> Box<dyn Op + 'a> {
        let (color, label_colors) = (context.color, &self.linear_colors[..]);
        self.smoothings.iter().for_each(|own| compiler.note_smoothing(*own, context));
        compiler.colors.extend(label_colors);
        compiler.colors.extend(label_colors.is_empty().then_some(color));
        let DAffine3 { matrix3, translation } = self.volume.to_world;
        let frame = DAffine3::from_mat3(matrix3.inverse())
            * rescaled(&context.frame, translation, DVec3::ONE);
        let (rows, smoothings) = (self.volume.rows(), self.in_voxels);
        let sum = Box::new(Sum { frame, rows, smoothings, label_colors, color });
        let is_exact = matches!(compiler.purpose(), Purpose::Points | Purpose::Samples { .. });
        let Some(lattice) = self.lattice.as_ref().filter(|_| !is_exact) else { return sum };
        let bricks = self.bricks.get(|| Bricks::of_voxels(rows, lattice));
        let bricked = Box::new(Bricked::new(bricks, lattice, &frame, color));
        if self.colors.is_empty() {
            bricked
        } else {
            Box::new(Repainted { shape: bricked, paint: sum })
        }
    }

    fn smoothing(&self) -> Option<Smoothing> {
        Some(self.smoothings[0])
    }
}
