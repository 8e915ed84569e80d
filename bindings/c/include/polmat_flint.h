// polmat for programs on FLINT: put polmat_ before one of these names, and keep the arguments.
//
//     nmod_poly_mat_mul   nmod_poly_mat_rank   nmod_poly_mat_nullspace   nmod_poly_mat_det
//
// They keep FLINT's conventions: outputs are initialized by the caller and may alias inputs, the
// nullspace is the right one, and they use flint_get_num_threads() threads. Where polmat gives no result,
// as for a composite modulus, FLINT's own function runs instead. Link with polmat and with FLINT.

#ifndef POLMAT_FLINT_H
#define POLMAT_FLINT_H

#include <flint/flint.h>
#include <flint/nmod_poly.h>
#include <flint/nmod_poly_mat.h>

#include "polmat.h"

#if FLINT_BITS != 64
#error "polmat_flint.h needs a FLINT with 64-bit words"
#endif

// A copy of a FLINT matrix, or NULL with the cause in polmat_last_error().
static inline polmat_matrix *polmat_from_flint(const nmod_poly_mat_t a) {
    const size_t rows = (size_t)nmod_poly_mat_nrows(a), cols = (size_t)nmod_poly_mat_ncols(a), count = rows * cols;
    const uint64_t **entries = (const uint64_t **)flint_malloc((count + 1) * sizeof *entries);
    size_t *lengths = (size_t *)flint_malloc((count + 1) * sizeof *lengths);
    polmat_matrix *copy = NULL;
    for (size_t k = 0; k < count; k++) {
        const nmod_poly_struct *entry = nmod_poly_mat_entry(a, (slong)(k / cols), (slong)(k % cols));
        entries[k] = (const uint64_t *)entry->coeffs;
        lengths[k] = (size_t)entry->length;
    }
    polmat_matrix_from_entries(&copy, nmod_poly_mat_modulus(a), rows, cols, entries, lengths, count);
    flint_free(entries);
    flint_free(lengths);
    return copy;
}

// Sets a polynomial with the same modulus to entry (i, j), or to zero if there is no such entry.
static inline void polmat_entry_to_flint(nmod_poly_t out, const polmat_matrix *m, size_t i, size_t j) {
    size_t rows = 0, cols = 0, length = 0;
    polmat_matrix_info(NULL, &rows, &cols, NULL, m);
    if (i < rows && j < cols) {
        polmat_matrix_entry(&length, NULL, 0, m, i, j);
        nmod_poly_fit_length(out, (slong)length);
        polmat_matrix_entry(&length, (uint64_t *)out->coeffs, length, m, i, j);
    }
    out->length = (slong)length;
}

// Sets a FLINT matrix with the same modulus to m, padded with zeros or cut to its own shape.
static inline void polmat_to_flint(nmod_poly_mat_t out, const polmat_matrix *m) {
    for (slong i = 0; i < nmod_poly_mat_nrows(out); i++)
        for (slong j = 0; j < nmod_poly_mat_ncols(out); j++)
            polmat_entry_to_flint(nmod_poly_mat_entry(out, i, j), m, (size_t)i, (size_t)j);
}

// The state of one call below. It is no part of the interface.
typedef struct {
    polmat_context *context;
    polmat_matrix *a, *b, *result;
} polmat_flint_call_;

static inline polmat_flint_call_ polmat_flint_begin_(const nmod_poly_mat_t a) {
    polmat_flint_call_ call = {NULL, polmat_from_flint(a), NULL, NULL};
    polmat_context_new(&call.context);
    polmat_context_set_threads(call.context, (size_t)flint_get_num_threads());
    return call;
}

static inline void polmat_flint_end_(polmat_flint_call_ call) {
    polmat_matrix_free(call.a);
    polmat_matrix_free(call.b);
    polmat_matrix_free(call.result);
    polmat_context_free(call.context);
}

// C = A·B.
static inline void polmat_nmod_poly_mat_mul(nmod_poly_mat_t C, const nmod_poly_mat_t A, const nmod_poly_mat_t B) {
    polmat_flint_call_ call = polmat_flint_begin_(A);
    call.b = polmat_from_flint(B);
    if (polmat_mul(&call.result, call.context, call.a, call.b) == POLMAT_OK)
        polmat_to_flint(C, call.result);
    else
        nmod_poly_mat_mul(C, A, B);
    polmat_flint_end_(call);
}

// The rank of A.
static inline slong polmat_nmod_poly_mat_rank(const nmod_poly_mat_t A) {
    polmat_flint_call_ call = polmat_flint_begin_(A);
    size_t rank = 0;
    const polmat_status status = polmat_rank(&rank, call.context, call.a);
    polmat_flint_end_(call);
    return status == POLMAT_OK ? (slong)rank : nmod_poly_mat_rank(A);
}

// The nullity of the m×n matrix A. The first columns of the n×n matrix res become a basis of the columns v
// with A·v = 0, and the others zero. Unlike FLINT's, the basis is minimal.
static inline slong polmat_nmod_poly_mat_nullspace(nmod_poly_mat_t res, const nmod_poly_mat_t A) {
    polmat_flint_call_ call = polmat_flint_begin_(A);
    ptrdiff_t rank = 0;
    slong nullity;
    if (polmat_nullspace(&call.result, &rank, NULL, call.context, call.a, POLMAT_RIGHT, NULL, 0, -1) == POLMAT_OK) {
        nullity = nmod_poly_mat_ncols(A) - (slong)rank;
        polmat_to_flint(res, call.result);
    } else {
        nullity = nmod_poly_mat_nullspace(res, A);
    }
    polmat_flint_end_(call);
    return nullity;
}

// The determinant of A.
static inline void polmat_nmod_poly_mat_det(nmod_poly_t det, const nmod_poly_mat_t A) {
    polmat_flint_call_ call = polmat_flint_begin_(A);
    if (polmat_det(&call.result, call.context, call.a) == POLMAT_OK)
        polmat_entry_to_flint(det, call.result, 0, 0);
    else
        nmod_poly_mat_det(det, A);
    polmat_flint_end_(call);
}

#endif
