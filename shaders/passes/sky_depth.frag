// The optical depth between the camera and a point for each metre of range, by slice and by height of view.
#include "sky/tables.glsl"

uniform vec2 size;
uniform float haze;
uniform float table_altitude;
uniform int steps;
out vec4 result;

void main() {
    vec2 at = view_texel_coordinates(gl_FragCoord.xy, size);
    bool grounded = at.y < 0.0;
    float rise = view_direction(at, table_altitude).z, range = slice_range(at.x, table_altitude, rise, grounded);
    vec3 mean = vec3(0.0);
    for (int k = 0; k < steps; k++) {
        float slice = (float(k) + 0.5) / float(steps), share = 2.0 * (grounded ? 1.0 - slice : slice) / float(steps);
        mean += share * air_at(altitude_along(table_altitude, rise, range * share_of_ray(slice, grounded)), haze).extinction;
    }
    result = vec4(mean, 1.0);
}
