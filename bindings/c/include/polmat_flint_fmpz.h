// The part of polmat_flint.h for matrices over Z[x]. Include that header.

#ifndef POLMAT_FLINT_FMPZ_H
#define POLMAT_FLINT_FMPZ_H

#include <flint/fmpz.h>
#include <flint/fmpz_poly.h>
#include <flint/fmpz_poly_mat.h>

// A copy over Q of a FLINT matrix, or NULL with the cause in polmat_last_error().
static inline polmat_matrix *polmat_from_fmpz(const fmpz_poly_mat_t a) {
    size_t count = 0, size = 0;
    size_t *lengths = (size_t *)flint_malloc((size_t)(a->r * a->c + 1) * sizeof *lengths);
    for (slong i = 0; i < a->r; i++)
        for (slong j = 0; j < a->c; j++) {
            const fmpz_poly_struct *entry = fmpz_poly_mat_entry(a, i, j);
            count += lengths[i * a->c + j] = (size_t)entry->length;
            for (slong k = 0; k < entry->length; k++) size += (size_t)fmpz_size(entry->coeffs + k);
        }
    polmat_integer *integers = (polmat_integer *)flint_malloc((count + 1) * sizeof *integers), *next = integers;
    ulong *words = (ulong *)flint_malloc((size + 1) * sizeof *words), *free_words = words;
    fmpz_t magnitude;
    fmpz_init(magnitude);
    for (slong i = 0; i < a->r; i++)
        for (slong j = 0; j < a->c; j++)
            for (slong k = 0; k < (slong)lengths[i * a->c + j]; k++, next++) {
                const fmpz *c = fmpz_poly_mat_entry(a, i, j)->coeffs + k;
                const slong len = (slong)fmpz_size(c);
                fmpz_abs(magnitude, c);
                if (len > 0) fmpz_get_ui_array(free_words, len, magnitude);
                next->words = (const uint64_t *)free_words;
                next->size = fmpz_sgn(c) * len;
                free_words += len;
            }
    polmat_matrix *copy = NULL;
    polmat_matrix_from_integers(&copy, (size_t)a->r, (size_t)a->c, lengths, integers, count, NULL);
    fmpz_clear(magnitude);
    flint_free(lengths);
    flint_free(integers);
    flint_free(words);
    return copy;
}

// Sets a polynomial to entry (i, j) times its least denominator.
static inline void polmat_entry_to_fmpz(fmpz_poly_t out, const polmat_matrix *m, size_t i, size_t j) {
    size_t length = 0;
    polmat_matrix_integers(&length, NULL, NULL, 0, m, i, j);
    polmat_integer *integers = (polmat_integer *)flint_malloc((length + 1) * sizeof *integers);
    if (length > 0) polmat_matrix_integers(&length, NULL, integers, length, m, i, j);
    fmpz_poly_zero(out);
    fmpz_poly_fit_length(out, (slong)length);
    for (size_t k = 0; k < length; k++) {
        const slong size = (slong)integers[k].size;
        if (size == 0) fmpz_zero(out->coeffs + k);
        if (FLINT_ABS(size) == 1) fmpz_set_ui(out->coeffs + k, integers[k].words[0]);
        if (FLINT_ABS(size) > 1) fmpz_set_ui_array(out->coeffs + k, (const ulong *)integers[k].words, FLINT_ABS(size));
        if (size < 0) fmpz_neg(out->coeffs + k, out->coeffs + k);
    }
    _fmpz_poly_set_length(out, (slong)length);
    flint_free(integers);
}

// Sets a FLINT matrix to one with integer coefficients, padded with zeros or cut to its own shape.
static inline void polmat_to_fmpz(fmpz_poly_mat_t out, const polmat_matrix *m) {
    size_t rows = 0, cols = 0;
    polmat_matrix_info(NULL, &rows, &cols, NULL, m);
    fmpz_poly_mat_zero(out);
    for (slong i = 0; i < FLINT_MIN(out->r, (slong)rows); i++)
        for (slong j = 0; j < FLINT_MIN(out->c, (slong)cols); j++)
            polmat_entry_to_fmpz(fmpz_poly_mat_entry(out, i, j), m, (size_t)i, (size_t)j);
}

static inline polmat_flint_call_ polmat_fmpz_begin_(const fmpz_poly_mat_t a) {
    polmat_flint_call_ call = {polmat_flint_context_(), polmat_from_fmpz(a), NULL, NULL};
    return call;
}

// Whether a matrix has fewer rows or columns than this, or fewer coefficients than 64 times as many.
static inline int polmat_fmpz_is_small_(const fmpz_poly_mat_t A, slong least) {
    return FLINT_MIN(A->r, A->c) < least || A->r * A->c * fmpz_poly_mat_max_length(A) < 64 * least;
}

// Whether a factor is so small, or its entries so short, that a product would not pay for the conversions.
static inline int polmat_fmpz_is_light_(const fmpz_poly_mat_t A) {
    if (FLINT_MIN(A->r, A->c) < 24) return 1;
    const slong bits = fmpz_poly_mat_max_bits(A);
    return (FLINT_ABS(bits) + 16) * fmpz_poly_mat_max_length(A) < 1200;
}

// C = A·B.
static inline void polmat_fmpz_poly_mat_mul(fmpz_poly_mat_t C, const fmpz_poly_mat_t A, const fmpz_poly_mat_t B) {
    if (polmat_fmpz_is_light_(A) || polmat_fmpz_is_light_(B)) {
        fmpz_poly_mat_mul(C, A, B);
        return;
    }
    polmat_flint_call_ call = polmat_fmpz_begin_(A);
    call.b = polmat_from_fmpz(B);
    if (polmat_mul(&call.result, call.context, call.a, call.b) == POLMAT_OK)
        polmat_to_fmpz(C, call.result);
    else
        fmpz_poly_mat_mul(C, A, B);
    polmat_flint_end_(call);
}

// The determinant of A.
static inline void polmat_fmpz_poly_mat_det(fmpz_poly_t det, const fmpz_poly_mat_t A) {
    if (polmat_fmpz_is_small_(A, 8) || fmpz_poly_mat_max_length(A) < 2) {
        fmpz_poly_mat_det(det, A);
        return;
    }
    polmat_flint_call_ call = polmat_fmpz_begin_(A);
    if (polmat_det(&call.result, call.context, call.a) == POLMAT_OK)
        polmat_entry_to_fmpz(det, call.result, 0, 0);
    else
        fmpz_poly_mat_det(det, A);
    polmat_flint_end_(call);
}

// The rank of A.
static inline slong polmat_fmpz_poly_mat_rank(const fmpz_poly_mat_t A) {
    if (polmat_fmpz_is_small_(A, 4)) return fmpz_poly_mat_rank(A);
    polmat_flint_call_ call = polmat_fmpz_begin_(A);
    size_t rank = 0;
    const polmat_status status = polmat_rank(&rank, call.context, call.a);
    polmat_flint_end_(call);
    return status == POLMAT_OK ? (slong)rank : fmpz_poly_mat_rank(A);
}

// The nullity of the m×n matrix A. The first columns of the n×n matrix res become a basis of the columns v with
// A·v = 0, and the others zero. As in FLINT, it is some basis over Q(x): polmat_nullspace gives the minimal one.
static inline slong polmat_fmpz_poly_mat_nullspace(fmpz_poly_mat_t res, const fmpz_poly_mat_t A) {
    // A minimal basis of several vectors has far longer coefficients than FLINT's, if the matrix is generic.
    if (A->c > A->r + 1 || polmat_fmpz_is_small_(A, 12) || fmpz_poly_mat_max_length(A) < 2)
        return fmpz_poly_mat_nullspace(res, A);
    polmat_flint_call_ call = polmat_fmpz_begin_(A);
    ptrdiff_t rank = 0;
    slong nullity;
    if (polmat_nullspace(&call.b, &rank, NULL, call.context, call.a, POLMAT_RIGHT, NULL, 0, -1) == POLMAT_OK &&
        polmat_primitive(&call.result, call.b, POLMAT_RIGHT) == POLMAT_OK) {
        nullity = A->c - (slong)rank;
        polmat_to_fmpz(res, call.result);
    } else {
        nullity = fmpz_poly_mat_nullspace(res, A);
    }
    polmat_flint_end_(call);
    return nullity;
}

#endif
