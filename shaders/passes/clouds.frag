// One copy of a bank of cloud: its light, and in alpha the share of what lies behind that shows.
#include "clouds/lighting.glsl"
#include "clouds/volume.glsl"
#include "sky/light.glsl"
#include "view/only_if.glsl"
#include "view/ray.glsl"

uniform sampler2D ranges;
uniform vec4 placement;    // the box's low corner, and the scale of this copy
uniform float cloud_drop;  // by which the Earth's curve lowers it
uniform float cloud_step;  // in optical depth
uniform bool cloud_finest;
out vec4 colour;

// Optical depth to the sun. The cache knows no fine billows, so the first stretch is marched.
float sunward_depth(vec3 point, vec4 voxel, float depth, float dither) {
    float sum = voxel.y + cloud_form.x * max(depth - max(voxel.x, 0.0), 0.0) * (1.0 - voxel.w);
    ONLY_IF(cloud_finest) {
        float reach = 0.7 * cloud_form.y;
        vec3 near = point + sun * reach * (0.15 + 0.6 * dither);
        vec4 beyond = cloud_voxel(point + sun * reach);
        float coarse = mix(voxel.x, beyond.x, 0.15 + 0.6 * dither);
        float inside = coarse + cloud_fine_depth(near, voxel.w, true);
        sum = beyond.y + reach * cloud_mean_extinction(inside, voxel.w, 0.5 * reach);
    }
    return sum;
}

void main() {
    const float OPAQUE = 0.02;
    vec3 direction = pixel_ray(gl_FragCoord.xy + jitter);
    vec3 from = (eye - placement.xyz + vec3(0.0, 0.0, cloud_drop)) / placement.w;
    vec2 span = cloud_span(from, direction);
    span.y = min(span.y, texelFetch(ranges, ivec2(gl_FragCoord.xy), 0).r / placement.w);

    vec3 orders = scattering_orders(dot(direction, sun));
    float dither = ray_dither(gl_FragCoord.xy), clear = 1.0, range = span.x;
    float shortest = max(cloud_step / cloud_form.x, 0.7 * pixel_angle * span.x);
    vec4 sums = vec4(0.0);  // of sunlight, sky light, light from the ground, and range
    for (int k = 0; k < 250 && range < span.y && clear > OPAQUE; k++) {
        vec4 voxel = cloud_voxel(from + direction * range);
        for (int skip = 0; skip < 100 && voxel.x < -cloud_relief(voxel.w) - shortest && range < span.y; skip++) {
            float leap = -0.8 * (voxel.x + cloud_relief(voxel.w)) + (0.2 + dither) * shortest;
            range += leap;
            voxel = cloud_voxel(from + direction * range);
            ONLY_IF(voxel.x > shortest) {  // the distance is an estimate, and overshot
                range -= min(voxel.x + cloud_relief(voxel.w), 0.9 * leap);
                voxel = cloud_voxel(from + direction * range);
            }
        }
        if (range >= span.y) break;
        vec3 point = from + direction * range;
        float depth = voxel.x + cloud_fine_depth(point, voxel.w, cloud_finest);
        float extinction = cloud_extinction(depth, voxel.w);
        float stride = max(shortest * (1.0 + 1.5 * voxel.w + 0.02 * float(k)), -0.5 * depth);
        stride *= k == 0 ? 0.1 + dither : 1.0;
        ONLY_IF(extinction > 0.0) {
            float share = clear * (1.0 - exp(-extinction * min(stride, span.y - range)));
            float sunward = sunward_depth(point, voxel, depth, fract(dither + 0.618 * float(k)));
            // Fine billows stand out into the light from all sides, and their creases lie back from it.
            float exposed = clamp(1.0 + 0.18 * (depth - voxel.x) / cloud_relief(voxel.w), 0.8, 1.15);
            vec3 reaching = orders * vec3(1.0, 1.0, exposed * (0.7 + 0.5 * voxel.z));
            sums += share * vec4(scattered_sunlight(reaching, sunward), exposed * voxel.z, exposed * (1.0 - voxel.z), range);
            clear -= share;
        }
        range += stride;
    }
    if (clear >= 1.0) discard;

    sums /= 1.0 - clear;
    clear = max(clear - OPAQUE, 0.0) / (1.0 - OPAQUE);
    float altitude = placement.z + placement.w * (from.z + direction.z * sums.w);
    vec3 sunny = sunlight(altitude), sky = skylight(altitude);
    vec3 below = EARTH_ALBEDO * sunlight(0.0) * max(sun.z, 0.0) * 0.4 + 0.3 * sky;  // the ground and the haze over it
    vec3 radiance = sunny * sums.x + (1.55 * sky * sums.y + below * sums.z) / PI;
    colour = vec4(through_haze(radiance, direction, sums.w * placement.w) * (1.0 - clear), clear);
}
