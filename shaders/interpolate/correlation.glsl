#ifndef PROC_INTERPOLATE_CORRELATION
#define PROC_INTERPOLATE_CORRELATION

// Stam's correlations. With q the squared distance in radii and u = q^exponent, each is 2^-u or, if
// `reciprocal`, 1 / (1 + u), times a raised cosine of `cycles` a unit (which is 1 if they are zero).
struct Blob {
    vec3 centre;
    float weight;
    mat3 metric;  // measures an offset in radii
    float exponent;
    bool reciprocal;
    vec3 cycles;
};

const float BLOB_TURN = 6.28318530718;

// From the four texels of a row of proc/interpolate/shape/correlation.py.
Blob blob_from(vec4 centre, vec4 diagonal, vec4 above, vec4 wave) {
    mat3 metric = mat3(diagonal.x, 0.0, 0.0, above.x, diagonal.y, 0.0, above.yz, diagonal.z);
    return Blob(centre.xyz, centre.w, metric, diagonal.w, above.w > 0.5, wave.xyz);
}

// The decay at q, then two positive factors of minus its derivative. Each of the three is monotonic in q.
vec3 blob_decay(Blob blob, float q) {
    q = max(q, 1e-24);
    float u = exp2(clamp(blob.exponent * log2(q), -100.0, 50.0));
    float decay = blob.reciprocal ? 1.0 / (1.0 + u) : exp2(-min(u, 100.0));
    return vec3(decay, blob.exponent * u / q, decay * (blob.reciprocal ? decay : 0.69314718056));
}

// The weighted correlation and its gradient.
vec4 blob_at(Blob blob, vec3 point) {
    vec3 offset = point - blob.centre, radii = blob.metric * offset;
    vec3 decay = blob_decay(blob, dot(radii, radii));
    float angle = BLOB_TURN * dot(blob.cycles, offset), swing = 0.5 + 0.5 * cos(angle);
    vec3 slope = -2.0 * decay.y * decay.z * swing * (radii * blob.metric);
    return blob.weight * vec4(decay.x * swing, slope - 0.5 * BLOB_TURN * decay.x * sin(angle) * blob.cycles);
}

#endif
