// Adds one copy of a bank to the shadow map.
#include "clouds/shadow.glsl"
#include "clouds/volume.glsl"

uniform vec2 size;
uniform vec4 placement;  // the box's low corner, and the scale of this copy
out vec4 result;

void main() {
    vec3 sun = shadow_axes[2];
    float middle = dot(placement.xyz + 0.5 * placement.w * cloud_size - shadow_centre, sun);
    vec3 point = shadow_centre + shadow_axes * vec3(shadow_across(gl_FragCoord.xy / size), middle);
    vec3 from = (point - placement.xyz) / placement.w - sun * length(cloud_size);
    float depth = cloud_optical_depth(from, sun, length(cloud_size) / 60.0, 1.0, 40.0);
    result = vec4(depth, depth * middle, 0.0, 0.0);
}
