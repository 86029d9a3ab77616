// The air between the camera and a point, by direction and range. Slices lie one above the other.
// Dividing by the range makes both tables so smooth that a few slices serve from 1 m to 500 km.
#include "sky/scattering.glsl"

uniform vec3 size;
uniform float haze;
uniform float table_altitude;
uniform vec3 sun;
uniform sampler2D transmittance;
uniform sampler2D multiple;
layout(location = 0) out vec4 light;
layout(location = 1) out vec4 depth;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec3 at = vec3(pixel.x, pixel.y % int(size.y), pixel.y / int(size.y)) / (size - 1.0);
    float range = max(at.z * at.z * AERIAL_RANGE, 1.0);
    vec3 direction = view_direction(at.xy, table_altitude), turned = vec3(length(sun.xy), 0.0, sun.z);
    Scattered ray = scatter(transmittance, multiple, 1.0, haze, table_altitude, direction, turned, range, 7);
    light = vec4(ray.radiance / range, 1.0);
    depth = vec4(ray.optical_depth / range, 1.0);
}
