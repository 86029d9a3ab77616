// A patch of a panorama in longitude and latitude, resampled from a flat view that holds it.
uniform sampler2D picture;
uniform bool nearest;      // for depth, which has no meaning between two surfaces
uniform vec2 corner;       // of the patch, in pixels from due north on the horizon
uniform float step_angle;
uniform mat3 ray_to_view;  // takes a direction to one whose x / z and y / z run from -0.5 to 0.5
out vec4 colour;

vec2 seen_at(vec2 pixel) {
    vec2 angles = (pixel + corner) * step_angle;
    vec3 seen = ray_to_view * vec3(vec2(sin(angles.x), cos(angles.x)) * cos(angles.y), sin(angles.y));
    return 0.5 + seen.xy / seen.z;
}

void main() {
    // Four taps cover the pixel, or a sun of a few texels would gain and lose energy as it moved.
    vec4 sum = vec4(0.0);
    for (int k = 0; k < 4; k++) sum += textureLod(picture, seen_at(gl_FragCoord.xy + 0.5 * vec2(k % 2, k / 2) - 0.25), 0.0);
    colour = nearest ? texelFetch(picture, ivec2(seen_at(gl_FragCoord.xy) * vec2(textureSize(picture, 0))), 0) : 0.25 * sum;
}
