// Matrices over Q and entries with denominators, and the wrappers of fmpz_poly_mat against FLINT's own functions.

#include <assert.h>
#include <polmat_flint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "expect.h"

static polmat_matrix *out, *second, *parsed[64];
static size_t count;

static polmat_matrix *matrix(const char *text) {
    const uint32_t flags = POLMAT_OVER_Q | POLMAT_FRACTIONS | POLMAT_EXACT_DECIMALS;
    OK(polmat_matrix_read_with(&parsed[count], text, strlen(text), 0, NULL, NULL, flags));
    return parsed[count++];
}

static void guessing(void) {
    const char *file = "# Catalan\n1 1\n2 2\n3 5\n4 14\n5 42\n6 132\n7 429\n8 1430\n9 4862\n10 16796\n";
    polmat_matrix *sequence;
    polmat_equation *equation = NULL;
    size_t terms, spare, size;
    int64_t first;
    uint32_t kind;
    char *text;
    OK(polmat_terms_read(&sequence, &terms, &first, file, strlen(file), NULL, 0));
    assert(terms == 10 && first == 1);
    FAILS(POLMAT_INVALID, "line 1, column 5", polmat_terms_read(&out, &terms, NULL, "1 2 ?", 5, NULL, 0));
    FAILS(POLMAT_NO, "ruled out", polmat_guess(&equation, NULL, sequence, terms, first, 0, 0, -1, -1, 6));
    FAILS(POLMAT_INVALID, "one kind", polmat_guess(&equation, NULL, sequence, terms, first, 3, 0, -1, -1, -1));
    assert(!equation);
    OK(polmat_guess(&equation, NULL, sequence, terms, first, 0, 0, -1, -1, -1));
    GIVES("-4*x - 2,x + 2\n", polmat_equation_get(&out, &kind, &spare, equation));
    assert(kind == POLMAT_RECURRENCE && spare == 5);
    OK(polmat_equation_write(&text, &size, equation, "maple", NULL));
    assert(strstr(text, "equation := (n + 2)*a(n + 1) - (4*n + 2)*a(n) = 0;"));
    polmat_bytes_free(text, size);
    polmat_equation_free(equation);
    polmat_matrix_free(sequence);

    const polmat_matrix *values = matrix("[[1, 1, 1, 1], [1, 1/2, 1/3, 1/4]]");
    GIVES("-1,x + 1\n", polmat_interpolant_up_to(&out, NULL, values, (uint64_t[]){0, 1, 2, 3}, 4, POLMAT_VALUES, NULL, 0, 1));
    GIVES("-1,x\n", polmat_interpolant_at(&out, NULL, values, matrix("[[1, 2, 3, 4]]"), POLMAT_VALUES, NULL, 0, 1));
}

static void operations(void) {
    const polmat_matrix *a = matrix("[[x, 0.5], [3, x]]"), *column = matrix("[[x/2 + 1], [3*x]]");
    const polmat_matrix *fractions = matrix("[[1/t, 1], [1, 2/(t + 1)]]");
    size_t rank;
    GIVES("x^2 - 3/2\n", polmat_det(&out, NULL, a));
    GIVES("x^2 - 3/2\n", polmat_charpoly(&out, NULL, matrix("[[0, 1/2], [3, 0]]")));
    GIVES("x^2 + 3/2,x\n6*x,x^2 + 3/2\n", polmat_mul(&out, NULL, a, a));
    GIVES("1,1/3*x\n0,x^2 - 3/2\n", polmat_hermite(&out, NULL, a));
    GIVES("1,0\n0,x^2 - 3/2\n", polmat_smith(&out, NULL, a));
    GIVES("1\n", polmat_popov(&out, NULL, column, NULL, 0));
    GIVES("-6*x,x + 2\n", polmat_nullspace(&out, NULL, NULL, NULL, column, 0, NULL, 0, -1));
    FAILS(POLMAT_NO, "generation", polmat_verify_nullspace(NULL, column, matrix("[[-6*x^2, x^2 + 2*x]]"), 0, NULL, 0));
    GIVES("x,-1/2\n-3,x\n", polmat_inverse(&out, &second, NULL, a));
    expect(second, "x^2 - 3/2\n");
    GIVES("2*x,1\n3,x\n", polmat_primitive(&out, a, 0));
    GIVES("x,4\n3,x\n", polmat_reduce(&out, a, 7));
    FAILS(POLMAT_INVALID, "zero modulo 2", polmat_reduce(&out, a, 2));
    GIVES("1\n", polmat_row_basis(&out, NULL, column));

    assert(polmat_rank(&rank, NULL, fractions) == POLMAT_OK && rank == 2);
    GIVES("-x^2 - x + 2\n", polmat_det_fraction(&out, &second, NULL, fractions));
    expect(second, "x^2 + x\n");
    FAILS(POLMAT_INVALID, "polmat_det_fraction", polmat_det(&out, NULL, fractions));
    FAILS(POLMAT_INVALID, "row 1 and column 1", polmat_hermite(&out, NULL, fractions));
    FAILS(POLMAT_INVALID, "denominator", polmat_matrix_read(&out, "[[1/x]]", 7, 7, NULL));
    FAILS(POLMAT_INVALID, "row 1 and column 1", polmat_matrix_from_fractions(&out, matrix("[[1]]"), matrix("[[0]]")));
    GIVES("-1/2*x\n", polmat_matrix_from_fractions(&out, matrix("[[x]]"), matrix("[[-2]]")));
}

static void over_functions(void) {
    const polmat_matrix *wide = matrix("[[x, 1, 0], [x^2, x, 3]]"), *pair = matrix("[[x^2], [2*x + 1]]");
    const polmat_matrix *plant = matrix("[[1/s, 1], [0, 1/s]]");
    size_t pivots[2], rank, left[4], right[4], infinite[4], infinite_len;
    GIVES("1,1/x,0\n0,0,1\n", polmat_rref(&out, pivots, 2, NULL, wide));
    assert(pivots[0] == 0 && pivots[1] == 2);
    FAILS(POLMAT_INVALID, "more than 1", polmat_rref(&out, pivots, 1, NULL, wide));
    GIVES("x + 1/2,-1/2*x^2\n", polmat_nullspace(&out, NULL, NULL, NULL, pair, POLMAT_ECHELON, NULL, 0, -1));
    GIVES("4,-2*x + 1\n", polmat_solve_polynomial(&out, NULL, pair, matrix("[[1]]"), 0));
    FAILS(POLMAT_NO, "polynomial", polmat_solve_polynomial(&out, NULL, matrix("[[x]]"), matrix("[[1]]"), POLMAT_RIGHT));
    GIVES("x^2 - 2,-2*x,1\n", polmat_charpoly_coefficients(&out, NULL, matrix("[[x, 1], [2, x]]")));
    GIVES("x - 1/2\n", polmat_interpolant_at(&out, NULL, matrix("[[x]]"), matrix("[[0, 1/2]]"), 0, NULL, 0, -1));
    GIVES("1/x,0\n0,1/x\n", polmat_smith(&out, NULL, plant));
    GIVES("1/x^2,2/x\n0,1/x^2\n", polmat_mul(&out, NULL, plant, plant));
    GIVES("1,1\n0,1\n", polmat_matrix_fractions(&out, &second, NULL, plant));
    expect(second, "x,1\n1,x\n");

    const polmat_matrix *pencil = matrix("[[x - 2, 0, 0, 0], [0, 1, 0, 0], [0, 0, x, 1]]");
    GIVES("x - 2\n", polmat_structure(&out, &rank, left, right, infinite, &infinite_len, 4, NULL, pencil));
    assert(rank == 3 && right[0] == 1 && infinite_len == 1 && infinite[0] == 1);
}

static void integers(void) {
    const uint64_t words[] = {6, 0, 1};
    const polmat_integer coefficients[] = {{words, -1}, {words + 1, 2}}, six = {words, 1}, zero = {NULL, 0};
    polmat_integer numerators[2], denominator;
    size_t len = 2;
    FAILS(POLMAT_INVALID, "add up", polmat_matrix_from_integers(&out, 1, 1, &len, coefficients, 1, NULL));
    FAILS(POLMAT_INVALID, "zero", polmat_matrix_from_integers(&out, 1, 1, &len, coefficients, 2, &zero));
    OK(polmat_matrix_from_integers(&out, 1, 1, &len, coefficients, 2, &six));
    FAILS(POLMAT_INVALID, "more than 1", polmat_matrix_integers(&len, NULL, numerators, 1, out, 0, 0));
    OK(polmat_matrix_integers(&len, &denominator, numerators, 2, out, 0, 0));
    assert(len == 2 && denominator.words[0] == 3 && numerators[0].size == -1 && numerators[0].words[0] == 3);
    expect(out, "9223372036854775808/3*x - 1\n");
}

static void random_matrix(fmpz_poly_mat_t m, slong rows, slong cols, slong len, ulong scale) {
    fmpz_poly_mat_init(m, rows, cols);
    for (slong k = 0; k < rows * cols; k++) {
        fmpz_poly_struct *entry = fmpz_poly_mat_entry(m, k / cols, k % cols);
        for (slong power = 0; power < len; power++) fmpz_poly_set_coeff_si(entry, power, rand() % 7 - 3);
        if (k % 5 == 0) fmpz_poly_scalar_mul_2exp(entry, entry, scale);
    }
}

static void wrappers(slong m, slong k, slong len, ulong scale) {
    fmpz_poly_mat_t a, b, ours, theirs, kernel;
    fmpz_poly_t det, expected;
    random_matrix(a, m, k, len, scale);
    random_matrix(b, k, m, len, m < 16 ? 0 : scale);
    random_matrix(ours, m, m, 1, 100);
    random_matrix(theirs, m, m, 1, 0);
    random_matrix(kernel, m, m, 1, 0);
    fmpz_poly_init(det);
    fmpz_poly_init(expected);

    polmat_fmpz_poly_mat_mul(ours, a, b);
    fmpz_poly_mat_mul(theirs, a, b);
    assert(fmpz_poly_mat_equal(ours, theirs));
    if (m < 16) {
        const slong rank = fmpz_poly_mat_rank(theirs);
        polmat_fmpz_poly_mat_det(det, ours);
        fmpz_poly_mat_det(expected, ours);
        assert(fmpz_poly_equal(det, expected) && polmat_fmpz_poly_mat_rank(ours) == rank);
        assert(polmat_fmpz_poly_mat_nullspace(kernel, ours) == m - rank && fmpz_poly_mat_rank(kernel) == m - rank);
        fmpz_poly_mat_mul(theirs, ours, kernel);
        assert(fmpz_poly_mat_is_zero(theirs));
    }

    fmpz_poly_clear(det);
    fmpz_poly_clear(expected);
    fmpz_poly_mat_struct *all[] = {a, b, ours, theirs, kernel};
    for (int i = 0; i < 5; i++) fmpz_poly_mat_clear(all[i]);
}

int main(void) {
    operations();
    guessing();
    over_functions();
    integers();
    while (count > 0) polmat_matrix_free(parsed[--count]);
    const slong cases[][4] = {{0, 2, 1, 0}, {3, 2, 2, 70}, {8, 8, 5, 70}, {11, 9, 4, 3}, {12, 10, 4, 3},
                              {12, 11, 4, 62}, {23, 24, 9, 130}, {24, 24, 2, 130}, {25, 24, 9, 130}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) wrappers(cases[i][0], cases[i][1], cases[i][2], (ulong)cases[i][3]);
    flint_cleanup_master();
    puts("rational: ok");
    return 0;
}
