//! Small helpers that know nothing of shapes.

pub(crate) mod box_tree;
pub(crate) mod digits;
pub(crate) mod disjoint_sets;
pub(crate) mod lru;
pub(crate) mod phrases;
pub(crate) mod sequence;
