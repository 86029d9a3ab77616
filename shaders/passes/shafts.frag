// Fills the textures of clouds/shafts.glsl. The outer texels lie on the frame's edges, so cube faces agree.
#include "clouds/shadow.glsl"
#include "clouds/shafts.glsl"
#include "view/ray.glsl"

uniform vec2 size;
uniform vec2 frame;
uniform int shaft_steps;  // in each slice
layout(location = 0) out vec4 near;
layout(location = 1) out vec4 middle;
layout(location = 2) out vec4 far;

float total = 0.0, lost = 0.0, start = 0.0;

float loss_to(vec3 direction, float slice) {
    // In the shade of a small cloud, the sky and the cloud itself still light the air.
    const float AMBIENT = 0.42;
    float end = shaft_range(slice), lit = 0.0;
    int k = 0;
    do {
        vec3 point = ray_point(direction, mix(start, end, (float(k) + 0.5) / float(shaft_steps)));
        vec2 layers = layer_shadow(point, -1, 0.0);
        float beam = layers.x * placed_shadow(point, dot(point - shadow_centre, sun), 0.0);
        float diffused = 1.8 * max(sun.z, 0.0) * max(layers.y - layers.x, 0.0);
        lit += min(mix(beam, 0.12 + 0.88 * layers.y, AMBIENT) + diffused, 1.0) / float(shaft_steps);
    } while (++k < shaft_steps);
    float light = max(through_haze(vec3(0.0), direction, end).g, total);
    lost += (light - total) * (1.0 - lit);
    total = light;
    start = end;
    return lost / max(total, 1e-20);
}

void main() {
    vec3 direction = pixel_ray((gl_FragCoord.xy - 0.5) / (size - 1.0) * frame - tile_corner);
    near = middle = far = vec4(0.0);
    for (int k = 0; k < 12; k++) {
        float loss = loss_to(direction, float(k));
        near += loss * vec4(equal(ivec4(0, 1, 2, 3), ivec4(k)));
        middle += loss * vec4(equal(ivec4(4, 5, 6, 7), ivec4(k)));
        far += loss * vec4(equal(ivec4(8, 9, 10, 11), ivec4(k)));
    }
}
