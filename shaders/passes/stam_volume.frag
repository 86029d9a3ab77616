// One copy of a bank in the low-albedo approximation.
#include "sky/phase.glsl"
#include "stam/box.glsl"
#include "stam/low_albedo.glsl"

uniform float medium_step;  // in cells
out vec4 colour;

void main() {
    // Scattered once, sunlight is a fifth of what a real cloud returns, and would be darker than the sky.
    const float GAIN = 5.0;
    Passage ray = box_passage(gl_FragCoord.xy);
    float stride = max(medium_step * medium_form.x, 0.5 * pixel_angle * ray.near);
    vec4 sums = medium_scattering(ray.from, ray.direction, ray.span, stride, ray_dither(gl_FragCoord.xy));
    float cosine = dot(ray.direction, sun);
    float phase = 0.3 * henyey_greenstein(cosine, 0.6) + 0.7 * henyey_greenstein(cosine, -0.1);
    colour = box_colour(ray, sums * vec4(GAIN * phase, 2.0 / PI, 1.0, 1.0));
}
