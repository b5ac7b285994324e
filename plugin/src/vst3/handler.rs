//! The host's component handler, and telling it of unsaved work.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex, PoisonError};

use nice_plug::wrapper::vst3::vst3::ComPtr;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{IComponentHandler, IComponentHandler2, IComponentHandler2Trait};

use crate::parameters::Parameters;

#[derive(Default)]
pub(super) struct Handler {
    host: Mutex<Option<ComPtr<IComponentHandler>>>,
    /// Whether a call is on its way to the main thread. One is enough for any number of edits.
    is_due: AtomicBool,
}

impl Handler {
    pub fn get(&self) -> Option<ComPtr<IComponentHandler>> {
        self.host.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// From now on this host hears of each change to the patch, or with none, nobody does.
    pub fn set(self: &Arc<Self>, host: Option<ComPtr<IComponentHandler>>, parameters: &Parameters) {
        let (handler, executor) = (self.clone(), parameters.executor.get().filter(|_| host.is_some()).cloned());
        *self.host.lock().unwrap_or_else(PoisonError::into_inner) = host;
        self.is_due.store(false, SeqCst);
        parameters.handle.on_change(executor.map(|executor| -> Arc<dyn Fn() + Send + Sync> {
            Arc::new(move || {
                if !handler.is_due.swap(true, SeqCst) {
                    let handler = handler.clone();
                    executor.execute_gui(Box::new(move || handler.set_dirty()));
                }
            })
        }));
    }

    fn set_dirty(&self) {
        self.is_due.store(false, SeqCst);
        let host = self.get().and_then(|host| host.cast::<IComponentHandler2>());
        // SAFETY: we hold a reference to the handler.
        host.inspect(|host| _ = unsafe { host.setDirty(1) });
    }
}
