// Irradiance by altitude: from the sun in row 0, and from the sky onto level ground in row 1.
#include "sky/scattering.glsl"

uniform vec2 size;
uniform float haze;
uniform vec3 sun;
uniform sampler2D transmittance;
uniform sampler2D multiple;
out vec4 result;

void main() {
    const int DIRECTIONS = 128;
    float altitude = max((gl_FragCoord.x - 0.5) / (size.x - 1.0) * DAYLIGHT_TOP, 1.0);
    vec3 sky = vec3(0.0);
    for (int k = 0; k < DIRECTIONS / 2; k++) {
        vec3 direction = spiral_direction(k, DIRECTIONS);
        sky += direction.z * scatter_to_end(transmittance, multiple, 1.0, haze, altitude, direction, sun, 14).radiance;
    }
    result = vec4(gl_FragCoord.y < 1.0 ? sun_transmittance(transmittance, altitude, sun.z) : sky * 4.0 * PI / float(DIRECTIONS), 1.0);
}
