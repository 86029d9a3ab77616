#ifndef PROC_INTERPOLATE_RBF_KERNEL
#define PROC_INTERPOLATE_RBF_KERNEL

// A radial function and its gradient at `offset` from its centre. `shape` is the c of r^2 + c^2.
// Kernels: 0 thin plate, 1 cubic, 2 multiquadric, 3 multilog, 4 inverse multiquadric, 5 Gaussian.
vec4 rbf_kernel(int kernel, vec3 offset, float shape) {
    float r2 = dot(offset, offset), c2 = shape * shape;
    float s = max(r2 + c2, 1e-24);
    vec2 f;  // the value, and twice its derivative by r^2
    if (kernel == 0) f = vec2(0.5 * s * log(s), log(s) + 1.0);
    else if (kernel == 1) f = vec2(s, 3.0) * sqrt(s);
    else if (kernel == 2) f = -vec2(s, 1.0) / sqrt(s);
    else if (kernel == 3) f = -vec2(log(s), 2.0 / s);
    else if (kernel == 4) f = vec2(1.0, -1.0 / s) / sqrt(s);
    else f = vec2(1.0, -2.0 / c2) * exp(-r2 / c2);
    return vec4(f.x, f.y * offset);
}

#endif
