// Land and trees, lit and seen through the haze.
#include "terrain/cover.glsl"
#include "terrain/daylight.glsl"
#include "terrain/hits.glsl"
#include "terrain/shade.glsl"
#include "terrain/trees.glsl"

uniform sampler2D hits;
out vec4 colour;

const int SHADOW_CELLS = 5;  // through which the shadows of trees are followed
const vec3 BARK = vec3(0.05, 0.04, 0.03);

void main() {
    vec4 hit = texelFetch(hits, ivec2(gl_FragCoord.xy), 0);
    if (hit.y < HIT_GROUND) discard;
    vec3 direction = pixel_ray(gl_FragCoord.xy + jitter), point = ray_point(direction, hit.x);
    Site site = site_at(point.xy, 0.0);
    vec3 detail = near_detail(point.xy, hit.x);
    site.point.z += detail.x;
    site.slope += detail.yz;
    // A pixel is drawn out along ground that it grazes. Blurring all of that away would blur it across too.
    float grazing = abs(dot(direction, normalize(vec3(-site.slope, 1.0))));
    float footprint = 0.7 * hit.x * pixel_angle * inversesqrt(sqrt(max(grazing, 0.01))) + 1e-6, shown = trees_shown(hit.x);
    footprint = dithered_footprint(footprint, ray_dither(gl_FragCoord.xy));
    Habitat habitat = habitat_at(site, footprint);
    Cover cover = ground_cover(site, habitat, sun, 1.0 - shown, footprint, true);
    float facing = cover.lit * max(dot(cover.normal, sun), 0.0), lift = 0.0;
    float open = site.open * cover.open * (0.55 + 0.45 * cover.normal.z) * (1.0 - 0.6 * shown * site.forest);
    Daylight light = daylight_at(point);
    Haze haze = haze_before(direction, hit.x);
    colour = vec4(haze.light + haze.clear * matt_radiance(cover.albedo, cover.normal, light, terrain_sunlit(point.xy, 0.0) * facing, open), 1.0);
    if (!WOODED || hit.y < 0.0 && (shown == 0.0 || site.wood_away > 2.0 * tree_height)) return;

    // Leaves face all ways and let light through, and deep in a crown there is little of it.
    vec2 outward = unpacked_outward(hit.z);
    bool conifer = hit.y >= 1.0;
    float own = fract(hit.y), rim = length(outward);
    vec4 leaves = pattern(STONES, vec2(point.x + 0.7 * point.y, (conifer ? 2.0 : 1.0) * point.z + 0.5 * point.y), 0.5 * tree_height + 1.0, footprint);
    if (hit.y >= 0.0) {
        vec3 normal = normalize(conifer ? vec3(outward / (rim + 0.02), 0.55) : vec3(outward, 2.5 * (hit.w - 0.52)));
        normal = normalize(normal + 0.3 * vec3(leaves.y, leaves.w, leaves.z));
        float blur = smoothstep(0.01, 0.06, footprint / tree_height);
        float clump = pattern(SOFT, point.xy + point.z * vec2(0.9, -0.8), 2.2 * tree_height, footprint).w;
        float sunk = conifer ? mix(conifer_tier(outward, hit.w, own), 0.5, blur) - 0.12 * clump : 0.42 - 0.22 * clump;
        float outer = smoothstep(1.05, 0.1, sunk - 0.2 * leaves.w);
        cover.albedo = stand_colour(habitat) * exp((own - 0.5) * vec3(0.7, 0.5, 0.35) + 0.14 * leaves.w + 0.12 * leaves.x)
                     * (conifer ? vec3(0.95, 0.95, 1.0) : vec3(1.25, 1.15, 1.0));
        if (rim < TRUNK && hit.w < 0.5) cover.albedo = BARK * exp(0.2 * leaves.w);
        facing = (max(0.8 * dot(normal, sun) + 0.2, 0.0) + 0.06) * mix(0.12, 1.35, outer);
        open = site.open * (0.65 + 0.35 * normal.z) * mix(1.0 - 0.7 * site.forest, 1.0, hit.w) * mix(0.25, 1.2, outer);
        lift = max(point.z - site.point.z, 0.0);
    }

    float last = (1.2 * tree_height - lift) / max(sun.z, 0.2);
    TreeHit blocker = TreeHit(last, vec2(0.0), 0.0, -1.0);
    vec3 blurred = 0.035 * tree_height * vec3(ray_dither(gl_FragCoord.xy) - 0.5, other_dither(gl_FragCoord.xy) - 0.5, 0.0);
    meet_trees(point + blurred + 0.025 * tree_height * leaves.yzw, sun, 0.0, 0.0, 2.0, SHADOW_CELLS, false, blocker);
    float lit = terrain_sunlit(point.xy, lift) * (blocker.kind >= 0.0 ? 1.0 - 0.92 * shown : 1.0);
    colour = vec4(haze.light + haze.clear * matt_radiance(cover.albedo, cover.normal, light, lit * facing, open), 1.0);
}
