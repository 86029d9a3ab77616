// Light of the second and all higher orders, as a geometric series (Hillaire 2020, 5.5).
#include "sky/scattering.glsl"

uniform vec2 size;
uniform float haze;
uniform sampler2D transmittance;
out vec4 result;

void main() {
    const int DIRECTIONS = 48;
    vec2 at = (gl_FragCoord.xy - 0.5) / (size - 1.0);
    float rise = 2.0 * at.x - 1.0, altitude = clamp(at.y * at.y * AIR_TOP, 1.0, AIR_TOP - 10.0);
    vec3 sun = vec3(sqrt(max(1.0 - rise * rise, 0.0)), 0.0, rise), second = vec3(0.0), recycled = vec3(0.0);
    for (int k = 0; k < DIRECTIONS; k++) {
        vec3 direction = spiral_direction(k, DIRECTIONS);
        Scattered ray = scatter_to_end(transmittance, transmittance, 0.0, haze, altitude, direction, sun, 14);
        second += ray.radiance / float(DIRECTIONS);
        recycled += ray.recycled / float(DIRECTIONS);
    }
    result = vec4(second / (1.0 - recycled), 1.0);
}
