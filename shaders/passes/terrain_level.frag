// The height and slope of the terrain's field on a grid, or the share of them that one part of it has.
// Each part is a program of its own and serves all levels, since a driver may take seconds to compile one.
#include "field"
#include "terrain/surrounded.glsl"

uniform vec2 corner;       // the first texel of the window
uniform vec2 corner_pixel; // and where it is stored; the window wraps
uniform float side;
uniform float texel;
uniform float rim_blur;    // toward its rim a level is as blurred as the next, so that no step shows
uniform float field_lift;  // the field's level above the scene's origin
uniform vec4 part_box;
uniform vec2 part_margin;  // and 1 if this is the part outside the box
out vec4 ground;

void main() {
    vec2 place = floor(mod(gl_FragCoord.xy - corner_pixel, side)) + 0.5, edge = abs(2.0 * place / side - 1.0);
    float footprint = 0.55 * texel * mix(1.0, rim_blur, smoothstep(0.6, 0.97, max(edge.x, edge.y)));
    vec4 position = vec4((corner + place) * texel, 0.0, footprint), share = surrounded_weight(position, part_box, part_margin.xxxx);
    if (part_margin.y == 0.0) share = vec4(1.0, 0.0, 0.0, 0.0) - share;
    if (share.x <= 0.0) discard;
    vec4 here = field(position) + vec4(field_lift, 0.0, 0.0, 0.0);
    ground = vec4(share.x * here.xyz + vec3(0.0, share.yz * here.x), 0.0);
}
