// Irradiance by altitude: from the sun in row 0, and from the sky onto level ground in row 1.
#include "sky/scattering.glsl"

uniform vec2 size;
uniform float haze;
uniform vec3 sun;  // over the x axis
uniform sampler2D transmittance;
uniform sampler2D multiple;
uniform int steps;
out vec4 result;

void main() {
    const int TURNS = 6, RINGS = 12;
    float altitude = max((gl_FragCoord.x - 0.5) / (size.x - 1.0) * DAYLIGHT_TOP, 1.0);
    vec3 sky = vec3(0.0);
    for (int k = 0; k <= TURNS * RINGS; k++) {
        float tilt = 0.5 * PI * (float(k / TURNS) + 0.5) / float(RINGS), turn = PI * (float(k % TURNS) + 0.5) / float(TURNS);
        bool sunward = k == TURNS * RINGS;  // one more ray stands for the whole aureole
        vec3 direction = sunward ? vec3(sun.xy, max(sun.z, 0.0)) : vec3(vec2(cos(turn), sin(turn)) * cos(tilt), sin(tilt));
        Scattered ray = scatter_to_end(transmittance, multiple, false, haze, altitude, direction, sun, false, steps);
        sky += direction.z * (sunward ? AUREOLE_SHARE * ray.aureole : cos(tilt) * PI * PI / float(TURNS * RINGS) * ray.radiance);
    }
    result = vec4(gl_FragCoord.y < 1.0 ? sun_transmittance(transmittance, altitude, sun.z) : sky, 1.0);
}
