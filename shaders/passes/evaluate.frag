// The value and gradient of a field at each position in a texture.
#include "field"

uniform sampler2D positions;
uniform float footprint;
layout(location = 0) out vec4 result;

#ifdef FIELD_IS_4D
layout(location = 1) out float rate;  // along the fourth axis

void main() {
    Result4 found = field(Position4(texelFetch(positions, ivec2(gl_FragCoord.xy), 0), footprint));
    result = narrowed(found);
    rate = found.gradient.w;
}
#else
void main() {
    result = field(vec4(texelFetch(positions, ivec2(gl_FragCoord.xy), 0).xyz, footprint));
}
#endif
