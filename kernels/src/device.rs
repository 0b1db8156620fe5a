//! Devices, their memory, and launches: every call to the driver is in this file.
//!
//! All work goes to a device's default stream, and every copy and launch is waited for. So host memory outlives
//! the copies that use it, and an error is reported by the call that caused it.

use std::collections::HashMap;
use std::sync::Arc;

use bytemuck::Pod;
use cudarc::driver::sys::{CUdevice_attribute, CUresult};
use cudarc::driver::{
    CudaContext, CudaFunction, CudaSlice, CudaStream, DevicePtr, DeviceRepr, DriverError, LaunchConfig,
    PushKernelArg,
};
use cudarc::nvrtc::Ptx;

const MODULES: [&str; 4] = [
    include_str!("../ptx/reverse.ptx"),
    include_str!("../ptx/hashed.ptx"),
    include_str!("../ptx/track.ptx"),
    include_str!("../ptx/rows.ptx"),
];
/// `BLOCK_THREADS` of the kernels.
const BLOCK_THREADS: usize = 128;
/// Threads that keep a multiprocessor busy while others wait for memory.
const THREADS_PER_MULTIPROCESSOR: usize = 4 * BLOCK_THREADS;
/// The architecture that the PTX is made for.
const LEAST_CAPABILITY: (i32, i32) = (7, 0);

/// Why a device cannot be used, or stopped working.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The driver's library could not be loaded.
    #[error("no CUDA driver is installed (libcuda was not found)")]
    NoDriver,
    /// The driver knows of no device.
    #[error("the CUDA driver finds no device")]
    NoDevice,
    /// Anything else, with the device and the cause.
    #[error("{0}")]
    Failed(String),
}

/// What a device is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// Its number, from 0.
    pub ordinal: usize,
    /// The name of its model.
    pub name: String,
    /// Its compute capability, major and minor.
    pub capability: (i32, i32),
    /// The number of its streaming multiprocessors.
    pub multiprocessors: usize,
    /// Its memory in bytes.
    pub memory: usize,
}

fn failure(subject: &str, error: DriverError) -> Error {
    let name =
        error.error_string().map_or(format!("{:?}", error.0), |text| text.to_string_lossy().into_owned());
    let advice = match error.0 {
        CUresult::CUDA_ERROR_OUT_OF_MEMORY => "; free some device memory, or use the CPU",
        CUresult::CUDA_ERROR_UNSUPPORTED_PTX_VERSION => "; the driver must support CUDA 12.0 or later",
        _ => "",
    };
    Error::Failed(format!("{subject}: {name}{advice}"))
}

fn device_count() -> Result<usize, Error> {
    // Every other call to cudarc panics if the library is missing.
    #[expect(unsafe_code)]
    // SAFETY: this only loads the system's CUDA driver, whose initializers have no preconditions.
    let is_present = unsafe { cudarc::driver::sys::is_culib_present() };
    match is_present.then(CudaContext::device_count).ok_or(Error::NoDriver)? {
        Ok(..=0) | Err(DriverError(CUresult::CUDA_ERROR_NO_DEVICE)) => Err(Error::NoDevice),
        Err(DriverError(CUresult::CUDA_ERROR_STUB_LIBRARY)) => Err(Error::NoDriver),
        Ok(count) => Ok(count as usize),
        Err(error) => Err(failure("the CUDA driver cannot start", error)),
    }
}

fn describe(context: &CudaContext) -> Result<DeviceInfo, DriverError> {
    Ok(DeviceInfo {
        ordinal: context.ordinal(),
        name: context.name()?,
        capability: context.compute_capability()?,
        multiprocessors: context.attribute(CUdevice_attribute::CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT)?
            as usize,
        memory: context.total_mem()?,
    })
}

/// Every device, or why it cannot be described. There is at least one.
pub fn devices() -> Result<Vec<Result<DeviceInfo, Error>>, Error> {
    let one = |ordinal| {
        let info = CudaContext::new(ordinal).and_then(|context| describe(&context));
        info.map_err(|error| failure(&format!("cuda:{ordinal}"), error))
    };
    Ok((0..device_count()?).map(one).collect())
}

/// The name of each kernel of a module, and the size of its one argument.
fn signatures(ptx: &str) -> impl Iterator<Item = (&str, usize)> {
    ptx.split(".entry ").skip(1).filter_map(|entry| {
        let (name, rest) = entry.split_once('(')?;
        Some((name, rest.split_once('[')?.1.split_once(']')?.0.parse().ok()?))
    })
}

/// An open device with the kernels loaded.
#[derive(Debug)]
pub struct Device {
    info: DeviceInfo,
    stream: Arc<CudaStream>,
    kernels: HashMap<&'static str, (CudaFunction, usize)>,
}

#[repr(transparent)]
struct Arguments<A>(A);

#[expect(unsafe_code)]
// SAFETY: a `Pod` type is plain bytes with a fixed layout and no padding.
unsafe impl<A: Pod> DeviceRepr for Arguments<A> {}

impl Device {
    /// Opens the device with this number, and has the driver compile the kernels for it.
    pub fn open(ordinal: usize) -> Result<Self, Error> {
        let (count, name) = (device_count()?, format!("cuda:{ordinal}"));
        if ordinal >= count {
            return Err(Error::Failed(format!("there is no device {name}: the last is cuda:{}", count - 1)));
        }
        let failed = |error| failure(&name, error);
        let context = CudaContext::new(ordinal).map_err(failed)?;
        let info = describe(&context).map_err(failed)?;
        if info.capability < LEAST_CAPABILITY {
            let ((major, minor), (least, _)) = (info.capability, LEAST_CAPABILITY);
            return Err(Error::Failed(format!(
                "{name} has compute capability {major}.{minor}; {least}.0 is needed"
            )));
        }
        let mut kernels = HashMap::new();
        for ptx in MODULES {
            let module = context.load_module(Ptx::from_src(ptx)).map_err(failed)?;
            for (kernel, size) in signatures(ptx) {
                kernels.insert(kernel, (module.load_function(kernel).map_err(failed)?, size));
            }
        }
        Ok(Self { info, stream: context.default_stream(), kernels })
    }

    /// What it is.
    pub fn info(&self) -> &DeviceInfo {
        &self.info
    }

    pub(crate) fn error(&self, cause: &str) -> Error {
        Error::Failed(format!("cuda:{}: {cause}", self.info.ordinal))
    }

    /// Waits for a call that was just made, and names the device if it failed.
    fn finish<T>(&self, doing: &str, result: Result<T, DriverError>) -> Result<T, Error> {
        let finished = result.and_then(|value| self.stream.synchronize().map(|()| value));
        finished.map_err(|error| failure(&format!("cuda:{}, {doing}", self.info.ordinal), error))
    }

    /// Enough threads to fill the device, unless their arrays would take over a quarter of its free memory.
    pub(crate) fn threads_for(&self, bytes_per_thread: usize) -> Result<usize, Error> {
        let (free, _) = self.finish("asking for free memory", self.stream.context().mem_get_info())?;
        let threads =
            (free / 4 / bytes_per_thread).clamp(1, self.info.multiprocessors * THREADS_PER_MULTIPROCESSOR);
        // Whole warps keep every interleaved array aligned.
        Ok(if threads < 32 { threads } else { threads / 32 * 32 })
    }

    pub(crate) fn zeros<T: Pod>(&self, length: usize) -> Result<Buffer<'_, T>, Error> {
        // The driver refuses to allocate nothing.
        let bytes = length.saturating_mul(size_of::<T>()).max(1);
        let slice = self.finish(&format!("allocating {bytes} bytes"), self.stream.alloc_zeros(bytes))?;
        Ok(Buffer { device: self, bytes: slice, length, element: std::marker::PhantomData })
    }

    pub(crate) fn upload<T: Pod>(&self, values: &[T]) -> Result<Buffer<'_, T>, Error> {
        let mut buffer = self.zeros(values.len())?;
        buffer.write(values)?;
        Ok(buffer)
    }

    /// Runs a kernel on at least `threads` threads; each kernel sends the extra ones home.
    pub(crate) fn launch<A: Pod>(&self, kernel: &str, threads: usize, arguments: A) -> Result<(), Error> {
        let (function, size) = &self.kernels[kernel];
        assert_eq!(*size, size_of::<A>(), "the host and the kernel {kernel} agree on its argument");
        if threads == 0 {
            return Ok(());
        }
        let blocks =
            threads.div_ceil(BLOCK_THREADS).try_into().map_err(|_| self.error("too many threads"))?;
        let config = LaunchConfig {
            grid_dim: (blocks, 1, 1),
            block_dim: (BLOCK_THREADS as u32, 1, 1),
            shared_mem_bytes: 0,
        };
        let arguments = Arguments(arguments);
        let mut builder = self.stream.launch_builder(function);
        builder.arg(&arguments);
        #[expect(unsafe_code)]
        // SAFETY: the kernel takes one argument of exactly this size. It reaches device memory only, which the host
        // sees as plain bytes alone, and it has ended before any buffer can be dropped.
        let launched = unsafe { builder.launch(config) };
        self.finish(&format!("running {kernel}"), launched).map(drop)
    }
}

/// An array in a device's memory.
pub(crate) struct Buffer<'a, T> {
    device: &'a Device,
    bytes: CudaSlice<u8>,
    length: usize,
    element: std::marker::PhantomData<T>,
}

impl<T> Drop for Buffer<'_, T> {
    /// cudarc frees on the default stream of whichever context is current, which may be another device's.
    fn drop(&mut self) {
        let context = self.device.stream.context();
        context.record_err(context.bind_to_thread());
    }
}

impl<T: Pod> Buffer<'_, T> {
    pub(crate) fn len(&self) -> usize {
        self.length
    }

    /// The pointer that a kernel gets. The driver aligns it for any type.
    pub(crate) fn address(&self) -> u64 {
        self.bytes.device_ptr(&self.device.stream).0
    }

    /// Overwrites the first elements.
    pub(crate) fn write(&mut self, values: &[T]) -> Result<(), Error> {
        if values.is_empty() {
            return Ok(());
        }
        let copied = self.device.stream.memcpy_htod(bytemuck::cast_slice::<T, u8>(values), &mut self.bytes);
        self.device.finish("copying to the device", copied)
    }

    /// The range may come from a kernel's counter, so it is checked rather than trusted.
    pub(crate) fn read(&self, range: std::ops::Range<usize>) -> Result<Vec<T>, Error> {
        if range.end > self.length {
            return Err(self.device.error("a kernel reported more results than it had room for"));
        }
        let mut values = vec![T::zeroed(); range.len()];
        if !values.is_empty() {
            let bytes = self.bytes.slice(range.start * size_of::<T>()..range.end * size_of::<T>());
            let copied =
                self.device.stream.memcpy_dtoh(&bytes, bytemuck::cast_slice_mut::<T, u8>(&mut values));
            self.device.finish("copying from the device", copied)?;
        }
        Ok(values)
    }

    pub(crate) fn read_all(&self) -> Result<Vec<T>, Error> {
        self.read(0..self.length)
    }
}

/// Words that a kernel counts in.
pub(crate) struct Counters<'a, const N: usize>(Buffer<'a, u64>);

impl<'a, const N: usize> Counters<'a, N> {
    pub(crate) fn new(device: &'a Device) -> Result<Self, Error> {
        device.zeros(N).map(Self)
    }

    /// Sets them, and returns their address.
    pub(crate) fn set(&mut self, values: [usize; N]) -> Result<u64, Error> {
        self.0.write(&values.map(|value| value as u64)).map(|()| self.0.address())
    }

    pub(crate) fn get(&self) -> Result<[usize; N], Error> {
        let values = self.0.read_all()?;
        Ok(std::array::from_fn(|at| values[at] as usize))
    }
}
