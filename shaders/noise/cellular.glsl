#ifndef PROC_NOISE_CELLULAR
#define PROC_NOISE_CELLULAR

#include "field/table.glsl"
#include "noise/fade.glsl"
#include "noise/lattice.glsl"

// The distance to the nearest feature point, at most 1, as vec4(value, gradient), at
// cell + fraction + position. `lattice` is (address of 1024 offsets, key), and `period` is 0 along axes that do not repeat.

const vec4 CELLULAR_MEANS = vec4(0.29, 0.43, 0.52, 0.59);  // in 1D to 4D

// `axes` is 1 along each axis in use.
vec4 cellular_nearest(vec4 position, vec3 fraction, ivec3 cell, ivec4 lattice, ivec4 period, ivec3 axes,
                      float mean) {
    vec3 p = position.xyz + fraction, t = p - floor(p);
    cell += ivec3(floor(p));
    float strength = noise_strength(position.w);
    vec4 nearest = vec4(1.0, 0.0, 0.0, 0.0);
    for (int k = -axes.z; k <= axes.z && strength > 0.0; k++) {
        for (int j = -1; j <= 1; j++) {
            for (int i = -1; i <= 1; i++) {
                vec3 feature = table_floats(hash_entry((cell + ivec3(i, j, k)) * axes, lattice, period)).xyz;
                vec3 away = (t - vec3(i, j, k) - feature) * vec3(axes);
                if (dot(away, away) < nearest.x) nearest = vec4(dot(away, away), away);
            }
        }
    }
    float range = sqrt(nearest.x);
    return mix(vec4(mean, 0.0, 0.0, 0.0), vec4(range, nearest.yzw / max(range, 1e-12)), strength);
}

vec4 cellular2(vec4 position, vec4 fraction, ivec4 cell, ivec4 lattice, ivec4 period) {
    return cellular_nearest(position, fraction.xyz, cell.xyz, lattice, period, ivec3(1, 1, 0), CELLULAR_MEANS.y);
}

vec4 cellular3(vec4 position, vec4 fraction, ivec4 cell, ivec4 lattice, ivec4 period) {
    return cellular_nearest(position, fraction.xyz, cell.xyz, lattice, period, ivec3(1), CELLULAR_MEANS.z);
}

// The same in `dim` dimensions, from 1 to 4.
Result4 cellular_noise(int dim, Position4 position, vec4 fraction, ivec4 cell, ivec4 lattice, ivec4 period) {
    Site site = lattice_site(dim, position.at + fraction, cell, lattice.y, period);
    float strength = noise_strength(position.footprint), least = 1.0;
    vec4 nearest = vec4(0.0);
    for (int k = 0; k < lattice_neighbours(dim) && strength > 0.0; k++) {
        ivec4 side = lattice_neighbour(site, k);
        vec4 feature = table_floats(lattice.x + int(lattice_hash(site, side) >> 22));
        vec4 away = (site.within - vec4(side) - feature) * vec4(site.axes);
        if (dot(away, away) < least) {
            least = dot(away, away);
            nearest = away;
        }
    }
    float range = sqrt(least);
    return Result4(mix(CELLULAR_MEANS[dim - 1], range, strength), nearest * (strength / max(range, 1e-12)));
}

#endif
