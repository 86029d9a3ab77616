// One layer's channel of the map that clouds/shadow.glsl reads.
#include "clouds/layer.glsl"
#include "clouds/shadow.glsl"

uniform vec2 size;
uniform int layer;
out vec4 result;

void main() {
    const int STEPS = 6;
    vec2 position = layer_map_place.xy + shadow_across(gl_FragCoord.xy / size, layer_map_place.zz);
    float rise = (layer_tops[layer] - layer_bases[layer]) / float(STEPS), depth = 0.0;
    // Under a low sun the steps would lie too far apart to make one shadow, so they are taken steeper.
    vec3 stride = vec3(sun.xy / max(sun.z, 0.3), 1.0) * rise, point = vec3(position, layer_bases[layer] + 0.35 * float(STEPS) * rise);
    for (int k = 0; k < STEPS; k++) depth += layer_stretch(point + stride * (float(k) + 0.4 - 0.35 * float(STEPS)), length(stride), rise);
    result = vec4(equal(ivec4(0, 1, 2, 3), ivec4(layer))) * DIFFUSION * depth / (1.0 + DIFFUSION * depth);
}
