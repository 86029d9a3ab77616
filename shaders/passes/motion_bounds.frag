// For each fresh sample: the bounds within which the last frame is believed there, and how far it has moved.
#include "view/ray.glsl"

uniform sampler2D picture;
uniform sampler2D ranges;
uniform sampler2D cloud_nearness;
uniform vec3 old_eye;
uniform mat3 old_ray_to_pixel;
uniform vec3 cloud_drift;
layout(location = 0) out vec4 low;
layout(location = 1) out vec4 high;
layout(location = 2) out vec4 move;  // in pixels of the whole frame

void main() {
    const float SLACK = 0.2;  // nine samples miss some of the extremes between them
    ivec2 pixel = ivec2(gl_FragCoord.xy), last = textureSize(picture, 0) - 1;
    low = high = texelFetch(picture, pixel, 0);
    float own = 1.0 - low.a, cover = 0.0, nearness = 0.0, ground = 1e7;
    for (int k = 0; k < 9; k++) {
        ivec2 other = clamp(pixel + ivec2(k % 3, k / 3) - 1, ivec2(0), last);
        vec4 colour = texelFetch(picture, other, 0);
        low = min(low, colour);
        high = max(high, colour);
        // An outline moves with the nearer side.
        if (k % 2 == 1) continue;
        vec2 range = texelFetch(ranges, other, 0).rg;
        ground = min(ground, range.x - min(range.y, 0.0));  // see terrain_water.frag
        cover += 1.0 - colour.a;
        nearness += texelFetch(cloud_nearness, other, 0).r;
    }
    vec4 slack = SLACK * (high - low);
    low = max(low - slack, 0.5 * low);  // beside the sun, ringing would reach black
    high += slack;

    // Against a plain sky, even the thinnest cloud is all that can be seen to move.
    bool cloudy = nearness > 0.0 && (ground < 1e7 ? max(own, 0.3 * cover) > 0.4 : cover > 0.0);
    vec3 direction = pixel_ray(gl_FragCoord.xy);
    vec3 seen = old_ray_to_pixel * (eye - old_eye + direction * (cloudy ? cover / nearness : ground) - float(cloudy) * cloud_drift);
    move = vec4(seen.z > 0.0 ? seen.xy / seen.z - 2.0 * gl_FragCoord.xy : vec2(1e6), 0.0, 0.0);
}
