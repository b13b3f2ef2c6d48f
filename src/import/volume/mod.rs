//! Arrays of voxels or pixels, from NumPy, NIfTI and NRRD files.
//!
//! Each format reads its header into an [`array::Array`], whose values stay as the file stores them. Those
//! are then streamed once to find the runs that are inside, after a pass or two to choose a level or
//! labels if none were given. So memory follows the surface, even for a packed file.

mod array;
mod census;
mod inside;
pub(super) mod nifti;
pub(super) mod npy;
pub(super) mod nrrd;
mod samples;

pub(super) use array::drawing;
pub(super) use inside::Inside;
pub(super) use samples::{Encoding, Number, Samples};
