//! Mesh files. Each reader lists the faces as the file has them, and
//! [`Polyhedron`](crate::Polyhedron) makes a solid of them.
//!
//! The parsers are our own, so that an error can name its line or byte, and a count is checked
//! against the file's length before memory is taken.

pub(super) mod obj;
pub(super) mod ply;
pub(super) mod stl;
pub(super) mod three_mf;

mod faces;
mod words;
