// The unit of frame times: 32 reads of a 3D texture for each pixel, the least that a volume renderer could do.
uniform sampler3D volume;
uniform vec2 size;
uniform int reads;
out vec4 mean;

void main() {
    vec2 at = gl_FragCoord.xy / size;  // llvmpipe would divide in every turn of the loop
    mean = vec4(0.0);
    for (int k = 0; k < reads; k++) mean += textureLod(volume, vec3(at, float(k) / float(reads)), 0.0) / float(reads);
}
