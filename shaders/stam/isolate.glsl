#ifndef PROC_STAM_ISOLATE
#define PROC_STAM_ISOLATE

#include "stam/enclosure.glsl"

// The first pieces of a ray that lie inside a surface.
struct Chords {
    vec4 entries;
    vec4 exits;
    int count;
};

// Stam's root isolation (5.5) without recursion: a piece that provably holds no root is passed and
// the next made longer, one with a single root shrinks by interval Newton steps, and any other is
// halved. It stops once a chord is longer than `enough`. A ray that is still undecided after `steps`
// enclosures counts as a hit, so that running out never opens a hole.
Chords isolate(vec3 from, vec3 direction, float span, float tolerance, float enough, int steps) {
    Chords found = Chords(vec4(0.0), vec4(span), 0);
    float range = 0.0, width = 0.125 * span, entry = 0.0;
    bool inside = false;
    for (; steps > 0 && range < span; steps--) {
        float end = min(range + width, span);
        Enclosure piece = surface_along(from, direction, range, end);
        float taken = end - range;
        // From here on the function is positive on the side that the ray is on.
        if (!inside) piece = Enclosure(-piece.ends, -piece.values.yx, -piece.slopes.yx);
        float first = max(piece.ends.x, 0.0), last = piece.ends.y;
        float fall = max(-piece.slopes.x, 0.0), rise = max(piece.slopes.y, 0.0);
        // The steepest lines from both ends meet above zero. This is far tighter than `values` on a short piece.
        bool above = piece.values.x > 0.0 || first * rise + last * fall >= fall * rise * taken;
        float earliest = first < fall * taken ? first / fall : taken;
        float latest = first < -piece.slopes.y * taken ? first / -piece.slopes.y : taken;
        if (piece.ends.x < 0.0 && range == 0.0) earliest = latest = last = 0.0;  // it starts inside

        if (last > 0.0 && (above || taken <= 1.5 * tolerance)) {
            range = end;
            width = taken < 0.99 * width ? width : 2.0 * width;
        } else if (last <= 0.0 && (latest - earliest <= 1.5 * tolerance || piece.values.y < 0.0)) {
            range += piece.values.y < 0.0 ? 0.0 : latest;
            bvec4 slot = equal(ivec4(0, 1, 2, 3), ivec4(found.count - int(inside)));
            if (inside) {
                found.exits = mix(found.exits, vec4(range), slot);
            } else {
                found.entries = mix(found.entries, vec4(range), slot);
                found.count++;
                entry = range;
            }
            inside = !inside;
            if (!inside && found.count == 4) return found;
            range += tolerance;
            width = max(width, 64.0 * tolerance);
        } else {
            range += earliest;
            width = max(latest < taken ? latest - earliest + 0.5 * tolerance : 0.5 * (taken - earliest), tolerance);
        }
        if (inside && range - entry > enough) return found;
    }
    if (range < span && !inside) {
        found.entries = mix(found.entries, vec4(range), equal(ivec4(0, 1, 2, 3), ivec4(found.count)));
        found.count++;
    }
    return found;
}

#endif
