// The unlit colour of the ground at the nodes of a grid, and what covers it there.
#include "terrain/cover.glsl"
#include "terrain/levels.glsl"
#include "view/tone.glsl"

uniform sampler2D ground;  // (height, slope)
uniform sampler2DArray terrain_relief;
uniform vec2 first;
uniform vec2 spacing;
layout(location = 0) out vec4 colour;
layout(location = 1) out vec4 totals;  // of grass, forest, rock and snow in turn; the rest is sand

void main() {
    ivec2 node = ivec2(gl_FragCoord.xy);
    vec2 position = first + spacing * vec2(node);
    vec3 here = texelFetch(ground, node, 0).xyz;
    float hollow = textureLod(terrain_relief, level_coordinates(position, 0.0), 0.0).w;
    Cover cover = ground_cover(vec3(position, here.x), here.yz, hollow, max(spacing.x, -spacing.y));
    colour = vec4(srgb(clamp(cover.albedo, 0.0, 1.0)), 1.0);

    // Each layer hides its share of those before. Running totals round to bytes that add up exactly.
    vec4 shown = 1.0 - cover.layers;
    float sand = cover.layers.y * shown.z * shown.w, rock = cover.layers.x * shown.y * shown.z * shown.w;
    totals.w = 1.0 - sand;
    totals.z = totals.w - cover.layers.w;
    totals.y = totals.z - rock;
    totals.x = totals.y - cover.layers.z * shown.w;
}
