#ifndef PROC_INTERPOLATE_RBF
#define PROC_INTERPOLATE_RBF

#include "field/table.glsl"
#include "interpolate/rbf_kernel.glsl"

// A fit by radial basis functions, from the table that proc/interpolate/rbf/expansion.py lays out.
// Lengths are in the table's integer steps. A position is `origin.xyz + offset`, so that float32
// only ever holds short distances; origin.w is the table's address.

const int RBF_ROOT = 1 << 28;     // the half-width of the whole tree
const float RBF_OVERLAP = 1.5;    // a patch's half-width over its cell's
const float RBF_UNIT = 4.0;       // a box's kernels measure distance in this many half-widths

// Descend from `node` to the leaf around the position. Returns the address of what the leaf holds.
int rbf_leaf(int node, int dim, ivec4 origin, vec3 offset, inout float half_width, out vec3 from_centre) {
    ivec4 texel = table_ints(origin.w + node);
    from_centre = vec3(origin.xyz - texel.xyz) + offset;
    while (texel.w >= 0) {
        ivec3 side = ivec3(greaterThanEqual(from_centre, vec3(0.0)));
        texel = table_ints(origin.w + texel.w + side.x + 2 * side.y + (dim == 3 ? 4 * side.z : 0));
        from_centre = vec3(origin.xyz - texel.xyz) + offset;
        half_width *= 0.5;
    }
    return origin.w + ~texel.w;
}

// The next Chebyshev polynomial and its derivative, from the last two (xy the later, zw the earlier).
vec4 rbf_chebyshev_step(vec4 last, float x) {
    return vec4(2.0 * x * last.xy + vec2(0.0, 2.0 * last.x) - last.zw, last.xy);
}

// A Chebyshev series of eight terms an axis, and its gradient, at `u` in [-1, 1].
vec4 rbf_series(int address, int dim, vec3 u) {
    vec4 tx = vec4(1.0, 0.0, u.x, 1.0), low, low_rate, high, high_rate;
    for (int i = 0; i < 4; i++, tx = rbf_chebyshev_step(tx, u.x)) {
        low[i] = tx.x;
        low_rate[i] = tx.y;
    }
    for (int i = 0; i < 4; i++, tx = rbf_chebyshev_step(tx, u.x)) {
        high[i] = tx.x;
        high_rate[i] = tx.y;
    }
    vec4 sum = vec4(0.0), tz = vec4(1.0, 0.0, u.z, 1.0);
    for (int k = 0; k < (dim == 3 ? 8 : 1); k++, tz = rbf_chebyshev_step(tz, u.z)) {
        vec3 plane = vec3(0.0);
        vec4 ty = vec4(1.0, 0.0, u.y, 1.0);
        for (int j = 0; j < 8; j++, ty = rbf_chebyshev_step(ty, u.y), address += 2) {
            vec4 a = table_floats(address), b = table_floats(address + 1);
            float row = dot(a, low) + dot(b, high);
            plane += vec3(row * ty.x, (dot(a, low_rate) + dot(b, high_rate)) * ty.x, row * ty.y);
        }
        sum += vec4(plane * tz.x, plane.x * tz.y);
    }
    return sum;
}

// One patch: its box's series plus the few kernels near that box.
vec4 rbf_patch(int box, float half_width, int kernel, int dim, ivec4 origin, vec3 offset, float shape) {
    vec3 from_centre;
    int address = rbf_leaf(box, dim, origin, offset, half_width, from_centre);
    int first = address + (dim == 3 ? 129 : 17), last = first + table_ints(address).x;
    float unit = RBF_UNIT * half_width;
    vec4 near = vec4(0.0);
    for (int j = first; j < last; j++) {
        vec4 source = table_floats(j);
        near += source.w * rbf_kernel(kernel, from_centre / unit - source.xyz, shape / unit);
    }
    vec4 far = rbf_series(address + 1, dim, from_centre / half_width);
    return vec4(near.x + far.x, near.yzw / unit + far.yzw / half_width);
}

// The weight of the patch in a cell's list entry, and its gradient.
vec4 rbf_share(ivec4 entry, ivec4 origin, vec3 offset) {
    vec3 u = (vec3(origin.xyz - table_ints(origin.w + entry.x).xyz) + offset) / float(entry.y);
    vec3 t = clamp(RBF_OVERLAP - abs(u), 0.0, 1.0);
    vec3 w = t * t * t * (10.0 + t * (6.0 * t - 15.0));
    vec3 rate = -30.0 * t * t * (1.0 - t) * (1.0 - t) * sign(u) / float(entry.y);
    return vec4(w.x * w.y * w.z, rate * w.yzx * w.zxy);
}

// The blend of the patches around a position. `frame` is the origin's fraction, and steps per unit.
vec4 rbf_field(vec4 position, int kernel, int dim, ivec4 origin, vec4 frame, float shape) {
    vec3 free = frame.xyz + vec3(position.xy, dim == 3 ? position.z : 0.0) * frame.w;
    vec3 offset = clamp(free, vec3(-RBF_ROOT - origin.xyz), vec3(RBF_ROOT - origin.xyz)), unused;
    float half_width = float(RBF_ROOT);
    int list = rbf_leaf(0, dim, origin, offset, half_width, unused);
    int last = list + table_ints(list).x;
    vec4 sum = vec4(0.0), total = vec4(0.0);
    while (list < last) {
        // Skipping in a loop of its own keeps pixels that run in step from waiting on each other's
        // patches, which would also count toward llvmpipe's limit of 65,535 iterations.
        ivec4 entry;
        vec4 share;
        do {
            entry = table_ints(++list);
            share = rbf_share(entry, origin, offset);
        } while (share.x == 0.0 && list < last);
        if (share.x == 0.0) break;
        vec4 part = rbf_patch(entry.z, RBF_OVERLAP * float(entry.y), kernel, dim, origin, offset, shape);
        sum += share.x * part + vec4(0.0, part.x * share.yzw);
        total += share;
    }
    float value = sum.x / total.x;
    return vec4(value, (sum.yzw - value * total.yzw) / total.x * frame.w * vec3(equal(free, offset)));
}

#endif
