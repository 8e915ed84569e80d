// polmat for programs on FLINT: put polmat_ before one of these names, and keep the arguments.
//
//     nmod_poly_mat_mul   nmod_poly_mat_rank   nmod_poly_mat_nullspace   nmod_poly_mat_det   nmod_mat_mul
//     fmpz_poly_mat_mul   fmpz_poly_mat_rank   fmpz_poly_mat_nullspace   fmpz_poly_mat_det
//
// They keep FLINT's conventions: outputs are initialized by the caller and may alias inputs, the
// nullspace is the right one, and they use flint_get_num_threads() threads. FLINT's own function runs on input so
// small that it is faster, and where polmat gives no result, as for a composite modulus. Link with both libraries.
// Names that end in an underscore are no part of the interface.

#ifndef POLMAT_FLINT_H
#define POLMAT_FLINT_H

#include <flint/flint.h>
#include <flint/nmod_mat.h>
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
    for (size_t i = 0; i < rows; i++)
        for (size_t j = 0; j < cols; j++) {
            const nmod_poly_struct *entry = nmod_poly_mat_entry(a, (slong)i, (slong)j);
            entries[i * cols + j] = (const uint64_t *)entry->coeffs;
            lengths[i * cols + j] = (size_t)entry->length;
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

// The state of one call below.
typedef struct {
    polmat_context *context;
    polmat_matrix *a, *b, *result;
} polmat_flint_call_;

static inline polmat_context *polmat_flint_context_(void) {
    polmat_context *context = NULL;
    polmat_context_new(&context);
    polmat_context_set_threads(context, (size_t)flint_get_num_threads());
    return context;
}

static inline polmat_flint_call_ polmat_flint_begin_(const nmod_poly_mat_t a) {
    polmat_flint_call_ call = {polmat_flint_context_(), polmat_from_flint(a), NULL, NULL};
    return call;
}

static inline void polmat_flint_end_(polmat_flint_call_ call) {
    polmat_matrix_free(call.a);
    polmat_matrix_free(call.b);
    polmat_matrix_free(call.result);
    polmat_context_free(call.context);
}

// The number of coefficients.
static inline double polmat_flint_size_(const nmod_poly_mat_t A) {
    slong size = 0;
    for (slong i = 0; i < A->r; i++)
        for (slong j = 0; j < A->c; j++) size += nmod_poly_mat_entry(A, i, j)->length;
    return (double)size;
}

// Whether a product is large enough for polmat. FLINT takes a step for each product of entries, which grows at least like
// the root of their length; polmat takes some steps to start, and some to copy each entry.
static inline int polmat_flint_pays_to_multiply_(const nmod_poly_mat_t A, const nmod_poly_mat_t B) {
    const double m = (double)A->r, k = (double)A->c, n = (double)B->c, ours = 90 + 2.5 * (m * k + k * n) + 4 * m * n;
    return polmat_flint_size_(A) * m * k * n * n >= ours * ours && polmat_flint_size_(B) * m * m * k * n >= ours * ours;
}

// C = A·B.
static inline void polmat_nmod_poly_mat_mul(nmod_poly_mat_t C, const nmod_poly_mat_t A, const nmod_poly_mat_t B) {
    if (A->r * A->c * B->c <= 4 || !polmat_flint_pays_to_multiply_(A, B)) {
        nmod_poly_mat_mul(C, A, B);
        return;
    }
    polmat_flint_call_ call = polmat_flint_begin_(A);
    call.b = polmat_from_flint(B);
    if (polmat_mul(&call.result, call.context, call.a, call.b) == POLMAT_OK)
        polmat_to_flint(C, call.result);
    else
        nmod_poly_mat_mul(C, A, B);
    polmat_flint_end_(call);
}

// Whether the constant terms show that a matrix with entries has full rank.
static inline int polmat_flint_has_full_rank_(const nmod_poly_mat_t A) {
    uint64_t *words = (uint64_t *)flint_malloc((size_t)(A->r * A->c) * sizeof *words);
    for (slong i = 0; i < A->r; i++)
        for (slong j = 0; j < A->c; j++) words[i * A->c + j] = nmod_poly_get_coeff_ui(nmod_poly_mat_entry(A, i, j), 0);
    const polmat_view constants = {words, (size_t)A->r, (size_t)A->c, (size_t)A->c};
    polmat_context *context = polmat_flint_context_();
    polmat_modular *kernels = NULL;
    size_t rank = 0;
    if (polmat_modular_new(&kernels, context, nmod_poly_mat_modulus(A)) == POLMAT_OK)
        polmat_modular_rank(&rank, kernels, constants);
    polmat_modular_free(kernels);
    polmat_context_free(context);
    flint_free(words);
    return (slong)rank == FLINT_MIN(A->r, A->c);
}

// The rank, or −1 if it is better left to polmat. A small singular matrix is eliminated faster than polmat proves its rank.
static inline slong polmat_flint_small_rank_(const nmod_poly_mat_t A) {
    const slong least = FLINT_MIN(A->r, A->c);
    if (least <= 1) return nmod_poly_mat_rank(A);
    const double size = polmat_flint_size_(A), steps = (double)(least - 1) * (double)(least - 1) * size;
    if (least >= 16 || (least >= 6 && steps >= 1e5)) return -1;
    return steps >= 400 && polmat_flint_has_full_rank_(A) ? least : nmod_poly_mat_rank(A);
}

// The rank of A.
static inline slong polmat_nmod_poly_mat_rank(const nmod_poly_mat_t A) {
    const slong small = polmat_flint_small_rank_(A);
    if (small >= 0) return small;
    polmat_flint_call_ call = polmat_flint_begin_(A);
    size_t rank = 0;
    const polmat_status status = polmat_rank(&rank, call.context, call.a);
    polmat_flint_end_(call);
    return status == POLMAT_OK ? (slong)rank : nmod_poly_mat_rank(A);
}

// Divides the first column, which is not zero, by the gcd of its entries.
static inline void polmat_flint_remove_content_(nmod_poly_mat_t v) {
    nmod_poly_t gcd;
    nmod_poly_init(gcd, nmod_poly_mat_modulus(v));
    for (slong i = 0; i < v->r && gcd->length != 1; i++) nmod_poly_gcd(gcd, gcd, nmod_poly_mat_entry(v, i, 0));
    for (slong i = 0; i < v->r && gcd->length > 1; i++) nmod_poly_div(nmod_poly_mat_entry(v, i, 0), nmod_poly_mat_entry(v, i, 0), gcd);
    nmod_poly_clear(gcd);
}

// The nullity, if a small matrix has got its minimal basis from FLINT, and else −1. Any basis of constants is minimal, and
// so is one vector without a common factor.
static inline slong polmat_flint_small_nullspace_(nmod_poly_mat_t res, const nmod_poly_mat_t A) {
    const slong least = FLINT_MIN(A->r, A->c), len = least >= 16 ? 0 : nmod_poly_mat_max_length(A);
    const double steps = (double)(least - 1) * (double)(least - 1) * (double)(A->r * A->c) * (double)len;
    if (least >= 16 || res == A || (len > 1 && A->c > A->r + 1) || (len > 500 && A->c > A->r)) return -1;
    if (steps >= 400 && A->c <= A->r && polmat_flint_has_full_rank_(A)) return nmod_poly_mat_zero(res), 0;
    if (least >= 3 && steps >= (A->c > A->r && len > 1 ? 1000 : 2e4)) return -1;
    const slong nullity = nmod_poly_mat_nullspace(res, A);
    if (nullity == 0 || len <= 1) return nullity;
    polmat_modular *if_prime = NULL;
    if (nullity > 1 || polmat_modular_new(&if_prime, NULL, nmod_poly_mat_modulus(A)) != POLMAT_OK) return -1;
    polmat_modular_free(if_prime);
    polmat_flint_remove_content_(res);
    return 1;
}

// The nullity of the m×n matrix A. The first columns of the n×n matrix res become a basis of the columns v
// with A·v = 0, and the others zero. Unlike FLINT's, the basis is minimal; for a small wide matrix, that takes longer.
static inline slong polmat_nmod_poly_mat_nullspace(nmod_poly_mat_t res, const nmod_poly_mat_t A) {
    slong nullity = polmat_flint_small_nullspace_(res, A);
    if (nullity >= 0) return nullity;
    polmat_flint_call_ call = polmat_flint_begin_(A);
    ptrdiff_t rank = 0;
    if (polmat_nullspace(&call.result, &rank, NULL, call.context, call.a, POLMAT_RIGHT, NULL, 0, -1) == POLMAT_OK) {
        nullity = nmod_poly_mat_ncols(A) - (slong)rank;
        polmat_to_flint(res, call.result);
    } else {
        nullity = nmod_poly_mat_nullspace(res, A);
    }
    polmat_flint_end_(call);
    return nullity;
}

// Whether a determinant is large enough for polmat, by the mean length of its entries.
static inline int polmat_flint_pays_for_det_(const nmod_poly_mat_t A) {
    const double n = (double)A->r, least_len = n < 3 ? 100 : n < 4 ? 6 : 1.5;
    return n >= 64 || polmat_flint_size_(A) > least_len * n * n;
}

// The determinant of A.
static inline void polmat_nmod_poly_mat_det(nmod_poly_t det, const nmod_poly_mat_t A) {
    if (A->r <= 1 || !polmat_flint_pays_for_det_(A)) {
        nmod_poly_mat_det(det, A);
        return;
    }
    polmat_flint_call_ call = polmat_flint_begin_(A);
    if (polmat_det(&call.result, call.context, call.a) == POLMAT_OK)
        polmat_entry_to_flint(det, call.result, 0, 0);
    else
        nmod_poly_mat_det(det, A);
    polmat_flint_end_(call);
}

// The view of a matrix with entries, if its rows are evenly spaced. Before version 3.2, FLINT may have exchanged them.
static inline int polmat_flint_view_(polmat_view *view, const nmod_mat_t A) {
    const uint64_t *first = (const uint64_t *)&nmod_mat_entry(A, 0, 0);
    const ptrdiff_t stride = A->r > 1 ? (const uint64_t *)&nmod_mat_entry(A, 1, 0) - first : A->c;
    for (slong i = 2; i < A->r; i++)
        if ((const uint64_t *)&nmod_mat_entry(A, i, 0) - first != i * stride) return 0;
    const polmat_view found = {first, (size_t)A->r, (size_t)A->c, (size_t)stride};
    *view = found;
    return stride >= A->c;
}

// Whether polmat has set C = A·B on the words where they lie.
static inline int polmat_flint_gemm_(nmod_mat_t C, const nmod_mat_t A, const nmod_mat_t B) {
    polmat_view a, b, c;
    if (!polmat_flint_view_(&a, A) || !polmat_flint_view_(&b, B) || !polmat_flint_view_(&c, C)) return 0;
    const polmat_view_mut out = {(uint64_t *)&nmod_mat_entry(C, 0, 0), c.rows, c.cols, c.stride};
    polmat_context *context = polmat_flint_context_();
    polmat_modular *kernels = NULL;
    const int is_done = polmat_modular_new(&kernels, context, A->mod.n) == POLMAT_OK &&
                        polmat_modular_gemm(out, kernels, a, b, POLMAT_UNCHECKED) == POLMAT_OK;
    polmat_modular_free(kernels);
    polmat_context_free(context);
    return is_done;
}

// C = A·B, for constant matrices.
static inline void polmat_nmod_mat_mul(nmod_mat_t C, const nmod_mat_t A, const nmod_mat_t B) {
    // With few results, or few in a row, the vectors stay half empty.
    if (B->c < 4 || A->r * B->c < 200 || A->c == 0) {
        nmod_mat_mul(C, A, B);
    } else if (!polmat_flint_gemm_(C, A, B)) {
        // Copies lie apart, and have their rows in order.
        nmod_mat_t a, b, c;
        nmod_mat_init_set(a, A);
        nmod_mat_init_set(b, B);
        nmod_mat_init(c, C->r, C->c, C->mod.n);
        if (!polmat_flint_gemm_(c, a, b)) nmod_mat_mul(c, a, b);
        nmod_mat_set(C, c);
        nmod_mat_clear(a);
        nmod_mat_clear(b);
        nmod_mat_clear(c);
    }
}

#include "polmat_flint_fmpz.h"

#endif
