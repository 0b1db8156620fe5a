// What all kernels share.
//
// Every kernel takes one struct of 8-byte fields, which the host code mirrors. No kernel uses shared memory,
// barriers or warp primitives, and threads meet only through atomics: what one thread writes, no other reads
// before the next launch.
#pragma once

typedef short i16;
typedef int i32;
typedef unsigned int u32;
typedef long long i64;
typedef unsigned long long u64;

#define BLOCK_THREADS 128
// Four blocks to a multiprocessor are what the host launches, and leave each thread 128 registers.
#define KERNEL extern "C" __global__ void __launch_bounds__(BLOCK_THREADS, 4)
#define DEVICE __device__ __forceinline__

DEVICE u64 thread_index() { return (u64)blockIdx.x * blockDim.x + threadIdx.x; }

template <class T> DEVICE T magnitude(T value) { return value < 0 ? -value : value; }

// One thread's array, interleaved with those of the other threads. When the threads of a warp read the same
// element, they read consecutive addresses.
template <class T> struct Interleaved {
    T* first;
    u32 threads;

    DEVICE T& operator[](u32 index) const { return first[(u64)index * threads]; }
    DEVICE Interleaved from(u32 index) const { return {first + (u64)index * threads, threads}; }
};

template <class T> DEVICE Interleaved<T> own_part(T* all, u64 threads) {
    return {all + thread_index(), (u32)threads};
}

// A cell is named by the set of its vertices: a key, with one bit for each point.
DEVICE bool has_point(const u64* key, u32 point) { return key[point / 64] >> (point % 64) & 1; }
DEVICE void flip_point(u64* key, u32 point) { key[point / 64] ^= 1ull << (point % 64); }

DEVICE void copy_key(u64* to, const u64* from, u64 words) {
    for (u64 word = 0; word < words; word++) to[word] = from[word];
}
