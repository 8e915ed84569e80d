// The rank and the nullspace of the column (1, x) over GF(97). It is valid C and C++:
//
//     cc nullspace.c $(pkg-config --cflags --libs polmat)

#include <polmat.h>
#include <stdio.h>

int main(void) {
    const uint64_t coefficients[] = {1, 0, 0, 1};
    polmat_matrix *m = NULL, *basis = NULL;
    ptrdiff_t rank = 0;
    char *text = NULL;
    size_t size = 0;

    const bool failed = polmat_matrix_from_array(&m, 97, 2, 1, 2, coefficients, 4) ||
                        polmat_nullspace(&basis, &rank, NULL, NULL, m, POLMAT_POPOV, NULL, 0, -1) ||
                        polmat_matrix_write(&text, &size, basis, NULL);
    if (failed)
        fprintf(stderr, "%s\n", polmat_last_error());
    else
        printf("rank %td\n%s", rank, text);

    polmat_bytes_free(text, size);
    polmat_matrix_free(basis);
    polmat_matrix_free(m);
    return failed;
}
