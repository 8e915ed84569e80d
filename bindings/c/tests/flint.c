// polmat_flint.h against FLINT's own functions.

#include <assert.h>
#include <flint/ulong_extras.h>
#include <polmat_flint.h>
#include <stdio.h>
#include <stdlib.h>

static int longest;

static void random_matrix(nmod_poly_mat_t m, slong rows, slong cols, ulong modulus) {
    nmod_poly_mat_init(m, rows, cols, modulus);
    for (slong k = 0; k < rows * cols; k++)
        for (slong power = rand() % (longest + 1); power-- > 0;)
            nmod_poly_set_coeff_ui(nmod_poly_mat_entry(m, k / cols, k % cols), power, (modulus - 1) / (ulong)(1 + rand() % 99));
}

// The sum of the degrees of the columns, which is least for a minimal basis.
static slong total_degree(const nmod_poly_mat_t basis) {
    slong total = 0;
    for (slong j = 0; j < basis->c; j++) {
        slong degree = 0;
        for (slong i = 0; i < basis->r; i++) degree = FLINT_MAX(degree, nmod_poly_degree(nmod_poly_mat_entry(basis, i, j)));
        total += degree;
    }
    return total;
}

static void check_minimal(const nmod_poly_mat_t basis, const nmod_poly_mat_t a) {
    polmat_matrix *copy = polmat_from_flint(a), *minimal;
    ptrdiff_t rank;
    nmod_poly_mat_t expected;
    nmod_poly_mat_init(expected, basis->r, basis->c, nmod_poly_mat_modulus(a));
    assert(polmat_nullspace(&minimal, &rank, NULL, NULL, copy, POLMAT_RIGHT, NULL, 0, -1) == POLMAT_OK);
    polmat_to_flint(expected, minimal);
    assert(total_degree(basis) == total_degree(expected));
    nmod_poly_mat_clear(expected);
    polmat_matrix_free(copy);
    polmat_matrix_free(minimal);
}

static void check_constant(slong m, slong k, slong n, ulong modulus) {
    nmod_mat_t whole, a, b, ours, theirs;
    nmod_mat_init(whole, m + k + 1, k + n + 1, modulus);
    for (slong i = 0; i < whole->r; i++)
        for (slong j = 0; j < whole->c; j++) nmod_mat_entry(whole, i, j) = (modulus - 1) / (ulong)(1 + rand() % 99);
    nmod_mat_init(ours, m, n, modulus);
    nmod_mat_init(theirs, m, n, modulus);
    // The second time, rows have been exchanged.
    for (int round = 0; round < 2; round++) {
        nmod_mat_window_init(a, whole, 0, 0, m, k);
        nmod_mat_window_init(b, whole, m, k, m + k, k + n);
        polmat_nmod_mat_mul(ours, a, b);
        nmod_mat_mul_classical(theirs, a, b);
        assert(nmod_mat_equal(ours, theirs));
        nmod_mat_window_clear(a);
        nmod_mat_window_clear(b);
        nmod_mat_swap_rows(whole, NULL, 0, m + k);
    }
    if (m == n) {
        nmod_mat_init(a, m, m, modulus);
        nmod_mat_mul_classical(a, theirs, theirs);
        polmat_nmod_mat_mul(ours, ours, ours);
        assert(nmod_mat_equal(ours, a));
        nmod_mat_clear(a);
    }
    nmod_mat_clear(whole);
    nmod_mat_clear(ours);
    nmod_mat_clear(theirs);
}

static void check(slong m, slong k, slong n, ulong modulus) {
    nmod_poly_mat_t a, b, ours, theirs, kernel, image;
    nmod_poly_t det, expected;
    random_matrix(a, m, k, modulus);
    random_matrix(b, k, n, modulus);
    random_matrix(ours, m, n, modulus);
    random_matrix(theirs, m, n, modulus);
    random_matrix(kernel, n, n, modulus);
    random_matrix(image, m, n, modulus);
    nmod_poly_init(det, modulus);
    nmod_poly_init(expected, modulus);

    polmat_nmod_poly_mat_mul(ours, a, b);
    nmod_poly_mat_mul_classical(theirs, a, b);
    assert(nmod_poly_mat_equal(ours, theirs));
    if (n_is_prime(modulus)) {
        const slong rank = nmod_poly_mat_rank(theirs);
        assert(polmat_nmod_poly_mat_rank(ours) == rank);
        assert(polmat_nmod_poly_mat_nullspace(kernel, ours) == n - rank && nmod_poly_mat_rank(kernel) == n - rank);
        for (slong i = 0; i < n * rank; i++) assert(nmod_poly_is_zero(nmod_poly_mat_entry(kernel, i / rank, n - 1 - i % rank)));
        nmod_poly_mat_mul_classical(image, ours, kernel);
        assert(nmod_poly_mat_is_zero(image));
        check_minimal(kernel, ours);
        if (m == n) {
            polmat_nmod_poly_mat_det(det, ours);
            nmod_poly_mat_det(expected, theirs);
            assert(nmod_poly_equal(det, expected));
            nmod_poly_mat_mul_classical(image, theirs, theirs);
            polmat_nmod_poly_mat_mul(ours, ours, ours);
            assert(nmod_poly_mat_equal(ours, image));
        }
    }

    nmod_poly_clear(det);
    nmod_poly_clear(expected);
    nmod_poly_mat_struct *all[] = {a, b, ours, theirs, kernel, image};
    for (int i = 0; i < 6; i++) nmod_poly_mat_clear(all[i]);
}

int main(void) {
    // FLINT itself serves the composite modulus.
    const ulong moduli[] = {2, 97, 2147483647, UWORD(18446744073709551557), 100};
    // With the longest length of an entry, they lie on both sides of each choice between the libraries.
    const int shapes[][4] = {{0, 2, 3, 5}, {3, 2, 0, 5}, {2, 0, 2, 5}, {1, 1, 1, 5},  {1, 1, 2, 5},   {3, 2, 3, 5},
                             {3, 3, 4, 5}, {3, 1, 3, 5}, {6, 6, 6, 5}, {7, 3, 7, 5},  {4, 5, 9, 5},   {9, 4, 5, 5},
                             {3, 2, 7, 1}, {9, 9, 9, 9}, {8, 7, 8, 9}, {3, 3, 3, 150}, {17, 16, 17, 1}, {17, 17, 17, 2}};
    for (int i = 0; i < 5; i++)
        for (size_t j = 0; j < sizeof shapes / sizeof *shapes; j++) {
            longest = shapes[j][3];
            check(shapes[j][0], shapes[j][1], shapes[j][2], moduli[i]);
            check_constant(shapes[j][0], shapes[j][1], shapes[j][2], moduli[i]);
        }
    flint_cleanup();
    puts("flint: ok");
    return 0;
}
