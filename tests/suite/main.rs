//! All integration tests, in one binary because each binary links wgpu anew.

mod import;
mod import_maps;
mod import_svg;
