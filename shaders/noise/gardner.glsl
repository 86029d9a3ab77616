#ifndef PROC_NOISE_GARDNER
#define PROC_NOISE_GARDNER

#include "noise/waves.glsl"

// A wave whose phase is swung by the two that follow it in the table (Stam eq. 4.35).
Result4 gardner_term(int address, Position4 position, vec4 fraction, ivec4 origin) {
    Wave wave = wave_at(address, position, fraction, origin);
    for (int k = 1; k <= 2; k++) {
        Wave swing = wave_at(address + 3 * k, Position4(position.at, 0.0), fraction, origin);
        wave.angle += 6.283185307 * swing.height * cos(swing.angle);
        wave.rate -= 6.283185307 * swing.height * sin(swing.angle) * swing.rate;
    }
    return Result4(wave.height * cos(wave.angle), -wave.height * sin(wave.angle) * wave.rate);
}

// The product of a sum of terms along x and one along y, from waves.y waves at address waves.x.
Result4 gardner_noise(Position4 position, vec4 fraction, ivec4 origin, ivec4 waves) {
    Result4 x = Result4(0.0, vec4(0.0)), y = x;
    for (int k = 0; k < waves.y; k += 6) {
        Result4 along_x = gardner_term(waves.x + 3 * k, position, fraction, origin);
        Result4 along_y = gardner_term(waves.x + 3 * k + 9, position, fraction, origin);
        x = Result4(x.value + along_x.value, x.gradient + along_x.gradient);
        y = Result4(y.value + along_y.value, y.gradient + along_y.gradient);
    }
    return Result4(x.value * y.value, x.gradient * y.value + y.gradient * x.value);
}

#endif
