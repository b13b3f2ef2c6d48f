//! What a kind of shape compiles to, and the tools that it compiles with.
//!
//! A field is a tree of shapes. Before it is evaluated, each shape turns itself into an [`Op`] with
//! the help of a [`Compiler`]: transforms and colours are folded into the leaves, and each outline
//! is planned as edge lists or a table. An `Op` then answers three questions: its value at a point,
//! its range over a box, and its WGSL, which it gives to a [`ShaderWriter`]. An op of many steps
//! keeps only those that matter in each of its [`Cells`].
//!
//! The kinds themselves are in [`crate::model::kinds`], and [`crate::program`] runs the result.

mod cells;
mod compiler;
mod cost;
mod op;
mod shader;
pub(crate) mod wgsl;

pub(crate) use cells::{Cells, Pruner};
pub(crate) use compiler::{Compiler, Context};
pub(crate) use cost::ShaderCost;
pub(crate) use op::{BATCH, Env, Op, Region, Value, coordinates};
pub(crate) use shader::{GeneratedShader, ShaderPart, ShaderWriter, color_bits};
