// The ranges of a whole frame, from those of its blocks of 2 x 2 pixels.
uniform sampler2D ranges;
out vec2 range;

void main() {
    range = texelFetch(ranges, ivec2(gl_FragCoord.xy) / 2, 0).rg;
}
