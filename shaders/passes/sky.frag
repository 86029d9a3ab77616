// The sky and the sun's disc. Alpha is the share of a pixel that no cloud covers.
#include "sky/backdrop.glsl"
#include "sky/disc.glsl"
#include "view/ray.glsl"

uniform sampler2D transmittance;
uniform vec3 sun_colour;  // as it reaches the camera
out vec4 colour;

void main() {
    vec3 direction = pixel_ray(gl_FragCoord.xy + jitter);
    float angle = distance(direction, sun), horizon = horizon_rise(table_altitude);
    vec3 radiance = sun_glow(angle, pixel_spacing) * sun_colour;
    if (angle < SUN_RADIUS + 2.0 * pixel_spacing && direction.z > horizon)
        radiance += sun_disc(angle, pixel_spacing) * air_transmittance(transmittance, table_altitude, direction.z);
    colour = vec4(radiance + backdrop(direction), 1.0);
}
