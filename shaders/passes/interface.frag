// Dear ImGui's triangles, tinted.
uniform sampler2D atlas;
in vec2 at;
in vec4 shade;
out vec4 colour;

void main() {
    colour = shade * textureLod(atlas, at, 0.0);
}
