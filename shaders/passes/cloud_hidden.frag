// A depth of 0 where nothing beyond a range can be seen, for the ground or for the clouds so far.
uniform sampler2D ranges;
uniform sampler2D clouds;
uniform float nearest;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    gl_FragDepth = texelFetch(ranges, pixel, 0).r <= nearest || texelFetch(clouds, pixel, 0).a == 0.0 ? 0.0 : 1.0;
}
