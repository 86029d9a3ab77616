// The cut sides of a block of land, and the plain floor on which it stands.
#include "terrain/daylight.glsl"
#include "terrain/hits.glsl"
#include "terrain/march.glsl"
#include "terrain/patterns.glsl"

uniform sampler2D hits;
out vec4 colour;

const float BACKDROP = 0.5;  // albedo
const vec3 SUBSOIL = vec3(0.11, 0.085, 0.062);
const int SHADOW_STEPS = 12;

// How far a position lies outside the block; negative within it.
float beside_block(vec2 position) {
    vec2 away = max(block_bounds.xy - position, position - block_bounds.zw);
    return length(max(away, 0.0)) + min(max(away.x, away.y), 0.0);
}

// The share of light on the floor: a wide lamp in the sun's place, and the sky.
float floor_light(vec3 point, float width) {
    float lamp = 1.0, rise = max(sun.z, 0.4), tall = terrain_limits.y - block_base;
    for (int k = 0; k < SHADOW_STEPS; k++) {
        float share = (float(k) + ray_dither(gl_FragCoord.xy)) / float(SHADOW_STEPS), lift = tall * share * share;
        vec2 position = point.xy + sun.xy / rise * lift;
        float top = max(terrain_height(clamp(position, block_bounds.xy, block_bounds.zw)), terrain_limits.x);
        float clearance = max(beside_block(position), block_base + lift - top);
        lamp = min(lamp, smoothstep(-1.0, 1.0, clearance / (0.5 * lift + 0.004 * width)));
    }
    return mix(0.42, 1.0, lamp) * (1.0 - 0.55 * exp(-max(beside_block(point.xy), 0.0) / (0.03 * width)));
}

void main() {
    vec4 hit = texelFetch(hits, ivec2(gl_FragCoord.xy), 0);
    if (hit.y > HIT_WALL) discard;
    vec3 direction = pixel_ray(gl_FragCoord.xy + jitter);
    vec2 size = block_bounds.zw - block_bounds.xy;
    float width = max(size.x, size.y), to_floor = (block_base - eye.z) / min(direction.z, -1e-6);
    Daylight light = Daylight(sunlight(0.0), skylight(0.0));
    float level = dot(light.sun * max(sun.z, 0.0) + light.sky, vec3(0.2126, 0.7152, 0.0722));
    float shadow = to_floor > 0.0 ? floor_light(eye + direction * min(to_floor, 100.0 * width), width) : 1.0;
    colour = vec4(vec3(BACKDROP / PI * level * shadow), 1.0);

    // Beds follow the surface near the top, and lie level further down.
    float range = min(hit.x, 100.0 * width);
    vec3 point = ray_point(direction, range);
    vec2 outside = max(block_bounds.xy - point.xy, point.xy - block_bounds.zw);
    vec2 normal = sign(point.xy - block_bounds.xy - 0.5 * size) * (outside.x > outside.y ? vec2(1.0, 0.0) : vec2(0.0, 1.0));
    float depth = max(terrain_height(point.xy) - point.z, 0.0);
    vec4 beds = pattern(SOFT, vec2(point.z + 0.3 * depth, 0.02 * (point.x + point.y)), 0.3 * width, range * pixel_angle);
    vec3 albedo = mix(SUBSOIL, rock_colour, 0.3) * exp(0.1 * beds.x + 0.06 * beds.w) * mix(0.55, 1.0, smoothstep(0.002, 0.005, depth / width));
    vec3 irradiance = 0.5 * (light.sun * max(dot(normal, sun.xy), 0.0) + light.sky) + 0.7 * BACKDROP * level;
    if (hit.y == HIT_WALL) colour.rgb = albedo / PI * irradiance;
}
