//! Asks for a frame when the instrument or the host has something new to show, so that an idle editor draws
//! nothing and the audio thread needs to know of no window.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use bowerbird_engine::control::Param;
use bowerbird_engine::instrument::{Handle, Status};

use crate::Host;

/// Short enough that a light seems to come with its sound.
const INTERVAL: Duration = Duration::from_millis(25);

/// The instrument reports picks and peaks only while one lives.
pub struct Watch {
    handle: Arc<Handle>,
    thread: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Watch {
    pub fn start(handle: &Arc<Handle>, host: &Arc<dyn Host>) -> Self {
        // What an earlier window left unread is long past.
        drop((handle.sounded(), handle.peaks()));
        handle.watch(true);
        let (stop, stopped) = channel();
        let (watched, host) = (handle.clone(), host.clone());
        let thread = std::thread::Builder::new().name("bowerbird-watch".into()).spawn(move || {
            let mut seen = None;
            while stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                // The clock runs whether or not anything shows it.
                let status = Status { beats: 0.0, ..watched.status() };
                let is_sounding = status.voices > 0;
                let scene = watched.scene().map(|scene| scene.problem.id());
                let meters = watched.meters();
                let knobs: Vec<_> = Param::all().map(|param| (host.get(param), meters.steered(param))).collect();
                let now = Some((status, scene, Arc::as_ptr(&watched.patch()).addr(), meters.moved(), knobs));
                if is_sounding || now != seen {
                    host.repaint();
                }
                seen = now;
            }
        });
        Self { handle: handle.clone(), thread: thread.ok().map(|thread| (stop, thread)) }
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.handle.watch(false);
        if let Some((stop, thread)) = self.thread.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}
