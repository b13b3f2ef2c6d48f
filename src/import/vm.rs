//! The text tapes of fidget's and libfive's models, as formulas.

use super::content::{Content, Imported};
use super::options::Options;
use super::reading::Reading;
use crate::{Formula, Result, files};

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Imported> {
    let formula = Formula::from_vm(&files::with_plain_line_ends(&files::decode(bytes)))?;
    Reading::new(options).finish(Some(Content::Formula(formula)))
}
