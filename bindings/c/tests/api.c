// Every function of polmat.h, with right and with wrong arguments.

#define _POSIX_C_SOURCE 200809L
#include <assert.h>
#include <polmat.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "expect.h"

static polmat_matrix *out, *second, *parsed[64];
static size_t count;

static polmat_matrix *matrix(const char *text) {
    OK(polmat_matrix_read(&parsed[count], text, strlen(text), 7, NULL));
    return parsed[count++];
}

static void copies(void) {
    const uint64_t array[] = {8, 0, 0, 1}, *entries[] = {array, NULL};
    const size_t lengths[] = {4, 0};
    uint64_t back[4], modulus;
    size_t rows, cols, len;
    OK(polmat_matrix_from_array(&out, 7, 2, 1, 2, array, 4));
    OK(polmat_matrix_info(&modulus, &rows, &cols, &len, out));
    assert(modulus == 7 && rows == 2 && cols == 1 && len == 2);
    OK(polmat_matrix_to_array(back, 4, 2, out));
    assert(back[0] == 1 && back[1] == 0 && back[2] == 0 && back[3] == 1);
    OK(polmat_matrix_entry(&len, back, 4, out, 1, 0));
    assert(len == 2 && back[0] == 0 && back[1] == 1);
    FAILS(POLMAT_INVALID, "more than 1", polmat_matrix_entry(&len, back, 1, out, 1, 0));
    FAILS(POLMAT_INVALID, "no entry", polmat_matrix_entry(&len, NULL, 0, out, 2, 0));
    FAILS(POLMAT_INVALID, "more than 1", polmat_matrix_to_array(back, 2, 1, out));
    OK(polmat_matrix_save(out, "api.pmx", NULL));
    FAILS(POLMAT_IO, "No such", polmat_matrix_save(out, "missing/api.pmx", NULL));
    polmat_matrix_free(out);
    GIVES("1\nx\n", polmat_matrix_load(&out, &second, "api.pmx", 0, NULL));
    expect(second, "1\n");
    assert(!remove("api.pmx"));
    GIVES("x^3 + 1,0\n", polmat_matrix_from_entries(&out, 7, 1, 2, entries, lengths, 2));
    GIVES("# shape 0 3\n", polmat_matrix_from_array(&out, 7, 0, 3, 5, NULL, 0));

    out = NULL;
    FAILS(POLMAT_INVALID, "shape", polmat_matrix_from_array(&out, 7, 2, 2, 2, array, 4));
    FAILS(POLMAT_INVALID, "NULL", polmat_matrix_from_array(&out, 7, 2, 1, 2, NULL, 4));
    FAILS(POLMAT_INVALID, "composite", polmat_matrix_from_array(&out, 8, 2, 1, 2, array, 4));
    FAILS(POLMAT_INVALID, "entries", polmat_matrix_from_entries(&out, 7, 2, 2, entries, lengths, 2));
    FAILS(POLMAT_INVALID, "line 1", polmat_matrix_read(&out, "[[x", 3, 7, NULL));
    FAILS(POLMAT_LIMIT, "limit", polmat_matrix_random(&out, NULL, 7, SIZE_MAX, 1, 1, -1));
    assert(!out);
}

static void operations(void) {
    const polmat_matrix *column = matrix("[[1], [x]]"), *a = matrix("[[x, 1], [0, x]]"), *row = matrix("[[1, 0]]");
    const polmat_matrix *series = matrix("[[1 + 2x + 4x^2]]"), *one = matrix("[[1]]");
    const int64_t shift[] = {0, 9};
    const size_t order = 2;
    const uint64_t points[] = {1, 1};
    size_t rank, indices[2];
    ptrdiff_t known;
    uint32_t found;
    polmat_prepared *prepared;

    GIVES("6*x,1\n", polmat_nullspace(&out, &known, &found, NULL, column, POLMAT_POPOV, shift, 2, -1));
    assert(known == 1 && found == (POLMAT_APPROXIMANT | POLMAT_MINIMAL));
    GIVES("# shape 0 2\n", polmat_nullspace(&out, &known, NULL, NULL, column, 0, NULL, 0, 0));
    assert(known == -1);
    OK(polmat_verify_nullspace(NULL, column, matrix("[[x, -1]]"), 0, NULL, 0));
    FAILS(POLMAT_NO, "generation", polmat_verify_nullspace(NULL, column, matrix("[[x^2, -x]]"), 0, NULL, 0));
    OK(polmat_rank_profile(&rank, indices, 2, NULL, matrix("[[0, x]]"), POLMAT_RIGHT));
    assert(rank == 1 && indices[0] == 1);
    GIVES("2*x\nx^2\n", polmat_mul(&out, NULL, a, column));
    GIVES("2\n0\n", polmat_mul_range(&out, NULL, a, column, 1, 2));
    OK(polmat_prepare(&prepared, NULL, a, POLMAT_RIGHT, 1, 0));
    GIVES("x,1\n", polmat_prepared_mul(&out, prepared, row));
    polmat_prepared_free(prepared);
    GIVES("1,x\n", polmat_transpose(&out, column));
    GIVES("2,0\n", polmat_add(&out, row, row));
    GIVES("0,0\n", polmat_sub(&out, row, row));
    GIVES("5*x + 1\n", polmat_expand(&out, NULL, series, NULL, 3));
    GIVES("x^2\n", polmat_approximant(&out, NULL, series, &order, 1, POLMAT_POPOV, NULL, 0));
    FAILS(POLMAT_NO, "product", polmat_verify_approximant(NULL, series, one, &order, 1, 0, NULL, 0));
    GIVES("x^2 + 5*x + 1\n", polmat_interpolant(&out, NULL, one, points, 2, POLMAT_POPOV, NULL, 0));
    GIVES("x^2\n", polmat_det(&out, NULL, a));
    GIVES("x,6\n", polmat_solve(&out, &second, NULL, a, row, 0));
    expect(second, "x^2\n");
    GIVES("x,6\n0,x\n", polmat_inverse(&out, &second, NULL, a));
    expect(second, "x^2\n");
    GIVES("x,6\n", polmat_divide(&out, &second, NULL, matrix("[[x^2, 3]]"), a));
    expect(second, "0,3\n");
    GIVES("x^2,0\nx,1\n", polmat_popov(&out, NULL, a, shift, 2));
    GIVES("x,1\n0,x\n", polmat_weak_popov(&out, NULL, a, NULL, 0));
    GIVES("1\n", polmat_hermite(&out, NULL, column));
    GIVES("1,0\n0,x^2\n", polmat_smith(&out, NULL, a));
    int64_t degrees[2];
    const int64_t slope[] = {0, 5}, huge[] = {INT64_MAX, 0};
    bool is;
    OK(polmat_row_degrees(degrees, 2, a, 0, slope, 2));
    assert(degrees[0] == 5 && degrees[1] == 6);
    OK(polmat_row_degrees(degrees, 2, row, POLMAT_RIGHT, NULL, 0));
    assert(degrees[0] == 0 && degrees[1] == POLMAT_NO_DEGREE);
    FAILS(POLMAT_INVALID, "64 bits", polmat_row_degrees(degrees, 2, a, 0, huge, 2));
    FAILS(POLMAT_INVALID, "2 degrees", polmat_row_degrees(degrees, 1, a, 0, NULL, 0));
    GIVES("0,1\n0,1\n", polmat_leading_matrix(&out, a, slope, 2));
    GIVES("2,1\n0,2\n", polmat_evaluate(&out, a, 9));
    GIVES("x,1\n0,x\n1,0\n", polmat_stack(&out, a, row));
    GIVES("1,0,1\n", polmat_augment(&out, row, one));
    assert(polmat_is_reduced(&is, a, NULL, 0) == POLMAT_OK && is);
    assert(polmat_is_reduced(&is, a, slope, 2) == POLMAT_OK && !is);
    assert(polmat_is_popov(&is, a, NULL, 0) == POLMAT_OK && is);
    assert(polmat_is_weak_popov(&is, a, slope, 2) == POLMAT_OK && !is);
    assert(polmat_is_hermite(&is, a) == POLMAT_OK && is);
    assert(polmat_is_hermite(&is, column) == POLMAT_OK && !is);
    polmat_matrix *u, *v;
    GIVES("1,0\n0,x^2\n", polmat_smith_decomposition(&out, &u, &v, NULL, a));
    OK(polmat_mul(&second, NULL, u, a));
    GIVES("1,0\n0,x^2\n", polmat_mul(&out, NULL, second, v));
    polmat_matrix_free(second);
    polmat_matrix_free(u);
    polmat_matrix_free(v);
    FAILS(POLMAT_INVALID, "NULL", polmat_smith_decomposition(&out, &u, NULL, NULL, a));
    GIVES("x^2 + 6*x + 6\n", polmat_charpoly(&out, NULL, matrix("[[0, 1], [1, 1]]")));
    FAILS(POLMAT_INVALID, "constant", polmat_charpoly(&out, NULL, a));
    polmat_matrix *modulus = matrix("[[x^2 - 1]]");
    GIVES("x,6\n6,x\n", polmat_relations(&out, NULL, column, modulus, POLMAT_POPOV, NULL, 0, -1));
    GIVES("# shape 0 2\n", polmat_relations(&out, NULL, column, modulus, 0, NULL, 0, 0));
    OK(polmat_verify_relations(NULL, column, modulus, matrix("[[x, -1], [-1, x]]"), POLMAT_POPOV, NULL, 0));
    FAILS(POLMAT_NO, "product", polmat_verify_relations(NULL, column, modulus, a, 0, NULL, 0));
    GIVES("# shape 0 1\n", polmat_approximant_up_to(&out, NULL, series, &order, 1, 0, NULL, 0, 1));
    GIVES("# shape 0 1\n", polmat_interpolant_up_to(&out, NULL, one, points, 2, 0, NULL, 0, 1));
    GIVES("1,0\n", polmat_row_basis(&out, NULL, row));
    GIVES("4\n", polmat_transformation(&out, NULL, matrix("[[2]]"), one));
    GIVES("3\n", polmat_reconstruct(&out, &second, NULL, series, 3));
    expect(second, "x + 3\n");
    GIVES("x + 5\n", polmat_generator(&out, NULL, series, 3));

    FAILS(POLMAT_NO, "no solution", polmat_solve(&out, &second, NULL, row, a, 0));
    FAILS(POLMAT_NO, "rank is 0", polmat_inverse(&out, &second, NULL, matrix("[[0]]")));
    FAILS(POLMAT_INVALID, "cannot multiply", polmat_mul(&out, NULL, row, row));
    FAILS(POLMAT_INVALID, "NULL", polmat_mul(NULL, NULL, a, a));
    FAILS(POLMAT_INVALID, "NULL", polmat_det(&out, NULL, NULL));
    FAILS(POLMAT_INVALID, "NULL", polmat_popov(&out, NULL, a, NULL, 2));
    FAILS(POLMAT_INVALID, "shift", polmat_popov(&out, NULL, a, shift, 1));
    FAILS(POLMAT_INVALID, "flags", polmat_solve(&out, &second, NULL, a, a, 1u << 20));
    FAILS(POLMAT_INVALID, "more than 1", polmat_rank_profile(&rank, indices, 1, NULL, a, 0));
}

static void cancel_halfway(double fraction, void *context) {
    polmat_context_cancel(context, fraction > 0.3 && fraction < 1);
}

static void contexts(void) {
    polmat_context *context;
    polmat_matrix *m;
    size_t rank;
    uint32_t found;
    OK(polmat_context_new(&context));
    OK(polmat_context_set_threads(context, 2));
    OK(polmat_context_set_seed(context, 5));
    OK(polmat_matrix_random(&m, context, 2147483647, 24, 20, 40, 13));
    OK(polmat_rank(&rank, context, m));
    assert(rank == 13);
    OK(polmat_nullspace(&out, NULL, &found, context, m, POLMAT_RIGHT | POLMAT_LIFTING, NULL, 0, -1));
    assert(found == (POLMAT_LIFTING | POLMAT_MINIMAL));
    OK(polmat_context_set_isa(context, "scalar"));
    assert(!strcmp(polmat_context_isa(context), "scalar"));
    OK(polmat_verify_nullspace(context, m, out, POLMAT_RIGHT, NULL, 0));
    polmat_matrix_free(out);
    FAILS(POLMAT_INVALID, "unknown", polmat_context_set_isa(context, "abacus"));
    polmat_set_memory_limit(1000);
    FAILS(POLMAT_LIMIT, "memory limit", polmat_smith(&out, context, m));
    polmat_set_memory_limit(SIZE_MAX);
    OK(polmat_context_set_progress(context, cancel_halfway, context));
    FAILS(POLMAT_CANCELLED, "cancelled", polmat_rank(&rank, context, m));
    polmat_matrix_free(m);
    polmat_context_free(context);
}

static void checkpoints(void) {
    char folder[] = "/tmp/polmat-XXXXXX";
    polmat_context *stopped, *resumed;
    polmat_matrix *m;
    size_t rank;
    assert(mkdtemp(folder));
    OK(polmat_matrix_random(&m, NULL, 2147483647, 24, 20, 40, 13));
    OK(polmat_context_new(&stopped));
    FAILS(POLMAT_INVALID, "0 seconds or more", polmat_context_set_checkpoint(stopped, folder, -1));
    OK(polmat_context_set_checkpoint(stopped, folder, 0));
    OK(polmat_context_set_progress(stopped, cancel_halfway, stopped));
    FAILS(POLMAT_CANCELLED, "cancelled", polmat_rank(&rank, stopped, m));
    OK(polmat_context_save_checkpoint(stopped));
    polmat_context_free(stopped);
    assert(remove(folder) != 0);

    OK(polmat_context_new(&resumed));
    OK(polmat_context_set_checkpoint(resumed, folder, 60));
    FAILS(POLMAT_INVALID, "another job", polmat_kernel(&out, NULL, NULL, resumed, m, 0, NULL, 0, -1));
    OK(polmat_rank(&rank, resumed, m));
    OK(polmat_context_remove_checkpoint(resumed));
    assert(rank == 13 && remove(folder) == 0);
    polmat_context_free(resumed);
    polmat_matrix_free(m);
}

static void variables(void) {
    polmat_matrix *m, *basis;
    char *text;
    size_t size;
    FAILS(POLMAT_INVALID, "known constant", polmat_matrix_read(&m, "[1; I]", 6, 97, NULL));
    OK(polmat_matrix_read_in(&m, "[1; I]", 6, 97, NULL, "I"));
    OK(polmat_kernel(&basis, NULL, NULL, NULL, m, POLMAT_POPOV, NULL, 0, -1));
    OK(polmat_matrix_write_in(&text, &size, basis, "csv", "s"));
    assert(!strcmp(text, "s,96\n"));
    FAILS(POLMAT_INVALID, "no variable", polmat_matrix_save_in(basis, "unused", NULL, "2s"));
    polmat_bytes_free(text, size);
    polmat_matrix_free(basis);
    polmat_matrix_free(m);
}

int main(void) {
    assert(strchr(polmat_version(), '.') && !*polmat_last_error());
    copies();
    operations();
    contexts();
    checkpoints();
    variables();
    while (count) polmat_matrix_free(parsed[--count]);
    polmat_matrix_free(NULL);
    puts("api: ok");
    return 0;
}
