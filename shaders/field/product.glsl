#ifndef PROC_FIELD_PRODUCT
#define PROC_FIELD_PRODUCT

// (levels.x + a)(levels.y + b), less the product of the levels, with its gradient.
vec4 field_product(vec4 a, vec4 b, vec4 levels) {
    vec4 both = vec4(a.x * b.x, a.yzw * b.x + b.yzw * a.x);
    return both + a * levels.y + b * levels.x;
}

#endif
