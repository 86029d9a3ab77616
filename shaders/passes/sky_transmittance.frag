// The optical depths that air_transmittance() reads.
#include "sky/air.glsl"

uniform vec2 size;
uniform float haze;
uniform int steps;
out vec4 result;

void main() {
    vec2 at = (gl_FragCoord.xy - 0.5) / (size - 1.0);
    float altitude = at.y * at.y * AIR_TOP, rise = mix(horizon_rise(altitude) + 1e-6, 1.0, at.x * at.x);
    float range = range_in_air(altitude, rise);
    vec3 depth = vec3(0.0);
    for (int k = 0; k < steps; k++) {
        float share = (float(k) + 0.5) / float(steps);
        depth += air_at(altitude_along(altitude, rise, range * share * share), haze).extinction * 2.0 * share;
    }
    result = vec4(depth * range / float(steps), 1.0);
}
