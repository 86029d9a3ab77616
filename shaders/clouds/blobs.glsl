#ifndef PROC_CLOUDS_BLOBS
#define PROC_CLOUDS_BLOBS

#include "field/table.glsl"

// Depth inside a Kriged sum of Gaussian blobs; proc/clouds/blobs.py has the method and the reasons
// for these numbers.
const float BLOB_DECAY = 2.0;
const float BLOB_FLOOR = 3.726653172e-6;  // a blob's value where it is cut off, 2.5 radii out
const float BLOB_KNEE = 0.08;

// `origin` is (the origin less the anchor, the typical radius). A grid of cells.xyz cells starts at
// `low`. From address cells.w the table holds each cell's run of entries, then the entries (weight,
// address), then the blobs (centre, 1 / radius^2). low.w is the aspect, and cells_per_m.w the squash.
vec4 blobs(vec4 position, vec4 origin, vec4 low, vec4 cells_per_m, ivec4 cells) {
    vec3 p = position.xyz + origin.xyz;
    float root = length(vec2(p.z, BLOB_KNEE * origin.w));
    float stretch = 1.0 / low.w + cells_per_m.w * 0.5 * (1.0 - p.z / root);
    p.z = p.z / low.w - cells_per_m.w * 0.5 * (root - p.z);

    ivec3 cell = ivec3(clamp((p - low.xyz) * cells_per_m.xyz, vec3(0.0), vec3(cells.xyz - 1)));
    ivec2 run = cells.w + table_ints(cells.w + cell.x + cells.x * (cell.y + cells.y * cell.z)).xy;
    vec4 sum = vec4(BLOB_FLOOR, 0.0, 0.0, 0.0);
    for (int k = run.x; k < run.y; k++) {
        ivec4 entry = table_ints(k);
        vec4 blob = table_floats(cells.w + entry.y);
        vec3 away = p - blob.xyz;
        float value = exp(-BLOB_DECAY * blob.w * dot(away, away));
        if (value > BLOB_FLOOR)
            sum += intBitsToFloat(entry.x) * vec4(value - BLOB_FLOOR, -2.0 * BLOB_DECAY * blob.w * value * away);
    }
    sum.w *= stretch;

    float squared = -log(sum.x) / BLOB_DECAY, radii = sqrt(max(squared, 0.25));
    float depth = squared > 0.25 ? 1.0 - radii : 0.75 - squared;
    return origin.w * vec4(depth, sum.yzw / (2.0 * radii * BLOB_DECAY * sum.x));
}

#endif
