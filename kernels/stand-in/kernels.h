// The kernels' own sources, compiled for the host. Atomics are real and relaxed, as they are on a device.
#pragma once

#include <cmath>

#define __global__
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(threads, blocks)

struct Index {
    unsigned x;
};
inline thread_local Index blockIdx, blockDim, threadIdx;

inline unsigned long long atomicAdd(unsigned long long* word, unsigned long long value) {
    return __atomic_fetch_add(word, value, __ATOMIC_RELAXED);
}

inline unsigned long long atomicCAS(unsigned long long* word, unsigned long long expected, unsigned long long value) {
    __atomic_compare_exchange_n(word, &expected, value, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
    return expected;
}

inline void sincospi(double half_turns, double* sine, double* cosine) { sincos(M_PI * half_turns, sine, cosine); }

#include "../cuda/hashed.cu"
#include "../cuda/reverse.cu"
#include "../cuda/rows.cu"
#include "../cuda/track.cu"
