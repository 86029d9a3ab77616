// Water, with its bed below it and the sky and the land mirrored in it.
#include "clouds/mirror.glsl"
#include "terrain/cover.glsl"
#include "terrain/daylight.glsl"
#include "terrain/hits.glsl"
#include "terrain/march.glsl"
#include "terrain/shade.glsl"
#include "terrain/trees.glsl"
#include "terrain/water.glsl"

uniform sampler2D hits;
uniform float time;
uniform bool counting;
layout(location = 0) out vec4 colour;
layout(location = 1) out vec2 range_and_steps;  // or, for steps, minus how far behind the surface its image lies

const vec3 FOAM = vec3(0.62);
const vec3 GLASSY_BED = vec3(0.36, 0.36, 0.38);  // pale, so that its relief shows through the blue
const float REFRACTION = 1.0 / 1.33;

// How far a ray runs to the bed, at most to `last`.
float range_to_bed(vec3 origin, vec3 direction, float last) {
    float closing = 0.6 * terrain_closing(direction), range = 0.0, gap = max(origin.z - terrain_height(origin.xy), 1e-3);
    vec2 before;
    int steps = 0;
    do {
        before = vec2(range, gap);
        range = min(range + max(gap / closing, 0.02 * water_clarity + 0.04 * range), last);
        vec3 point = origin + direction * range;
        gap = point.z - terrain_height(point.xy);
    } while (gap > 0.0 && range < last && ++steps < 64);
    return gap > 0.0 ? NO_HIT : mix(before.x, range, before.y / (before.y - gap));
}

// Where a mirrored ray meets the land or comes nearest to it, and the angle by which it clears it, down
// to `-deepest`. Dense forest counts as land that is `canopy` higher.
vec2 mirrored_land(vec3 origin, vec3 direction, float last, float least, float deepest, float canopy) {
    float closing = 0.6 * terrain_closing(direction), range = 0.0, gap = 1e-3;
    vec2 nearest = vec2(last, 1.0);
    int steps = 0;
    do {
        vec2 before = vec2(range, gap);
        range = min(range + max(gap / closing, least + 0.12 * range), last);
        vec3 point = origin + direction * range;
        vec2 ground = textureLod(terrain_heights, level_coordinates(point.xy, 0.0), 0.0).rg;
        gap = point.z - ground.x - canopy * max(ground.y, 0.0);
        if (ground.x > origin.z && gap < nearest.y * range) {
            if (nearest.y > 0.0) nearest.x = gap > 0.0 ? range : mix(before.x, range, clamp(before.y / (before.y - gap), 0.0, 1.0));
            nearest.y = gap / range;
        }
    } while (nearest.y > -deepest && range < last && ++steps < 64);
    return nearest;
}

// Sand, with rock and weed where it is steep and in patches.
vec3 bed_radiance(vec3 point, Daylight light, float footprint) {
    Site site = site_at(point.xy, 0.0);
    vec4 patches = pattern(SOFT, point.xy, 1900.0, footprint), fine = pattern(SOFT, TURN * point.xy, 170.0, footprint);
    float depth = max(cover_levels.x - site.point.z, 0.0);
    float reef = smoothstep(0.5, 1.0, 0.8 * patches.x + 0.3 * patches.w + 0.25 * fine.x) * smoothstep(1.0, 3.5, depth) * (1.0 - water_glassy);
    float rocky = max(0.8 * reef, smoothstep(0.3, 0.8, length(site.slope)) * (1.0 - 0.6 * water_glassy));
    vec3 albedo = mix(mix(sand_colour, GLASSY_BED, water_glassy), mix(rock_colour, forest_colour, 0.4), rocky) * exp(0.04 * fine.w) * mix(0.6, 0.85, smoothstep(0.0, 1.0, depth));
    vec4 picture = drape_at(point.xy, footprint);
    vec3 normal = normalize(vec3(-site.slope, 1.0));
    return matt_radiance(mix(albedo, picture.rgb, picture.a), normal, light, max(dot(normal, sun), 0.0), site.open);
}

vec3 land_radiance(vec3 point, Daylight light, float footprint) {
    Site site = site_at(point.xy, 0.0);
    Cover cover = ground_cover(site, habitat_at(site, footprint), sun, 1.0, footprint, false);
    float direct = terrain_sunlit(point.xy, 0.0) * cover.lit * max(dot(cover.normal, sun), 0.0);
    return matt_radiance(cover.albedo, cover.normal, light, direct, site.open * (0.55 + 0.45 * cover.normal.z));
}

// One of the directions, from the lowest to the highest by `share`, into which unseen waves turn a mirrored ray.
vec3 scattered(vec3 mirror, float spread, float share) {
    float rise = abs(mirror.z + spread * (2.0 * share - 0.5)) + 0.6 * spread * spread / (spread + abs(mirror.z));
    return normalize(vec3(mirror.xy, rise + 1e-4));
}

void main() {
    vec4 hit = texelFetch(hits, ivec2(gl_FragCoord.xy), 0);
    if (hit.y != HIT_WATER) discard;
    vec3 direction = pixel_ray(gl_FragCoord.xy + jitter), point = ray_point(direction, hit.x);
    float grazing = max(abs(direction.z), 0.002), across = hit.x * pixel_angle + 1e-6;
    bool surface = hit.x > block_span(eye, direction).x;  // else the ray enters by a cut side, or starts below
    Waves waves = waves_at(point.xy, dithered_footprint(0.7 * across * inversesqrt(grazing), ray_dither(gl_FragCoord.xy)), time);
    vec3 normal = normalize(vec3(-waves.slope, 1.0));
    Daylight open_air = daylight_at(point), light = open_air;
    light.sun *= terrain_sunlit(point.xy, 0.0);

    // A model's water does not bend light, so that the bed keeps its shape and meets its section.
    vec3 down = surface && water_glassy == 0.0 ? refract(direction, normalize(normal + vec3(0.0, 0.0, 1.0)), REFRACTION) : direction;
    float through = min(block_span(point, down).y, mix(4.0, 60.0, water_glassy) * water_clarity);
    float to_bed = range_to_bed(point, down, through);
    vec3 bed = point + down * min(to_bed, through);
    float depth = max(cover_levels.x - bed.z, 0.0), path = depth + min(to_bed, through) * mix(1.0, 0.12, water_glassy);
    path += water_glassy * water_clarity * (surface ? 0.22 * smoothstep(0.0, 0.004 * water_clarity, depth) : 0.75);
    vec3 irradiance = light.sun * max(sun.z, 0.0) + light.sky, deep = water_colour * irradiance / PI;
    vec3 under = to_bed < NO_HIT ? bed_radiance(bed, light, across) : is_block ? 0.5 * GLASSY_BED * irradiance / PI : deep;
    vec3 body = mix(deep, under, water_transmittance(path));

    // Surf comes in lines along the shore, most where deep water lies off it, and a gale whips up white horses.
    vec2 shelving = textureLod(terrain_relief, level_coordinates(point.xy, 1.0), 0.0).xy;
    float offshore = cover_levels.x - terrain_height(point.xy - 500.0 * shelving / (length(shelving) + 0.005));
    float shallows = cover_levels.x - terrain_height(point.xy) - near_height(point.xy, hit.x);
    float swell = 0.1 + 2.0 * water_waves, breakers = (shallows + 0.5 * waves.crest) / (0.01 + 9.0 * water_waves);
    float breaking = smoothstep(swell, 0.0, shallows) * (0.75 + 0.4 * sin(9.0 * shallows / swell + 0.9 * time + 0.8 * waves.crest));
    breaking = max(breaking, smoothstep(13.0, 22.0, offshore) * smoothstep(1.35, 1.1, breakers) * mix(0.45, 1.05, smoothstep(0.6, 1.1, breakers)));
    float foam = smoothstep(0.55, 1.05, breaking + 0.2 * waves.froth) * smoothstep(0.05, 0.3, water_waves);
    foam = max(foam, smoothstep(0.0, 0.5, waves.crest + 0.5 * waves.froth - 5.2 + 3.6 * water_waves)) * (1.0 - water_glassy);

    // Waves too small to see show their near sides, so a far sea mirrors higher sky than a flat one.
    float spread = sqrt(waves.variance);
    float mirrored = water_fresnel(length(vec2(max(-dot(direction, normal), 0.0), 0.9 * spread))) * (1.0 - 0.7 * water_glassy);
    vec3 mirror = reflect(direction, normal);
    float dither = other_dither(gl_FragCoord.xy);
    vec3 middle = scattered(mirror, spread, 0.5), sky = sky_radiance(middle), cloudy = vec3(0.0);
    for (int k = 0; k < 3; k++) cloudy += mirrored_clouds(sky, scattered(mirror, spread, (float(k) + dither) / 3.0)) / 3.0;

    // One ray finds the land. How much of the fan of rays it hides follows from that ray's clearance.
    mirror = scattered(mirror, spread, 0.1 + 0.8 * dither);
    float fan = 1.3 * spread, higher = middle.z - mirror.z;
    float last = min((terrain_limits.y - point.z) / max(mirror.z - 0.5 * fan, 0.02), min(block_span(point, mirror).y, 4e4));
    float least = (1.0 + 2.0 * across) * (0.5 + ray_dither(gl_FragCoord.xy));
    vec2 ashore = mirrored_land(point, mirror, last, least, fan + higher, 0.75 * tree_height * trees_shown(hit.x));
    float clear = smoothstep(-fan, fan, ashore.y + higher);
    vec3 land = land_radiance(point + mirror * ashore.x, open_air, 2.0 * (across + ashore.x * (pixel_angle + 0.2 * spread)));
    vec3 reflected = mix(seen_from_afar(land, mirror, ashore.x), cloudy, clear);

    vec3 radiance = mix(body, reflected, mirrored) + light.sun * water_glitter(direction, sun, waves) * clear * (1.0 - 0.8 * water_glassy);
    radiance = mix(radiance, FOAM * irradiance / PI, 0.85 * foam);
    colour = vec4(seen_from_afar(surface ? radiance : body, direction, hit.x), 1.0);

    // When the camera moves, the image in calm water moves as the things that it mirrors.
    float image = smoothstep(0.1, 0.3, mirrored * reflected.g / (radiance.g + 1e-12)) * smoothstep(0.06, 0.02, water_waves * 0.15 + spread);
    float seeming = 1.0 / mix(1.0 / (hit.x + 1e-6), 1.0 / (hit.x + (clear < 0.5 ? ashore.x : 1e5)), image);
    range_and_steps = vec2(hit.x, counting ? hit.z : min(hit.x - seeming, 0.0));
}
