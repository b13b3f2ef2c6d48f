// A smooth threshold of another field at ½.

#import scene
#import step

// H(gain (a - ½)): the same shape, as a field within [0, 1].
fn stepped(a: Value, gain: f32, degree: u32) -> Value {
    let height = smooth_step(degree, clamp(a.jet.w - 0.5, -16.0 / gain, 16.0 / gain) * gain);
    return Value(vec4f(a.jet.xyz * (height.y * gain), height.x), a.tint / max(a.tint.w, 1e-12) * height.x);
}
