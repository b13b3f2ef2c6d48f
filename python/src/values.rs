//! Python's objects as the values of a scene's keys.

use numpy::{PyArrayDyn, PyArrayMethods, PyUntypedArrayMethods};
use polyfield::scene::{Array, Keys, Value};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyList, PyString};

use crate::messages::exception;
use crate::shape::Shape;

/// A table as `polyfield._values.table` gives it.
pub fn keys(table: &Bound<'_, PyDict>) -> PyResult<Keys> {
    table.iter().map(|(key, item)| Ok((key.extract()?, value(&item)?))).collect()
}

fn value(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    Ok(if let Ok(flag) = object.cast::<PyBool>() {
        Value::Flag(flag.is_true())
    } else if object.is_instance_of::<PyString>() {
        Value::Text(object.extract()?)
    } else if let Ok(shape) = object.cast::<Shape>() {
        Value::Shape(shape.get().0.clone())
    } else if let Ok(list) = object.cast::<PyList>() {
        Value::List(list.iter().map(|item| value(&item)).collect::<PyResult<_>>()?)
    } else if let Ok(table) = object.cast::<PyDict>() {
        Value::Table(keys(table)?)
    } else if let Ok(array) = object.cast::<PyArrayDyn<f64>>() {
        let numbers = Array::new(array.shape(), array.to_vec()?);
        Value::Array(numbers.map_err(|error| exception(object.py(), &error))?)
    } else {
        Value::Number(object.extract()?)
    })
}
