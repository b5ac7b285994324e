//! The Corpus drawer: the sources, how each is cut, and the files that gave trouble.

use bowerbird_engine::analysis::{Cutting, Segment};
use bowerbird_engine::control::params::{Kind, Spec};
use bowerbird_engine::corpus::{Corpus, Source};
use egui::{Align, Layout, Role, ScrollArea, Sense, Ui, UiBuilder, WidgetInfo, pos2, vec2};

use super::{Panel, form, troubles};
use crate::browser::Request;
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Button, Icon, Knob, fitted};
use crate::words::{count, file_name, title};

/// In the order of [`Segment::ALL`].
const CUTS: [&str; 8] = [
    "Whatever suits each recording and the mode.",
    "Each file is one sound.",
    "Grains of equal length.",
    "A new sound after every silence.",
    "A new sound at every attack.",
    "A new sound at every change of pitch.",
    "A sound for each beat.",
    "At the markers in each file, or in a label file beside it.",
];

const SENSITIVITY: Spec =
    widgets::spec("Sensitivity", Kind::AMOUNT, 0.5, "Higher finds softer onsets and shorter notes.");
const GRAIN: Spec = widgets::spec("Grain", form::skewed(0.01, 4.0, "s"), 0.2, "The length of a grain.");
const SILENCE: Spec = widgets::spec("Silence", form::linear(-90.0, -10.0, "dB"), -50.0, "Anything quieter is silence.");

/// Asks for a folder or a file, and adds it to the corpus.
pub fn add_sounds(session: &mut Session) {
    session.browse(Request::sounds("Add sounds"), |session, path| {
        session.edit("Added sounds", |patch| {
            let sources = &mut patch.corpus.sources;
            // A preset's factory sounds give way to the musician's first.
            if sources.iter().all(Source::is_factory) {
                sources.clear();
            }
            if sources.iter().all(|source| source.path != path) {
                sources.push(Source::new(path, Segment::Auto));
            }
        });
    });
}

#[derive(Default)]
pub struct Sources {
    selected: usize,
    /// The cutting as the knobs have it. The recordings are cut again only when the knob is let go.
    draft: Option<Cutting>,
}

impl Panel for Sources {
    fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        let listed = &session.patch.corpus.sources;
        let sources = if listed.is_empty() { vec![Source::factory()] } else { listed.clone() };
        let mut edited = sources.clone();
        self.selected = self.selected.min(sources.len() - 1);
        widgets::panes(ui, [1.25, 1.0], |[left, right]| {
            self.cutting(right, &mut edited[self.selected]);
            troubles::show(right, session);
            widgets::tall_card(left, "", |ui| {
                actions(ui, session, &mut edited);
                self.list(ui, session.corpus().as_deref(), &mut edited);
            });
        });
        if edited != sources {
            session.edit("Sources", |patch| patch.corpus.sources = edited);
        }
    }
}

impl Sources {
    fn list(&mut self, ui: &mut Ui, corpus: Option<&Corpus>, sources: &mut Vec<Source>) {
        const HEIGHT: f32 = 38.0;
        let (mut removed, is_fixed) = (None, sources.len() == 1 && sources[0] == Source::factory());
        ui.spacing_mut().item_spacing.y = 2.0;
        ScrollArea::vertical().auto_shrink(false).show_rows(ui, HEIGHT, sources.len(), |ui, range| {
            for (index, source) in range.clone().zip(&sources[range]) {
                let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT), Sense::click());
                let (name, is_selected) = (file_name(&source.path), self.selected == index);
                response.widget_info(|| WidgetInfo::selected(Role::ListItem, true, is_selected, &name));
                if is_selected || response.hovered() {
                    ui.painter().rect_filled(
                        rect,
                        theme::RADIUS,
                        if is_selected { theme::RAISED } else { theme::WINDOW },
                    );
                }
                if response.on_hover_text(source.path.display().to_string()).clicked() {
                    self.selected = index;
                }
                Icon::Folder.paint(ui.painter(), pos2(rect.left() + 17.0, rect.center().y), theme::ACCENT);
                let (upper, lower) = rect.shrink2(vec2(36.0, 3.0)).split_top_bottom_at_fraction(0.54);
                fitted(ui, upper, Align::Min, &name, theme::body(), theme::TEXT);
                fitted(ui, lower, Align::Min, &summary(corpus, source), theme::small(), theme::DIM);
                let end = UiBuilder::new()
                    .id_salt(index)
                    .max_rect(rect.shrink(6.0))
                    .layout(Layout::right_to_left(Align::Center));
                if !is_fixed
                    && widgets::icon_button(&mut ui.new_child(end), Icon::Close, &format!("Remove {name}")).clicked()
                {
                    removed = Some(index);
                }
            }
        });
        if let Some(index) = removed {
            sources.remove(index);
        }
    }

    fn cutting(&mut self, ui: &mut Ui, source: &mut Source) {
        widgets::card(ui, "", |ui| {
            let mut way = source.segment as usize;
            widgets::row(ui, &format!("Cut {}", file_name(&source.path)), |ui| {
                widgets::choice(ui, "Cut", &Segment::ALL.map(|segment| title(segment.name())), &mut way, 110.0);
            });
            source.segment = Segment::ALL[way];
            widgets::hint(ui, CUTS[way]);
            let mut cutting = self.draft.take().unwrap_or(source.cutting);
            if !matches!(source.segment, Segment::Whole | Segment::Beat | Segment::Markers) {
                ui.horizontal(|ui| cutting_knobs(ui, source.segment, &mut cutting));
            }
            if ui.input(|input| input.pointer.any_down()) && cutting != source.cutting {
                self.draft = Some(cutting);
            } else {
                source.cutting = cutting;
            }
        });
    }
}

fn cutting_knobs(ui: &mut Ui, segment: Segment, cutting: &mut Cutting) {
    ui.spacing_mut().item_spacing.x = 2.0;
    match segment {
        Segment::Silence => {}
        Segment::Grain => _ = form::dial(ui, &GRAIN, &mut cutting.grain),
        _ => _ = form::dial(ui, &SENSITIVITY, &mut cutting.sensitivity),
    }
    let (mut level, is_auto) = (cutting.silence.unwrap_or(SILENCE.default), cutting.silence.is_none());
    let knob = Knob::new(&SILENCE).inline().colour(if is_auto { theme::HOVERED } else { theme::ACCENT });
    if knob.show(ui, &mut level).changed() {
        cutting.silence = Some(level);
    }
    if widgets::toggle(ui, "Auto", "Each recording's own level and noise say what is silence.", is_auto) {
        cutting.silence = is_auto.then_some(level);
    }
}

fn summary(corpus: Option<&Corpus>, source: &Source) -> String {
    let Some(corpus) = corpus else { return String::new() };
    let own = corpus.files().iter().enumerate().filter(|(_, file)| file.path.starts_with(&source.path));
    let (files, units) = own.fold((0, 0), |(files, units), (file, _)| (files + 1, units + corpus.units_of(file).len()));
    let cut = format!("cut: {}", source.segment.name());
    if files == 0 { cut } else { format!("{} · {} · {cut}", count(files, "file"), count(units, "sound")) }
}

fn actions(ui: &mut Ui, session: &mut Session, sources: &mut Vec<Source>) {
    ui.horizontal(|ui| {
        if ui.add(Button::new("Add").icon(Icon::Plus)).clicked() {
            add_sounds(session);
        }
        if let Some(files) = session.loading() {
            if widgets::button(ui, "Stop loading").clicked() {
                session.handle.cancel();
            }
            return widgets::progress(ui, "Loading", files);
        }
        if widgets::button(ui, "Rescan").on_hover_text("Look for new and changed files.").clicked() {
            session.handle.rescan();
        }
        if !sources.iter().any(Source::is_factory) && widgets::button(ui, "Mix in factory").clicked() {
            sources.push(Source::factory());
        }
    });
}
