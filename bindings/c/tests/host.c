// The library in a host with its own floating-point environment, its own limits, and outputs that share an address.

#define _GNU_SOURCE
#include <fenv.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "expect.h"

// The largest prime of each class of kernels and of each variant, and one with roots of unity.
static const uint64_t primes[] = {
    2, 61, 127, 16381, 65521, 67108859, 1073741789, 2147483647, 17179869143, 140737488355213, 1125899906842597,
    1108307720798209, 4503599627370449, (1ull << 60) - 93, (1ull << 63) - 25, UINT64_MAX - 58,
};
static int mode;

static void check_and_change_mode(double fraction, void *calls) {
    (void)fraction;
    assert(fegetround() == mode);
    fesetround(mode == FE_UPWARD ? FE_DOWNWARD : FE_UPWARD);
    __atomic_add_fetch((int *)calls, 1, __ATOMIC_RELAXED);
}

static uint64_t hash_and_free(uint64_t hash, polmat_matrix *m) {
    char *bytes;
    size_t size;
    OK(polmat_matrix_write(&bytes, &size, m, "pmx"));
    for (size_t i = 0; i < size; i++) hash = hash * 1099511628211u + (unsigned char)bytes[i];
    polmat_bytes_free(bytes, size);
    polmat_matrix_free(m);
    return hash;
}

// A hash of products, nullspaces and determinants on each back end.
static uint64_t results(size_t threads) {
    const char *names[] = {"scalar", "avx2", "avx512", "neon"};
    uint64_t hash = 0;
    int calls = 0;
    polmat_context *context;
    OK(polmat_context_new(&context));
    OK(polmat_context_set_threads(context, threads));
    OK(polmat_context_set_progress(context, check_and_change_mode, &calls));
    for (size_t isa = 0; isa < 4; isa++) {
        if (polmat_context_set_isa(context, names[isa]) != POLMAT_OK) continue;
        for (size_t i = 0; i < sizeof primes / sizeof *primes; i++) {
            polmat_matrix *m, *square, *out;
            size_t rank;
            OK(polmat_matrix_random(&m, context, primes[i], 24, 24, 4, 20));
            OK(polmat_matrix_random(&square, context, primes[i], 6, 6, 40, -1));
            OK(polmat_rank(&rank, context, m));
            assert(rank == 20);
            OK(polmat_nullspace(&out, NULL, NULL, context, m, 0, NULL, 0, -1));
            hash = hash_and_free(hash_and_free(hash, m), out);
            OK(polmat_mul(&out, context, square, square));
            hash = hash_and_free(hash, out);
            OK(polmat_det(&out, context, square));
            hash = hash_and_free(hash_and_free(hash, square), out);
        }
    }
    polmat_context_free(context);
    assert(calls > 0);
    return hash;
}

// The usual environment comes last, so that the others find no tables and no threads.
static void environments(void) {
    const int modes[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO, FE_TONEAREST, FE_TONEAREST};
    uint64_t hashes[5];
    for (size_t i = 0; i < 5; i++) {
        polmat_release_memory();
        feclearexcept(FE_ALL_EXCEPT);
        fesetround(mode = modes[i]);
        if (i == 3) feenableexcept(FE_ALL_EXCEPT);
        const int traps = fegetexcept();
        hashes[i] = results(2);
        assert(results(1) == hashes[i] && hashes[i] == hashes[0]);
        assert(fegetround() == mode && fegetexcept() == traps && !fetestexcept(FE_ALL_EXCEPT));
        fedisableexcept(FE_ALL_EXCEPT);
    }
}

static polmat_matrix *parse(const char *text, uint32_t flags) {
    polmat_matrix *m;
    OK(polmat_matrix_read_with(&m, text, strlen(text), 0, NULL, NULL, flags));
    return m;
}

static void outputs(void) {
    polmat_matrix *m = parse("modulus 7 [[x, 1], [0, x]]", 0), *one, *other = NULL;
    size_t ignored;
    uint64_t modulus;
    OK(polmat_matrix_info(&modulus, &ignored, &ignored, &ignored, m));
    assert(modulus == 7 && ignored == 2);
    OK(polmat_inverse(&one, &one, NULL, m));
    expect(one, "x^2\n");
    polmat_matrix_free(m);

    m = parse("modulus 7\n# denominator x^2\n[[x, 6], [0, x]]", POLMAT_DIVIDE);
    OK(polmat_det_fraction(&one, &other, NULL, m));
    expect(one, "1\n");
    expect(other, "x^2\n");
    polmat_matrix_free(m);

    // Only the kernels that work in place may change a result and then fail.
    polmat_context *context;
    polmat_modular *gf;
    uint64_t words[] = {1, 2, 3, 4}, result[] = {9, 9, 9, 9};
    const polmat_view a = {words, 2, 2, 2};
    const polmat_view_mut out = {result, 2, 2, 2};
    OK(polmat_context_new(&context));
    OK(polmat_modular_new(&gf, context, 7));
    OK(polmat_context_cancel(context, true));
    FAILS(POLMAT_CANCELLED, "cancelled", polmat_modular_inverse(out, gf, a));
    FAILS(POLMAT_CANCELLED, "cancelled", polmat_modular_solve(out, gf, a, a, 0));
    FAILS(POLMAT_CANCELLED, "cancelled", polmat_modular_nullspace(&ignored, out, gf, a, 0));
    FAILS(POLMAT_CANCELLED, "cancelled", polmat_modular_det(result, gf, a));
    assert(ignored == 2 && result[0] == 9 && result[1] == 9 && result[2] == 9 && result[3] == 9);
    polmat_modular_free(gf);
    polmat_context_free(context);
}

static size_t kilobytes(const char *format) {
    char line[100];
    size_t size = 0;
    FILE *file = fopen("/proc/self/status", "r");
    while (fgets(line, sizeof line, file)) sscanf(line, format, &size);
    fclose(file);
    return size;
}

// Over their common denominator, the entries of this row take 800 MB. Each operation and limit is tried in a process of its own,
// as malloc may keep for one thread what another could have used.
static void memory_over_q(int operation, bool is_system_limit, size_t megabytes) {
    int status;
    const pid_t child = fork();
    if (child) {
        assert(waitpid(child, &status, 0) == child && status == 0);
        return;
    }
    static char text[100000] = "[[1/3^1000000";
    for (int i = 0; i < 4000; i++) strcat(text, ", 1");
    polmat_matrix *row = parse(strcat(text, "]]"), POLMAT_OVER_Q), *column, *out = NULL;
    OK(polmat_transpose(&column, row));
    const size_t held = kilobytes("VmHWM: %zu"), space = 1024 * kilobytes("VmSize: %zu") + (megabytes << 20);
    if (is_system_limit) assert(!setrlimit(RLIMIT_AS, &(struct rlimit){space, space}));
    else polmat_set_memory_limit(megabytes << 20);
    if (operation == 0) FAILS(POLMAT_LIMIT, "memory", polmat_primitive(&out, row, 0));
    if (operation == 1) FAILS(POLMAT_LIMIT, "memory", polmat_mul(&out, NULL, row, column));
    if (operation == 2) FAILS(POLMAT_LIMIT, "memory", polmat_hermite(&out, NULL, row));
    assert(!out && kilobytes("VmHWM: %zu") - held < 1024 * (megabytes + megabytes / 10 + 10));
    OK(polmat_primitive(&out, column, 0));
    _exit(0);
}

// An argument leaves out the limits on memory, which an emulator or valgrind would distort.
int main(int count, char **arguments) {
    (void)arguments;
    for (size_t megabytes = 40; count == 1 && megabytes < 200; megabytes += 70) {
        for (int operation = 0; operation < 3; operation++) {
            memory_over_q(operation, false, megabytes);
            memory_over_q(operation, true, megabytes);
        }
    }
    outputs();
    environments();
    puts("host: ok");
    return 0;
}
