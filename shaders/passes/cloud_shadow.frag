// One copy of a bank, for the shadow map. Those nearer the sun are laid over it.
#include "clouds/shadow.glsl"
#include "clouds/volume.glsl"

uniform vec2 size;
uniform vec4 placement;  // the box's low corner, and the scale of this copy
out vec4 result;

void main() {
    vec3 toward = shadow_axes[2];
    float middle = dot(placement.xyz + 0.5 * placement.w * cloud_size - shadow_centre, toward);
    vec3 point = shadow_centre + shadow_axes * vec3(shadow_across(gl_FragCoord.xy / size, shadow_core), middle);
    vec3 from = (point - placement.xyz) / placement.w - toward * length(cloud_size);
    float depth = cloud_optical_depth(from, toward, length(cloud_size) / 60.0, 1.0, 40.0);
    result = (1.0 - beam_through(depth)) * vec4(middle, middle * middle, 1.0 / (1.0 + 0.3 * DIFFUSION * depth), 1.0);
}
