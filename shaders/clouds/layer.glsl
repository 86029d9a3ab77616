#ifndef PROC_CLOUDS_LAYER
#define PROC_CLOUDS_LAYER

#include "clouds/detail.glsl"
#include "clouds/steering.glsl"

// A layer of cloud; proc/clouds/layer.py has the method. One tile of cloudiness is shifted and varied by
// another that is turned and much wider, so that neither shows its repeats.
uniform sampler2D layer_pattern;
uniform sampler2D layer_variation;  // (cloudiness, two shifts of the pattern, height of the tops)
uniform mat3 layer_to_pattern;      // these two take (x, y, 1) to texture coordinates
uniform mat3 layer_to_variation;
uniform vec4 layer_mix;     // the weights of pattern and variation, the usual offset, the shift in tiles
uniform vec4 layer_body;    // the height of the rim, the room below and above it, how soon that fills
uniform vec4 layer_swell;   // of the large billows: their height below and on top, width, and the slope at the rim
uniform vec2 layer_fray;    // below and on top
uniform vec2 layer_limits;  // no cloud lies outside these heights

const float LAYER_REACH = 400e3;

struct Column {
    float cloudiness;
    vec2 heights;  // of the underside and the top; they cross where it is clear
    vec2 slants;   // what turns a height above or below those into a distance
};

Column layer_column(vec2 position) {
    vec3 at = vec3(position, 1.0);
    vec4 wide = textureLod(layer_variation, (layer_to_variation * at).xy, 0.0);
    float cloudiness = layer_offset(at, layer_mix.z);
    cloudiness += layer_mix.y * wide.x + layer_mix.x * textureLod(layer_pattern, (layer_to_pattern * at).xy + layer_mix.w * wide.yz, 0.0).r;
    float x = layer_body.w * cloudiness, left = exp(-max(x, 0.0)), filled = min(x, 1.0 - left);
    vec2 room = layer_body.yz * vec2(1.0, clamp(0.8 + 0.12 * wide.w, 0.5, 1.0)), slopes = room * layer_swell.w * left;
    return Column(cloudiness, layer_body.x + vec2(-room.x, room.y) * filled, inversesqrt(1.0 + slopes * slopes));
}

// The depths inside the underside and inside the top, without billows.
vec2 layer_depths(Column column, float height) {
    return vec2(height - column.heights.x, column.heights.y - height) * column.slants;
}

// The depth inside the surface with the large billows, the fray there, and those billows from -1 to 1.
vec3 layer_billowed(vec3 point, vec2 depths) {
    vec4 noise = cloud_tile(CLOUD_TURN * (cloud_grain * point) * (cloud_form.y / layer_swell.z) + cloud_churn[2]);
    float billow = 2.4 * noise.x + 1.1 * noise.y;
    depths += layer_swell.xy * billow;
    float below = smoothstep(-0.5, 0.5, (depths.y - depths.x) / layer_swell.z);
    return vec3(min(depths.x, depths.y), clamp(mix(layer_fray.y, layer_fray.x, below) + 1.1 * noise.z, 0.05, 1.0), billow);
}

// About how far a point is from any cloud, from what the last two functions gave for it.
float layer_clearance(vec2 depths, vec3 shape) {
    vec2 most = depths + 0.8 * layer_swell.xy;
    return max(-min(most.x, most.y) - cloud_relief(1.0), 0.65 * (-shape.x - 0.7 * cloud_relief(shape.y)));
}

// The most by which that shrinks for each metre along a ray.
float layer_closing(vec3 direction) {
    return min(abs(direction.z) + 0.12 + max(layer_body.y, layer_body.z) * layer_swell.w + 2.0 * layer_swell.y / layer_swell.z, 1.0);
}

vec3 layer_shape(vec3 point) {
    return layer_billowed(point, layer_depths(layer_column(point.xy), point.z));
}

// The optical depth of a stretch of `stride` metres around a point, without fine detail.
float layer_stretch(vec3 point, float stride, float blur) {
    vec3 shape = layer_shape(point);
    return stride * cloud_mean_extinction(shape.x, shape.y, blur);
}

#endif
