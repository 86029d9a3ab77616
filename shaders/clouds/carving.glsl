#ifndef PROC_CLOUDS_CARVING
#define PROC_CLOUDS_CARVING

#include "field/table.glsl"

// rise.x is the second field's level above the first one's.
vec4 cloud_union(vec4 first, vec4 second, vec4 rise) {
    second.x += rise.x;
    return second.x > first.x ? second : first;
}

// Cuts balls of (centre, radius) out of a cloud; balls.xy is their address and count. `numbers` is
// (the cloud's level, the noise's level, how ragged the noise makes their walls).
vec4 cloud_cleared(vec4 position, vec4 cloud, vec4 noise, vec4 origin, vec4 numbers, ivec4 balls) {
    cloud.x += numbers.x;
    noise.x += numbers.y;
    for (int k = 0; k < balls.y; k++) {
        vec4 ball = table_floats(balls.x + k);
        vec3 away = position.xyz + origin.xyz - ball.xyz;
        float range = max(length(away), 1e-9);
        vec4 wall = vec4(range - ball.w, away / range) + ball.w * numbers.z * noise;
        if (wall.x < cloud.x) cloud = wall;
    }
    return cloud;
}

#endif
