#ifndef PROC_CLOUDS_MIRROR
#define PROC_CLOUDS_MIRROR

// The clouds as level water mirrors them: a small picture from under the surface.
uniform sampler2D mirror_picture;
uniform mat3 mirror_projection;  // takes a direction to its texture coordinates, times z
uniform float mirror_blur;       // the mipmap that is as blurred as waves make it

// The radiance `sky` of a reflected direction, with the clouds laid over it.
vec3 mirrored_clouds(vec3 sky, vec3 direction) {
    vec3 seen = mirror_projection * direction;
    vec4 clouds = textureLod(mirror_picture, seen.xy / max(seen.z, 1e-3), mirror_blur);
    return clouds.rgb + clouds.a * sky;
}

#endif
