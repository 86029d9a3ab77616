// The light of the air between the camera and a point, by direction and range. Slices lie one above the other.
// Dividing by opacity makes the table so smooth that a few slices serve from 1 m to 500 km.
#include "sky/scattering.glsl"

uniform vec3 size;
uniform float haze;
uniform float table_altitude;
uniform vec3 sun;  // over the x axis
uniform vec3 aureole_colour;
uniform sampler2D transmittance;
uniform sampler2D multiple;
uniform int steps;
uniform int first_slice;
out vec4 light;

void main() {
    int slice = int(gl_FragCoord.y) / int(size.y);
    vec2 at = view_texel_coordinates(gl_FragCoord.xy - vec2(0.0, float(slice) * size.y), size.xy);
    vec3 direction = view_direction(at, table_altitude);
    bool grounded = at.y < 0.0;
    float range = slice_range(float(first_slice + slice) / (size.z - 1.0), table_altitude, direction.z, grounded);
    Scattered ray = scatter(transmittance, multiple, false, haze, table_altitude, direction, sun, range, grounded, steps);
    vec3 thick = ray.optical_depth, opacity = mix(1.0 - exp(-thick), thick, step(thick, vec3(1e-3)));
    light = tabled(ray, dot(direction, sun), aureole_colour) / opacity.rgbg;
}
