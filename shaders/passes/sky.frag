// The sky and the sun's disc. Alpha is the share of a pixel that no cloud covers.
#include "sky/light.glsl"
#include "view/ray.glsl"

uniform bool landless;
out vec4 colour;

void main() {
    const float SUN_RADIUS = 0.00465;
    vec3 direction = pixel_ray(gl_FragCoord.xy + jitter);
    float blur = 0.5 * pixel_angle, disc = smoothstep(blur, -blur, distance(direction, sun) - SUN_RADIUS);
    disc *= float(direction.z > horizon_rise(table_altitude)) / (3.14159265 * SUN_RADIUS * SUN_RADIUS);
    // Without land there is no ground either: below the horizon the sky repeats, a little darker.
    float below = landless ? max(horizon_rise(table_altitude) + 0.02 - direction.z, 0.0) : 0.0;
    direction = normalize(vec3(direction.xy, direction.z + 1.5 * below));
    colour = vec4(sky_radiance(direction) * (1.0 - 0.2 * below) + disc * sunlight(eye.z), 1.0);
}
