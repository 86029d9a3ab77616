// Lays the clouds over the picture, and takes their shadows out of the haze.
#include "clouds/shafts.glsl"
#include "sky/backdrop.glsl"
#include "view/ray.glsl"

uniform sampler2D ranges;
uniform sampler2D clouds;
uniform sampler2D cloud_nearness;
uniform sampler2D shafts_near;
uniform sampler2D shafts_middle;
uniform sampler2D shafts_far;
uniform vec2 frame;
out vec4 colour;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec3 direction = pixel_ray(gl_FragCoord.xy + jitter);
    vec2 at = (gl_FragCoord.xy + tile_corner) / frame;
    mat3x4 losses = mat3x4(table_lookup(shafts_near, at), table_lookup(shafts_middle, at), table_lookup(shafts_far, at));
    colour = texelFetch(clouds, pixel, 0);
    float ground = texelFetch(ranges, pixel, 0).r, cover = 1.0 - colour.a;
    float range = cover / max(texelFetch(cloud_nearness, pixel, 0).r, 1e-20);
    colour.rgb = max(colour.rgb - cover * shaft_loss(losses, range) * through_haze(vec3(0.0), direction, max(range, 1.0)), 0.0);
    if (colour.a == 0.0) return;
    float aloft = landless ? smoothstep(-0.06, 0.0, direction.z - horizon_rise(table_altitude)) : 1.0;  // see backdrop
    colour.rgb -= aloft * colour.a * shaft_loss(losses, ground) * (ground < 1e29 ? through_haze(vec3(0.0), direction, ground) : backdrop(direction));
}
