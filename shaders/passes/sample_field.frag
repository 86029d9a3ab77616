// A field at the centres of a grid's cells. The slices of a 3D grid lie one above the other.
#include "field"

uniform vec3 first;
uniform vec3 spacing;
uniform int rows;
uniform float footprint;
out vec4 result;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    result = field(vec4(first + spacing * vec3(pixel.x, pixel.y % rows, pixel.y / rows), footprint));
}
