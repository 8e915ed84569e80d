// Extension fields and long primes.

#include "expect.h"

static polmat_matrix *out, *second, *parsed[16];
static size_t count;

static polmat_matrix *matrix(const polmat_field *field, const char *text) {
    OK(polmat_matrix_read_over(&parsed[count], text, strlen(text), field, NULL, NULL, 0));
    return parsed[count++];
}

static void extension(void) {
    const uint64_t conway[] = {1, 1, 1}, square[] = {1, 0, 1}, numbers[] = {2, 1, 0, 3, 0, 1}, outside[] = {4}, *polynomial;
    uint64_t copy[6], modulus;
    polmat_field *field, *same;
    polmat_integer p;
    size_t degree, words, rank;
    FAILS(POLMAT_INVALID, "reducible", polmat_field_extension(&field, 2, 2, square));
    FAILS(POLMAT_INVALID, "Conway", polmat_field_extension(&field, 2013265921, 4, NULL));
    OK(polmat_field_extension(&field, 2, 2, NULL));
    OK(polmat_field_info(&p, &degree, &polynomial, &words, field));
    assert(p.size == 1 && p.words[0] == 2 && degree == 2 && words == 1 && !memcmp(polynomial, conway, sizeof conway));

    polmat_matrix *m;
    FAILS(POLMAT_INVALID, "outside the field", polmat_matrix_from_numbers(&m, field, 1, 1, 1, outside, 1));
    OK(polmat_matrix_from_numbers(&m, field, 2, 1, 3, numbers, 6));
    OK(polmat_matrix_to_numbers(copy, 6, 3, matrix(field, "[[x + a], [x^2 + a + 1]]")));
    assert(!memcmp(copy, numbers, sizeof numbers));
    assert(polmat_matrix_info(&modulus, NULL, NULL, NULL, m) == POLMAT_OK && modulus == 1);
    FAILS(POLMAT_INVALID, "needs a prime below 2^64", polmat_matrix_to_array(copy, 6, 3, m));
    GIVES("x + a,1\n", polmat_nullspace(&out, NULL, NULL, NULL, m, POLMAT_POPOV, NULL, 0, -1));
    GIVES("1\n1\n", polmat_evaluate(&out, m, 3));
    GIVES("x^2 + x + 1\n", polmat_interpolant(&out, NULL, matrix(field, "[[1]]"), (uint64_t[]){2, 3}, 2, 0, NULL, 0));
    GIVES("x^2 + a\n", polmat_det_fraction(&out, &second, NULL, matrix(NULL, "field 2^2 [[x, a], [1, x]]")));
    expect(second, "1\n");
    FAILS(POLMAT_INVALID, "GF(2^3)", polmat_add(&out, m, matrix(NULL, "field 8 [[a], [1]]")));
    FAILS(POLMAT_INVALID, "must be NULL", polmat_matrix_read_over(&out, "[[1]]", 5, field, NULL, NULL, POLMAT_OVER_Q));

    OK(polmat_matrix_save(m, "extension.pmx", NULL));
    polmat_matrix_free(m);
    polmat_field_free(field);
    OK(polmat_matrix_load_over(&m, NULL, "extension.pmx", NULL, NULL, NULL, 0));
    OK(polmat_field_of(&same, m));
    OK(polmat_matrix_random_over(&out, NULL, same, 5, 4, 6, 3));
    assert(polmat_rank(&rank, NULL, out) == POLMAT_OK && rank == 3);
    polmat_matrix_free(out);
    polmat_matrix_free(m);
    polmat_field_free(same);
}

static void long_prime(void) {
    const uint64_t mersenne[] = {UINT64_MAX, INT64_MAX}, composite[] = {1, 1}, half[] = {0, (uint64_t)1 << 62}, *polynomial;
    polmat_field *field, *named;
    polmat_integer p;
    size_t words;
    FAILS(POLMAT_INVALID, "composite", polmat_field_prime(&field, composite, 2));
    FAILS(POLMAT_INVALID, "NULL", polmat_field_parse(&field, NULL));
    OK(polmat_field_prime(&field, mersenne, 2));
    OK(polmat_field_parse(&named, "2^127 - 1"));
    OK(polmat_field_info(&p, NULL, &polynomial, &words, named));
    assert(p.size == 2 && !memcmp(p.words, mersenne, sizeof mersenne) && !polynomial && words == 2);

    GIVES("2\n", polmat_det(&out, NULL, matrix(field, "[[2^64, 0], [0, 2^64]]")));
    GIVES("4\n", polmat_evaluate_at_number(&out, matrix(named, "[[2*x + 3]]"), half, 2));
    const polmat_matrix *one = matrix(field, "[[1]]");
    GIVES("x + 85070591730234615865843651857942052863\n",
          polmat_interpolant_at_numbers(&out, NULL, one, half, 2, POLMAT_POPOV, NULL, 0, -1));
    FAILS(POLMAT_INVALID, "2 words", polmat_interpolant_at_numbers(&out, NULL, one, half, 1, 0, NULL, 0, -1));
    polmat_field_free(field);
    polmat_field_free(named);
}

static void sequence(void) {
    const unsigned char words[32] = {[0] = 1, [8] = 3};
    polmat_field *field;
    size_t terms;
    OK(polmat_field_parse(&field, "2"));
    GIVES("x + 1,x\n", polmat_sequence_read(&out, &terms, words, sizeof words, field, "cado", 1, 2));
    assert(terms == 4);
    FAILS(POLMAT_INVALID, "prime", polmat_sequence_read(&out, NULL, words, sizeof words, NULL, "cado", 1, 2));
    polmat_field_free(field);
}

int main(void) {
    sequence();
    extension();
    long_prime();
    while (count) polmat_matrix_free(parsed[--count]);
    return 0;
}
