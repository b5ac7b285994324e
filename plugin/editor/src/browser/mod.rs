//! A file browser of our own. A system dialog blocks the host's thread, and some hosts keep the keyboard to themselves.

mod listing;
mod request;

use std::path::{Path, PathBuf};

use bowerbird_engine::decode::{portable_name, read_audio};
use egui::{
    Align, Color32, Context, Frame, Id, Layout, Margin, Modal, Response, Role, ScrollArea, Sense, Ui, WidgetInfo, pos2,
    vec2,
};

use self::listing::Entry;
use self::request::Goal;
pub use self::request::Request;

use crate::session::{Crew, Session, Task};
use crate::theme::{self, GAP, ROW};
use crate::widgets::{self, Button, Icon, fitted};
use crate::words::{count, file_name};

const SIZE: [f32; 2] = [720.0, 380.0];
const SHORTCUTS_WIDTH: f32 = 170.0;
const LINE_HEIGHT: f32 = 26.0;

type Sequel = Box<dyn FnOnce(&mut Session, PathBuf) + Send>;
type Shortcuts = Vec<(&'static str, Vec<Entry>)>;

enum Listing {
    Awaited(Option<Task<std::io::Result<Vec<Entry>>>>),
    Ready(Vec<Entry>),
    Failed(String),
}

enum Action {
    Enter(PathBuf),
    Choose(PathBuf),
    Preview(PathBuf),
    Cancel,
}

pub struct Browser {
    request: Request,
    then: Sequel,
    folder: PathBuf,
    listing: Listing,
    shortcuts: Shortcuts,
    finding_shortcuts: Option<Task<Shortcuts>>,
    action: Option<Action>,
    /// The recording that was last clicked.
    selected: Option<PathBuf>,
    typed: String,
}

impl Browser {
    pub fn new(request: Request, then: Sequel, crew: &Crew) -> Self {
        let listing = Listing::Awaited(request.start.clone().map(|start| {
            let endings = request.endings.clone();
            crew.spawn(move || std::fs::create_dir_all(&start).and_then(|()| listing::list(&start, &endings)))
        }));
        let (folder, finding_shortcuts) = (request.start.clone().unwrap_or_default(), crew.spawn(listing::shortcuts));
        Self {
            request,
            then,
            folder,
            listing,
            shortcuts: Vec::new(),
            finding_shortcuts: Some(finding_shortcuts),
            action: None,
            selected: None,
            typed: String::new(),
        }
    }

    /// Shows the session's browser, if it has one open.
    pub fn show(ctx: &Context, session: &mut Session) {
        let Some(mut browser) = session.browser.take() else { return };
        browser.poll();
        let frame = Frame::popup(&ctx.global_style()).inner_margin(Margin::same(16));
        let modal = Modal::new(Id::unique("browser")).frame(frame).backdrop_color(Color32::from_black_alpha(150));
        let is_dismissed = modal.show(ctx, |ui| browser.contents(ui)).should_close();
        match browser.action.take().or(is_dismissed.then_some(Action::Cancel)) {
            None => return session.browser = Some(browser),
            Some(Action::Enter(folder)) => {
                let (listed, endings) = (folder.clone(), browser.request.endings.clone());
                let task = session.crew.spawn(move || listing::list(&listed, &endings));
                let selected = browser.selected.take().filter(|file| file.parent() == Some(&folder));
                session.browser = Some(Self { folder, listing: Listing::Awaited(Some(task)), selected, ..browser });
            }
            Some(Action::Preview(path)) => {
                session.browser = Some(Self { selected: Some(path.clone()), ..browser });
                preview(session, path);
            }
            Some(Action::Choose(path)) => {
                // The folder around it, where the next thing wanted is likely to be.
                if let Some(folder) = path.parent().map(Path::to_owned).filter(|_| browser.request.start.is_none()) {
                    session.crew.spawn(|| listing::remember(folder));
                }
                (browser.then)(session, path);
            }
            Some(Action::Cancel) => {}
        }
        if session.browser.is_none() {
            session.handle.preview(None);
        }
        ctx.request_repaint();
    }

    /// As if the musician had found the way to this folder.
    #[cfg(test)]
    pub fn go_to(&mut self, folder: PathBuf) {
        (self.request.start, self.action) = (Some(folder.clone()), Some(Action::Enter(folder)));
    }

    /// Whether it shows all that it is going to.
    #[cfg(test)]
    pub fn is_settled(&self) -> bool {
        self.finding_shortcuts.is_none() && self.action.is_none() && !matches!(self.listing, Listing::Awaited(Some(_)))
    }

    fn poll(&mut self) {
        if let Some(found) = self.finding_shortcuts.as_ref().and_then(Task::poll) {
            (self.shortcuts, self.finding_shortcuts) = (found.unwrap_or_default(), None);
            let first = self.shortcuts.iter().flat_map(|(_, entries)| entries).next();
            if let Some(first) = first.filter(|_| self.request.start.is_none()) {
                self.action = Some(Action::Enter(first.path.clone()));
            }
        }
        if let Listing::Awaited(Some(task)) = &self.listing
            && let Some(listed) = task.poll()
        {
            self.listing = match listed.unwrap_or_else(|| Err(std::io::Error::other("the listing failed"))) {
                Ok(entries) => Listing::Ready(entries),
                // The path of a file was typed.
                Err(error) if error.kind() == std::io::ErrorKind::NotADirectory && self.folder.parent().is_some() => {
                    self.action = self.folder.parent().map(|parent| Action::Enter(parent.to_owned()));
                    self.selected = Some(self.folder.clone());
                    Listing::Awaited(None)
                }
                Err(error) => Listing::Failed(format!("{} cannot be opened: {error}", self.folder.display())),
            };
        }
    }

    fn contents(&mut self, ui: &mut Ui) {
        ui.set_width(SIZE[0]);
        ui.spacing_mut().item_spacing = vec2(GAP, 10.0);
        ui.allocate_ui_with_layout(vec2(SIZE[0], ROW), Layout::right_to_left(Align::Center), |ui| self.show_title(ui));
        ui.horizontal_top(|ui| {
            let column = |ui: &mut Ui, width: f32, fill: &mut dyn FnMut(&mut Ui)| {
                ui.allocate_ui_with_layout(vec2(width, SIZE[1]), Layout::top_down(Align::Min), |ui| {
                    ui.set_min_size(vec2(width, SIZE[1]));
                    fill(ui);
                });
            };
            column(ui, SHORTCUTS_WIDTH, &mut |ui| self.show_shortcuts(ui));
            column(ui, SIZE[0] - SHORTCUTS_WIDTH - GAP, &mut |ui| {
                self.show_path(ui);
                Frame::new().fill(theme::WELL).corner_radius(theme::RADIUS).inner_margin(4).show(ui, |ui| {
                    ui.set_min_size(ui.available_size());
                    self.show_entries(ui);
                });
            });
        });
        ui.allocate_ui_with_layout(vec2(SIZE[0], ROW), Layout::right_to_left(Align::Center), |ui| self.show_footer(ui));
    }

    /// From right to left, with the field for a path.
    fn show_title(&mut self, ui: &mut Ui) {
        let go = ui.add_enabled(!self.typed.trim().is_empty(), Button::new("Go"));
        let field = widgets::text_field(ui, "Type or paste a path", &mut self.typed, 380.0);
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
        if go.clicked() || is_entered && go.enabled() {
            self.action = Some(Action::Enter(self.folder.join(listing::typed_path(&std::mem::take(&mut self.typed)))));
        }
        fitted(ui, ui.available_rect_before_wrap(), Align::Min, self.request.title, theme::strong(15.0), theme::TEXT);
    }

    fn show_shortcuts(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical().id_salt("shortcuts").auto_shrink(false).show(ui, |ui| {
            for (heading, entries) in self.shortcuts.iter().filter(|(_, entries)| !entries.is_empty()) {
                let (_, rect) = ui.allocate_space(vec2(ui.available_width(), ROW));
                fitted(ui, rect.with_min_x(rect.left() + GAP), Align::Min, heading, theme::strong(11.0), theme::FAINT);
                for entry in entries {
                    let response = widgets::item(ui, &entry.name, entry.path == self.folder);
                    if response.on_hover_text(entry.path.display().to_string()).clicked() {
                        self.action = Some(Action::Enter(entry.path.clone()));
                    }
                }
                ui.add_space(GAP);
            }
        });
    }

    /// The way up, and as many of the folders above this one as fit.
    fn show_path(&mut self, ui: &mut Ui) {
        const AROUND_NAME: f32 = 32.0;
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            let parent = self.folder.parent().map(Path::to_owned);
            if ui.add_enabled(parent.is_some(), Button::of_icon(Icon::Up, "Folder above")).clicked() {
                self.action = parent.map(Action::Enter);
            }
            let mut room = ui.available_width();
            let fits = |folder: &&Path| {
                room -= widgets::text_width(ui, &file_name(folder), &theme::body()) + AROUND_NAME;
                room >= 0.0 && !folder.as_os_str().is_empty()
            };
            let shown: Vec<_> = self.folder.ancestors().take_while(fits).collect();
            for folder in shown.into_iter().rev() {
                let (_, between) = ui.allocate_space(vec2(12.0, ROW));
                Icon::Right.paint(ui.painter(), between.center(), theme::HOVERED);
                if ui.add(Button::new(&file_name(folder)).quiet().selected(folder == self.folder)).clicked() {
                    self.action = Some(Action::Enter(folder.to_owned()));
                }
            }
        });
    }

    fn show_entries(&mut self, ui: &mut Ui) {
        let entries = match &self.listing {
            Listing::Ready(entries) if !entries.is_empty() => entries,
            Listing::Ready(_) => return notice(ui, "Nothing of this kind is here."),
            Listing::Awaited(_) => return notice(ui, "Reading…"),
            Listing::Failed(cause) => return notice(ui, cause),
        };
        ui.spacing_mut().item_spacing.y = 0.0;
        let list = ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
        list.show_rows(ui, LINE_HEIGHT, entries.len(), |ui, range| {
            for entry in &entries[range] {
                let (goal, is_selected) = (self.request.goal, self.selected.as_ref() == Some(&entry.path));
                let response = line(ui, entry, entry.is_folder || goal != Goal::Folder, is_selected);
                if !response.clicked() {
                    continue;
                }
                match goal {
                    _ if entry.is_folder => self.action = Some(Action::Enter(entry.path.clone())),
                    Goal::NewFile => self.request.name = file_name(&entry.path.with_extension("")),
                    _ if entry.is_sound() && !(is_selected && response.double_clicked()) => {
                        self.action = Some(Action::Preview(entry.path.clone()));
                    }
                    Goal::File | Goal::FileOrFolder => self.action = Some(Action::Choose(entry.path.clone())),
                    Goal::Folder => {}
                }
            }
        });
    }

    /// From right to left.
    fn show_footer(&mut self, ui: &mut Ui) {
        let entries = if let Listing::Ready(entries) = &self.listing { Some(entries) } else { None };
        let name = plain_name(&self.request.name, self.request.endings.first().copied().unwrap_or_default());
        let replaces = entries
            .into_iter()
            .flatten()
            .any(|entry| Some(entry.name.to_lowercase()) == name.as_ref().map(|name| name.to_lowercase()));
        let offer = match self.request.goal {
            Goal::File => None,
            Goal::Folder => Some(("Choose this folder", Some(self.folder.clone()))),
            Goal::FileOrFolder => Some(("Add this folder", Some(self.folder.clone()))),
            Goal::NewFile => Some((if replaces { "Replace" } else { "Save" }, name.map(|name| self.folder.join(name)))),
        };
        let file = match self.request.goal {
            Goal::File => Some(("Open", self.selected.clone())),
            Goal::FileOrFolder => self.selected.clone().map(|file| ("Add this file", Some(file))),
            Goal::Folder | Goal::NewFile => None,
        };
        for (place, (label, path)) in offer.into_iter().chain(file).enumerate() {
            let button = if place == 0 { Button::new(label).primary() } else { Button::new(label) };
            if ui.add_enabled(path.is_some() && entries.is_some(), button).clicked() {
                self.action = path.map(Action::Choose);
            }
        }
        if widgets::button(ui, "Cancel").clicked() {
            self.action = Some(Action::Cancel);
        }
        if self.request.goal == Goal::NewFile {
            widgets::text_field(ui, "Name", &mut self.request.name, 280.0);
            if replaces {
                ui.colored_label(theme::AMBER, "A file of this name is already here.");
            }
        } else if let Some(entries) = entries {
            let folders = entries.iter().filter(|entry| entry.is_folder).count();
            let advice = if entries.iter().any(Entry::is_sound) { "Click a sound to hear it." } else { "" };
            ui.weak(format!("{}, {}. {advice}", count(entries.len() - folders, "file"), count(folders, "folder")));
        }
    }
}

/// Plays the recording once it has been read, unless another has been clicked by then.
fn preview(session: &mut Session, path: PathBuf) {
    session.in_background(
        "Reading the sound",
        |_| (read_audio(&path), path),
        |session, (read, path)| match read {
            _ if session.browser.as_ref().is_none_or(|browser| browser.selected != Some(path)) => {}
            Ok(recording) => session.handle.preview(Some(recording.audio)),
            Err(error) => session.complain(error),
        },
    );
}

/// A typed name as one that every system allows, with its ending. None if there is none.
fn plain_name(typed: &str, ending: &str) -> Option<String> {
    let name = typed.trim().trim_end_matches(&format!(".{ending}"));
    (!name.is_empty()).then(|| format!("{}.{ending}", portable_name(name)))
}

fn notice(ui: &mut Ui, text: &str) {
    ui.centered_and_justified(|ui| ui.weak(text));
}

fn line(ui: &mut Ui, entry: &Entry, is_usable: bool, is_selected: bool) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), LINE_HEIGHT), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::ListItem, is_usable, &entry.name));
    if response.hovered() || is_selected {
        ui.painter().rect_filled(rect, theme::RADIUS, if is_selected { theme::RAISED } else { theme::CARD });
    }
    let (icon, tint) = match (entry.is_folder, entry.is_sound()) {
        (true, _) => (Icon::Folder, theme::ACCENT),
        (_, true) => (Icon::Play, if is_selected { theme::GREEN } else { theme::FAINT }),
        _ => (Icon::File, theme::FAINT),
    };
    icon.paint(ui.painter(), pos2(rect.left() + 15.0, rect.center().y), tint);
    let ink = if is_usable { theme::TEXT } else { theme::FAINT };
    fitted(ui, rect.with_min_x(rect.left() + 32.0), Align::Min, &entry.name, theme::body(), ink);
    response
}
