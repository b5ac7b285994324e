//! The instrument as one frame of the editor sees it, and every way in which the editor changes it.

mod edit;
mod finger;
mod fit;
mod job;
mod keymap;
mod learn;
mod task;
mod watch;

use std::path::PathBuf;
use std::sync::Arc;

use bowerbird_engine::control::{Param, Values, params};
use bowerbird_engine::corpus::{Corpus, UnitId};
use bowerbird_engine::instrument::{Gesture, Handle, Patch, Scene, Status};
use bowerbird_engine::mode::{Sounded, View};
use egui::Context;

pub use self::finger::Finger;
use self::fit::Fitted;
use self::job::Job;
use self::keymap::KeySounds;
use self::learn::Learning;
pub use self::task::{Crew, Task};
use self::watch::Watch;
use crate::browser::{Browser, Request};
use crate::finder::Finder;
use crate::{Host, Look};

/// A sentence for the status line.
pub struct Message {
    pub text: String,
    pub is_fault: bool,
}

pub struct Session {
    pub handle: Arc<Handle>,
    host: Arc<dyn Host>,
    /// The host's parameters. Change them with [`Self::set`].
    pub values: Values,
    /// Change it with [`Self::edit`].
    pub patch: Arc<Patch>,
    /// None until something has loaded. It follows the patch and the mode a moment late.
    pub scene: Option<Arc<Scene>>,
    pub status: Status,
    /// The picks of this scene since the last frame, and the latest of all.
    pub sounded: Vec<Sounded>,
    pub latest: Option<Sounded>,
    /// The units auditioned since the map last looked.
    pub auditioned: Vec<UnitId>,
    /// The unit that the musician last clicked.
    pub chosen: Option<UnitId>,
    /// The unit that is being dragged to a key or a pad.
    pub carried: Option<UnitId>,
    /// The key whose sound the Pads drawer shapes.
    pub key: u8,
    pub finder: Finder,
    keys: KeySounds,
    /// The preset that has just been opened or saved, until the header has taken it.
    pub preset: Option<Patch>,
    pub look: Look,
    pub message: Option<Message>,
    pub browser: Option<Browser>,
    /// Before `crew`, so that they are told to stop before it waits for them.
    pub jobs: Vec<Job>,
    pub crew: Crew,
    /// Whether this frame has changed anything, so that another must show it.
    has_news: bool,
    fitted: Option<Fitted>,
    learning: Option<Learning>,
    /// The parameters whose gestures are open.
    held: Vec<Param>,
    _watch: Watch,
}

impl Session {
    pub fn new(handle: Arc<Handle>, host: Arc<dyn Host>) -> Self {
        let mut session = Self {
            values: Values::default(),
            patch: handle.patch(),
            scene: None,
            status: Status::default(),
            sounded: Vec::new(),
            latest: None,
            auditioned: Vec::new(),
            chosen: None,
            carried: None,
            key: 36,
            preset: None,
            finder: Finder::default(),
            keys: KeySounds::default(),
            look: host.look().within_limits(),
            message: None,
            browser: None,
            jobs: Vec::new(),
            crew: Crew::new(&host),
            has_news: false,
            fitted: None,
            learning: None,
            held: Vec::new(),
            _watch: Watch::start(&handle, &host),
            handle,
            host,
        };
        session.read_values();
        session.finder.search = session.patch.corpus.only.clone();
        // A host may open the editor before it ever asks for sound.
        if session.handle.scene().is_none() && session.handle.status().loading.is_none() {
            session.handle.load();
        }
        session
    }

    pub fn begin_frame(&mut self, ctx: &Context) {
        if ctx.input(|input| input.pointer.any_pressed()) {
            self.handle.end_step();
            self.message.take_if(|message| !message.is_fault);
        }
        self.read_values();
        (self.patch, self.status) = (self.handle.patch(), self.handle.status());
        self.follow_scene();
        let problem = self.scene.as_ref().map(|scene| scene.problem.id());
        self.sounded = self.handle.sounded();
        self.sounded.retain(|sounded| Some(sounded.problem) == problem);
        let earlier = self.latest.take().filter(|sounded| Some(sounded.problem) == problem);
        self.latest = self.sounded.last().cloned().or(earlier);
        self.finish_jobs();
        self.listen();
        self.follow_keys(ctx);
        self.corpus().inspect(|corpus| self.finder.follow(ctx, corpus, &self.handle, &self.crew));
    }

    pub fn end_frame(&mut self, ctx: &Context) {
        if !ctx.input(|input| input.pointer.any_down()) {
            self.release();
            self.has_news |= self.carried.take().is_some();
        }
        if std::mem::take(&mut self.has_news) {
            ctx.request_repaint();
        }
        if self.look != self.host.look() {
            self.host.keep_look(&self.look);
        }
    }

    fn read_values(&mut self) {
        // Some hosts hand a value back only after their next block, and a held knob must not jump meanwhile.
        for param in Param::all().filter(|param| !self.held.contains(param)) {
            self.values.set(param, self.host.get(param));
        }
    }

    fn follow_scene(&mut self) {
        let old = std::mem::replace(&mut self.scene, self.handle.scene());
        if let (Some(old), Some(new)) = (old, &self.scene)
            && !Arc::ptr_eq(old.corpus(), new.corpus())
        {
            self.chosen = self.chosen.and_then(|unit| same_place(old.corpus(), unit, new.corpus()));
            self.carried = self.carried.and_then(|unit| same_place(old.corpus(), unit, new.corpus()));
            self.auditioned.clear();
        }
    }

    pub fn corpus(&self) -> Option<Arc<Corpus>> {
        self.scene.as_ref().map(|scene| scene.corpus().clone())
    }

    /// What the mode shows of itself. None until the instrument has built that mode.
    pub fn view<T: View>(&self) -> Option<&T> {
        self.scene.as_ref()?.view()
    }

    /// The patch as it would be saved now.
    pub fn snapshot(&self) -> Patch {
        let mut patch = self.handle.snapshot();
        patch.params = self.values;
        patch
    }

    /// How many files have loaded, and of how many. Every edit passes through the loader too, and does not count.
    pub fn loading(&self) -> Option<(usize, usize)> {
        self.status.loading.filter(|&(done, total)| done < total || total == 0)
    }

    /// In points before any zoom, if it is known.
    pub fn screen(&self) -> Option<[f32; 2]> {
        self.host.screen()
    }

    /// The name of the mode, such as `jam`.
    pub fn mode(&self) -> String {
        params::MODE.spec().text(self.values.get(params::MODE))
    }

    /// Plays a unit as it was recorded, and makes it the chosen one.
    pub fn audition(&mut self, unit: UnitId) {
        self.handle.send(Gesture::Audition(unit));
        self.chosen = Some(unit);
        self.auditioned.push(unit);
        self.host.repaint();
    }

    /// Opens the file browser. `then` is not called if the musician cancels.
    pub fn browse(&mut self, request: Request, then: impl FnOnce(&mut Self, PathBuf) + Send + 'static) {
        self.browser = Some(Browser::new(request, Box::new(then), &self.crew));
    }

    /// Shows a sentence in the status line until the next click.
    pub fn tell(&mut self, text: impl ToString) {
        self.message = Some(Message { text: text.to_string(), is_fault: false });
    }

    /// Shows what went wrong in the status line until it is dismissed.
    pub fn complain(&mut self, text: impl ToString) {
        self.message = Some(Message { text: text.to_string(), is_fault: true });
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.release();
        self.handle.end_step();
        self.handle.send(Gesture::Touch(false));
        if self.browser.is_some() {
            self.handle.preview(None);
        }
    }
}

/// The unit of a new corpus that lies where this one did.
fn same_place(old: &Corpus, unit: UnitId, new: &Corpus) -> Option<UnitId> {
    let file = new.files().iter().position(|file| file.path == old.file_of(unit).path)?;
    let middle = old.unit(unit).frames.start.midpoint(old.unit(unit).frames.end);
    let of_file = new.units_of(file);
    of_file.clone().find(|&id| new.unit(id).frames.end > middle).or_else(|| of_file.last())
}
