//! The allocator of every program that uses this host. It sees into a linked plugin, not a loaded one.

use std::alloc::{GlobalAlloc, Layout};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use assert_no_alloc::AllocDisabler;

static IN_USE: AtomicUsize = AtomicUsize::new(0);

#[global_allocator]
static HEAP: Heap = Heap;

struct Heap;

// SAFETY: every call goes unchanged to another allocator.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        IN_USE.fetch_add(layout.size(), Relaxed);
        // SAFETY: the caller's promises are the same for both allocators.
        unsafe { AllocDisabler.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the pointer came from this same allocator, in `alloc`.
        unsafe { AllocDisabler.dealloc(pointer, layout) }
    }
}

/// By all threads together.
pub fn bytes_in_use() -> usize {
    IN_USE.load(Relaxed)
}

/// Runs `work`, and counts how often it allocated or freed on this thread.
pub(crate) fn count_calls<T>(work: impl FnOnce() -> T) -> (T, u32) {
    assert_no_alloc::reset_violation_count();
    (assert_no_alloc::assert_no_alloc(work), assert_no_alloc::violation_count())
}

#[cfg(test)]
mod tests {
    use std::hint::black_box;

    use super::*;

    #[test]
    fn an_allocation_and_its_freeing_are_both_counted() {
        assert_eq!(count_calls(|| drop(black_box(Box::new(1)))).1, 2);
        assert_eq!(count_calls(|| black_box(1)).1, 0);
    }
}
