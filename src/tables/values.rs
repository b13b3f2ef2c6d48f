//! A leaf's field, as edge lists or as a table.

use super::table::Table;
use crate::flatten::Tiles;

pub(crate) enum Values {
    Exact(Tiles),
    Table(Table),
}
