//! All integration tests, in one binary because each binary links wgpu anew.
