// The kernels on a program's own arrays: a product of constant matrices, and a transform.

#include <inttypes.h>
#include <polmat.h>
#include <stdio.h>

int main(void) {
    uint64_t a[] = {1, 2, 3, 4}, c[4];
    uint32_t f[] = {1, 1, 0, 0};
    const polmat_view operand = {a, 2, 2, 2};
    const polmat_view_mut result = {c, 2, 2, 2};
    polmat_modular *gf = NULL;
    polmat_ntt32 *ntt = NULL;

    const int failed = polmat_modular_new(&gf, NULL, 17) || polmat_modular_gemm(result, gf, operand, operand, 0) ||
                       polmat_ntt32_new(&ntt, NULL, 17, 4, 0) || polmat_ntt32_forward(f, 4, ntt);
    if (failed)
        fprintf(stderr, "%s\n", polmat_last_error());
    else
        printf("the square ends in %" PRIu64 ", and 1 + x is %" PRIu32 " at 1\n", c[3], f[0]);
    polmat_modular_free(gf);
    polmat_ntt32_free(ntt);
    return failed;
}
