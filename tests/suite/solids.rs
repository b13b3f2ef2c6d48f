//! Morphs, sweeps and surfaces, against closed forms.

mod morphs;
mod probes;
mod sections;
mod surfaces;
mod sweeps;
