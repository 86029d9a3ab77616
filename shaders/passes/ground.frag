// Terrain and water, lit and seen through the haze.
#include "clouds/shadow.glsl"
#include "terrain/march.glsl"
#include "terrain/shadow.glsl"
#include "terrain/water.glsl"
#include "view/only_if.glsl"

uniform sampler2D ranges;
uniform sampler2D slopes;  // and the range at which each was taken
uniform sampler2DArray terrain_relief;
uniform float shadow_step;
uniform float time;
out vec4 colour;

void main() {
    float range = texelFetch(ranges, ivec2(gl_FragCoord.xy), 0).r;
    if (range >= NO_HIT) discard;
    ONLY_IF(range < NO_HIT) {
        vec3 direction = pixel_ray(gl_FragCoord.xy + jitter), point = ray_point(direction, range);
        float footprint = range * pixel_angle, bed = terrain_height(point.xy);
        float blurred = max(floor(log2(footprint / level_texel(0.0) + 1e-9) / terrain_levels.y + 0.5), 0.0);
        vec4 relief = textureLod(terrain_relief, level_coordinates(point.xy, min(blurred, terrain_levels.z)), 0.0);
        vec3 exact = texelFetch(slopes, ivec2(gl_FragCoord.xy), 0).xyz;
        if (abs(exact.z - range) < 0.03 * range) relief.xy = exact.xy;  // else it is of another ridge, or absent
        point.z = max(bed, cover_levels.x);
        Cover cover = ground_cover(vec3(point.xy, bed), relief.xy, relief.w, footprint);

        float first = 1.5 * max(level_texel(level_coordinates(point.xy, 0.0).z), footprint);
        float lit = terrain_shadow(point, sun, terrain_limits.y, first, shadow_step, other_dither(gl_FragCoord.xy));
        lit *= cloud_shadow(point);

        vec3 normal = normalize(vec3(-cover.slope, 1.0)), sunny = sunlight(point.z), sky = skylight(point.z);
        float open = relief.z * (0.6 + 0.4 * normal.z);
        vec3 bounced = mix(EARTH_ALBEDO, cover.albedo, 0.5) * (0.7 * sunny * max(sun.z, 0.0) + sky) * (1.0 - open);
        vec3 radiance = cover.albedo / PI * (sunny * lit * max(dot(normal, sun), 0.0) + sky * open + bounced);
        ONLY_IF(bed < cover_levels.x)
            radiance = water_radiance(point, direction, cover_levels.x - bed, cover.albedo, lit, footprint, time);
        colour = vec4(through_haze(radiance, direction, range), 1.0);
    }
}
