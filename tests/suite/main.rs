//! All integration tests, in one binary because each binary links wgpu anew.

mod import;
mod import_dxf;
mod import_fuzz;
mod import_maps;
mod import_stacks;
mod import_svg;
