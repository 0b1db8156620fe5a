// A stand-in for libcuda, for tests only. It runs the kernels' sources on several host threads, and refuses what
// a real driver would. It is compiled against NVIDIA's cuda.h, so its signatures and codes are the real ones.
//
// The environment variable STAND_IN sets it up, as a list such as "devices=3,memory=1000000":
//   devices      their number (1)
//   memory       bytes on each (1 GiB)
//   major        their compute capability (8)
//   pools        whether they report memory pools, which sends cudarc to the asynchronous allocator (1)
//   fail_launch  the launch, counted from 1 on the last device, that faults; the context stays broken
//   limit        lowers the tableau's limit, so that pivots overflow
//   most_steps   lowers the steps of a path, so that paths are given up
//   spoil        moves the end of every path by this much, as a faulty device might
// At the end it writes the launches of each kernel on each device to the file that STAND_IN_LOG names.

#include <cuda.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "kernels.h"

namespace {

const unsigned HOST_THREADS = 3;
const size_t MOST_ARGUMENT_BYTES = 4096, MOST_SHARED_BYTES = 48 << 10;
const unsigned MOST_BLOCK_THREADS = 1024, MOST_BLOCKS = 0x7FFFFFFF;

long long setting(const std::string& name, long long otherwise) {
    const char* all = getenv("STAND_IN");
    const std::string list = std::string(",") + (all ? all : "");
    const size_t at = list.find("," + name + "=");
    return at == std::string::npos ? otherwise : atoll(list.c_str() + at + name.size() + 2);
}

void inject_faults(void*) {}

template <class Arguments> auto inject_faults(Arguments* a) -> decltype(void(a->tableau)) {
    a->tableau.limit = setting("limit", a->tableau.limit);
}

void inject_faults(TrackArguments* a) { a->control.most_steps = setting("most_steps", a->control.most_steps); }

void spoil(const void*) {}

void spoil(const TrackArguments* a) {
    if (a->counters[PATHS_RUNNING] != 0) return;
    for (u64 path = 0; path < a->paths; path++) a->points[path * a->unknowns].re += setting("spoil", 0);
}

struct Kernel {
    size_t argument_bytes;
    std::function<void(const void*, unsigned, unsigned)> run;
};

// Even the threads of a warp go to different host threads, and blocks run backwards: a kernel may assume no order.
template <class Arguments> Kernel kernel(void (*function)(Arguments)) {
    return {sizeof(Arguments), [function](const void* bytes, unsigned blocks, unsigned threads) {
                Arguments arguments;
                memcpy(&arguments, bytes, sizeof arguments);
                inject_faults(&arguments);
                std::vector<std::thread> workers;
                for (unsigned worker = 0; worker < HOST_THREADS; worker++) {
                    workers.emplace_back([=] {
                        blockDim.x = threads;
                        for (blockIdx.x = blocks; blockIdx.x-- > 0;) {
                            for (threadIdx.x = 0; threadIdx.x < threads; threadIdx.x++) {
                                if (threadIdx.x / 8 % HOST_THREADS == worker) function(arguments);
                            }
                        }
                    });
                }
                for (std::thread& worker : workers) worker.join();
                spoil(&arguments);
            }};
}

const std::map<std::string, Kernel> KERNELS = {
    {"reverse_search", kernel(reverse_search)}, {"extend", kernel(extend)},
    {"cross_facets", kernel(cross_facets)},     {"check_unique", kernel(check_unique)},
    {"store_unique", kernel(store_unique)},     {"track_paths", kernel(track_paths)},
    {"reduce_rows", kernel(reduce_rows)},       {"read_column", kernel(read_column)},
};

}  // namespace

struct CUctx_st {
    size_t used_bytes = 0;
    long long launches = 0;
    CUresult sticky_error = CUDA_SUCCESS;
    std::map<std::string, long long> launches_by_kernel;
};

struct CUfunc_st {
    CUcontext context;
    std::string name;
    unsigned most_threads;
};

struct CUmod_st {
    CUcontext context;
    std::string ptx;
    std::map<std::string, CUfunc_st> functions;
};

namespace {

struct Allocation {
    size_t bytes;
    CUcontext context;
};

struct State {
    std::mutex lock;
    bool is_initialized = false;
    std::vector<CUctx_st> contexts = std::vector<CUctx_st>(setting("devices", 1));
    std::map<CUdeviceptr, Allocation> allocations;

    // The allocation that holds an address, or the end.
    std::map<CUdeviceptr, Allocation>::iterator holding(CUdeviceptr address) {
        auto found = allocations.upper_bound(address);
        if (found == allocations.begin()) return allocations.end();
        --found;
        return address < found->first + found->second.bytes ? found : allocations.end();
    }

    ~State() {
        const char* path = getenv("STAND_IN_LOG");
        FILE* log = path ? fopen(path, "w") : nullptr;
        if (!log) return;
        for (size_t device = 0; device < contexts.size(); device++) {
            for (auto& [name, count] : contexts[device].launches_by_kernel) {
                fprintf(log, "%zu %s %lld\n", device, name.c_str(), count);
            }
        }
        fclose(log);
    }
} state;

thread_local CUcontext current = nullptr;

CUresult check_device(CUdevice device) {
    std::lock_guard<std::mutex> guard(state.lock);
    if (!state.is_initialized) return CUDA_ERROR_NOT_INITIALIZED;
    return device >= 0 && (size_t)device < state.contexts.size() ? CUDA_SUCCESS : CUDA_ERROR_INVALID_DEVICE;
}

// Runs a call that needs a working context, under the lock.
template <class Call> CUresult in_context(Call call) {
    std::lock_guard<std::mutex> guard(state.lock);
    if (!current) return CUDA_ERROR_INVALID_CONTEXT;
    return current->sticky_error != CUDA_SUCCESS ? current->sticky_error : call();
}

CUresult nothing_to_do() {
    return in_context([] { return CUDA_SUCCESS; });
}

// Lets `access` at a range of the current device's memory, if there is such a range.
template <class Access> CUresult in_range(CUdeviceptr address, size_t bytes, Access access) {
    return in_context([&] {
        auto found = state.holding(address);
        if (found == state.allocations.end() || found->second.context != current) return CUDA_ERROR_INVALID_VALUE;
        if (address + bytes > found->first + found->second.bytes) return CUDA_ERROR_INVALID_VALUE;
        access((void*)address);
        return CUDA_SUCCESS;
    });
}

// The number that follows `marker` in the PTX of a kernel.
size_t declared(const std::string& entry, const std::string& marker) {
    const size_t at = entry.find(marker);
    return at == std::string::npos ? 0 : atoll(entry.c_str() + at + marker.size());
}

}  // namespace

#define TRY(call)                                          \
    if (const CUresult result = (call); result != CUDA_SUCCESS) return result

CUresult cuInit(unsigned flags) {
    std::lock_guard<std::mutex> guard(state.lock);
    if (flags != 0) return CUDA_ERROR_INVALID_VALUE;
    state.is_initialized = !state.contexts.empty();
    return state.is_initialized ? CUDA_SUCCESS : CUDA_ERROR_NO_DEVICE;
}

CUresult cuGetErrorString(CUresult error, const char** text) {
    *text = error == CUDA_ERROR_OUT_OF_MEMORY   ? "out of memory"
            : error == CUDA_ERROR_LAUNCH_FAILED ? "unspecified launch failure"
                                                : nullptr;
    return *text ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

CUresult cuDeviceGetCount(int* count) { return *count = state.contexts.size(), check_device(0); }
CUresult cuDeviceGet(CUdevice* device, int ordinal) { return check_device(*device = ordinal); }

CUresult cuDeviceGetName(char* name, int length, CUdevice device) {
    return snprintf(name, length, "Stand-in"), check_device(device);
}

CUresult cuDeviceTotalMem(size_t* bytes, CUdevice device) {
    return *bytes = setting("memory", 1 << 30), check_device(device);
}

CUresult cuDeviceGetAttribute(int* value, CUdevice_attribute attribute, CUdevice device) {
    switch (attribute) {
        case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR: *value = setting("major", 8); break;
        case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR: *value = 0; break;
        case CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT: *value = 1; break;
        case CU_DEVICE_ATTRIBUTE_MEMORY_POOLS_SUPPORTED: *value = setting("pools", 1); break;
        default: return CUDA_ERROR_INVALID_VALUE;
    }
    return check_device(device);
}

CUresult cuDevicePrimaryCtxRetain(CUcontext* context, CUdevice device) {
    TRY(check_device(device));
    return *context = &state.contexts[device], CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRelease(CUdevice device) { return check_device(device); }
CUresult cuCtxGetCurrent(CUcontext* context) { return *context = current, CUDA_SUCCESS; }
CUresult cuCtxSetCurrent(CUcontext context) { return current = context, CUDA_SUCCESS; }
CUresult cuStreamSynchronize(CUstream) { return nothing_to_do(); }
CUresult cuEventCreate(CUevent* event, unsigned) { return *event = (CUevent)current, nothing_to_do(); }
CUresult cuEventDestroy(CUevent) { return nothing_to_do(); }

CUresult cuEventRecord(CUevent event, CUstream) {
    return event == (CUevent)current ? nothing_to_do() : CUDA_ERROR_INVALID_HANDLE;
}

CUresult cuMemGetInfo(size_t* free, size_t* total) {
    return in_context([&] { return *total = setting("memory", 1 << 30), *free = *total - current->used_bytes, CUDA_SUCCESS; });
}

// New memory holds rubbish, and is aligned as a device's is.
CUresult cuMemAlloc(CUdeviceptr* address, size_t bytes) {
    return in_context([&] {
        void* memory;
        if (bytes == 0) return CUDA_ERROR_INVALID_VALUE;
        if (bytes > setting("memory", 1 << 30) - current->used_bytes) return CUDA_ERROR_OUT_OF_MEMORY;
        if (posix_memalign(&memory, 256, bytes) != 0) return CUDA_ERROR_OUT_OF_MEMORY;
        *address = (CUdeviceptr)memset(memory, 0xA5, bytes);
        state.allocations[*address] = {bytes, current};
        current->used_bytes += bytes;
        return CUDA_SUCCESS;
    });
}

CUresult cuMemFree(CUdeviceptr address) {
    return in_context([&] {
        auto found = state.allocations.find(address);
        if (found == state.allocations.end() || found->second.context != current) return CUDA_ERROR_INVALID_VALUE;
        current->used_bytes -= found->second.bytes;
        state.allocations.erase(found);
        free((void*)address);
        return CUDA_SUCCESS;
    });
}

CUresult cuMemAllocAsync(CUdeviceptr* address, size_t bytes, CUstream) { return cuMemAlloc(address, bytes); }
CUresult cuMemFreeAsync(CUdeviceptr address, CUstream) { return cuMemFree(address); }

CUresult cuMemsetD8Async(CUdeviceptr address, unsigned char value, size_t bytes, CUstream) {
    return in_range(address, bytes, [&](void* memory) { memset(memory, value, bytes); });
}

CUresult cuMemcpyHtoDAsync(CUdeviceptr address, const void* host, size_t bytes, CUstream) {
    return in_range(address, bytes, [&](void* memory) { memcpy(memory, host, bytes); });
}

CUresult cuMemcpyDtoHAsync(void* host, CUdeviceptr address, size_t bytes, CUstream) {
    return in_range(address, bytes, [&](void* memory) { memcpy(host, memory, bytes); });
}

CUresult cuModuleLoadData(CUmodule* module, const void* image) {
    const std::string ptx = (const char*)image;
    const size_t target = declared(ptx, ".target sm_");
    if (target == 0 || target > 10 * (size_t)setting("major", 8)) return CUDA_ERROR_INVALID_PTX;
    return in_context([&] { return *module = new CUmod_st{current, ptx, {}}, CUDA_SUCCESS; });
}

CUresult cuModuleUnload(CUmodule module) { return delete module, nothing_to_do(); }

// The PTX is not run, but it must declare the kernel with one argument, of the size that the source has here.
CUresult cuModuleGetFunction(CUfunction* function, CUmodule module, const char* name) {
    const size_t at = module->ptx.find(std::string(".entry ") + name + "(");
    if (at == std::string::npos || !KERNELS.count(name)) return CUDA_ERROR_NOT_FOUND;
    const std::string header = module->ptx.substr(at, module->ptx.find('{', at) - at);
    const size_t bytes = declared(header, "_param_0[");
    if (bytes != KERNELS.at(name).argument_bytes || bytes > MOST_ARGUMENT_BYTES) return CUDA_ERROR_INVALID_PTX;
    if (header.find("_param_1") != std::string::npos) return CUDA_ERROR_INVALID_PTX;
    *function = &(module->functions[name] = {module->context, name, (unsigned)declared(header, ".maxntid ")});
    return nothing_to_do();
}

CUresult cuLaunchKernel(CUfunction function, unsigned blocks, unsigned grid_y, unsigned grid_z, unsigned threads,
                        unsigned block_y, unsigned block_z, unsigned shared_bytes, CUstream, void** arguments, void** extra) {
    const Kernel& kernel = KERNELS.at(function->name);
    bool faults = false;
    TRY(in_context([&] {
        if (function->context != current) return CUDA_ERROR_INVALID_HANDLE;
        if (blocks == 0 || blocks > MOST_BLOCKS || grid_y != 1 || grid_z != 1) return CUDA_ERROR_INVALID_VALUE;
        if (threads == 0 || threads > MOST_BLOCK_THREADS || block_y != 1 || block_z != 1) return CUDA_ERROR_INVALID_VALUE;
        if (threads > function->most_threads || shared_bytes > MOST_SHARED_BYTES || extra) return CUDA_ERROR_INVALID_VALUE;
        // A fault, such as a pointer into another device, shows only in later calls, and in all of them.
        for (size_t word = 0; word < kernel.argument_bytes / 8; word++) {
            auto found = state.holding(((const CUdeviceptr*)arguments[0])[word]);
            if (found != state.allocations.end() && found->second.context != current) {
                current->sticky_error = CUDA_ERROR_ILLEGAL_ADDRESS;
            }
        }
        current->launches_by_kernel[function->name]++;
        if (++current->launches == setting("fail_launch", 0) && current == &state.contexts.back()) {
            current->sticky_error = CUDA_ERROR_LAUNCH_FAILED;
        }
        faults = current->sticky_error != CUDA_SUCCESS;
        return CUDA_SUCCESS;
    }));
    if (!faults) kernel.run(arguments[0], blocks, threads);
    return CUDA_SUCCESS;
}
