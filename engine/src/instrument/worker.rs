//! A thread that sleeps until it is woken, survives a panic, and ends with its owner.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::thread::{self, JoinHandle, Thread};

use crate::threads;

pub(super) trait Job: Send + 'static {
    /// Does one piece of work. False if there was none.
    fn work(&mut self) -> bool;

    /// Called after `work` has panicked. It must leave things so that the same work is not tried again.
    fn recover(&mut self, cause: &str);
}

pub(super) struct Worker {
    stop: Arc<AtomicBool>,
    thread: Thread,
    joiner: Option<JoinHandle<()>>,
}

impl Worker {
    pub fn spawn(name: &str, mut job: impl Job) -> io::Result<Self> {
        let stop = Arc::new(AtomicBool::new(false));
        let stopped = stop.clone();
        let joiner = thread::Builder::new().name(name.to_owned()).spawn(move || {
            threads::schedule_normally();
            while !stopped.load(Acquire) {
                match catch_unwind(AssertUnwindSafe(|| job.work())) {
                    Ok(true) => {}
                    Ok(false) => thread::park(),
                    Err(panic) => job.recover(crate::panic_reason(&*panic)),
                }
            }
        })?;
        Ok(Self { stop, thread: joiner.thread().clone(), joiner: Some(joiner) })
    }

    /// Unparking it takes no lock, so the audio thread may do it.
    pub fn thread(&self) -> &Thread {
        &self.thread
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.stop.store(true, Release);
        self.thread.unpark();
        threads::join_or_detach(self.joiner.take());
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::{Sender, channel};

    use super::*;

    struct Clumsy(Vec<&'static str>, Sender<String>);

    impl Job for Clumsy {
        fn work(&mut self) -> bool {
            let Some(task) = self.0.pop() else { return false };
            assert!(task != "bad", "dropped it");
            self.1.send(task.to_owned()).is_ok()
        }

        fn recover(&mut self, cause: &str) {
            self.1.send(cause.to_owned()).unwrap();
        }
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn it_does_not_inherit_the_scheduling_of_the_thread_that_starts_it() {
        struct Report(Sender<i32>);
        impl Job for Report {
            fn work(&mut self) -> bool {
                // SAFETY: it only asks about this thread.
                self.0.send(unsafe { libc::sched_getscheduler(0) }).is_err()
            }

            fn recover(&mut self, _: &str) {}
        }
        // A real-time policy needs a privilege. This one is inherited in the same way.
        // SAFETY: the parameters are plain numbers, and are only read.
        assert_eq!(unsafe { libc::sched_setscheduler(0, libc::SCHED_BATCH, &std::mem::zeroed()) }, 0);
        let (sender, policy) = channel();
        let _worker = Worker::spawn("report", Report(sender)).unwrap();
        assert_eq!(policy.recv(), Ok(libc::SCHED_OTHER));
    }

    #[test]
    fn reports_a_panic_works_on_and_ends_with_its_owner() {
        let (sender, heard) = channel();
        let worker = Worker::spawn("clumsy", Clumsy(vec!["after", "bad", "before"], sender)).unwrap();
        assert_eq!(heard.iter().take(3).collect::<Vec<_>>(), ["before", "dropped it", "after"]);
        drop(worker);
        assert_eq!(heard.try_recv(), Err(std::sync::mpsc::TryRecvError::Disconnected));
    }
}
