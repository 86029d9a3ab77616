#ifndef PROC_TERRAIN_COVER
#define PROC_TERRAIN_COVER

#include "view/only_if.glsl"

// What grows or lies on the ground, by height, slope and shelter.
uniform sampler2D ground_noise;  // a tile of (fractal noise, its gradient, cellular noise)
uniform vec3 cover_levels;       // the water level, the tree line, the snow line
uniform float cover_spread;      // how far those lines wander: 1 in high mountains

const vec3 FOREST = vec3(0.018, 0.036, 0.010);
const vec3 MEADOW = vec3(0.068, 0.098, 0.022);
const vec3 HEATH = vec3(0.112, 0.100, 0.040);
const vec3 SCREE = vec3(0.158, 0.143, 0.112);
const vec3 ROCK = vec3(0.092, 0.084, 0.068);
const vec3 SAND = vec3(0.400, 0.345, 0.220);
const vec3 SNOW = vec3(0.660, 0.680, 0.710);

struct Cover {
    vec3 albedo;
    vec2 slope;  // with the bumps of trees and stones
    vec4 layers; // rock, sand, trees and snow, each laid over the grass and those before it
};

// The tile laid `width` metres wide, blurred to the footprint. Noise has a deviation near 0.2.
vec4 ground_pattern(vec2 position, float width, float footprint) {
    float texels = footprint / width * float(textureSize(ground_noise, 0).x);
    return textureLod(ground_noise, position / width, log2(max(texels, 1.0)));
}

// Cracks and ledges, projected from the side so that cliffs do not stretch them: (shade, bump).
vec4 rock_face(vec3 point, vec2 slope, float footprint) {
    const float WIDTH = 310.0, LAYERING = 1.5;
    vec4 east = ground_pattern(vec2(point.y, LAYERING * point.z + 0.3 * point.y), WIDTH, footprint);
    vec4 north = ground_pattern(vec2(point.x, LAYERING * point.z - 0.2 * point.x), WIDTH, footprint);
    float eastward = smoothstep(0.35, 0.65, abs(slope.x) / (abs(slope.x) + abs(slope.y) + 1e-6));
    vec4 face = mix(north, east, eastward);
    vec2 bump = mix(vec2(north.y, 0.0), vec2(0.0, east.y), eastward) + LAYERING * face.z * slope;
    return vec4(0.9 * face.x - 0.6 * (face.w - 0.43), bump, 0.0);
}

// `hollow` is above zero in valleys and gullies, and below it on ridges.
Cover ground_cover(vec3 point, vec2 slope, float hollow, float footprint) {
    const mat2 TURN = mat2(0.8, 0.6, -0.6, 0.8);
    vec2 flat_ = point.xy + point.z * vec2(0.5, -0.4);  // height shears the tile, so cliffs do not stretch it
    vec4 broad = ground_pattern(point.xy, 7900.0, footprint);
    vec4 middle = ground_pattern(TURN * flat_, 1130.0, footprint);
    vec4 fine = ground_pattern(flat_, 190.0, footprint);
    float steep = length(slope), mottle = 0.6 * middle.x + 0.6 * fine.x;

    float above_trees = (point.z - cover_levels.y) / cover_spread + 260.0 * broad.x + 220.0 * mottle - 130.0 * hollow;
    vec3 grass = mix(MEADOW, HEATH, smoothstep(-0.3, 0.5, above_trees / 600.0 + 0.5 * broad.x + 0.6 * middle.x - 0.3 * hollow));
    vec3 stone = mix(SCREE, ROCK, smoothstep(0.45, 0.95, steep + 0.5 * mottle - 0.25 * hollow));
    float bare = max(smoothstep(120.0, 420.0, above_trees + 260.0 * (steep - 0.45)),
                     smoothstep(0.95, 1.15, steep + 0.45 * mottle - 0.15 * hollow));
    vec4 face = vec4(0.0);
    ONLY_IF(bare > 0.0) face = rock_face(point, slope, footprint);
    stone *= mix(vec3(1.0), vec3(1.05, 1.0, 0.86), clamp(0.3 + 3.0 * broad.x - middle.x, 0.0, 1.0));
    stone *= max(1.0 + 0.35 * middle.x + face.x * smoothstep(0.2, 0.8, steep), 0.3);
    vec3 albedo = mix(grass * (1.0 + 0.55 * fine.x), stone * (1.0 + 0.3 * fine.x), bare);

    float shore = point.z - cover_levels.x + 5.0 * mottle;
    float sand = (1.0 - smoothstep(1.5, 4.0, shore)) * (1.0 - smoothstep(0.25, 0.5, steep));
    albedo = mix(albedo, SAND, sand);

    // Level ground tends to be open, and trees thin out toward their line.
    float wooded = 0.13 + 0.9 * broad.x + 0.55 * mottle + 0.7 * (min(steep, 0.4) - 0.2) + 0.12 * hollow;
    wooded -= max(above_trees + 150.0, 0.0) / 330.0 + 0.25 * (fine.w - 0.43);
    float trees = smoothstep(-0.035, 0.035, wooded) * (1.0 - bare) * smoothstep(5.0, 12.0, shore);
    albedo = mix(albedo, FOREST * (1.0 + 1.1 * mottle) * (1.85 - 2.0 * min(fine.w, 0.8)), trees);

    float above_snow = (point.z - cover_levels.z) / cover_spread + 200.0 * broad.x + 170.0 * mottle + 330.0 * hollow - 150.0 * slope.y;
    float snow = smoothstep(-25.0, 25.0, above_snow)
               * (1.0 - smoothstep(0.8, 1.05, steep + 0.3 * mottle + 0.45 * face.x - 0.55 * hollow - min(above_snow / 2200.0, 0.45)));
    albedo = mix(albedo, SNOW, snow);

    float rough = mix(mix(0.07, 0.22, trees), 0.025, max(snow, sand));
    return Cover(albedo, slope + rough * (fine.yz + 0.6 * middle.yz * TURN) + 0.32 * bare * (1.0 - snow) * min(steep, 1.2) * face.yz,
                 vec4(bare, sand, trees, snow));
}

#endif
