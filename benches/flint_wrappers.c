// The time of each wrapper of polmat_flint.h over that of FLINT's own function, on one thread and from 1×1 up.
// `make -C bindings/c flint-ratios` runs it. A line is a shape; its columns are the lengths 1, 2, 5, 17, 65 and 1025.

#include <flint/nmod_mat.h>
#include <polmat_flint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum operation { MUL, RANK, NULLSPACE, DET, CONSTANT_MUL, OPERATIONS };
static const char *const NAMES[] = {"mul", "rank", "nullspace", "det", "nmod_mat_mul"};

static nmod_poly_mat_t a, b, c, basis;
static nmod_mat_t x, y, z;
static nmod_poly_t det;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static double seconds(enum operation operation, int ours, long calls) {
    const double start = now();
    for (long call = 0; call < calls; call++) {
        if (operation == MUL) ours ? polmat_nmod_poly_mat_mul(c, a, b) : nmod_poly_mat_mul(c, a, b);
        if (operation == RANK) ours ? polmat_nmod_poly_mat_rank(a) : nmod_poly_mat_rank(a);
        if (operation == NULLSPACE) ours ? polmat_nmod_poly_mat_nullspace(basis, a) : nmod_poly_mat_nullspace(basis, a);
        if (operation == DET) ours ? polmat_nmod_poly_mat_det(det, a) : nmod_poly_mat_det(det, a);
        if (operation == CONSTANT_MUL) ours ? polmat_nmod_mat_mul(z, x, y) : nmod_mat_mul(z, x, y);
    }
    return now() - start;
}

// The best times of both, taken in turns.
static double ratio(enum operation operation) {
    long calls = 1;
    double best[2] = {1e9, 1e9};
    while (seconds(operation, 0, calls) < 1e-4) calls *= 2;
    const double start = now();
    for (int turn = 0; turn < 6 || now() - start < 0.01; turn++) {
        const double time = seconds(operation, turn % 2, calls);
        if (time < best[turn % 2]) best[turn % 2] = time;
    }
    return best[1] / best[0];
}

static ulong draw(ulong p) { return ((ulong)rand() << 42 ^ (ulong)rand() << 21 ^ (ulong)rand()) % p; }

static void fill(nmod_poly_mat_t m, nmod_mat_t constant, slong rows, slong cols, slong len, ulong p) {
    nmod_poly_mat_init(m, rows, cols, p);
    nmod_mat_init(constant, rows, cols, p);
    for (slong k = 0; k < rows * cols; k++) {
        nmod_mat_entry(constant, k / cols, k % cols) = draw(p);
        for (slong power = len; power-- > 0;) nmod_poly_set_coeff_ui(nmod_poly_mat_entry(m, k / cols, k % cols), power, draw(p));
    }
}

// For A of m×k and B of k×n.
static double measure(enum operation operation, slong m, slong k, slong n, slong len, ulong p) {
    fill(a, x, m, k, len, p), fill(b, y, k, n, len, p), fill(c, z, m, n, 0, p);
    nmod_poly_mat_init(basis, k, k, p);
    nmod_poly_init(det, p);
    const double result = ratio(operation);
    nmod_poly_mat_clear(a), nmod_poly_mat_clear(b), nmod_poly_mat_clear(c), nmod_poly_mat_clear(basis);
    nmod_mat_clear(x), nmod_mat_clear(y), nmod_mat_clear(z);
    nmod_poly_clear(det);
    return result;
}

int main(void) {
    const ulong primes[] = {2, 65521, 998244353, UWORD(18446744073709551557)};
    const slong lens[] = {1, 2, 5, 17, 65, 1025};
    const slong shapes[][3] = {{1, 1, 1},  {1, 2, 1},   {2, 1, 2},  {2, 2, 2},   {2, 3, 2},    {3, 3, 3},   {3, 4, 3},
                               {4, 4, 4},  {4, 6, 4},   {6, 6, 6},  {8, 8, 8},   {12, 12, 12}, {16, 16, 16}, {32, 32, 32},
                               {1, 64, 1}, {64, 1, 64}, {2, 64, 2}, {64, 2, 64}, {4, 64, 4},   {64, 4, 64}, {64, 64, 1},
                               {1, 64, 64}, {64, 64, 4}, {4, 64, 64}};
    for (enum operation operation = MUL; operation < OPERATIONS; operation++) {
        double worst = 0;
        for (size_t s = 0; s < sizeof shapes / sizeof *shapes; s++) {
            const slong m = shapes[s][0], k = shapes[s][1], n = shapes[s][2];
            const int is_product = operation == MUL || operation == CONSTANT_MUL;
            if (!is_product && (m != n || (operation == DET && m != k))) continue;
            printf("%s %2ld×%2ld×%2ld", NAMES[operation], m, k, n);
            for (int i = 0; i < 4; i++) {
                printf(" |");
                for (int j = 0; j < (operation == CONSTANT_MUL ? 1 : 6) && m * k * (m < k ? m : k) * lens[j] < 70000 * (1 + 4 * is_product); j++) {
                    const double found = measure(operation, m, k, n, lens[j], primes[i]);
                    printf(" %.2f", found);
                    if (found > worst) worst = found;
                }
            }
            puts("");
        }
        printf("%s: at most %.2f\n", NAMES[operation], worst);
    }
    return 0;
}
