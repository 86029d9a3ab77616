// The value and gradient of a field at each position in a texture.
#include "field"

uniform sampler2D positions;
out vec4 result;

void main() {
    result = field(texelFetch(positions, ivec2(gl_FragCoord.xy), 0));
}
