// A whole frame, from the last one and a fresh sample in each block of 2 x 2 pixels.
uniform sampler2D picture;
uniform sampler2D history;
uniform sampler2D lows;
uniform sampler2D highs;
uniform sampler2D moves;
uniform ivec2 turn;  // the pixel of each block that was drawn
out vec4 colour;

// Catmull-Rom without its corners, in five fetches. Linear filtering would blur more with every frame.
vec4 sharp(sampler2D source, vec2 at, vec2 size) {
    vec2 centre = floor(at - 0.5) + 0.5, t = at - centre;
    vec2 before = t * (t * (1.0 - 0.5 * t) - 0.5), after = 0.5 * t * t * (t - 1.0), both = 1.0 - before - after;
    vec2 middle = (centre + t * (0.5 + t * (2.0 - 1.5 * t)) / both) / size, low = (centre - 1.0) / size, high = (centre + 2.0) / size;
    vec4 sum = both.x * both.y * textureLod(source, middle, 0.0)
             + both.y * (before.x * textureLod(source, vec2(low.x, middle.y), 0.0) + after.x * textureLod(source, vec2(high.x, middle.y), 0.0))
             + both.x * (before.y * textureLod(source, vec2(middle.x, low.y), 0.0) + after.y * textureLod(source, vec2(middle.x, high.y), 0.0));
    return sum / (both.x + both.y - both.x * both.y);
}

void main() {
    const float OWN_WEIGHT = 0.4;     // of a fresh sample in its pixel
    const float OTHER_WEIGHT = 0.02;  // and in those around it
    ivec2 pixel = ivec2(gl_FragCoord.xy), block = pixel / 2;
    vec2 size = vec2(textureSize(history, 0)), was = gl_FragCoord.xy + texelFetch(moves, block, 0).xy;
    vec4 fresh = textureLod(picture, (0.5 * vec2(pixel - turn) + 0.5) / vec2(textureSize(picture, 0)), 0.0);
    vec4 old = sharp(history, was, size), low = texelFetch(lows, block, 0), high = texelFetch(highs, block, 0);
    vec4 held = clamp(old, low, high);
    // What had to be pulled far to fit the bounds was something else.
    float doubt = dot(abs(old - held).rgb, vec3(1.0)) / (dot((high - low).rgb, vec3(1.0)) + 1e-12);
    float worn = fresh.a * min(3.0 * length(was - gl_FragCoord.xy), 1.0);  // moving blurs the ground's fine detail
    float weight = all(equal(pixel - 2 * block, turn)) ? OWN_WEIGHT + 0.25 * worn : OTHER_WEIGHT + 0.03 * worn;
    colour = mix(held, fresh, was == clamp(was, vec2(0.0), size) ? min(weight + 4.0 * doubt, 1.0) : 1.0);
    colour.a = min(colour.a, 1.0);
}
