// The sky in every direction from the camera's altitude.
#include "sky/scattering.glsl"

uniform vec2 size;
uniform float haze;
uniform float table_altitude;
uniform vec3 sun;  // over the x axis
uniform vec3 aureole_colour;
uniform sampler2D transmittance;
uniform sampler2D multiple;
uniform int steps;
out vec4 result;

void main() {
    vec2 at = view_texel_coordinates(gl_FragCoord.xy, size);
    vec3 direction = view_direction(at, table_altitude);
    Scattered ray = scatter_to_end(transmittance, multiple, false, haze, table_altitude, direction, sun, at.y < 0.0, steps);
    result = tabled(ray, dot(direction, sun), aureole_colour);
}
