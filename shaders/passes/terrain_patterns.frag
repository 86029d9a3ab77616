// One repeating tile of terrain/patterns.glsl, before it is scaled to bytes.
#include "noise/hash.glsl"
#include "terrain/patterns.glsl"

uniform int tile;
out vec4 texel;

vec4 random(vec2 cell, vec2 period, int key) {
    return hash_shares(hash_cell(ivec3(mod(cell + 0.5, period), tile), key * 7919));
}

// Gradient noise with its gradient, and a second, value noise.
vec4 smooth_octave(vec2 position, vec2 period, int key) {
    vec2 cell = floor(position * period), t = position * period - cell;
    vec2 upper = t * t * (3.0 - 2.0 * t), rate = 6.0 * t * (1.0 - t);
    vec4 sum = vec4(0.0);
    for (int k = 0; k < 4; k++) {
        vec2 corner = vec2(k & 1, k >> 1), w = mix(1.0 - upper, upper, corner);
        vec4 r = random(cell + corner, period, key) - 0.5;
        vec2 planes = (t - corner) * mat2(r);
        sum += w.x * w.y * vec4(planes.x, r.xy, planes.y);
        sum.yz += planes.x * (2.0 * corner - 1.0) * rate * w.yx;
    }
    return sum;
}

// Blocks that have broken apart, each with a plane face and a tone of its own; or round stones.
vec4 cell_octave(vec2 position, vec2 period, int key) {
    vec2 cell = floor(position * period), t = position * period - cell, offset = vec2(0.0);
    vec4 own = vec4(0.0);
    float nearest = 9.0, second = 9.0;
    for (int k = 0; k < 9; k++) {
        vec2 corner = vec2(k % 3, k / 3) - 1.0;
        vec4 r = random(cell + corner, period, key);
        vec2 away = t - corner - r.xy;
        float reach = tile == int(CRAGS) ? 0.6 * length(away) + 0.35 * abs(away.x + 0.4 * away.y) : length(away);
        second = min(second, max(reach, nearest));
        if (reach < nearest) {
            nearest = reach;
            offset = away;
            own = fract(r * 17.0 + r.wzxy * 5.0) - 0.5;
        }
    }
    if (tile == int(STONES)) {
        float radius = 0.3 + 0.4 * own.x, inside = smoothstep(radius, radius - 0.08, nearest);
        return inside * vec4(0.6 + own.y, -offset / radius + own.zw, 0.0);
    }
    float crack = smoothstep(0.07, 0.0, second - nearest) * step(0.0, own.z + own.w);
    return vec4(own.z + 1.5 * dot(own.xy, offset) - 0.7 * nearest, own.xy - 0.35 * offset, own.w - 0.7 * crack);
}

void main() {
    vec2 position = gl_FragCoord.xy / PATTERN_SIDE, period = vec2(5.0);
    vec3 weight = vec3(1.0);  // of height, gradient and tone
    vec4 grain = vec4(0.0);
    bool cellular = tile == int(CRAGS) || tile == int(STONES);
    if (tile == int(WAVES)) period = vec2(7.0, 15.0);
    if (tile == int(STONES)) period = vec2(9.0);
    texel = vec4(0.0);
    for (int octave = 0; octave < 6; octave++) {
        vec4 noise = smooth_octave(position + 0.37 * float(octave), period, octave);
        float resolved = step(period.y, PATTERN_SIDE / 3.0);
        grain += resolved * weight.xyyz * noise;
        period = period * 2.0 + 1.0 - step(100.0, period) * 7.0;
        weight *= tile == int(SOFT) ? vec3(0.66, 0.95, 0.8) : vec3(0.6, 0.9, tile == int(STONES) ? 1.25 : 0.9);
    }
    weight = vec3(1.0);
    period = vec2(tile == int(STONES) ? 11.0 : 7.0);
    for (int octave = 0; octave < (cellular ? 4 : 0); octave++) {
        texel += weight.xyyz * cell_octave(position + 0.03 / sqrt(period) * grain.xw + 0.21 * float(octave), period, 9 + octave);
        period = period * 2.0 + 1.0;
        weight *= vec3(0.6, 0.8, 0.85);
    }
    texel += (cellular ? 0.45 : 1.0) * grain;
}
