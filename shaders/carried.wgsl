// A profile on a path, as sweeps and helices use it. src/model/kinds/carried.rs is the same on the CPU.

#import scene

// `at` holds the jets of the profile's three coordinates, and `weight` ends the solid.
fn carried(profile: Value, at: mat3x4f, weight: vec4f, is_sharp: bool) -> Value {
    let jet = vec4f((at * profile.jet.xyz).xyz, profile.jet.w);
    if is_sharp {
        return Value(select(jet, weight, weight.w < jet.w), profile.tint);
    }
    return Value(jet_product(jet, weight), profile.tint * abs(weight.w));
}
