#ifndef PROC_TERRAIN_HABITAT
#define PROC_TERRAIN_HABITAT

#include "noise/hash.glsl"
#include "terrain/patterns.glsl"
#include "terrain/site.glsl"
#include "terrain/style.glsl"

// The broad conditions at a site, which both the forest and the ground under it follow.
struct Habitat {
    vec4 broad, middle;  // noise over kilometres, and over hundreds of metres
    float above_trees;   // in metres, for high mountains
    float above_snow;
    float scree;         // above zero where fallen rock covers the ground
    float beach;         // metres above the water that sand reaches
    float farmed;        // 0 to 1
    vec4 parcel;         // a field's random numbers
    float hedge;         // metres to that field's edge
    vec2 furrows;        // the position in that field's own axes
};

Habitat habitat_at(Site site, float footprint) {
    Habitat it;
    vec3 point = site.point;
    float steep = length(site.slope);
    it.broad = pattern(SOFT, point.xy, 14300.0, footprint);
    it.middle = pattern(SOFT, TURN * (point.xy + point.z * vec2(0.4, -0.3)), 2170.0, footprint);
    it.above_trees = (point.z - cover_levels.y) / cover_spread + 45.0 * it.broad.x + 35.0 * it.middle.x;
    it.above_snow = (point.z - cover_levels.z) / cover_spread + 40.0 * it.broad.w + 30.0 * it.middle.w
                  + 260.0 * site.hollow - 170.0 * site.slope.y / (0.6 + steep) + 280.0 * (min(site.wet, 0.45) - 0.2);
    it.scree = site.talus * (0.4 + 1.3 * scree_share) + 0.07 * it.middle.w + 0.15 * site.hollow
             + 0.45 * smoothstep(-450.0, 300.0, it.above_trees) - 1.05;
    it.beach = beach * smoothstep(-1.6, 1.0, it.middle.x + 0.5 * it.middle.w);

    // Strips of land, each cut into fields of its own length.
    const float STRIP_M = 230.0;
    vec2 local = TURN * point.xy / STRIP_M + 1.1 * abs(2.0 * fract(point.yx / vec2(2900.0, 3700.0)) - 1.0);
    vec4 strip = hash_shares(hash_cell(ivec3(floor(local.y), 0, 0), 3));
    float length_ = 0.8 + 1.5 * strip.x;
    local.x = (local.x + 0.5 * (strip.z - 0.5) * fract(local.y)) / length_ + strip.y;
    it.parcel = hash_shares(hash_cell(ivec3(floor(local), 1), 3));
    vec2 inside = (0.5 - abs(fract(local) - 0.5)) * vec2(length_, 1.0) * STRIP_M;
    it.hedge = min(inside.x, inside.y);
    it.furrows = fract(it.parcel.z < 0.5 ? local : local.yx) * STRIP_M;
    it.farmed = !FARMED ? 0.0 : step(it.parcel.w, fields_share) * smoothstep(0.24, 0.18, steep) * smoothstep(-100.0, -200.0, it.above_trees);
    return it;
}

// How densely trees stand. They like slopes and the banks of streams, and keep off talus and the paths of avalanches.
float forest_density(Site site, Habitat it) {
    float steep = length(site.slope), banks = smoothstep(0.35, 0.7, site.wet) * streams_share;
    float liking = 4.4 * (forest_share - 0.5) + 0.62 * it.broad.w + 0.5 * it.middle.x + 0.15 * it.middle.w
                 + 2.4 * (min(steep, 0.4) - 0.22) + 0.7 * site.hollow - 0.5 * site.slope.y / (0.5 + steep)
                 + banks * mix(3.4, -1.0, smoothstep(0.3, 0.7, forest_share));
    float chute = cover_spread * smoothstep(0.3, 0.42, site.wet + 0.03 * it.middle.x) * smoothstep(0.25, 0.45, steep);
    liking = min(liking, 2.0) - 2.2 * chute * smoothstep(-750.0, -350.0, it.above_trees) - max(it.above_trees + 260.0, 0.0) / 105.0;
    float density = max(smoothstep(-0.3, 0.45, liking), 0.1 * smoothstep(-1.2, -0.2, liking));
    density *= mix(0.7, 1.0, smoothstep(-1.2, 0.8, it.middle.w + 0.5 * it.middle.y));  // young stands and old
    float hedgerow = smoothstep(13.0, 5.0, it.hedge) * smoothstep(-0.2, 0.8, it.middle.w + it.broad.x);
    density = mix(density, max(0.8 * hedgerow, step(0.5, liking) * density), it.farmed);
    density *= smoothstep(1.15, 0.9, (steep + 0.08 * it.middle.w) / rock_slope) * smoothstep(0.0, -0.2, it.scree);
    return density * smoothstep(1.0, 1.8, (site.point.z - cover_levels.x) / (it.beach + 0.5)) * step(1e-6, forest_share);
}

#endif
