// The unlit colour of the ground at the nodes of a grid, and what covers it there.
#include "terrain/cover.glsl"
#include "view/tone.glsl"

uniform sampler2D ground;  // (height, slope)
uniform vec2 first;
uniform vec2 spacing;
layout(location = 0) out vec4 colour;
layout(location = 1) out vec4 totals;  // of grass, forest, rock and snow in turn; the rest is sand

void main() {
    ivec2 node = ivec2(gl_FragCoord.xy);
    vec2 position = first + spacing * vec2(node);
    vec3 here = texelFetch(ground, node, 0).xyz;
    float footprint = max(spacing.x, -spacing.y);
    Site site = site_at(position, 0.0);
    site.point.z = here.x;
    site.slope = here.yz;
    Habitat habitat = habitat_at(site, footprint);
    site.forest = forest_density(site, habitat);
    Cover cover = ground_cover(site, habitat, vec3(0.0, 0.0, 1.0), 1.0, footprint, true);
    colour = vec4(srgb(clamp(cover.albedo, 0.0, 1.0)), 1.0);

    // Each layer hides its share of those before. Running totals round to bytes that add up exactly.
    vec4 shown = 1.0 - cover.layers;
    float sand = cover.layers.y * shown.z * shown.w, rock = cover.layers.x * shown.y * shown.z * shown.w;
    totals.w = 1.0 - sand;
    totals.z = totals.w - cover.layers.w;
    totals.y = totals.z - rock;
    totals.x = totals.y - cover.layers.z * shown.w;
}
