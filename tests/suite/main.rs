//! All integration tests, in one binary because each binary links wgpu anew.

mod colors;
#[cfg(feature = "cli")]
mod commands;
mod common;
mod devices;
mod docs;
mod exact_sizes;
mod export_audit;
mod export_command;
mod export_fitted;
mod export_formats;
mod export_meshes;
mod export_outlines;
mod extremes;
mod files;
mod import;
mod import_dxf;
mod import_fuzz;
mod import_images;
mod import_maps;
mod import_meshes;
mod import_stacks;
mod import_svg;
mod import_text;
mod import_volumes;
mod labels;
mod library;
mod limits;
mod mesh_repair;
mod oracle;
mod outlines;
mod pictures;
mod polyhedra;
mod properties;
mod pruning;
mod radius;
#[cfg(feature = "cli")]
mod recipes;
mod released;
mod scenes;
mod sizing;
mod snapshots;
mod solids;
mod splines;
mod splines_claims;
mod splines_domains;
mod splines_output;
mod splines_pieces;
mod splines_scenes;
mod splines_surfaces;
mod splines_xfig;
mod textures;
mod types;
mod unit_fields;
#[cfg(all(feature = "cli", feature = "viewer", target_os = "linux"))]
mod viewer;
#[cfg(all(feature = "cli", feature = "viewer", target_os = "linux"))]
mod viewer_display;
#[cfg(all(feature = "cli", feature = "viewer", target_os = "linux"))]
mod viewer_files;
#[cfg(all(feature = "cli", feature = "viewer", target_os = "linux"))]
mod viewer_motion;
mod voxels;
