// polmat_flint.h against FLINT's own functions.

#include <assert.h>
#include <flint/ulong_extras.h>
#include <polmat_flint.h>
#include <stdio.h>
#include <stdlib.h>

static void random_matrix(nmod_poly_mat_t m, slong rows, slong cols, ulong modulus) {
    nmod_poly_mat_init(m, rows, cols, modulus);
    for (slong k = 0; k < rows * cols; k++)
        for (slong power = rand() % 6; power-- > 0;)
            nmod_poly_set_coeff_ui(nmod_poly_mat_entry(m, k / cols, k % cols), power, (modulus - 1) / (ulong)(1 + rand() % 99));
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
    const slong shapes[][3] = {{0, 2, 3}, {3, 2, 0}, {2, 0, 2}, {1, 1, 1}, {6, 6, 6}, {7, 3, 7}, {4, 5, 9}, {9, 4, 5}};
    for (int i = 0; i < 5; i++)
        for (int j = 0; j < 8; j++) check(shapes[j][0], shapes[j][1], shapes[j][2], moduli[i]);
    flint_cleanup();
    puts("flint: ok");
    return 0;
}
