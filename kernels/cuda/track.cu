// Path tracking for H(z, tau) = C exp(P z + o + h tau), with a thread for each path.
//
// The predictor, the corrector and the choice of steps are those of the crate torwit-tracker, which derives them.
// A thread takes the next path when its own ends, and can stop after any step.

#include "complex.cuh"

const u32 ORDER = 5;
// Terms this far below the largest count as zero.
const double NEGLIGIBLE_DEPTH = 120;
// Corrections below this need not contract.
const double NOISE = 1e-8;

enum TrackCounter { PATHS_CLAIMED, PATHS_RUNNING };

struct Exponent {
    u64 index;
    double value;
};

// The entries of line k of a sparse matrix are those from starts[k] to starts[k + 1].
struct SparseLines {
    const u64* starts;
    const Exponent* entries;
};

struct StepControl {
    double last_taylor_term, reach, largest_correction, contraction, dormant_depth, rise;
    u64 most_steps;
};

struct TrackArguments {
    u64 unknowns, terms, threads;
    // C, column after column.
    const Complex* coefficients;
    SparseLines by_term, by_unknown;
    StepControl control;
    u64 paths;
    // Path after path. The starts are overwritten by the ends.
    Complex* points;
    const Complex* offsets;
    const double* heights;
    const double* first_taus;
    // For each path: whether it arrived, its accepted steps and its rejected steps.
    u32* outcomes;
    // The steps of one thread in one launch.
    u64 steps;
    // For each thread: 1 more than its path, or 0 when idle; its accepted steps; its rejected steps.
    u32* states;
    Complex* complex_scratch;
    double* real_scratch;
    u64* counters;
};

// One thread's arrays. Only the starts of two are kept in registers; the rest are offsets.
struct Path {
    const TrackArguments& a;
    const u32 unknowns, terms;
    const Interleaved<Complex> complexes;
    const Interleaved<double> reals;

    DEVICE explicit Path(const TrackArguments& arguments)
        : a(arguments), unknowns(a.unknowns), terms(a.terms), complexes(own_part(a.complex_scratch, a.threads)),
          reals(own_part(a.real_scratch, a.threads)) {}

    DEVICE double& tau() const { return reals[0]; }
    DEVICE double& step() const { return reals[1]; }
    DEVICE double& height(u32 term) const { return reals[2 + term]; }
    // The inverse of how far a term may rise in a step.
    DEVICE double& closeness(u32 term) const { return reals[2 + terms + term]; }
    DEVICE double weight(u32 term) const { return square(closeness(term) * a.control.rise); }

    // The inverse of the nearest singularity, as seen from the last accepted point.
    DEVICE Complex& ratio() const { return complexes[0]; }
    DEVICE Complex& per_term(u32 array, u32 term) const { return complexes[1 + array * terms + term]; }
    DEVICE Complex& offset(u32 term) const { return per_term(0, term); }
    DEVICE Complex& logarithm(u32 term) const { return per_term(1, term); }
    DEVICE Complex& right_side(u32 term) const { return per_term(2, term); }
    // Taylor coefficients of the terms from order 0, and k times those of their logarithms from order k = 1.
    DEVICE Complex& value(u32 order, u32 term) const { return per_term(3 + order, term); }
    DEVICE Complex& rate(u32 order, u32 term) const { return per_term(3 + ORDER + order, term); }
    DEVICE Complex& per_unknown(u32 array, u32 k) const { return per_term(4 + 2 * ORDER, array * unknowns + k); }
    DEVICE Complex& z(u32 k) const { return per_unknown(0, k); }
    DEVICE Complex& solution(u32 k) const { return per_unknown(1, k); }
    DEVICE Complex& series(u32 order, u32 k) const { return per_unknown(2 + order, k); }
    // U above the diagonal, its inverted pivots on it, and L below it.
    DEVICE Complex& factor(u32 row, u32 column) const { return per_unknown(3 + ORDER + column, row); }

    DEVICE static double square(double x) { return x * x; }

    // One entry of P times the array with this number.
    DEVICE Complex exponents_times(u32 term, u32 array) const {
        Complex sum = {0, 0};
        for (u64 at = a.by_term.starts[term]; at < a.by_term.starts[term + 1]; at++) {
            sum = sum + per_unknown(array, a.by_term.entries[at].index) * a.by_term.entries[at].value;
        }
        return sum;
    }

    DEVICE void load(u64 path) const {
        tau() = a.first_taus[path], step() = 0, ratio() = {0, 0};
        for (u32 k = 0; k < unknowns; k++) {
            series(0, k) = a.points[path * unknowns + k];
            for (u32 order = 1; order <= ORDER; order++) series(order, k) = {0, 0};
        }
        for (u32 term = 0; term < terms; term++) {
            offset(term) = a.offsets[path * terms + term], height(term) = a.heights[path * terms + term];
        }
    }

    DEVICE void predict() const {
        const double length = step(), end = tau() + length;
        const Complex tail = inverse(Complex{1, 0} - ratio() * length);
        for (u32 k = 0; k < unknowns; k++) {
            Complex sum = series(ORDER, k) * tail;
            for (u32 order = ORDER; order-- > 0;) sum = series(order, k) + sum * length;
            z(k) = sum;
        }
        for (u32 term = 0; term < terms; term++) {
            logarithm(term) = offset(term) + Complex{height(term) * end, 0} + exponents_times(term, 0);
        }
    }

    DEVICE void evaluate(bool weighs) const {
        double top = logarithm(0).re;
        for (u32 term = 1; term < terms; term++) top = fmax(top, logarithm(term).re);
        for (u32 term = 0; term < terms; term++) {
            const double depth = top - logarithm(term).re;
            value(0, term) = depth > NEGLIGIBLE_DEPTH ? Complex{0, 0} : exponential(-depth, logarithm(term).im);
            if (weighs) closeness(term) = 1 / fmax(a.control.rise, depth - a.control.dormant_depth);
        }
    }

    // Assembles and eliminates the Jacobian column by column, without pivoting.
    DEVICE void factor_jacobian() const {
        for (u32 column = 0; column < unknowns; column++) {
            Complex pivot_inverse = {0, 0};
            for (u32 row = 0; row < unknowns; row++) {
                Complex sum = {0, 0};
                for (u64 at = a.by_unknown.starts[column]; at < a.by_unknown.starts[column + 1]; at++) {
                    const Exponent entry = a.by_unknown.entries[at];
                    sum = sum + a.coefficients[entry.index * unknowns + row] * (value(0, entry.index) * entry.value);
                }
                for (u32 k = 0; k < row && k < column; k++) sum = sum - factor(row, k) * factor(k, column);
                if (row == column) pivot_inverse = inverse(sum);
                factor(row, column) = row < column ? sum : row == column ? pivot_inverse : sum * pivot_inverse;
            }
        }
    }

    // Solves J solution = C right_side.
    DEVICE void solve() const {
        for (u32 row = 0; row < unknowns; row++) {
            Complex sum = {0, 0};
            for (u32 term = 0; term < terms; term++) {
                sum = sum + a.coefficients[(u64)term * unknowns + row] * right_side(term);
            }
            for (u32 k = 0; k < row; k++) sum = sum - factor(row, k) * solution(k);
            solution(row) = sum;
        }
        for (u32 row = unknowns; row-- > 0;) {
            Complex sum = solution(row);
            for (u32 k = row + 1; k < unknowns; k++) sum = sum - factor(row, k) * solution(k);
            solution(row) = sum * factor(row, row);
        }
    }

    // One step of Newton's method. Returns the largest squared and weighted change of a logarithm, or NaN.
    DEVICE double correct() const {
        for (u32 term = 0; term < terms; term++) right_side(term) = value(0, term);
        solve();
        for (u32 k = 0; k < unknowns; k++) z(k) = z(k) - solution(k);
        double largest = 0, poison = 0;
        for (u32 term = 0; term < terms; term++) {
            const Complex change = exponents_times(term, 1);
            logarithm(term) = logarithm(term) - change;
            largest = fmax(largest, norm_squared(change) * weight(term));
            poison += norm_squared(change) * 0;
        }
        return largest + poison;
    }

    DEVICE bool attempt_step() const {
        predict();
        double allowed = square(a.control.largest_correction);
#pragma unroll 1
        for (u32 round = 0; round < 2; round++) {
            evaluate(round == 0);
            factor_jacobian();
            const double correction = correct();
            if (!(correction < allowed)) return false;
            allowed = square(NOISE) + correction * square(a.control.contraction);
        }
        return true;
    }

    // Subtracts the mean rate of the dominant terms from all rates. Returns the longest step that their rise allows.
    DEVICE double center_rates() const {
        Complex sum = {0, 0};
        double mass = 0, urgency = 0;
        for (u32 term = 0; term < terms; term++) {
            rate(1, term).re += height(term);
            sum = sum + rate(1, term) * norm_squared(value(0, term)), mass += norm_squared(value(0, term));
        }
        for (u32 term = 0; term < terms; term++) {
            rate(1, term) = rate(1, term) - sum * (1 / mass);
            value(1, term) = value(0, term) * rate(1, term);
            urgency = fmax(urgency, rate(1, term).re * closeness(term));
        }
        return 1 / fabs(urgency);
    }

    // Finds the Taylor series at the point just accepted. Returns the next step.
    DEVICE double expand() const {
        for (u32 k = 0; k < unknowns; k++) series(0, k) = z(k);
        double length = 0;
#pragma unroll 1
        for (u32 order = 1; order <= ORDER; order++) {
            for (u32 term = 0; term < terms; term++) {
                Complex sum = order == 1 ? value(0, term) * height(term) : Complex{0, 0};
                for (u32 lower = 1; lower < order; lower++) sum = sum + rate(lower, term) * value(order - lower, term);
                right_side(term) = sum * (-1.0 / order);
            }
            solve();
            for (u32 k = 0; k < unknowns; k++) series(order, k) = solution(k);
            for (u32 term = 0; term < terms; term++) {
                const Complex coefficient = exponents_times(term, 1);
                rate(order, term) = coefficient * order;
                value(order, term) = value(0, term) * coefficient - right_side(term);
            }
            if (order == 1) length = center_rates();
        }
        Complex overlap = {0, 0};
        double last_order = 0, mass = 1e-290;
        for (u32 term = 0; term < terms; term++) {
            const Complex before = rate(ORDER - 1, term), last = rate(ORDER, term);
            last_order = fmax(last_order, norm_squared(last) * weight(term));
            overlap = overlap + conjugate(before) * last * weight(term), mass += norm_squared(before) * weight(term);
        }
        ratio() = overlap * ((ORDER - 1.0) / ORDER / mass);
        length = fmin(length, exp(log(square(a.control.last_taylor_term * ORDER) / last_order) / (2 * ORDER)));
        return fmin(length, a.control.reach / sqrt(norm_squared(ratio())));
    }
};

KERNEL track_paths(const TrackArguments a) {
    if (thread_index() >= a.threads) return;
    const Path path(a);
    const Interleaved<u32> state = own_part(a.states, a.threads);
    for (u64 step = 0; step < a.steps; step++) {
        if (state[0] == 0) {
            const u64 claimed = atomicAdd(&a.counters[PATHS_CLAIMED], 1ull);
            if (claimed >= a.paths) return;
            state[0] = claimed + 1, state[1] = 0, state[2] = 0;
            path.load(claimed);
        }
        const bool is_accepted = path.attempt_step();
        state[is_accepted ? 1 : 2]++;
        if (is_accepted) path.tau() += path.step();
        const bool has_arrived = is_accepted && path.tau() == 0;
        // A step ends on a double, and not beyond 0. A start that is rejected has the step 0, and ends here.
        const double length = has_arrived ? 0 : is_accepted ? path.expand() : path.step() / 2;
        path.step() = fmin(path.tau() + length, 0.0) - path.tau();
        if (path.step() > 0 && state[1] + state[2] < a.control.most_steps) continue;

        const u64 number = state[0] - 1;
        for (u32 k = 0; k < path.unknowns; k++) a.points[number * path.unknowns + k] = path.z(k);
        u32* outcome = a.outcomes + 3 * number;
        outcome[0] = has_arrived, outcome[1] = state[1], outcome[2] = state[2];
        state[0] = 0;
    }
    atomicAdd(&a.counters[PATHS_RUNNING], 1ull);
}
