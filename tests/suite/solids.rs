//! Morphs, sweeps and surfaces, against closed forms.

mod morphs;
mod probes;
mod surfaces;
mod sweeps;
