// The kernels of polmat.h, with right and with wrong arguments.

#include <assert.h>
#include <polmat.h>
#include <stdio.h>
#include <string.h>

#define OK(call) assert((call) == POLMAT_OK)
#define FAILS(status, cause, call) assert((call) == (status) && strstr(polmat_last_error(), (cause)))
#define HOLDS(words, ...) assert(!memcmp((words), (uint64_t[]){__VA_ARGS__}, sizeof((uint64_t[]){__VA_ARGS__})))
#define IN(...) ((polmat_view){__VA_ARGS__})
#define OUT(...) ((polmat_view_mut){__VA_ARGS__})

static void products(const polmat_modular *gf) {
    // The right half of one matrix is updated by the square of its left half.
    uint64_t m[] = {1, 2, 0, 0, 3, 4, 0, 0};
    const polmat_view left = {m, 2, 2, 4};
    const polmat_view_mut right = {m + 2, 2, 2, 4};
    OK(polmat_modular_gemm(right, gf, left, left, 0));
    HOLDS(m, 1, 2, 0, 3, 3, 4, 1, 1);
    OK(polmat_modular_gemm(right, gf, left, left, POLMAT_ADD | POLMAT_UNCHECKED));
    HOLDS(m, 1, 2, 0, 6, 3, 4, 2, 2);
    OK(polmat_modular_gemm(right, gf, left, left, POLMAT_SUBTRACT));
    FAILS(POLMAT_INVALID, "both", polmat_modular_gemm(right, gf, left, left, POLMAT_ADD | POLMAT_SUBTRACT));
    FAILS(POLMAT_INVALID, "overlaps", polmat_modular_gemm(OUT(m + 1, 2, 2, 4), gf, left, left, 0));
    FAILS(POLMAT_INVALID, "overlaps", polmat_modular_gemm(OUT(m + 2, 2, 2, 3), gf, left, left, 0));
    FAILS(POLMAT_INVALID, "NULL", polmat_modular_gemm(right, gf, left, IN(NULL, 2, 2, 2), 0));
    FAILS(POLMAT_INVALID, "stride", polmat_modular_gemm(OUT(m + 2, 2, 2, 1), gf, left, left, 0));
    FAILS(POLMAT_INVALID, "stride", polmat_modular_gemm(right, gf, left, IN(m, 2, 2, SIZE_MAX), 0));
    FAILS(POLMAT_LIMIT, "limit", polmat_modular_gemm(right, gf, left, IN(NULL, SIZE_MAX, 0, 0), 0));
    FAILS(POLMAT_INVALID, "not below", polmat_modular_gemm(right, gf, left, IN((uint64_t[]){0, 0, 0, 7}, 2, 2, 2), 0));
    FAILS(POLMAT_INVALID, "NULL", polmat_modular_gemm(right, NULL, left, left, 0));
    HOLDS(m, 1, 2, 0, 3, 3, 4, 1, 1);
    OK(polmat_modular_gemm(right, gf, IN(NULL, 2, 0, 0), IN(NULL, 0, 2, 0), 0));
    HOLDS(m, 1, 2, 0, 0, 3, 4, 0, 0);

    OK(polmat_modular_poly_mul(m + 2, 4, gf, m, 2, m, 2));
    HOLDS(m, 1, 2, 1, 4, 4, 0, 0, 0);
    FAILS(POLMAT_INVALID, "overlaps", polmat_modular_poly_mul(m + 1, 4, gf, m, 2, m, 2));
    FAILS(POLMAT_INVALID, "room", polmat_modular_poly_mul(m + 2, 2, gf, m, 2, m, 2));
}

static void elimination(const polmat_modular *gf) {
    uint64_t a[] = {1, 2, 3, 4}, s[] = {0, 0, 2, 4}, out[4], det;
    const polmat_view regular = {a, 2, 2, 2}, singular = {s, 2, 2, 2};
    const polmat_view_mut result = {out, 2, 2, 2};
    size_t count;
    assert(polmat_modular_det(&det, gf, regular) == POLMAT_OK && det == 5);
    assert(polmat_modular_rank(&count, gf, singular) == POLMAT_OK && count == 1);
    OK(polmat_modular_inverse(result, gf, regular));
    HOLDS(out, 5, 1, 5, 3);
    FAILS(POLMAT_NO, "singular", polmat_modular_inverse(result, gf, singular));
    OK(polmat_modular_solve(result, gf, regular, singular, 0));
    HOLDS(out, 0, 0, 2, 0);
    OK(polmat_modular_solve(result, gf, regular, singular, POLMAT_RIGHT));
    HOLDS(out, 2, 4, 6, 5);
    FAILS(POLMAT_NO, "no solution", polmat_modular_solve(result, gf, singular, regular, 0));
    assert(polmat_modular_nullspace(&count, result, gf, singular, 0) == POLMAT_OK && count == 1);
    HOLDS(out, 1, 0, 0, 0);
    OK(polmat_modular_nullspace(&count, result, gf, singular, POLMAT_RIGHT));
    HOLDS(out, 5, 0, 1, 0);
    FAILS(POLMAT_INVALID, "NULL", polmat_modular_echelon(NULL, OUT(s, 2, 2, 2), gf));
    assert(polmat_modular_echelon(&count, OUT(s, 2, 2, 2), gf) == POLMAT_OK && count == 1);
    HOLDS(s, 1, 2, 0, 0);
}

// (1 + x)·(2 + x³) is 3 + 2x + x³ modulo x⁴ − 1, and 1 + 2x + x³ modulo x⁴ + 1.
#define TRANSFORMS(bits, flags, constant, root)                                                \
    do {                                                                                       \
        polmat_ntt##bits *ntt;                                                                 \
        uint##bits##_t w[] = {1, 1, 0, 0, 2, 0, 0, 1};                                         \
        FAILS(POLMAT_INVALID, "root of unity", polmat_ntt##bits##_new(&ntt, NULL, 7, 4, flags)); \
        OK(polmat_ntt##bits##_new(&ntt, NULL, 17, 4, flags));                                  \
        OK(polmat_ntt##bits##_forward(w, 8, ntt));                                             \
        FAILS(POLMAT_INVALID, "overlaps", polmat_ntt##bits##_pointwise(w, 4, ntt, w + 3, 4));  \
        FAILS(POLMAT_INVALID, "whole number", polmat_ntt##bits##_forward(w, 7, ntt));          \
        OK(polmat_ntt##bits##_pointwise(w, 4, ntt, w + 4, 4));                                 \
        OK(polmat_ntt##bits##_inverse(w, 4, ntt));                                             \
        assert(w[0] == (constant) && w[1] == 2 && w[2] == 0 && w[3] == 1);                     \
        assert(polmat_ntt##bits##_root(ntt) == (root));                                        \
        polmat_ntt##bits##_free(ntt);                                                          \
    } while (0)

static void bits(void) {
    // The third row is the sum of the others.
    uint64_t a[] = {3, 6, 5}, out[3];
    const polmat_view m = {a, 3, 1, 1};
    const polmat_view_mut result = {out, 3, 1, 1};
    size_t count;
    OK(polmat_binary_gemm(result, NULL, m, m, 0));
    HOLDS(out, 5, 3, 6);
    OK(polmat_binary_gemm(result, NULL, m, m, POLMAT_ADD));
    HOLDS(out, 0, 0, 0);
    OK(polmat_binary_transpose(result, NULL, m));
    HOLDS(out, 5, 3, 6);
    OK(polmat_binary_nullspace(&count, result, NULL, m));
    FAILS(POLMAT_INVALID, "bit after", polmat_binary_gemm(result, NULL, m, IN(a, 2, 1, 1), 0));
    FAILS(POLMAT_INVALID, "overlaps", polmat_binary_transpose(OUT(a, 3, 1, 1), NULL, m));
    HOLDS(out, 7, 0, 0);
    assert(count == 1);
    OK(polmat_binary_echelon(&count, OUT(a, 3, 1, 1), NULL));
    HOLDS(a, 5, 6, 0);
    assert(count == 2);
}

int main(void) {
    bits();
    polmat_modular *gf;
    FAILS(POLMAT_INVALID, "composite", polmat_modular_new(&gf, NULL, 8));
    OK(polmat_modular_new(&gf, NULL, 7));
    products(gf);
    polmat_release_memory();
    elimination(gf);
    polmat_modular_free(gf);
    TRANSFORMS(32, 0, 3, 13);
    TRANSFORMS(64, POLMAT_NEGACYCLIC, 1, 9);
    puts("kernels: ok");
    return 0;
}
