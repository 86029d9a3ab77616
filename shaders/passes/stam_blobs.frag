// One copy of a bank as Stam's textured isosurface, found from a shape's own terms.
#include "stam/blobs.glsl"
#include "stam/isosurface.glsl"

out vec4 colour;

void main() {
    colour = isosurface_colour(gl_FragCoord.xy);
}
