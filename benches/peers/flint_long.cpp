// Times FLINT over a prime of several words:  flint_long OPERATION A.json [B.json]
//
// FLINT has no polynomial matrices over such a field, so this builds them in each way that it allows, the most promising
// first. Tables that depend only on the prime and the degree are made outside the timing.
#include "harness.h"
#include <flint/fmpz.h>
#include <flint/fmpz_poly.h>
#include <flint/fmpz_poly_mat.h>
#include <flint/fmpz_vec.h>
#include <flint/gr.h>
#include <flint/gr_mat.h>
#include <flint/gr_poly.h>
#include <flint/gr_vec.h>
#include <flint/nmod_poly.h>
#include <flint/nmod_poly_mat.h>
#include <flint/ulong_extras.h>

using LongInput = InputOf<fmpz>;

static gr_ctx_t field;

static long unchecked() { return -1; }

static fmpz parse(const std::string& digits) {
    fmpz number = 0;
    fmpz_set_str(&number, digits.c_str(), 10);
    return number;
}

struct Constant {
    gr_mat_t m;
    Constant(long rows, long cols) { gr_mat_init(m, rows, cols, field); }
    ~Constant() { gr_mat_clear(m, field); }
    gr_ptr at(long i, long j) { return gr_mat_entry_ptr(m, i, j, field); }
};

// Row k has coefficient k of all entries.
static void load(Constant& coefficients, const LongInput& in) {
    for (size_t entry = 0; entry < in.entries.size(); entry++)
        for (size_t k = 0; k < in.entries[entry].size(); k++)
            GR_MUST_SUCCEED(gr_set_fmpz(coefficients.at(k, entry), &in.entries[entry][k], field));
}

// The points are the integers from 0 on.
static void fill_vandermonde(Constant& powers) {
    for (long i = 0; i < powers.m->r; i++) {
        GR_MUST_SUCCEED(gr_one(powers.at(i, 0), field));
        for (long k = 1; k < powers.m->c; k++) GR_MUST_SUCCEED(gr_mul_ui(powers.at(i, k), powers.at(i, k - 1), i, field));
    }
}

// One row of values, as a square matrix.
static gr_mat_struct square(Constant& values, long point, long n) {
    gr_mat_struct window = *values.m;
    window.entries = values.at(point, 0), window.r = window.c = window.stride = n;
    return window;
}

static void mul_by_evaluation(const LongInput& left, const LongInput& right) {
    const long n = left.rows, len = left.entries[0].size(), points = 2 * len - 1;
    Constant a(len, n * n), b(len, n * n), c(points, n * n), powers(points, len), inverse(points, points);
    Constant at_a(points, n * n), at_b(points, n * n), at_c(points, n * n);
    load(a, left), load(b, right), fill_vandermonde(powers), fill_vandermonde(inverse);
    GR_MUST_SUCCEED(gr_mat_inv(inverse.m, inverse.m, field));
    const auto call = [&] {
        GR_MUST_SUCCEED(gr_mat_mul(at_a.m, powers.m, a.m, field) | gr_mat_mul(at_b.m, powers.m, b.m, field));
        for (long point = 0; point < points; point++) {
            gr_mat_struct x = square(at_a, point, n), y = square(at_b, point, n), z = square(at_c, point, n);
            GR_MUST_SUCCEED(gr_mat_mul(&z, &x, &y, field));
        }
        GR_MUST_SUCCEED(gr_mat_mul(c.m, inverse.m, at_c.m, field));
    };
    report("flint-evaluation", call, unchecked);
}

static void det_by_evaluation(const LongInput& in) {
    const long n = in.rows, len = in.entries[0].size(), count = n * (len - 1) + 1;
    Constant a(len, n * n), powers(count, len), values(count, n * n);
    gr_vec_t points, dets;
    gr_poly_t det;
    gr_vec_init(points, count, field), gr_vec_init(dets, count, field), gr_poly_init(det, field);
    load(a, in), fill_vandermonde(powers);
    for (long point = 0; point < count; point++) GR_MUST_SUCCEED(gr_set_ui(gr_vec_entry_ptr(points, point, field), point, field));
    const auto call = [&] {
        GR_MUST_SUCCEED(gr_mat_mul(values.m, powers.m, a.m, field));
        for (long point = 0; point < count; point++) {
            const gr_mat_struct x = square(values, point, n);
            GR_MUST_SUCCEED(gr_mat_det(gr_vec_entry_ptr(dets, point, field), &x, field));
        }
        GR_MUST_SUCCEED(gr_poly_interpolate_fast(det, points, dets, field));
    };
    report("flint-evaluation", call, [&] { return det->length - 1; });
}

static void load(fmpz_poly_mat_t m, const LongInput& in) {
    fmpz_poly_mat_init(m, in.rows, in.cols);
    for (size_t entry = 0; entry < in.entries.size(); entry++)
        for (long k = in.entries[entry].size() - 1; k >= 0; k--)
            fmpz_poly_set_coeff_fmpz(fmpz_poly_mat_entry(m, entry / in.cols, entry % in.cols), k, &in.entries[entry][k]);
}

static void mul_over_z(const LongInput& left, const LongInput& right) {
    const long n = left.rows;
    fmpz_poly_mat_t a, b, c;
    load(a, left), load(b, right), fmpz_poly_mat_init(c, n, n);
    const auto call = [&] {
        fmpz_poly_mat_mul(c, a, b);
        for (long entry = 0; entry < n * n; entry++) {
            fmpz_poly_struct* poly = fmpz_poly_mat_entry(c, entry / n, entry % n);
            fmpz_poly_scalar_mod_fmpz(poly, poly, &left.modulus);
        }
    };
    report("flint-fmpz-poly-mat", call, unchecked);
}

static void mul_by_remainders(const LongInput& left, const LongInput& right) {
    const long n = left.rows, len = left.entries[0].size();
    std::vector<ulong> primes{n_nextprime(UWORD(1) << 59, 1)};
    while (59 * primes.size() <= 2 * fmpz_bits(&left.modulus) + FLINT_BIT_COUNT(n * len)) primes.push_back(n_nextprime(primes.back(), 1));
    fmpz_comb_t comb;
    fmpz_comb_temp_t room;
    fmpz_comb_init(comb, primes.data(), primes.size()), fmpz_comb_temp_init(room, comb);
    std::vector<nmod_poly_mat_struct> a(primes.size()), b(a), c(a);
    for (size_t q = 0; q < primes.size(); q++)
        for (auto* m : {&a[q], &b[q], &c[q]}) nmod_poly_mat_init(m, n, n, primes[q]);
    std::vector<ulong> residues(primes.size());
    std::vector<fmpz> product(n * n * (2 * len - 1));
    const auto split = [&](std::vector<nmod_poly_mat_struct>& images, const LongInput& in) {
        for (long entry = 0; entry < n * n; entry++)
            for (long k = len - 1; k >= 0; k--) {
                fmpz_multi_mod_ui(residues.data(), &in.entries[entry][k], comb, room);
                for (size_t q = 0; q < primes.size(); q++)
                    nmod_poly_set_coeff_ui(nmod_poly_mat_entry(&images[q], entry / n, entry % n), k, residues[q]);
            }
    };
    const auto call = [&] {
        split(a, left), split(b, right);
        for (size_t q = 0; q < primes.size(); q++) nmod_poly_mat_mul(&c[q], &a[q], &b[q]);
        for (size_t place = 0; place < product.size(); place++) {
            const long entry = place / (2 * len - 1), k = place % (2 * len - 1);
            for (size_t q = 0; q < primes.size(); q++)
                residues[q] = nmod_poly_get_coeff_ui(nmod_poly_mat_entry(&c[q], entry / n, entry % n), k);
            fmpz_multi_CRT_ui(&product[place], residues.data(), comb, room, 0);
            fmpz_mod(&product[place], &product[place], &left.modulus);
        }
    };
    report("flint-remainders", call, unchecked);
}

static void load(gr_mat_t m, const LongInput& in, gr_ctx_t ring) {
    gr_mat_init(m, in.rows, in.cols, ring);
    for (size_t entry = 0; entry < in.entries.size(); entry++) {
        auto* poly = static_cast<gr_poly_struct*>(gr_mat_entry_ptr(m, entry / in.cols, entry % in.cols, ring));
        for (long k = in.entries[entry].size() - 1; k >= 0; k--)
            GR_MUST_SUCCEED(gr_poly_set_coeff_fmpz(poly, k, &in.entries[entry][k], field));
    }
}

// The product of two matrices, or the determinant of one, by FLINT's generic code.
static void generic(const LongInput& left, const LongInput* right) {
    gr_ctx_t ring;
    gr_mat_t a, b, c;
    gr_ctx_init_gr_poly(ring, field);
    load(a, left, ring), load(b, right ? *right : left, ring), gr_mat_init(c, left.rows, left.rows, ring);
    if (right) report("flint-gr-mat", [&] { GR_MUST_SUCCEED(gr_mat_mul(c, a, b, ring)); }, unchecked);
    else report("flint-gr-mat", [&] { GR_MUST_SUCCEED(gr_mat_det_fflu(c->entries, a, ring)); }, unchecked);
}

int main(int, char** argv) {
    const std::string operation = argv[1];
    const LongInput in = read_input(argv[2], parse);
    if (gr_ctx_init_mpn_mod(field, &in.modulus) != GR_SUCCESS) gr_ctx_init_fmpz_mod(field, &in.modulus);
    GR_MUST_SUCCEED(gr_ctx_set_is_field(field, T_TRUE));
    if (operation == "mul") {
        const LongInput right = read_input(argv[3], parse);
        const bool is_short = in.entries[0].size() <= 300;
        if (is_short) mul_by_evaluation(in, right);
        mul_by_remainders(in, right), generic(in, &right), mul_over_z(in, right);
    } else if (operation == "det") {
        det_by_evaluation(in), generic(in, nullptr);
    }
}
