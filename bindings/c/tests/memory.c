// Repeated calls of the kernels allocate nothing, and idle memory goes back on request. This needs glibc.

#include <assert.h>
#include <polmat.h>
#include <stdio.h>
#include <stdlib.h>

#define OK(call) assert((call) == POLMAT_OK)

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
static volatile size_t allocations;

void *malloc(size_t size) { return allocations++, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return allocations++, __libc_calloc(count, size); }
void *realloc(void *block, size_t size) { return allocations++, __libc_realloc(block, size); }

enum { MOST = 300 };
static uint64_t a[MOST * MOST], out[2 * MOST * MOST];

static void each_kernel(const polmat_modular *gf, size_t n) {
    const polmat_view m = {a, n, n, MOST};
    const polmat_view_mut result = {out, n, n, n};
    size_t count;
    uint64_t det;
    OK(polmat_modular_gemm(result, gf, m, m, 0));
    OK(polmat_modular_echelon(&count, result, gf));
    OK(polmat_modular_rank(&count, gf, m));
    OK(polmat_modular_det(&det, gf, m));
    OK(polmat_modular_nullspace(&count, result, gf, m, 0));
    OK(polmat_modular_solve(result, gf, m, m, POLMAT_RIGHT));
    if (det) OK(polmat_modular_inverse(result, gf, m));
    OK(polmat_modular_poly_mul(out, 2 * n * n, gf, a, n * n, a, n * n));
    OK(polmat_modular_poly_mul(out, 2 * n * n, gf, a, n * n, a, 3));
}

static long resident_pages(void) {
    long pages = 0;
    FILE *file = fopen("/proc/self/statm", "r");
    assert(file && fscanf(file, "%*d %ld", &pages) == 1);
    fclose(file);
    return pages;
}

int main(void) {
    const uint64_t primes[] = {2, 65521, 998244353, UINT64_MAX - 58};
    const size_t sizes[] = {2, 17, 70, MOST};
    polmat_context *alone;
    OK(polmat_context_new(&alone));
    OK(polmat_context_set_threads(alone, 1));
    for (int i = 0; i < 4; i++) {
        polmat_modular *gf;
        OK(polmat_modular_new(&gf, alone, primes[i]));
        for (size_t k = 0; k < MOST * MOST; k++) a[k] = (uint64_t)rand() * (uint64_t)rand() % primes[i];
        for (int j = 0; j < 4; j++) {
            for (int round = 0; round < 8; round++) each_kernel(gf, sizes[j]);
            const size_t before = allocations;
            each_kernel(gf, sizes[j]);
            assert(before > 0 && allocations == before);
        }
        polmat_modular_free(gf);
    }

    polmat_matrix *m, *square;
    polmat_release_memory();
    const long idle = resident_pages();
    OK(polmat_matrix_random(&m, alone, 65521, 64, 64, 500, -1));
    OK(polmat_mul(&square, alone, m, m));
    polmat_matrix_free(m);
    polmat_matrix_free(square);
    const long kept = resident_pages() - idle;
    polmat_release_memory();
    assert(kept > 0 && resident_pages() - idle < kept / 10);
    puts("memory: ok");
    return 0;
}
