// The sky in every direction from the camera's altitude.
#include "sky/scattering.glsl"

uniform vec2 size;
uniform float haze;
uniform float table_altitude;
uniform vec3 sun;
uniform sampler2D transmittance;
uniform sampler2D multiple;
out vec4 result;

void main() {
    vec3 direction = view_direction((gl_FragCoord.xy - 0.5) / (size - 1.0), table_altitude);
    vec3 turned = vec3(length(sun.xy), 0.0, sun.z);
    result = vec4(scatter_to_end(transmittance, multiple, 1.0, haze, table_altitude, direction, turned, 24).radiance, 1.0);
}
