// Light of the second and all higher orders, as a geometric series (Hillaire 2020, 5.5).
#include "sky/scattering.glsl"

uniform vec2 size;
uniform float haze;
uniform sampler2D transmittance;
uniform int steps;
out vec4 result;

void main() {
    const int TURNS = 4, RINGS = 32;  // which crowd at the horizon, where twilight comes from
    vec2 at = (gl_FragCoord.xy - 0.5) / (size - 1.0);
    float root = mix(-NIGHT_ROOT, 1.0, at.x), rise = root * abs(root);
    float altitude = clamp(at.y * at.y * AIR_TOP, 1.0, AIR_TOP - 10.0), horizon = horizon_rise(altitude);
    vec3 sun = vec3(sqrt(max(1.0 - rise * rise, 0.0)), 0.0, rise), second = vec3(0.0), recycled = vec3(0.0);
    for (int k = 0; k < TURNS * RINGS; k++) {
        float height = (2.0 * float(k / TURNS) + 1.0) / float(RINGS) - 1.0, turn = PI * (float(k % TURNS) + 0.5) / float(TURNS);
        float up = mix(horizon, sign(height), height * height);
        float share = 2.0 * abs(height * (sign(height) - horizon)) / float(TURNS * RINGS);
        vec3 direction = vec3(vec2(cos(turn), sin(turn)) * sqrt(1.0 - up * up), up);
        Scattered ray = scatter_to_end(transmittance, transmittance, true, haze, altitude, direction, sun, height < 0.0, steps);
        second += share * ray.radiance;
        recycled += share * ray.recycled;
    }
    result = vec4(log(second / (1.0 - recycled) + 1e-14), 1.0);
}
