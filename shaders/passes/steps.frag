// The steps of each pixel's marches as a heat map: blue for 10, green for 40, and red for 160.
uniform sampler2D ranges;
uniform sampler2D clouds;
uniform vec3 exposure;
out vec4 colour;

void main() {
    float steps = texelFetch(ranges, ivec2(gl_FragCoord.xy), 0).g + texelFetch(clouds, ivec2(gl_FragCoord.xy), 0).r;
    vec3 heat = max(1.0 - 0.5 * abs(min(log2(max(steps, 1.0) / 10.0), 4.0) - vec3(4.0, 2.0, 0.0)), 0.0);
    colour = vec4(heat / exposure, 1.0);
}
