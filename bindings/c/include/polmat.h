// polmat: exact linear algebra on matrices of polynomials over finite fields and over Q.
// Generated from bindings/c/src, and checked against it by the tests.
//
// Status. A function returns POLMAT_OK or why it failed; polmat_last_error() then has the message.
//   A failed call changes none of its outputs, with one exception: polmat_modular_gemm, _echelon and _poly_mul
//   work in place, and may leave any words in their result after POLMAT_CANCELLED or POLMAT_LIMIT.
// Pointers. NULL is POLMAT_INVALID, except for a context (the defaults), for an array of length 0, and
//   where a function says so. Any other pointer must be valid for its type and length. Outputs that
//   are single values may share an address, which then holds one of them.
// Ownership. Outputs come first. Each matrix, context, equation and byte string that a call gives belongs
//   to the caller, who frees it once with its own function. Inputs are copied or read, and never kept.
// Threads. Matrices never change, so any number of threads may use one. The same holds for a context,
//   except that the polmat_context_set_ functions need it to themselves.
// Floating point. The rounding mode and unmasked exceptions of the caller do not matter. A call restores them
//   and the exception flags, and callbacks run with them, on any thread.
// Conventions. Vectors are rows. Coefficients go from the constant term up, and are reduced modulo p on
//   the way in. The kernels, polmat_modular_ and polmat_ntt, take only reduced words.
//   A shift of length 0 is no shift.
// Over Q. A matrix with the modulus 0 serves all operations but polmat_prepare. Its bases and forms are always
//   the canonical ones, in Popov or Hermite form.
// Other finite fields. A matrix over an extension field or a prime from 2^64 on has the modulus 1, and a polmat_field.
//   It serves all operations but polmat_prepare. Its coefficients pass as numbers: see polmat_matrix_from_numbers.

#ifndef POLMAT_H
#define POLMAT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Columns instead of rows: M·v = 0, A·X = B, or the column rank profile.
#define POLMAT_RIGHT 1

// The Popov form, which is unique, instead of an ordered weak Popov form.
#define POLMAT_POPOV 2

// Storjohann and Villard's method, whose basis need not be minimal.
#define POLMAT_LIFTING 4

// Zhou, Labahn and Storjohann's method.
#define POLMAT_APPROXIMANT 8

// In a result: the basis is certified to be minimal.
#define POLMAT_MINIMAL 16

// A product is added to its destination.
#define POLMAT_ADD 32

// A product is subtracted from its destination.
#define POLMAT_SUBTRACT 64

// Words are not tested to be below p. One that is not gives a wrong result.
#define POLMAT_UNCHECKED 128

// A transform modulo x^n + 1, instead of x^n − 1.
#define POLMAT_NEGACYCLIC 256

// Text that names no field is over Q.
#define POLMAT_OVER_Q 512

// A decimal such as 0.25 is the fraction that it spells.
#define POLMAT_EXACT_DECIMALS 1024

// Entries may have denominators and negative powers.
#define POLMAT_FRACTIONS 2048

// A file with a denominator, such as an inverse, is divided by it. Without this, reading gives its numerators.
#define POLMAT_DIVIDE 4096

// The reduced echelon basis of a nullspace, without its denominators. It need not be minimal, and is far cheaper over Q.
#define POLMAT_ECHELON 8192

// The matrix of an interpolant has the values at the points: column k or, if the matrix is not constant, its coefficient of x^k
// is the value at point k.
#define POLMAT_VALUES 16384

// The equation Σ pᵢ(n)·aₙ₊ᵢ = 0 for the terms aₙ.
#define POLMAT_RECURRENCE 32768

// The equation Σ pᵢ·f⁽ⁱ⁾ = 0 for the series f of the terms.
#define POLMAT_DIFFERENTIAL 65536

// The equation Σ pᵢ·fⁱ = 0 for the series f of the terms.
#define POLMAT_ALGEBRAIC 131072

// The degree of a zero row or column, below all others.
#define POLMAT_NO_DEGREE -9223372036854775807

// The back end, seed, threads, progress callback, cancellation and checkpoint that operations run with.
typedef struct polmat_context polmat_context;

// An equation that holds for the given terms of a sequence, and is a conjecture for the others. It never changes.
typedef struct polmat_equation polmat_equation;

// A finite field: GF(p) for a prime of up to 4096 bits, or GF(p^k) for a prime below 2^64 and up to 2^1024 elements.
// It never changes, and matrices do not need it to last.
typedef struct polmat_field polmat_field;

// A matrix of polynomials over a finite field or over Q, or of their fractions.
typedef struct polmat_matrix polmat_matrix;

// The kernels of one prime, on the caller's words. Any number of threads may use one.
//
// Words must be below p, or the call is POLMAT_INVALID. A call that is repeated on one thread allocates nothing.
// polmat_modular_gemm, _echelon and _poly_mul work in place, so POLMAT_CANCELLED and POLMAT_LIMIT may leave any words in
// their result. Every other failure changes nothing.
typedef struct polmat_modular polmat_modular;

// The transforms for one prime below 2^32 and one length n, in place and on the calling thread. Any threads may use one.
//
// An array holds any number of polynomials of n words below p. Values come in bit-reversed order: with r the number k
// with its bits reversed, value k is that at root^r, or at root^(2r + 1) if negacyclic.
typedef struct polmat_ntt32 polmat_ntt32;

// The transforms for one prime below 2^64 and one length n, on words of 64 bits. They are used like polmat_ntt32.
typedef struct polmat_ntt64 polmat_ntt64;

// A matrix whose transform is kept for many products.
typedef struct polmat_prepared polmat_prepared;

// POLMAT_OK, or why a call failed. Later versions may add codes.
typedef int polmat_status;

// An integer of any size, as in GMP.
typedef struct {
  // The words of its magnitude, from the lowest up.
  const uint64_t *words;
  // Their number, negated if the integer is negative.
  ptrdiff_t size;
} polmat_integer;

// A matrix in the caller's words that is written. It may share no entry with an operand, but may lie between its rows.
typedef struct {
  // They may be NULL if there are no entries.
  uint64_t *words;
  // The number of rows.
  size_t rows;
  // The number of columns.
  size_t cols;
  // The words from one row to the next.
  size_t stride;
} polmat_view_mut;

// A constant matrix that is read, with entry (i, j) at words[i·stride + j]. The stride is at least `cols`.
typedef struct {
  // They may be NULL if there are no entries.
  const uint64_t *words;
  // The number of rows.
  size_t rows;
  // The number of columns.
  size_t cols;
  // The words from one row to the next.
  size_t stride;
} polmat_view;

// Done.
#define POLMAT_OK 0

// The answer is no: a singular matrix, a system without a solution, or a basis that fails its check.
#define POLMAT_NO 1

// Bad arguments or input.
#define POLMAT_INVALID 2

// Past a limit on sizes, or out of memory.
#define POLMAT_LIMIT 3

// The context was cancelled.
#define POLMAT_CANCELLED 4

// A file could not be read or written.
#define POLMAT_IO 5

// A fault in polmat itself.
#define POLMAT_INTERNAL 6

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// A context with the defaults: the fastest back end, the seed 0, and a thread for each core.
polmat_status polmat_context_new(polmat_context **out);

// Frees a context. NULL is allowed.
void polmat_context_free(polmat_context *context);

// Picks the back end "scalar", "avx2", "avx512" or "neon". One that the CPU lacks is POLMAT_INVALID.
polmat_status polmat_context_set_isa(polmat_context *context, const char *name);

// The name of the back end that a context runs on. The string is static.
const char *polmat_context_isa(const polmat_context *context);

// Seeds the randomized methods.
polmat_status polmat_context_set_seed(polmat_context *context, uint64_t seed);

// The threads of each call, with the calling one, and at most 4096. With 0, the others come from one shared pool with
// a thread for each core. Small calls use none.
polmat_status polmat_context_set_threads(polmat_context *context,
                                         size_t threads);

// Calls `report`, from any thread, with the share of the work that is done and with `data`.
polmat_status polmat_context_set_progress(polmat_context *context,
                                          void (*report)(double fraction, void *data),
                                          void *data);

// While `cancelled` is true, operations on this context return POLMAT_CANCELLED. Any thread may call
// this at any time.
polmat_status polmat_context_cancel(const polmat_context *context, bool cancelled);

// Lets a nullspace, rank, approximant basis, generator or determinant, or a computation over Q, save its state in
// `folder` at most every `seconds`, and resume from it. The folder is made if need be. It serves one job until
// polmat_context_remove_checkpoint, and any other is POLMAT_INVALID. A call that is cancelled saves what it has finished.
// A damaged file, or a save that fails, is reported on standard error, and the call goes on.
polmat_status polmat_context_set_checkpoint(polmat_context *context,
                                            const char *folder,
                                            double seconds);

// Saves now all that is finished. Call it if a result cannot be stored.
polmat_status polmat_context_save_checkpoint(const polmat_context *context);

// Deletes the files of the checkpoint. Call it once the result is stored. The folder then serves the next job.
polmat_status polmat_context_remove_checkpoint(const polmat_context *context);

// Reads the content of a file. A `modulus` of 0 and a `format` of NULL are taken from the content. Of a result
// with a denominator, it gives the numerators: see POLMAT_DIVIDE and polmat_matrix_load.
polmat_status polmat_matrix_read(polmat_matrix **out,
                                 const void *bytes,
                                 size_t size,
                                 uint64_t modulus,
                                 const char *format);

// polmat_matrix_read of text in this variable. With NULL, it is the one that the text uses.
polmat_status polmat_matrix_read_in(polmat_matrix **out,
                                    const void *bytes,
                                    size_t size,
                                    uint64_t modulus,
                                    const char *format,
                                    const char *variable);

// polmat_matrix_read_in, with any of POLMAT_OVER_Q, POLMAT_EXACT_DECIMALS, POLMAT_FRACTIONS and POLMAT_DIVIDE.
polmat_status polmat_matrix_read_with(polmat_matrix **out,
                                      const void *bytes,
                                      size_t size,
                                      uint64_t modulus,
                                      const char *format,
                                      const char *variable,
                                      uint32_t flags);

// Reads a file, like polmat_matrix_read. Unless it is NULL, `denominator` gets the file's denominator
// as a 1×1 matrix, which is 1 if there is none.
polmat_status polmat_matrix_load(polmat_matrix **out,
                                 polmat_matrix **denominator,
                                 const char *path,
                                 uint64_t modulus,
                                 const char *format);

// polmat_matrix_load of text in this variable, which may be NULL.
polmat_status polmat_matrix_load_in(polmat_matrix **out,
                                    polmat_matrix **denominator,
                                    const char *path,
                                    uint64_t modulus,
                                    const char *format,
                                    const char *variable);

// polmat_matrix_load_in, with the flags of polmat_matrix_read_with.
polmat_status polmat_matrix_load_with(polmat_matrix **out,
                                      polmat_matrix **denominator,
                                      const char *path,
                                      uint64_t modulus,
                                      const char *format,
                                      const char *variable,
                                      uint32_t flags);

// Writes a file whole or not at all. A `format` of NULL follows the extension, or else is text.
polmat_status polmat_matrix_save(const polmat_matrix *matrix, const char *path, const char *format);

// polmat_matrix_save of text in this variable. With NULL, it is x.
polmat_status polmat_matrix_save_in(const polmat_matrix *matrix,
                                    const char *path,
                                    const char *format,
                                    const char *variable);

// The content of a file in a format, or as text if that is NULL. A zero byte follows the `size` bytes.
polmat_status polmat_matrix_write(char **bytes,
                                  size_t *size,
                                  const polmat_matrix *matrix,
                                  const char *format);

// polmat_matrix_write of text in this variable. With NULL, it is x.
polmat_status polmat_matrix_write_in(char **bytes,
                                     size_t *size,
                                     const polmat_matrix *matrix,
                                     const char *format,
                                     const char *variable);

// Frees what polmat_matrix_write gave, with the size that it gave. NULL is allowed.
void polmat_bytes_free(char *bytes, size_t size);

// A matrix from `count` = rows·cols·len words: the coefficient of x^k in entry (i, j) is at
// (i·cols + j)·len + k.
polmat_status polmat_matrix_from_array(polmat_matrix **out,
                                       uint64_t modulus,
                                       size_t rows,
                                       size_t cols,
                                       size_t len,
                                       const uint64_t *coefficients,
                                       size_t count);

// A matrix from `count` = rows·cols entries in row-major order, each an array with its own length.
polmat_status polmat_matrix_from_entries(polmat_matrix **out,
                                         uint64_t modulus,
                                         size_t rows,
                                         size_t cols,
                                         const uint64_t *const *entries,
                                         const size_t *lengths,
                                         size_t count);

// A random matrix, fixed by the context's seed, of exactly this rank unless that is negative. The modulus 0
// gives a matrix over Q, with integers from −128 to 127 or the product of two such.
polmat_status polmat_matrix_random(polmat_matrix **out,
                                   const polmat_context *context,
                                   uint64_t modulus,
                                   size_t rows,
                                   size_t cols,
                                   size_t degree,
                                   ptrdiff_t rank);

// Frees a matrix. NULL is allowed.
void polmat_matrix_free(polmat_matrix *matrix);

// The modulus, the shape, and the length of the longest entry: the degree plus one. The modulus is 0 for Q, and 1 for
// an extension field or a prime from 2^64 on. Any output may be NULL.
polmat_status polmat_matrix_info(uint64_t *modulus,
                                 size_t *rows,
                                 size_t *cols,
                                 size_t *len,
                                 const polmat_matrix *matrix);

// Writes the array that polmat_matrix_from_array reads, with each entry padded by zeros to `len`.
polmat_status polmat_matrix_to_array(uint64_t *coefficients,
                                     size_t count,
                                     size_t len,
                                     const polmat_matrix *matrix);

// The length of an entry, and its coefficients unless `coefficients` is NULL. They must fit `capacity`.
polmat_status polmat_matrix_entry(size_t *len,
                                  uint64_t *coefficients,
                                  size_t capacity,
                                  const polmat_matrix *matrix,
                                  size_t row,
                                  size_t col);

// The transpose.
polmat_status polmat_transpose(polmat_matrix **out, const polmat_matrix *matrix);

// a + b.
polmat_status polmat_add(polmat_matrix **out, const polmat_matrix *a, const polmat_matrix *b);

// a − b.
polmat_status polmat_sub(polmat_matrix **out, const polmat_matrix *a, const polmat_matrix *b);

// The version of the library, such as "0.1.0". The string is static.
const char *polmat_version(void);

// The message of this thread's last failed call, or "". It lasts until the thread's next failure.
const char *polmat_last_error(void);

// Bounds the bytes that all matrices and work space of the process may hold together.
void polmat_set_memory_limit(size_t bytes);

// Gives back to the system the memory that waits for later calls: up to 256 MB, and this thread's work space.
void polmat_release_memory(void);

// A basis of the rows v with v·m = 0. It takes POLMAT_RIGHT, POLMAT_POPOV and at most one method.
//
// Unless `max_degree` is negative, only the minimal vectors up to that shifted degree are found, and the
// rank may then be unknown, which is −1. `found` gets the method that ran, and POLMAT_MINIMAL.
// `rank` and `found` may be NULL.
polmat_status polmat_nullspace(polmat_matrix **basis,
                               ptrdiff_t *rank,
                               uint32_t *found,
                               const polmat_context *context,
                               const polmat_matrix *m,
                               uint32_t flags,
                               const int64_t *shift,
                               size_t shift_len,
                               ptrdiff_t max_degree);

// Another name for polmat_nullspace.
polmat_status polmat_kernel(polmat_matrix **basis,
                            ptrdiff_t *rank,
                            uint32_t *found,
                            const polmat_context *context,
                            const polmat_matrix *m,
                            uint32_t flags,
                            const int64_t *shift,
                            size_t shift_len,
                            ptrdiff_t max_degree);

// POLMAT_OK if `basis` is a minimal nullspace basis of m for these flags and this shift. Otherwise
// POLMAT_NO, and the message names the property that fails.
polmat_status polmat_verify_nullspace(const polmat_context *context,
                                      const polmat_matrix *m,
                                      const polmat_matrix *basis,
                                      uint32_t flags,
                                      const int64_t *shift,
                                      size_t shift_len);

// The certified rank.
polmat_status polmat_rank(size_t *rank, const polmat_context *context, const polmat_matrix *m);

// A minimal basis of the rows v with v·f ≡ 0 mod x^order, for one order or one for each column. It takes
// POLMAT_POPOV.
polmat_status polmat_approximant(polmat_matrix **out,
                                 const polmat_context *context,
                                 const polmat_matrix *f,
                                 const size_t *orders,
                                 size_t orders_len,
                                 uint32_t flags,
                                 const int64_t *shift,
                                 size_t shift_len);

// Like polmat_approximant, but only the rows up to a shifted degree, unless that is negative.
polmat_status polmat_approximant_up_to(polmat_matrix **out,
                                       const polmat_context *context,
                                       const polmat_matrix *f,
                                       const size_t *orders,
                                       size_t orders_len,
                                       uint32_t flags,
                                       const int64_t *shift,
                                       size_t shift_len,
                                       ptrdiff_t max_degree);

// Like polmat_verify_nullspace, for the basis of polmat_approximant.
polmat_status polmat_verify_approximant(const polmat_context *context,
                                        const polmat_matrix *f,
                                        const polmat_matrix *basis,
                                        const size_t *orders,
                                        size_t orders_len,
                                        uint32_t flags,
                                        const int64_t *shift,
                                        size_t shift_len);

// Like polmat_approximant, modulo the product of x − a over the points, which may repeat. Over an extension
// field, each point is the number of an element. It also takes POLMAT_VALUES.
polmat_status polmat_interpolant(polmat_matrix **out,
                                 const polmat_context *context,
                                 const polmat_matrix *f,
                                 const uint64_t *points,
                                 size_t points_len,
                                 uint32_t flags,
                                 const int64_t *shift,
                                 size_t shift_len);

// Like polmat_interpolant, but only the rows up to a shifted degree, unless that is negative.
polmat_status polmat_interpolant_up_to(polmat_matrix **out,
                                       const polmat_context *context,
                                       const polmat_matrix *f,
                                       const uint64_t *points,
                                       size_t points_len,
                                       uint32_t flags,
                                       const int64_t *shift,
                                       size_t shift_len,
                                       ptrdiff_t max_degree);

// Like polmat_interpolant_up_to, for the points that are the entries of a constant matrix, such as fractions over Q.
polmat_status polmat_interpolant_at(polmat_matrix **out,
                                    const polmat_context *context,
                                    const polmat_matrix *f,
                                    const polmat_matrix *points,
                                    uint32_t flags,
                                    const int64_t *shift,
                                    size_t shift_len,
                                    ptrdiff_t max_degree);

// A minimal basis of the rows v for which v·f is a combination of the rows of a square, regular `modulus`. It takes
// POLMAT_POPOV. Unless `max_degree` is negative, only the rows up to that shifted degree are found.
polmat_status polmat_relations(polmat_matrix **out,
                               const polmat_context *context,
                               const polmat_matrix *f,
                               const polmat_matrix *modulus,
                               uint32_t flags,
                               const int64_t *shift,
                               size_t shift_len,
                               ptrdiff_t max_degree);

// Like polmat_verify_nullspace, for the basis of polmat_relations.
polmat_status polmat_verify_relations(const polmat_context *context,
                                      const polmat_matrix *f,
                                      const polmat_matrix *modulus,
                                      const polmat_matrix *basis,
                                      uint32_t flags,
                                      const int64_t *shift,
                                      size_t shift_len);

// The shifted degree of each row, or with POLMAT_RIGHT of each column. There must be `count` of them, and each must
// fit its type.
polmat_status polmat_row_degrees(int64_t *degrees,
                                 size_t count,
                                 const polmat_matrix *m,
                                 uint32_t flags,
                                 const int64_t *shift,
                                 size_t shift_len);

// The constant matrix of the coefficients that reach the shifted degree of their row.
polmat_status polmat_leading_matrix(polmat_matrix **out,
                                    const polmat_matrix *m,
                                    const int64_t *shift,
                                    size_t shift_len);

// The value at a point, as a matrix of degree 0. Over an extension field, the point is the number of an element.
polmat_status polmat_evaluate(polmat_matrix **out,
                              const polmat_matrix *m,
                              uint64_t point);

// a above b.
polmat_status polmat_stack(polmat_matrix **out, const polmat_matrix *a, const polmat_matrix *b);

// a to the left of b.
polmat_status polmat_augment(polmat_matrix **out, const polmat_matrix *a, const polmat_matrix *b);

// Whether the leading matrix has full row rank. No zero row is allowed, here or in the other forms.
polmat_status polmat_is_reduced(bool *out, const polmat_matrix *m, const int64_t *shift, size_t shift_len);

// Whether the pivots move strictly to the right.
polmat_status polmat_is_weak_popov(bool *out,
                                   const polmat_matrix *m,
                                   const int64_t *shift,
                                   size_t shift_len);

// Whether, besides, each pivot is monic and of higher degree than the rest of its column.
polmat_status polmat_is_popov(bool *out, const polmat_matrix *m, const int64_t *shift, size_t shift_len);

// Whether the matrix is in upper Hermite form.
polmat_status polmat_is_hermite(bool *out, const polmat_matrix *m);

// The field that a text names, such as "2^255 - 19", "2^8" for Conway's polynomial, or
// "2^8 defined by a^8 + a^4 + a^3 + a + 1".
polmat_status polmat_field_parse(polmat_field **out, const char *name);

// GF(p), for the prime with these words, from the lowest up. From 2^64 on it is tested by Baillie–PSW.
polmat_status polmat_field_prime(polmat_field **out, const uint64_t *words, size_t count);

// GF(p^degree), by the degree + 1 coefficients of a monic irreducible polynomial, or by Conway's if they are NULL.
polmat_status polmat_field_extension(polmat_field **out,
                                     uint64_t p,
                                     size_t degree,
                                     const uint64_t *polynomial);

// The field of a matrix that is not over Q.
polmat_status polmat_field_of(polmat_field **out, const polmat_matrix *matrix);

// The characteristic, the degree, the degree + 1 coefficients of the defining polynomial or NULL for a prime field, and the
// words of a number. Any output may be NULL. The words of the characteristic and of the polynomial last as long as the field.
polmat_status polmat_field_info(polmat_integer *characteristic,
                                size_t *degree,
                                const uint64_t **polynomial,
                                size_t *words,
                                const polmat_field *field);

// Frees a field. NULL is allowed.
void polmat_field_free(polmat_field *field);

// A matrix from `count` = rows·cols·len·w words, where polmat_field_info gives w. The coefficient of x^k in entry (i, j) is
// the number whose w words start at ((i·cols + j)·len + k)·w, from the lowest up. In a prime field, a number stands for its
// residue. In an extension, Σ cᵢ·pⁱ stands for Σ cᵢ·aⁱ, and a number from the size of the field on is POLMAT_INVALID.
polmat_status polmat_matrix_from_numbers(polmat_matrix **out,
                                         const polmat_field *field,
                                         size_t rows,
                                         size_t cols,
                                         size_t len,
                                         const uint64_t *words,
                                         size_t count);

// Writes the array that polmat_matrix_from_numbers reads, with each entry padded by zeros to `len`.
polmat_status polmat_matrix_to_numbers(uint64_t *words,
                                       size_t count,
                                       size_t len,
                                       const polmat_matrix *matrix);

// polmat_matrix_random over any finite field.
polmat_status polmat_matrix_random_over(polmat_matrix **out,
                                        const polmat_context *context,
                                        const polmat_field *field,
                                        size_t rows,
                                        size_t cols,
                                        size_t degree,
                                        ptrdiff_t rank);

// polmat_matrix_read_with over any finite field. With NULL, the field is taken from the content.
polmat_status polmat_matrix_read_over(polmat_matrix **out,
                                      const void *bytes,
                                      size_t size,
                                      const polmat_field *field,
                                      const char *format,
                                      const char *variable,
                                      uint32_t flags);

// polmat_matrix_load_with over any finite field. With NULL, the field is taken from the file.
polmat_status polmat_matrix_load_over(polmat_matrix **out,
                                      polmat_matrix **denominator,
                                      const char *path,
                                      const polmat_field *field,
                                      const char *format,
                                      const char *variable,
                                      uint32_t flags);

// polmat_evaluate at the number with these words, from the lowest up.
polmat_status polmat_evaluate_at_number(polmat_matrix **out,
                                        const polmat_matrix *m,
                                        const uint64_t *words,
                                        size_t count);

// polmat_interpolant_up_to at the numbers in `count` words, of which each takes as many as in polmat_matrix_from_numbers.
polmat_status polmat_interpolant_at_numbers(polmat_matrix **out,
                                            const polmat_context *context,
                                            const polmat_matrix *f,
                                            const uint64_t *words,
                                            size_t count,
                                            uint32_t flags,
                                            const int64_t *shift,
                                            size_t shift_len,
                                            ptrdiff_t max_degree);

// The Popov form of the rows, without zero rows.
polmat_status polmat_popov(polmat_matrix **out,
                           const polmat_context *context,
                           const polmat_matrix *m,
                           const int64_t *shift,
                           size_t shift_len);

// An ordered weak Popov form of the rows, without zero rows.
polmat_status polmat_weak_popov(polmat_matrix **out,
                                const polmat_context *context,
                                const polmat_matrix *m,
                                const int64_t *shift,
                                size_t shift_len);

// The Hermite form of the rows, upper echelon and without zero rows.
polmat_status polmat_hermite(polmat_matrix **out, const polmat_context *context, const polmat_matrix *m);

// The reduced row echelon form over K(x), without zero rows. Its entries may have denominators. `pivots` gets the column of
// the pivot of each row, and may be NULL.
polmat_status polmat_rref(polmat_matrix **out,
                          size_t *pivots,
                          size_t capacity,
                          const polmat_context *context,
                          const polmat_matrix *m);

// The row of the invariant factors that are not 1, the rank, and three ascending lists: the rows − rank left Kronecker indices,
// the cols − rank right ones, and the positive orders at infinity, of which there are `infinite_len`. Each list must fit
// `capacity`, for which the greater of rows and cols is enough. Each output but the first may be NULL.
polmat_status polmat_structure(polmat_matrix **factors,
                               size_t *rank,
                               size_t *left_indices,
                               size_t *right_indices,
                               size_t *infinite,
                               size_t *infinite_len,
                               size_t capacity,
                               const polmat_context *context,
                               const polmat_matrix *m);

// The Smith form or, for entries with denominators, the Smith–McMillan form.
polmat_status polmat_smith(polmat_matrix **out, const polmat_context *context, const polmat_matrix *m);

// The Smith form, with unimodular u and v such that u·m·v is the form.
polmat_status polmat_smith_decomposition(polmat_matrix **form,
                                         polmat_matrix **u,
                                         polmat_matrix **v,
                                         const polmat_context *context,
                                         const polmat_matrix *m);

// A basis of the module that the rows generate.
polmat_status polmat_row_basis(polmat_matrix **out, const polmat_context *context, const polmat_matrix *m);

// A unimodular U such that U·m is `basis` above zero rows, for any basis or form of the rows of m.
polmat_status polmat_transformation(polmat_matrix **out,
                                    const polmat_context *context,
                                    const polmat_matrix *m,
                                    const polmat_matrix *basis);

// The rank, and the indices of the rows that do not depend on those before them. They must fit
// `capacity`. It takes POLMAT_RIGHT.
polmat_status polmat_rank_profile(size_t *rank,
                                  size_t *indices,
                                  size_t capacity,
                                  const polmat_context *context,
                                  const polmat_matrix *m,
                                  uint32_t flags);

// Reads the terms of a sequence: a list of numbers, lines `n a(n)` as in the b-files of the OEIS, or a constant row or column.
// It gives the 1×1 matrix that has them as its coefficients, their number, and the index of the first, which is 0 for a list.
// A `field` of NULL is that of the content, or else Q. It takes POLMAT_EXACT_DECIMALS. `first` may be NULL.
polmat_status polmat_terms_read(polmat_matrix **sequence,
                                size_t *terms,
                                int64_t *first,
                                const void *bytes,
                                size_t size,
                                const polmat_field *field,
                                uint32_t flags);

// The equation of least order, and then of least degree, that the first `terms` coefficients of a 1×1 matrix show. The first
// term has the index `first`. Without an equation it is POLMAT_NO, and the message says what is ruled out.
//
// `kind` is POLMAT_RECURRENCE, POLMAT_DIFFERENTIAL or POLMAT_ALGEBRAIC, or 0 for each in turn. The search goes from `min_order` to
// `max_order` and up to `max_degree`, and requires `spare` more conditions than unknowns. Each of the last three has a default,
// which a negative number asks for.
polmat_status polmat_guess(polmat_equation **out,
                           const polmat_context *context,
                           const polmat_matrix *sequence,
                           size_t terms,
                           int64_t first,
                           uint32_t kind,
                           size_t min_order,
                           ptrdiff_t max_order,
                           ptrdiff_t max_degree,
                           ptrdiff_t spare);

// The row (p₀, …, p_r) of an equation, its kind, and how many more conditions than unknowns it satisfies. Any output may be NULL.
polmat_status polmat_equation_get(polmat_matrix **row,
                                  uint32_t *kind,
                                  size_t *spare,
                                  const polmat_equation *equation);

// Like polmat_matrix_write_in, for an equation with its keys. Text, "sage", "maple", "mathematica", "sympy" and "latex" also spell
// it out. A `variable` of NULL is n for a recurrence, and otherwise x.
polmat_status polmat_equation_write(char **bytes,
                                    size_t *size,
                                    const polmat_equation *equation,
                                    const char *format,
                                    const char *variable);

// Frees an equation. NULL is allowed.
void polmat_equation_free(polmat_equation *equation);

// a·b.
polmat_status polmat_mul(polmat_matrix **out,
                         const polmat_context *context,
                         const polmat_matrix *a,
                         const polmat_matrix *b);

// The coefficients of a·b from x^start up to but without x^end, moved down to x^0.
polmat_status polmat_mul_range(polmat_matrix **out,
                               const polmat_context *context,
                               const polmat_matrix *a,
                               const polmat_matrix *b,
                               size_t start,
                               size_t end);

// Prepares m as the left factor, or with POLMAT_RIGHT as the right one, of products with matrices of
// about this degree and `size` columns (rows). It keeps the context's settings.
polmat_status polmat_prepare(polmat_prepared **out,
                             const polmat_context *context,
                             const polmat_matrix *m,
                             uint32_t flags,
                             size_t size,
                             size_t degree);

// The product with a prepared matrix.
polmat_status polmat_prepared_mul(polmat_matrix **out,
                                  const polmat_prepared *prepared,
                                  const polmat_matrix *other);

// Frees a prepared matrix. NULL is allowed.
void polmat_prepared_free(polmat_prepared *prepared);

// A matrix over Q. Its rows·cols entries, in row-major order, take `lengths[k]` of the `count` coefficients each, and are
// divided by `denominators[k]`. Those may be NULL.
polmat_status polmat_matrix_from_integers(polmat_matrix **out,
                                          size_t rows,
                                          size_t cols,
                                          const size_t *lengths,
                                          const polmat_integer *coefficients,
                                          size_t count,
                                          const polmat_integer *denominators);

// An entry of a matrix over Q: its length, its least common denominator, and its numerators, which must fit `capacity`.
// The denominator and the numerators may be NULL. The words belong to the matrix, and last as long.
polmat_status polmat_matrix_integers(size_t *len,
                                     polmat_integer *denominator,
                                     polmat_integer *numerators,
                                     size_t capacity,
                                     const polmat_matrix *matrix,
                                     size_t row,
                                     size_t col);

// Each row of a matrix over Q, or with POLMAT_RIGHT each column, times the positive number that makes its coefficients
// coprime integers.
polmat_status polmat_primitive(polmat_matrix **out,
                               const polmat_matrix *m,
                               uint32_t flags);

// The image of a matrix over Q modulo a prime that divides no denominator.
polmat_status polmat_reduce(polmat_matrix **out, const polmat_matrix *m, uint64_t modulus);

// Each entry of one matrix over that of another. docs/operations.md lists the operations that take the result.
polmat_status polmat_matrix_from_fractions(polmat_matrix **out,
                                           const polmat_matrix *numerators,
                                           const polmat_matrix *denominators);

// The numerator and the monic denominator of each entry, in lowest terms. Those of a matrix of polynomials are 1.
polmat_status polmat_matrix_fractions(polmat_matrix **numerators,
                                      polmat_matrix **denominators,
                                      const polmat_context *context,
                                      const polmat_matrix *m);

// Reads a sequence of constant rows×cols matrices, and gives the matrix that has term k as its coefficient of x^k. Unless it is
// NULL, `terms` gets their number. The content is raw words, for the `format` "cado", or else a matrix that has the terms one below
// the other. A `field` and a `format` of NULL are taken from the content.
polmat_status polmat_sequence_read(polmat_matrix **out,
                                   size_t *terms,
                                   const void *bytes,
                                   size_t size,
                                   const polmat_field *field,
                                   const char *format,
                                   size_t rows,
                                   size_t cols);

// b·a⁻¹ mod x^order, for a regular at 0. A `b` of NULL is the identity.
polmat_status polmat_expand(polmat_matrix **out,
                            const polmat_context *context,
                            const polmat_matrix *a,
                            const polmat_matrix *b,
                            size_t order);

// The fraction denominator⁻¹·numerator of least degrees with this series modulo x^order. It is POLMAT_NO
// if these terms single out none.
polmat_status polmat_reconstruct(polmat_matrix **numerator,
                                 polmat_matrix **denominator,
                                 const polmat_context *context,
                                 const polmat_matrix *series,
                                 size_t order);

// The minimal left generator of the first `terms` coefficients of `sequence`.
polmat_status polmat_generator(polmat_matrix **out,
                               const polmat_context *context,
                               const polmat_matrix *sequence,
                               size_t terms);

// The determinant, as a 1×1 matrix.
polmat_status polmat_det(polmat_matrix **out, const polmat_context *context, const polmat_matrix *a);

// The determinant of a matrix whose entries may have denominators, in the form of polmat_solve.
polmat_status polmat_det_fraction(polmat_matrix **numerator,
                                  polmat_matrix **denominator,
                                  const polmat_context *context,
                                  const polmat_matrix *a);

// det(x·I − a) for a square matrix of degree 0, as a 1×1 matrix.
polmat_status polmat_charpoly(polmat_matrix **out, const polmat_context *context, const polmat_matrix *a);

// The row of the coefficients of det(y·I − a), from y⁰ up, for a square matrix of any degree.
polmat_status polmat_charpoly_coefficients(polmat_matrix **out,
                                           const polmat_context *context,
                                           const polmat_matrix *a);

// A solution of X·a = b, as numerators over their monic least common denominator, a 1×1 matrix. It is
// POLMAT_NO if there is none. It takes POLMAT_RIGHT.
polmat_status polmat_solve(polmat_matrix **numerators,
                           polmat_matrix **denominator,
                           const polmat_context *context,
                           const polmat_matrix *a,
                           const polmat_matrix *b,
                           uint32_t flags);

// A polynomial X with X·a = b. It is POLMAT_NO if there is none. It takes POLMAT_RIGHT.
polmat_status polmat_solve_polynomial(polmat_matrix **out,
                                      const polmat_context *context,
                                      const polmat_matrix *a,
                                      const polmat_matrix *b,
                                      uint32_t flags);

// The inverse, in the form of polmat_solve. It is POLMAT_NO for a singular matrix.
polmat_status polmat_inverse(polmat_matrix **numerators,
                             polmat_matrix **denominator,
                             const polmat_context *context,
                             const polmat_matrix *a);

// a = quotient·b + remainder, with remainder·b⁻¹ strictly proper. It is POLMAT_NO for a singular b.
polmat_status polmat_divide(polmat_matrix **quotient,
                            polmat_matrix **remainder,
                            const polmat_context *context,
                            const polmat_matrix *a,
                            const polmat_matrix *b);

// c = a·b over GF(2), or with POLMAT_ADD, c + a·b.
//
// For each polmat_binary function, entry j of a row is bit j mod 64 of its word ⌊j/64⌋, as in M4RI. The columns of a view are
// those words, and the bits after the last entry are zero. A failure leaves a result as the polmat_modular functions do.
polmat_status polmat_binary_gemm(polmat_view_mut c,
                                 const polmat_context *context,
                                 polmat_view a,
                                 polmat_view b,
                                 uint32_t flags);

// The transpose of a matrix over GF(2) whose rows have as many entries as `transpose` has rows.
polmat_status polmat_binary_transpose(polmat_view_mut transpose,
                                      const polmat_context *context,
                                      polmat_view a);

// Brings a matrix over GF(2) to its reduced row echelon form in place, with the zero rows last.
polmat_status polmat_binary_echelon(size_t *rank, polmat_view_mut a, const polmat_context *context);

// Like polmat_modular_nullspace without flags, for packed rows over GF(2). For the other side, transpose a.
polmat_status polmat_binary_nullspace(size_t *nullity,
                                      polmat_view_mut basis,
                                      const polmat_context *context,
                                      polmat_view a);

// The kernels of a prime. They keep the context's settings.
polmat_status polmat_modular_new(polmat_modular **out, const polmat_context *context, uint64_t modulus);

// Frees the kernels. NULL is allowed.
void polmat_modular_free(polmat_modular *modular);

// c = a·b, or with POLMAT_ADD or POLMAT_SUBTRACT, c ± a·b. It takes POLMAT_UNCHECKED.
polmat_status polmat_modular_gemm(polmat_view_mut c,
                                  const polmat_modular *modular,
                                  polmat_view a,
                                  polmat_view b,
                                  uint32_t flags);

// Brings a to its reduced row echelon form in place, with the zero rows last.
polmat_status polmat_modular_echelon(size_t *rank, polmat_view_mut a, const polmat_modular *modular);

// The rank.
polmat_status polmat_modular_rank(size_t *rank, const polmat_modular *modular, polmat_view a);

// The determinant of a square matrix.
polmat_status polmat_modular_det(uint64_t *det, const polmat_modular *modular, polmat_view a);

// The inverse of a square matrix, or POLMAT_NO.
polmat_status polmat_modular_inverse(polmat_view_mut inverse, const polmat_modular *modular, polmat_view a);

// Writes a basis of the rows v with v·a = 0 to the first rows of `basis`, and zeros to the others; with POLMAT_RIGHT, of
// the columns with a·v = 0. A square `basis` is always large enough. Each vector ends in a 1, further on than the one
// before, where the others are 0.
polmat_status polmat_modular_nullspace(size_t *nullity,
                                       polmat_view_mut basis,
                                       const polmat_modular *modular,
                                       polmat_view a,
                                       uint32_t flags);

// A solution of x·a = b, or with POLMAT_RIGHT of a·x = b, for any shape and rank; or POLMAT_NO.
polmat_status polmat_modular_solve(polmat_view_mut x,
                                   const polmat_modular *modular,
                                   polmat_view a,
                                   polmat_view b,
                                   uint32_t flags);

// The product of two polynomials, and then zeros. It needs a_len + b_len − 1 words, apart from those of the factors.
polmat_status polmat_modular_poly_mul(uint64_t *product,
                                      size_t product_len,
                                      const polmat_modular *modular,
                                      const uint64_t *a,
                                      size_t a_len,
                                      const uint64_t *b,
                                      size_t b_len);

// A plan on the context's back end. The length is a power of two that divides p − 1, or with POLMAT_NEGACYCLIC (p − 1)/2.
polmat_status polmat_ntt32_new(polmat_ntt32 **out,
                               const polmat_context *context,
                               uint64_t modulus,
                               size_t len,
                               uint32_t flags);

// Frees a plan. NULL is allowed.
void polmat_ntt32_free(polmat_ntt32 *ntt);

// The root of unity, of order n or 2n; or 0 for NULL.
uint64_t polmat_ntt32_root(const polmat_ntt32 *ntt);

// From coefficients to values.
polmat_status polmat_ntt32_forward(uint32_t *words, size_t count, const polmat_ntt32 *ntt);

// From values to coefficients, with the division by n.
polmat_status polmat_ntt32_inverse(uint32_t *words, size_t count, const polmat_ntt32 *ntt);

// Multiplies each value in a by that in b, which lies apart from it and has as many polynomials, or one for all.
polmat_status polmat_ntt32_pointwise(uint32_t *a,
                                     size_t a_count,
                                     const polmat_ntt32 *ntt,
                                     const uint32_t *b,
                                     size_t b_count);

// A plan on the context's back end. The length is a power of two that divides p − 1, or with POLMAT_NEGACYCLIC (p − 1)/2.
polmat_status polmat_ntt64_new(polmat_ntt64 **out,
                               const polmat_context *context,
                               uint64_t modulus,
                               size_t len,
                               uint32_t flags);

// Frees a plan. NULL is allowed.
void polmat_ntt64_free(polmat_ntt64 *ntt);

// The root of unity, of order n or 2n; or 0 for NULL.
uint64_t polmat_ntt64_root(const polmat_ntt64 *ntt);

// From coefficients to values.
polmat_status polmat_ntt64_forward(uint64_t *words, size_t count, const polmat_ntt64 *ntt);

// From values to coefficients, with the division by n.
polmat_status polmat_ntt64_inverse(uint64_t *words, size_t count, const polmat_ntt64 *ntt);

// Multiplies each value in a by that in b, which lies apart from it and has as many polynomials, or one for all.
polmat_status polmat_ntt64_pointwise(uint64_t *a,
                                     size_t a_count,
                                     const polmat_ntt64 *ntt,
                                     const uint64_t *b,
                                     size_t b_count);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* POLMAT_H */
