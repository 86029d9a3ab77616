#ifndef PROC_NOISE_CELLULAR
#define PROC_NOISE_CELLULAR

#include "field/table.glsl"
#include "noise/fade.glsl"
#include "noise/hash.glsl"

// The distance to the nearest feature point, at most 1, as vec4(value, gradient), at
// cell + fraction + position. `lattice` is (address of 1024 offsets, key, period or 0).

// `axes` is 1 along each axis in use.
vec4 cellular_nearest(vec4 position, vec3 fraction, ivec3 cell, ivec4 lattice, ivec3 axes, float mean) {
    vec3 p = position.xyz + fraction, t = p - floor(p);
    cell += ivec3(floor(p));
    float strength = noise_strength(position.w);
    vec4 nearest = vec4(1.0, 0.0, 0.0, 0.0);
    for (int k = -axes.z; k <= axes.z && strength > 0.0; k++) {
        for (int j = -1; j <= 1; j++) {
            for (int i = -1; i <= 1; i++) {
                vec3 feature = table_floats(hash_entry((cell + ivec3(i, j, k)) * axes, lattice)).xyz;
                vec3 away = (t - vec3(i, j, k) - feature) * vec3(axes);
                if (dot(away, away) < nearest.x) nearest = vec4(dot(away, away), away);
            }
        }
    }
    float range = sqrt(nearest.x);
    return mix(vec4(mean, 0.0, 0.0, 0.0), vec4(range, nearest.yzw / max(range, 1e-12)), strength);
}

vec4 cellular2(vec4 position, vec4 fraction, ivec4 cell, ivec4 lattice) {
    return cellular_nearest(position, fraction.xyz, cell.xyz, lattice, ivec3(1, 1, 0), 0.43);
}

vec4 cellular3(vec4 position, vec4 fraction, ivec4 cell, ivec4 lattice) {
    return cellular_nearest(position, fraction.xyz, cell.xyz, lattice, ivec3(1), 0.52);
}

#endif
