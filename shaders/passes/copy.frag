// A texture, pixel for pixel, with its first texel at `corner`.
uniform sampler2D picture;
uniform ivec2 corner;
out vec4 colour;

void main() {
    colour = texelFetch(picture, ivec2(gl_FragCoord.xy) - corner, 0);
}
