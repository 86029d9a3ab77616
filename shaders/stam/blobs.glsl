#ifndef PROC_STAM_BLOBS
#define PROC_STAM_BLOBS

#include "interpolate/correlation.glsl"
#include "stam/enclosure.glsl"

// The isosurface of a Kriged shape, from its own terms (Stam 5.5).
uniform sampler2D blob_rows;  // four texels for each
uniform int blob_count;
uniform float blob_threshold;

Blob blob_number(int k) {
    return blob_from(texelFetch(blob_rows, ivec2(0, k), 0), texelFetch(blob_rows, ivec2(1, k), 0),
                     texelFetch(blob_rows, ivec2(2, k), 0), texelFetch(blob_rows, ivec2(3, k), 0));
}

// Along a ray the squared distance is a parabola, so a decay is highest where the ray comes nearest
// and lowest at one end (eqs. 5.26 and 5.27). The wave and the slopes follow by the product rule.
Enclosure blob_along(Blob blob, vec3 from, vec3 direction, vec2 ranges) {
    vec3 offset = from - blob.centre, base = blob.metric * offset, rate = blob.metric * direction;
    float speed = dot(rate, rate), nearest = -dot(base, rate) / speed;
    vec3 passing = base + nearest * rate;
    vec3 past = vec3(ranges, clamp(nearest, ranges.x, ranges.y)) - nearest;
    vec3 squares = dot(passing, passing) + speed * past * past;
    vec3 first = blob_decay(blob, squares.x), last = blob_decay(blob, squares.y), near = blob_decay(blob, squares.z);
    vec3 far = squares.x > squares.y ? first : last;
    vec2 decays = vec2(far.x, near.x);
    vec2 falls = interval_of(vec2(far.y, near.y)) * vec2(far.z, near.z);
    vec2 slopes = interval_product(falls, -2.0 * speed * past.xy);

    float turning = BLOB_TURN * dot(blob.cycles, direction), swept = turning * (ranges.y - ranges.x);
    vec2 angles = BLOB_TURN * dot(blob.cycles, offset) + turning * ranges, cosines = cos(angles);
    vec2 swings = 0.5 + 0.5 * interval_of_wave(cosines, swept);
    slopes = interval_product(slopes, swings)
           + interval_product(decays, -0.5 * turning * interval_of_wave(sin(angles), swept));
    return Enclosure(blob.weight * vec2(first.x, last.x) * (0.5 + 0.5 * cosines),
                     interval_of(blob.weight * decays * swings), interval_of(blob.weight * slopes));
}

Enclosure surface_along(vec3 from, vec3 direction, float start, inout float end) {
    Enclosure sum = Enclosure(vec2(-blob_threshold), vec2(-blob_threshold), vec2(0.0));
    for (int k = 0; k < blob_count; k++) {
        Enclosure term = blob_along(blob_number(k), from, direction, vec2(start, end));
        sum = Enclosure(sum.ends + term.ends, sum.values + term.values, sum.slopes + term.slopes);
    }
    return sum;
}

vec3 surface_gradient(vec3 point) {
    vec3 sum = vec3(0.0);
    for (int k = 0; k < blob_count; k++) sum += blob_at(blob_number(k), point).yzw;
    return sum;
}

#endif
