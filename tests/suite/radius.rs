//! The default radius, and what a radius loses.
