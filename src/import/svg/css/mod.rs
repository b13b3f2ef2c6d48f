//! The CSS of an SVG file, of which `usvg` knows only a small part.
//!
//! Each module uses only those before it:
//!
//! | module | its job |
//! | --- | --- |
//! | `tokens` | Text to a tree of tokens. |
//! | `numeric`, `variables`, `color` | Lengths, angles and `calc()`; `var()`; colours. |
//! | `transform`, `shape` | Values that are laid out against a reference box. |
//! | `properties` | The table of properties, and the plain form of each value. |
//! | `declaration` | `name: value`, and shorthands. |
//! | `selector`, `matcher`, `condition` | Which elements a rule applies to, and whether it does at all. |
//! | `sheet` | Rules, nested rules and at-rules. |
//! | `cascade` | The winning value of each property of an element. |

pub(super) mod cascade;
mod color;
mod condition;
mod declaration;
mod matcher;
pub(super) mod numeric;
pub(super) mod properties;
mod selector;
pub(super) mod shape;
pub(super) mod sheet;
pub(super) mod tokens;
pub(super) mod transform;
mod variables;
