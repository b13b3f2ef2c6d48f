// The tuning constants of pictures. src/draw/tuning.rs has the same, with what each one trades.

// Ray marching.
const MIN_STEP_PIXELS: f32 = 0.7;
const MIN_RELATIVE_STEP: f32 = 4e-7;
const MIN_FOOTPRINT: f32 = 0.02;
const CELL_OVERSHOOT: f32 = 0.004;
const MAX_CURVATURE: f32 = 0.4;
const PEAK_PIXELS: f32 = 0.25;
const PEAK_SLOPE_MARGIN: f32 = 2.0;
const HIT_PIXELS: f32 = 0.0625;
const LEAST_DAMPING: f32 = 0.3;
const MOST_REFINEMENTS: u32 = 24u;

// Triangles.
const TRIANGLE_OVERLAP: f32 = 2e-4;

// Shadows.
const KEY_SPREAD: f32 = 0.16;
const KEY_MIN_COSINE: f32 = 0.05;
const SHADOW_BIAS_PIXELS: f32 = 0.75;
const SHADOW_STRIDES: f32 = 1.8;
const SHADOW_FOOTPRINT: f32 = 2.0;
const SKY_NORMAL_WEIGHT: f32 = 1.02;
const GROUND_RAY_LENGTH: f32 = 0.3;
const GROUND_RAY_SHUFFLE: f32 = 39.55;
const BLUR_RADIUS: u32 = 7u;
const STREAK_RADIUS: u32 = 3u;
const BLUR_PLANE_PIXELS: f32 = 6.0;
const KEY_FALLBACK_WEIGHT: f32 = 0.004;

// Anti-aliasing.
const EDGE_SAMPLES: u32 = 4u;
const EDGE_COSINE: f32 = 0.96;
const EDGE_PLANE_PIXELS: f32 = 0.5;
const EDGE_COLOR_DISTANCE: f32 = 0.06;
const NEIGHBOUR_MARGIN: f32 = 0.01;

// Shading.
const KEY_COLOR: vec3f = vec3f(0.74, 0.71, 0.66);
const FILL_COLOR: vec3f = vec3f(0.17, 0.19, 0.22);
const SKY_COLOR: vec3f = vec3f(0.27, 0.28, 0.3);
const SKY_GRADIENT: f32 = 0.35;
const KEY_FALLOFF: f32 = 0.8;
const AMBIENT_OCCLUSION: vec2f = vec2f(0.2, 0.8);
const SPECULAR: f32 = 0.3;
const SHININESS: f32 = 48.0;
const SHEEN: vec2f = vec2f(0.008, 0.14);
const HIGHLIGHT_ROLL_OFF: vec2f = vec2f(0.8, 0.2);
const GROUND_SHADOW: vec2f = vec2f(0.64, 0.35);
const GROUND_SHADOW_REACH: vec2f = vec2f(0.5, 1.0);
const DEPTH_CONTRAST: f32 = 0.9;

// 2D pictures.
const BOUNDARY_OPACITY: f32 = 0.8;
const INTERIOR_OPACITY: f32 = 0.1;
const LEVEL_RAMP_SPAN: f32 = 0.7;
