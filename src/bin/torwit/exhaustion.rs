//! The last resort when memory or threads run out: a message and status 2, where Rust would abort.
//!
//! The library refuses its largest tables beforehand. This catches whatever it did not foresee.

use std::alloc::{GlobalAlloc, Layout, System};
use std::fmt::Arguments;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

struct Reporting;

#[global_allocator]
static ALLOCATOR: Reporting = Reporting;

// SAFETY: Each method passes its arguments, and so its caller's promises, to the system's allocator. It returns that
// allocator's result or ends the process, and never unwinds.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Reporting {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { System.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline(always)]
fn checked(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        end(format_args!("not enough memory: a request for {size} more bytes failed"));
    }
    block
}

/// Allocates nothing. Of several threads that come here, the first one speaks.
#[cold]
fn end(cause: Arguments) -> ! {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    if IS_ENDING.swap(true, Ordering::Relaxed) {
        // The first thread may be waiting for a lock that this one holds, so the wait has an end.
        std::thread::sleep(std::time::Duration::from_secs(1));
    } else {
        let _ = writeln!(io::stderr(), "error: {cause}");
    }
    #[cfg(unix)]
    signal_hook::low_level::exit(2);
    #[cfg(not(unix))]
    std::process::exit(2);
}

/// Rayon and the standard library panic when the system refuses a thread or its stacks, and give no other sign.
pub fn catch_refused_threads() {
    const SIGNS: [&str; 4] = [
        "ThreadPoolBuildError",
        "failed to spawn thread",
        "an alternative stack",
        "alternative stack guard page",
    ];
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if panic.payload_as_str().is_some_and(|text| SIGNS.iter().any(|sign| text.contains(sign))) {
            end(format_args!("cannot start a thread, for lack of memory or processes; --threads sets fewer"));
        }
        report(panic);
    }));
}
