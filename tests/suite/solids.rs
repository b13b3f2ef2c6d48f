//! Morphs, sweeps and surfaces, against closed forms.
