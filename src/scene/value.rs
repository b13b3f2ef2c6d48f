//! A scene's values as a program gives them, with no text in between.

use std::sync::Arc;

use super::built::Built;
use crate::{Error, Result};

/// The keys of a table, with their values.
pub type Keys = Vec<(String, Value)>;

/// The value of a scene's key. See [`Scene::from_keys`](super::Scene::from_keys).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Value {
    /// `true` or `false`.
    Flag(bool),
    /// A number.
    Number(f64),
    /// A word, a formula or a file's name.
    Text(String),
    /// A list.
    List(Vec<Value>),
    /// Nested lists of numbers, in one block of memory.
    Array(Array),
    /// A table.
    Table(Keys),
    /// A finished shape, where a scene's file would have the name of one.
    Shape(Arc<Built>),
}

/// An array of numbers with any number of axes, of which the last runs fastest.
#[derive(Clone, Debug)]
pub struct Array {
    pub(super) shape: Vec<usize>,
    pub(super) numbers: Vec<f64>,
}

impl Array {
    /// An array with these lengths along its axes.
    ///
    /// # Errors
    ///
    /// If there is no axis, or the count of numbers is not the product of the lengths.
    pub fn new(shape: &[usize], numbers: Vec<f64>) -> Result<Self> {
        let count = shape.iter().try_fold(1, |count: usize, side| count.checked_mul(*side));
        if shape.is_empty() || count != Some(numbers.len()) {
            let count = numbers.len();
            return Err(Error::input(format!("{count} numbers make no array of shape {shape:?}")));
        }
        Ok(Self { shape: shape.to_vec(), numbers })
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}
