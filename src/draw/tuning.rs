//! The tuning constants of pictures, which both back ends must share to draw the same.
//!
//! `shaders/tuning.wgsl` repeats them, and a test compares the two.

use glam::{Vec2, Vec3};

// Ray marching.

/// The shortest step of a ray, in pixels. More is faster, and can pass over thicker features.
pub(crate) const MIN_STEP_PIXELS: f32 = 0.7;
/// The shortest step as a fraction of the distance travelled: a few units in the last place of an
/// `f32`. With less, rounding could leave a ray where it was.
pub(crate) const MIN_RELATIVE_STEP: f32 = 4e-7;
/// The least width of a pixel near the eye, as a fraction of its width at the focus. Less resolves
/// more there, in more steps.
pub(crate) const MIN_FOOTPRINT: f32 = 0.02;
/// How far a ray goes past the wall of an empty cube, in cells. With less, rounding can keep it in
/// the cube. It must stay below the margin with which the occupancy grid is built.
pub(crate) const CELL_OVERSHOOT: f32 = 0.004;
/// About the largest second derivative of a smoothed part, times σ². More shortens the steps near
/// cuts; less can pass through a thin shell.
pub(crate) const MAX_CURVATURE: f32 = 0.4;
/// The interval, in pixels, at which the search for a peak gives up. Less finds thinner walls, in
/// more bisections.
pub(crate) const PEAK_PIXELS: f32 = 0.25;
/// The search for a peak goes on while this multiple of the slope could lift the field to ½ within
/// the interval. More misses fewer grazed rims, and searches more peaks in vain.
pub(crate) const PEAK_SLOPE_MARGIN: f32 = 2.0;
/// How closely a hit is located, in pixels. Less gives smoother depths and normals, in more steps.
pub(crate) const HIT_PIXELS: f32 = 0.0625;
/// The least share of a Newton step that is taken where a smoothed field is levelling off. Less
/// overshoots less from there, and crawls where a sum of fields is far above 1.
pub(crate) const LEAST_DAMPING: f32 = 0.3;
/// The most steps that locate one hit. Bisection alone reaches the precision of `f32` in as many.
pub(crate) const MOST_REFINEMENTS: u32 = 24;

// Triangles.

/// How far past its edges a triangle is hit, in barycentric coordinates. With less, rounding opens
/// cracks between triangles; more fattens silhouettes.
pub(crate) const TRIANGLE_OVERLAP: f32 = 2e-4;

// Shadows.

/// The tangent of the key light's angular radius. More gives softer shadows, in which the separate
/// rays show sooner.
pub(crate) const KEY_SPREAD: f32 = 0.16;
/// No ray is cast to the key light where its cosine with the normal is below this. With less,
/// grazing rays hit their own surface; more loses shadows on dim faces.
pub(crate) const KEY_MIN_COSINE: f32 = 0.05;
/// How far above the surface a shadow ray starts, in pixels. With less, surfaces shadow themselves;
/// more detaches contact shadows.
pub(crate) const SHADOW_BIAS_PIXELS: f32 = 0.75;
/// How many times longer a shadow ray's steps are than a camera ray's. More is faster, and lets light
/// through thicker walls.
pub(crate) const SHADOW_STRIDES: f32 = 1.8;
/// The width of a shadow ray, in pixels. More takes longer steps, and lets light through thicker
/// parts.
pub(crate) const SHADOW_FOOTPRINT: f32 = 2.0;
/// A sky ray points along this multiple of the normal plus a unit vector. 1 gives the cosine law
/// exactly; more keeps rays further off their own surface.
pub(crate) const SKY_NORMAL_WEIGHT: f32 = 1.02;
/// The scale of the ground's sky rays, as a fraction of the solid's diagonal. With more, distant
/// parts mottle the ground with a faint shadow for each direction.
pub(crate) const GROUND_RAY_LENGTH: f32 = 0.3;
/// Scatters the lengths of those rays, so that length does not follow direction. Any large number
/// that is far from whole would do.
pub(crate) const GROUND_RAY_SHUFFLE: f32 = 39.55;
/// The radius, in pixels, of the tent filter over the shadow rays' results. 7 weighs all 8 × 8
/// directions equally: less leaves a pattern, and more blurs the shadows.
pub(crate) const BLUR_RADIUS: u32 = 7;
/// The radius of the last pass along rows. More removes more streaks beside edges, and widens the
/// margin of a block.
pub(crate) const STREAK_RADIUS: u32 = 3;
/// The blur ignores surfaces this many pixels off the pixel's tangent plane. More bleeds shadows
/// across steps; less leaves noise on curved surfaces.
pub(crate) const BLUR_PLANE_PIXELS: f32 = 6.0;
/// The weight of the sky's visibility in the key light's, which decides it where no ray was cast to
/// the light. It is one step of a byte; more would lighten shadows.
pub(crate) const KEY_FALLBACK_WEIGHT: f32 = 0.004;

// Anti-aliasing.

/// The rays along each side of an edge pixel. More gives smoother edges, at the square of the cost.
pub(crate) const EDGE_SAMPLES: u32 = 4;
/// Neighbouring pixels have an edge between them if the cosine between their normals is below this.
/// More supersamples gentler creases, and more pixels.
pub(crate) const EDGE_COSINE: f32 = 0.96;
/// They also have if one is this many pixels off the other's tangent plane. Less supersamples
/// shallower steps.
pub(crate) const EDGE_PLANE_PIXELS: f32 = 0.5;
/// They also have if their linear colours are this far apart. Less supersamples fainter borders.
pub(crate) const EDGE_COLOR_DISTANCE: f32 = 0.06;
/// How much better a neighbour must match a sample to lend it its shadow. With less, rounding
/// decides ties; more keeps worse matches.
pub(crate) const NEIGHBOUR_MARGIN: f32 = 0.01;

// Shading. These trade only looks.

/// The key light: warm, and the only one with a sharp shadow.
pub(crate) const KEY_COLOR: Vec3 = Vec3::new(0.74, 0.71, 0.66);
/// The fill light, which is cool. More flattens the shape; less loses its dark side.
pub(crate) const FILL_COLOR: Vec3 = Vec3::new(0.17, 0.19, 0.22);
/// The ambient light on an upright face.
pub(crate) const SKY_COLOR: Vec3 = Vec3::new(0.27, 0.28, 0.3);
/// How much more of that falls on a face that looks up. More tells tops from sides in shadow.
pub(crate) const SKY_GRADIENT: f32 = 0.35;
/// How much the key light fades along the solid's diagonal. With none, a flat face is one flat
/// colour.
pub(crate) const KEY_FALLOFF: f32 = 0.8;
/// The ambient light that is always there, and that which occlusion can take away. More of the
/// first lightens crevices.
pub(crate) const AMBIENT_OCCLUSION: Vec2 = Vec2::new(0.2, 0.8);
/// The strength of the Blinn-Phong highlight.
pub(crate) const SPECULAR: f32 = 0.3;
/// Its exponent. More gives a smaller highlight, which aliases sooner.
pub(crate) const SHININESS: f32 = 48.0;
/// White light added everywhere, and at grazing angles. More shows the form of black solids, and
/// washes out colours.
pub(crate) const SHEEN: Vec2 = Vec2::new(0.008, 0.14);
/// Radiance above the first number is compressed into a range of the second. A lower start clips
/// less, and dulls bright colours.
pub(crate) const HIGHLIGHT_ROLL_OFF: Vec2 = Vec2::new(0.8, 0.2);
/// How much the ground darkens where it sees no sky, and no key light.
pub(crate) const GROUND_SHADOW: Vec2 = Vec2::new(0.64, 0.35);
/// Where those two shadows have faded out, as fractions of `shadow_reach`. The sky's ends sooner
/// because its separate directions show far out.
pub(crate) const GROUND_SHADOW_REACH: Vec2 = Vec2::new(0.5, 1.0);
/// The range of greys in a picture of depth. Below 1, the farthest point differs from the
/// background.
pub(crate) const DEPTH_CONTRAST: f32 = 0.9;

// 2D pictures. These trade only looks.

/// The opacity of the white boundary over a colour map.
pub(crate) const BOUNDARY_OPACITY: f32 = 0.8;
/// The opacity of the fill under level curves.
pub(crate) const INTERIOR_OPACITY: f32 = 0.1;
/// The part of the colour map that level curves use. The rest is too pale for a light background.
pub(crate) const LEVEL_RAMP_SPAN: f32 = 0.7;
