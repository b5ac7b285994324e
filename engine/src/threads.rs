//! What a thread in a plugin needs from the system: ordinary priority, and code that stays loaded while it runs.

use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// How long a host is kept waiting for threads to end. A drive that has stalled must not hang it.
const GRACE: Duration = Duration::from_secs(3);

/// Gives up the real-time priority that a thread inherits on Linux, where Ardour activates from its audio thread.
pub fn schedule_normally() {
    #[cfg(target_os = "linux")]
    // SAFETY: the parameters are plain numbers, of which zeros are right for this policy, and are only read.
    unsafe {
        let parameters: libc::sched_param = std::mem::zeroed();
        libc::pthread_setschedparam(libc::pthread_self(), libc::SCHED_OTHER, &raw const parameters);
    }
}

/// Waits for threads that have been told to stop. Any that is stuck is left to end by itself.
pub fn join_or_detach(threads: impl IntoIterator<Item = JoinHandle<()>>) {
    let deadline = Instant::now() + GRACE;
    for handle in threads {
        while !handle.is_finished() && Instant::now() < deadline {
            thread::sleep(Duration::from_micros(200));
        }
        if handle.is_finished() {
            let _ = handle.join();
        } else {
            pin_library();
        }
    }
}

/// Keeps the host from unloading this library, under a thread that still runs its code.
#[cfg(unix)]
fn pin_library() {
    // SAFETY: `Dl_info` is pointers, so zeros are a value of it. `dladdr` fills it in, with a name that lives as long
    // as the library. With `RTLD_NOLOAD`, `dlopen` runs no code; the reference that it gives is never closed.
    unsafe {
        let mut found: libc::Dl_info = std::mem::zeroed();
        if libc::dladdr(pin_library as *const libc::c_void, &raw mut found) != 0 {
            libc::dlopen(found.dli_fname, libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE);
        }
    }
}

#[cfg(windows)]
fn pin_library() {
    use windows_sys::Win32::System::LibraryLoader::{
        GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, GET_MODULE_HANDLE_EX_FLAG_PIN, GetModuleHandleExW,
    };
    let (flags, mut module) =
        (GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN, std::ptr::null_mut());
    // SAFETY: with these flags the name is any address in the module, and is not read.
    unsafe { GetModuleHandleExW(flags, pin_library as *const u16, &raw mut module) };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thread_that_is_stuck_is_left_behind() {
        let (release, stuck) = std::sync::mpsc::channel::<()>();
        join_or_detach([thread::spawn(move || _ = stuck.recv())]);
        assert!(release.send(()).is_ok(), "it was still waiting");
    }
}
