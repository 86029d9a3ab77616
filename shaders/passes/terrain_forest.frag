// How densely trees stand on each texel of a level.
#include "terrain/habitat.glsl"

uniform float level;
out float density;

void main() {
    Site site = site_at(level_position(gl_FragCoord.xy, level), level);
    density = forest_density(site, habitat_at(site, level_texel(level)));
}
