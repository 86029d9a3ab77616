// For each block of pixels, the range before which none of its rays meets a layer.
#include "clouds/layer.glsl"
#include "view/ray.glsl"

uniform int block;
out float start;

void main() {
    vec3 direction = pixel_ray(gl_FragCoord.xy * float(block));
    float spread = 0.71 * float(block) * pixel_spacing, bend = ray_bend(direction);
    float closing = 1.1 * layer_closing(direction) + spread, range = 0.0, leap;
    int steps = 0;
    start = 0.0;
    do {
        vec3 point = ray_point(direction, range);
        vec2 depths = layer_depths(layer_column(point.xy), point.z);
        vec2 outside = vec2(layer_limits.x - point.z, point.z - layer_limits.y) - spread * range;
        // How far the nearest ray goes before it has climbed to the base, or sunk to the top.
        float rise = direction.z + 2.0 * bend * range, climb = rise + spread;
        leap = 2.0 * outside.x / (climb + sqrt(climb * climb + 4.0 * bend * max(outside.x, 0.0)) + 1e-9);
        leap = max(max(leap, 0.0), outside.y / max(spread - rise, 1e-9));
        leap = max(leap, (layer_clearance(depths, layer_billowed(point, depths)) - spread * range) / closing);
        if (leap > 0.0) start = range;  // the distance is an estimate, so only a place found clear will do
        range += leap;
        if (range > LAYER_REACH) start = range;
    } while (leap > 0.3 * spread * range + 1.0 && range <= LAYER_REACH && ++steps < 60);
}
