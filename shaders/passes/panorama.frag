// A patch of a panorama in longitude and latitude, resampled from a flat view that holds it.
uniform sampler2D picture;
uniform bool nearest;      // for depth, which has no meaning between two surfaces
uniform vec2 corner;       // of the patch, in pixels from due north on the horizon
uniform float step_angle;
uniform mat3 ray_to_view;  // takes a direction to one whose x / z and y / z run from -0.5 to 0.5
out vec4 colour;

void main() {
    vec2 angles = (gl_FragCoord.xy + corner) * step_angle, size = vec2(textureSize(picture, 0));
    vec3 seen = ray_to_view * vec3(vec2(sin(angles.x), cos(angles.x)) * cos(angles.y), sin(angles.y));
    vec2 at = 0.5 + seen.xy / seen.z;
    colour = nearest ? texelFetch(picture, ivec2(at * size), 0) : textureLod(picture, at, 0.0);
}
