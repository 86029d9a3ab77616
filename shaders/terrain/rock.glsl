#ifndef PROC_TERRAIN_ROCK
#define PROC_TERRAIN_ROCK

#include "terrain/patterns.glsl"
#include "terrain/style.glsl"

// Bare rock: faces within faces, which shade one another, crossed by beds.
struct Rock {
    vec3 normal;
    float height;  // how far it stands out, in deviations
    float lit;     // the share of the sun that the blocks beside it leave
    vec3 albedo;
    vec3 bed;      // the tint of its stratum, which its debris shares
};

// The tile is projected along the axis that the ground faces most, so no cliff stretches it. Where the
// axis changes the seam is one more crack. `noise` is two smooth random numbers. Without `close`, it
// has only its beds. `seen` fades the finer faces, where something hides the rock.
Rock rock_at(vec3 point, vec3 normal, vec3 sun, vec2 noise, float footprint, bool close, float seen) {
    const float WIDEST_M = 1250.0, RATIO = 5.7, ROUGHNESS = 0.3;
    const float SHADOW_RUN = 0.009;  // of a tile: how far toward the sun a higher block is looked for
    float upright = 1.0 - 0.6 * strata_share;  // joints run down the faces of level beds
    vec3 facing = abs(normal) * vec3(1.0 + 0.12 * noise.y, 1.0, 0.8 + 0.06 * noise.y);
    mat2x3 axes = facing.z > max(facing.x, facing.y) ? mat2x3(0.9, 0.3, 0.0, -0.3, 0.9, 0.0)
                : facing.x > facing.y ? mat2x3(0.0, 1.0, 0.2, 0.0, -0.15, upright) : mat2x3(1.0, 0.0, -0.17, 0.2, 0.0, upright);
    vec3 grazing = sun - normal * dot(sun, normal);
    float steepness = max(dot(sun, normal), 0.0) / (length(grazing) + 1e-3), width = WIDEST_M, lit = 1.0;
    vec2 position = point * axes, sunward = SHADOW_RUN * normalize(grazing + 1e-6) * axes;
    vec4 sum = vec4(0.0), weight = vec4(1.0);
    int octave = 0;
    if (close) do {  // a tile comes in as its largest faces grow to a pixel
        float shown = smoothstep(12.0, 24.0, width / footprint), blur = 0.7 * footprint;
        vec4 crags = pattern(CRAGS, position, width, blur);
        float over = pattern(CRAGS, position + width * sunward, width, blur).x - crags.x - 0.42 * steepness;
        lit *= 1.0 - shown * (octave == 0 ? 1.0 : seen) * smoothstep(0.0, 0.3, over);
        sum += shown * weight * crags;
        width /= RATIO;
        weight *= vec4(0.55, 0.85, 0.85, 0.9) * seen;
    } while (width > 12.0 * footprint && seen > 0.0 && ++octave < 5);
    vec3 rise = ROUGHNESS * (1.0 - 0.4 * strata_share) * (axes * (sum.yz * vec2(1.0, 1.3)));

    // Beds lie nearly level. Hard ones stand out as ledges, and stains run down from them.
    float level = point.z + 0.012 * point.x + 0.1 * strata_thickness * (noise.x + 0.4 * sum.x);
    vec4 beds = pattern(SOFT, vec2(level, 0.004 * (point.x + point.y)), 26.0 * strata_thickness, 0.45 * footprint);
    float stain = close ? pattern(SOFT, point.xy + 0.04 * point.z, 420.0, footprint).w * smoothstep(0.75, 0.4, normal.z) : 0.0;
    rise.z += 0.6 * strata_share * beds.y * smoothstep(0.97, 0.7, normal.z);

    float banded = min(2.0 * strata_share, 1.0);
    vec3 bed = mix(rock_colour, strata_colour, banded * smoothstep(-0.15, 0.65, beds.x + 0.25 * beds.w));
    bed *= 1.0 + 0.13 * strata_share * beds.w;
    float undercut = strata_share * smoothstep(0.55, 1.4, beds.y + 0.3 * sum.w + 0.25 * noise.y + 0.25 * stain) * smoothstep(0.9, 0.6, normal.z);
    vec3 albedo = bed * exp(0.15 * sum.w + 0.07 * sum.x + 0.1 * stain - 0.6 * undercut + vec3(0.05, 0.015, -0.045) * (noise.x + 0.4 * sum.w));
    return Rock(normalize(normal - rise + normal * dot(rise, normal)), sum.x, lit, albedo,
                bed / max(mix(rock_colour, strata_colour, 0.4 * banded), 1e-4));
}

#endif
