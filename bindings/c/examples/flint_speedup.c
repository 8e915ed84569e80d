// One FLINT program, timed before and after putting polmat_ in front of each name. The times of polmat
// include its copies from and to FLINT's matrices.

#include <polmat_flint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static const ulong MODULUS = 2147483647;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void random_matrix(nmod_poly_mat_t m, slong rows, slong cols, slong degree) {
    nmod_poly_mat_init(m, rows, cols, MODULUS);
    for (slong i = 0; i < rows; i++)
        for (slong j = 0; j < cols; j++)
            for (slong k = degree; k >= 0; k--) nmod_poly_set_coeff_ui(nmod_poly_mat_entry(m, i, j), k, (ulong)random());
}

// The best of three runs of FLINT's function and of polmat's, taken in turns.
#define COMPARE(label, name, ...)                                                                   \
    do {                                                                                            \
        double before = 1e9, after = 1e9;                                                           \
        for (int run = 0; run < 3; run++) {                                                         \
            const double start = now();                                                             \
            name(__VA_ARGS__);                                                                      \
            const double middle = now();                                                            \
            polmat_##name(__VA_ARGS__);                                                             \
            const double end = now();                                                               \
            before = FLINT_MIN(before, middle - start), after = FLINT_MIN(after, end - middle);     \
        }                                                                                           \
        printf("%-32s %8.4f s before, %8.4f s after: %.1f times\n", label, before, after, before / after); \
    } while (0)

int main(void) {
    nmod_poly_mat_t a, b, c, wide, kernel;
    nmod_poly_t det;
    random_matrix(a, 48, 48, 32);
    random_matrix(b, 48, 48, 32);
    random_matrix(wide, 16, 32, 32);
    nmod_poly_mat_init(c, 48, 48, MODULUS);
    nmod_poly_mat_init(kernel, 32, 32, MODULUS);
    nmod_poly_init(det, MODULUS);

    printf("FLINT %s, modulus %lu\n", FLINT_VERSION, MODULUS);
    COMPARE("product, 48x48, degree 32", nmod_poly_mat_mul, c, a, b);
    COMPARE("determinant, 48x48, degree 32", nmod_poly_mat_det, det, a);
    COMPARE("nullspace, 16x32, degree 32", nmod_poly_mat_nullspace, kernel, wide);

    nmod_poly_clear(det);
    nmod_poly_mat_clear(a);
    nmod_poly_mat_clear(b);
    nmod_poly_mat_clear(c);
    nmod_poly_mat_clear(wide);
    nmod_poly_mat_clear(kernel);
    return 0;
}
