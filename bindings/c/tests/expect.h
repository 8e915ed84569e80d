// How the tests check a status and a matrix.

#include <assert.h>
#include <polmat.h>
#include <stdio.h>
#include <string.h>

#define OK(call) assert((call) == POLMAT_OK)
#define FAILS(status, cause, call) assert((call) == (status) && strstr(polmat_last_error(), (cause)))
// The call gives `out`, which must equal the table.
#define GIVES(table, call) (OK(call), expect(out, (table)))

// Compares a matrix with a table, and frees it.
static void expect(polmat_matrix *m, const char *table) {
    char *text;
    size_t size;
    OK(polmat_matrix_write(&text, &size, m, "csv"));
    if (strcmp(text, table)) fprintf(stderr, "got %s, expected %s", text, table);
    assert(!strcmp(text, table) && size == strlen(table));
    polmat_bytes_free(text, size);
    polmat_matrix_free(m);
}
