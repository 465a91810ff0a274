// Speed baseline for the inner simulation: hand-vectorised single-precision C (AVX-512 where there is any, else AVX2), one thread.
// Work: pathwise frozen-lapse delta of the reference GMWB (examples/gmwb.yaml) at t = 0, a fresh normal and a fresh
// regime draw on every step of every path.
//   gcc -O3 -march=native -ffp-contract=fast inner_simd.c -lm -o inner_simd && ./inner_simd [paths]
#include <immintrin.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#ifdef __AVX512DQ__
enum { LANES = 16 };
#define OP(name) _mm512_##name##_ps
#define PICK(m, a, b) (F) _mm512_ternarylogic_epi32((__m512i)(m), (__m512i)(a), (__m512i)(b), 0xca)
#else
enum { LANES = 8 };
#define OP(name) _mm256_##name##_ps
#define PICK(m, a, b) _mm256_blendv_ps(b, a, (F)(m))
#endif
typedef float F __attribute__((vector_size(4 * LANES)));
typedef uint32_t U __attribute__((vector_size(4 * LANES)));
typedef int32_t I __attribute__((vector_size(4 * LANES)));
enum { WAYS = 4, TERM = 240 };
#define ALL(x) ((F){0} + (float)(x))
#define KEEP(m, a) (F)((m) & (I)(a))

static U state[4];
static inline U bits(U *s) {  // xoshiro128++
    U sum = s[0] + s[3], out = (sum << 7 | sum >> 25) + s[0], t = s[1] << 9;
    s[2] ^= s[0], s[3] ^= s[1], s[1] ^= s[2], s[0] ^= s[3], s[2] ^= t, s[3] = s[3] << 11 | s[3] >> 21;
    return out;
}

static inline F radius(U b) {  // sqrt(-2 ln u)
    I u = (I)(__builtin_convertvector((I)(b >> 1 | 1), F) * 0x1p-31f) - 0x3f3504f3;
    F e = __builtin_convertvector(u >> 23, F), m = (F)((u & 0x7fffff) + 0x3f3504f3), z = (m - 1) / (m + 1), w = z * z;
    return OP(sqrt)(e * -1.38629436f - z * (4 + w * (4.f / 3 + w * (.8f + w * (4.f / 7)))));
}

static void draw(F *growth) {  // fund growth factors net of the fee, WAYS vectors a month
    static F normal[TERM * WAYS];
    static I coin[TERM * WAYS];
    U s[4] = {state[0], state[1], state[2], state[3]};
    for (int i = 0; i < TERM * WAYS; i += 2) {
        F r = radius(bits(s));
        U b = bits(s), c = bits(s);
        F a = __builtin_convertvector((I)b, F) * (float)(M_PI / 2 / 0x1p31), w = a * a;
        F sine = a * (1 + w * (-1.f / 6 + w * (1.f / 120 + w * (-1.f / 5040 + w * (1.f / 362880)))));
        F cosine = 1 + w * (-.5f + w * (1.f / 24 + w * (-1.f / 720 + w * (1.f / 40320 - w * (1.f / 3628800)))));
        normal[i] = r * sine, normal[i + 1] = (F)((U)(r * cosine) ^ b << 31);
        coin[i] = (I)(c >> 16), coin[i + 1] = (I)(c & 0xffff);
    }
    for (int i = 0; i < 4; i++) state[i] = s[i];
    I wild[WAYS] = {0};
    for (int t = 0; t < TERM; t++)
        for (int k = 0; k < WAYS; k++) {
            int i = t * WAYS + k;
            wild[k] ^= coin[i] < (I)PICK(wild[k], (F)((I){0} + 13107), (F)((I){0} + 2621));
            F sigma = PICK(wild[k], ALL(.08), ALL(.035)), x = sigma * (normal[i] - .5f * sigma) + (float)(.002 + log(.998));
            growth[i] = 1 + x * (1 + x * (.5f + x * (1.f / 6 + x * (1.f / 24 + x * (1.f / 120)))));
        }
}

int main(int argc, char **argv) {
    long blocks = (argc > 1 ? atol(argv[1]) : 8000000) / (LANES * WAYS);
    static F growth[TERM * WAYS];
    for (int i = 0; i < 4 * LANES; i++) state[i / LANES][i % LANES] = rand() * 2654435761u;
    _mm_setcsr(_mm_getcsr() | 0x8040);
    struct timespec t0, t1;
    clock_gettime(CLOCK_MONOTONIC, &t0);
    double total = 0;
    for (long b = 0; b < blocks; b++) {
        draw(growth);
        F f[WAYS], g[WAYS], df[WAYS], dg[WAYS], stay[WAYS], delta = {0};
        for (int k = 0; k < WAYS; k++) f[k] = g[k] = df[k] = ALL(1000), dg[k] = ALL(0), stay[k] = ALL(1 - .00417);
        float discount = 1;
        for (int t = 1; t <= TERM; t++) {
            float base = t < 84 ? .00417f : .00833f;
            discount *= (float)exp(-.002);
            for (int k = 0; k < WAYS; k++) {
                F R = growth[(t - 1) * WAYS + k] * stay[k], F1 = f[k] * R, dF = df[k] * R, G = g[k] * stay[k];
                dg[k] = PICK(F1 > G, dF, dg[k] * stay[k]), g[k] = G = OP(max)(G, F1);
                F scale = OP(min)(OP(max)(2.375f - 1.25f * G / F1, ALL(.5)), ALL(1));
                stay[k] = 1 - base * scale;
                F left = F1 - .00375f * G, dleft = dF - .00375f * dg[k];
                f[k] = OP(max)(left, ALL(0)), df[k] = KEEP(left > 0, dleft);
                delta += discount * (df[k] - dleft - .001f * dF);
            }
        }
        for (int i = 0; i < LANES; i++) total += delta[i];
    }
    clock_gettime(CLOCK_MONOTONIC, &t1);
    double seconds = t1.tv_sec - t0.tv_sec + (t1.tv_nsec - t0.tv_nsec) * 1e-9, paths = blocks * LANES * WAYS;
    printf("{\"dollar_delta\": %.3f, \"path_steps_per_second\": %.4g}\n", total / paths, paths * TERM / seconds);
}
