// Dear ImGui's triangles, whose positions count from the top left.
uniform vec2 size;
in vec2 position;
in vec2 texel;
in vec4 tint;
out vec2 at;
out vec4 shade;

void main() {
    at = texel;
    shade = tint;
    gl_Position = vec4((2.0 * position / size - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}
