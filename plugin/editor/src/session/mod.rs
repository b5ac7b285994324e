//! The instrument as one frame of the editor sees it, and every way in which the editor changes it.

mod history;
mod learn;
mod task;
mod watch;

use std::path::PathBuf;
use std::sync::Arc;

use bowerbird_engine::control::{Param, Values, params};
use bowerbird_engine::corpus::{Corpus, UnitId};
use bowerbird_engine::instrument::{Gesture, Handle, Patch, Scene, Status};
use bowerbird_engine::mode::Sounded;
use egui::Context;

use self::history::{History, Step};
use self::learn::Learning;
pub use self::task::Task;
use self::watch::Watch;
use crate::browser::{Browser, Request};
use crate::{Host, Look};

/// What to do with the outcome of a job, back on the editor's thread.
type Sequel = Box<dyn FnOnce(&mut Session) + Send>;

/// A sentence for the status line.
pub struct Message {
    pub text: String,
    pub is_fault: bool,
}

pub struct Session {
    pub handle: Arc<Handle>,
    pub host: Arc<dyn Host>,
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
    pub look: Look,
    pub message: Option<Message>,
    pub browser: Option<Browser>,
    /// What each is doing, in words.
    pub jobs: Vec<(&'static str, Task<Sequel>)>,
    history: History,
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
            look: host.look().within_limits(),
            message: None,
            browser: None,
            jobs: Vec::new(),
            history: History::default(),
            learning: None,
            held: Vec::new(),
            _watch: Watch::start(&handle, &host),
            handle,
            host,
        };
        session.read_values();
        // A host may open the editor before it ever asks for sound.
        if session.handle.scene().is_none() && session.handle.status().loading.is_none() {
            session.handle.load();
        }
        session
    }

    pub fn begin_frame(&mut self, ctx: &Context) {
        if ctx.input(|input| input.pointer.any_pressed()) {
            self.history.seal();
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
    }

    pub fn end_frame(&mut self, ctx: &Context) {
        if !ctx.input(|input| input.pointer.any_down()) {
            self.release();
        }
        if self.history.take_news() {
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
            self.auditioned.clear();
        }
    }

    pub fn corpus(&self) -> Option<Arc<Corpus>> {
        self.scene.as_ref().map(|scene| scene.corpus().clone())
    }

    /// The name of the mode, such as `jam`.
    pub fn mode(&self) -> String {
        params::MODE.spec().text(self.values.get(params::MODE))
    }

    /// Opens the parameter's gesture. It ends by itself once no mouse button is down.
    pub fn hold(&mut self, param: Param) {
        if !self.held.contains(&param) {
            self.held.push(param);
            self.host.begin(param);
        }
    }

    /// Moves a parameter, within a host gesture and with undo.
    pub fn set(&mut self, param: Param, value: f32) {
        let before = self.values.get(param);
        // Moving the target is playing, and would bury every edit.
        if self.send(param, value) && ![params::TARGET_X, params::TARGET_Y].contains(&param) {
            self.history.record(Step::of_param(param, before));
        }
    }

    /// False if the parameter already had the value.
    fn send(&mut self, param: Param, value: f32) -> bool {
        let before = self.values.get(param);
        self.values.set(param, value);
        let moved = self.values.get(param) != before;
        if moved {
            self.hold(param);
            self.host.set(param, self.values.get(param));
        }
        moved
    }

    fn release(&mut self) {
        self.held.drain(..).for_each(|param| self.host.end(param));
    }

    /// Changes the patch, with undo. Nothing happens if `change` changes nothing, and the edits of one drag undo as
    /// one. Any `params` that it changes go to the host. `label` follows the word "Undo".
    pub fn edit(&mut self, label: &str, change: impl FnOnce(&mut Patch)) {
        let mut before = Patch::clone(&self.handle.patch());
        before.params = self.values;
        let mut after = before.clone();
        change(&mut after);
        if after != before {
            self.go_to(label, after, false);
        }
    }

    /// Puts another patch in place of this one and of all that was learned under it, with undo.
    pub fn replace(&mut self, label: &str, patch: Patch) {
        self.go_to(label, patch, true);
    }

    fn go_to(&mut self, label: &str, patch: Patch, is_fresh: bool) {
        let params = Param::all().map(|param| (param, patch.params.get(param))).collect();
        let undo = self.apply(Step { label: label.to_owned(), patch: Some(patch), is_fresh, params });
        self.history.record(undo);
    }

    /// Gives the step that takes this one back.
    fn apply(&mut self, step: Step) -> Step {
        let moved = |(param, value)| Some((param, self.values.get(param))).filter(|_| self.send(param, value));
        let params = step.params.into_iter().filter_map(moved).collect();
        let patch = step.patch.map(|mut patch| {
            let before = self.handle.snapshot();
            patch.params = self.values;
            if step.is_fresh {
                self.handle.set_patch(patch);
            } else {
                self.handle.edit(|old| *old = patch);
            }
            self.patch = self.handle.patch();
            before
        });
        Step { patch, params, ..step }
    }

    /// The labels of what undo and redo would do.
    pub fn undoable(&self) -> [Option<String>; 2] {
        self.history.labels()
    }

    pub fn undo(&mut self) {
        let mut history = std::mem::take(&mut self.history);
        history.undo(|step| self.apply(step));
        self.history = history;
    }

    pub fn redo(&mut self) {
        let mut history = std::mem::take(&mut self.history);
        history.redo(|step| self.apply(step));
        self.history = history;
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
        self.browser = Some(Browser::new(request, Box::new(then), &self.host));
    }

    /// Does `work` on a thread of its own, as all that touches a disk must. `doing` shows in the status line.
    pub fn in_background<T: Send + 'static>(
        &mut self,
        doing: &'static str,
        work: impl FnOnce() -> T + Send + 'static,
        then: impl FnOnce(&mut Self, T) + Send + 'static,
    ) {
        let task = Task::spawn(&self.host, move || -> Sequel {
            let outcome = work();
            Box::new(move |session| then(session, outcome))
        });
        self.jobs.push((doing, task));
    }

    fn finish_jobs(&mut self) {
        for (doing, task) in std::mem::take(&mut self.jobs) {
            match task.poll() {
                None => self.jobs.push((doing, task)),
                Some(Some(sequel)) => sequel(self),
                Some(None) => self.complain(format!("{doing} failed.")),
            }
        }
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
        self.handle.send(Gesture::Touch(false));
    }
}

/// The unit of a new corpus that lies where this one did.
fn same_place(old: &Corpus, unit: UnitId, new: &Corpus) -> Option<UnitId> {
    let file = new.files().iter().position(|file| file.path == old.file_of(unit).path)?;
    let middle = old.unit(unit).frames.start.midpoint(old.unit(unit).frames.end);
    let of_file = new.ids().filter(|&id| new.unit(id).file == file);
    of_file.clone().find(|&id| new.unit(id).frames.end > middle).or_else(|| of_file.last())
}
