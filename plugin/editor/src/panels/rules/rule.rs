//! The settings of one rule.

use bowerbird_engine::control::params::{Spec, bank};
use bowerbird_engine::corpus::{Column, Corpus};
use bowerbird_engine::select::{DescriptorName, Power, Rule, RuleKind};
use egui::{Color32, Ui};

use super::set::Set;
use super::{Draft, Part, Rules, distance};
use crate::panels::destination::MOST_WEIGHT;
use crate::panels::{filter, form};
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Knob, spec};
use crate::words::{difference_unit, title};

const WEIGHT: Spec =
    spec("Weight", form::skewed(0.0, MOST_WEIGHT, ""), 1.0, "How much the rule counts. At 0 it is off.");
const POSITION: Spec = spec("Target", form::linear(0.0, 1.0, ""), 0.5, "From the lowest in the corpus to the highest.");
const STEP: Spec = spec("Step", form::linear(-0.5, 0.5, ""), 0.0, "How far above the last unit the next should be.");
const MEMORY: Spec = spec("Memory", form::whole(1, Rule::MOST_MEMORY as i32), 8.0, "How many past units it looks at.");
const MOST: Spec =
    spec("At most", form::whole(0, Rule::MOST_MEMORY as i32), 1.0, "How many of them may be in the set.");
const SHARE: Spec = spec("Share", form::linear(0.0, 1.0, ""), 0.5, "How many of them should be in the set.");
const MISSING: Spec = spec("No value", form::skewed(0.0, 27.0, ""), 1.0, "The distance of a unit that has no value.");

pub fn help(kind: RuleKind) -> &'static str {
    match kind {
        RuleKind::Distance => "Prefers units near a target value.",
        RuleKind::Match => "Prefers the units of a set: a tag, a folder, a range. Make it hard to play only those.",
        RuleKind::Continuity => "Prefers units near the one before.",
        RuleKind::AllDifferent => "Avoids the last few units, or any with the same value as one of them.",
        RuleKind::Consecutivity => "Prefers the unit that comes next in the recording.",
        RuleKind::Cardinality => "Allows only so many units of a set among the last few.",
        RuleKind::Distribution => "Keeps a set of units to its share of the last few.",
        RuleKind::Join => "Prefers units that begin as the last one ended.",
    }
}

/// That of the large knob which weighs it.
pub fn colour(rule: &Rule) -> Color32 {
    if rule.is_local() { theme::ACCENT } else { theme::AMBER }
}

fn is_taken(rules: &[Rule], index: usize, title: &str) -> bool {
    rules.iter().enumerate().any(|(other, rule)| other != index && rule.title() == title)
}

/// Numbers the rule with this index if another has its title.
pub fn make_title_unique(rules: &mut [Rule], index: usize) {
    let title = rules[index].title();
    for number in 2.. {
        if !is_taken(rules, index, &rules[index].title()) {
            break;
        }
        rules[index].name = format!("{title} {number}");
    }
}

impl Rules {
    pub(super) fn rule(&mut self, ui: &mut Ui, draft: &mut Draft, index: usize, session: &mut Session) {
        let old = draft.rules[index].title();
        let is_named = !is_taken(&draft.rules[..index], index, &old);
        let rule = &draft.rules[index];
        let words = [rule.kind.name(), if rule.is_local() { "Weighed by Reactivity" } else { "Weighed by Autonomy" }];
        if super::header(ui, words, colour(rule), |ui| self.name_field(ui, &mut draft.rules, index)) {
            draft.rules.remove(index);
            return;
        }
        let Some(corpus) = session.corpus() else { return };
        let rule = &mut draft.rules[index];
        super::parts(ui, |ui, part| match (part, rule.kind) {
            (Part::Settings, _) => {
                settings(ui, rule, &corpus);
                automation(ui, rule, index, session);
            }
            (Part::Picture, RuleKind::Distance | RuleKind::Continuity) => {
                distance::show(ui, rule, form::column(&corpus, &rule.descriptor), &mut self.second_map, session);
            }
            (Part::Picture, kind) => {
                widgets::hint(ui, help(kind));
                self.set = has_set(kind).then(|| Set::of(&rule.filter, &corpus, self.set.take()));
                self.set.iter().for_each(|set| set.tell(ui));
            }
        });
        if rule.title() != old {
            make_title_unique(&mut draft.rules, index);
            if is_named {
                draft.control.rename_rule(&old, &draft.rules[index].title());
            }
        }
    }

    fn name_field(&mut self, ui: &mut Ui, rules: &mut [Rule], index: usize) {
        let mut name = self.typed.take().unwrap_or_else(|| rules[index].name.clone());
        widgets::text_field(ui, "Name", &mut name, 0.35 * ui.available_width());
        if name.is_empty() || !is_taken(rules, index, &name) {
            rules[index].name = name;
        } else if name != rules[index].name {
            self.typed = Some(name);
        }
    }
}

fn has_set(kind: RuleKind) -> bool {
    matches!(kind, RuleKind::Match | RuleKind::Cardinality | RuleKind::Distribution)
}

/// The rule's parameters in the bank.
fn automation(ui: &mut Ui, rule: &Rule, index: usize, session: &mut Session) {
    if index < bank::SIZE {
        widgets::hint(ui, "For the host to automate:");
        let target = (rule.kind == RuleKind::Distance && rule.is_local()).then_some(bank::target(index));
        form::dials(ui, |ui| {
            for param in [bank::weight(index)].into_iter().chain(target) {
                widgets::param_dial(ui, session, param);
            }
        });
    }
}

fn settings(ui: &mut Ui, rule: &mut Rule, corpus: &Corpus) {
    let by_distance = matches!(rule.kind, RuleKind::Distance | RuleKind::Continuity);
    match rule.kind {
        RuleKind::Consecutivity => {}
        kind if has_set(kind) => filter::row(ui, "Set", &mut rule.filter, corpus),
        _ => descriptor(ui, rule, corpus),
    }
    let column = form::column(corpus, &rule.descriptor);
    form::dials(ui, |ui| dials(ui, rule, column));
    if let Some(column) = column.filter(|_| rule.kind == RuleKind::Distance) {
        let mut exact = rule.target.is_some();
        if form::switch_row(ui, "Exact target", "Aims at one value, whatever the corpus.", &mut exact) {
            rule.position = rule.target.map_or(rule.position, |target| column.scale.normalise(target).clamp(0.0, 1.0));
            rule.target =
                exact.then(|| spec("", form::values_of(column), 0.0, "").clamp(column.scale.value_at(rule.position)));
        }
    }
    if !by_distance {
        form::switch_row(ui, "Hard", "Excludes every unit that breaks the rule.", &mut rule.hard);
    }
    let word = |power| if power == Power::Linear { "linear" } else { "squared" }.to_owned();
    form::choose(ui, "Cost", &[Power::Squared, Power::Linear], &mut rule.power, word);
    filter::row(ui, "Applies to", &mut rule.scope, corpus);
}

fn descriptor(ui: &mut Ui, rule: &mut Rule, corpus: &Corpus) {
    let current = rule.descriptor.as_ref().map_or("", DescriptorName::as_str).to_owned();
    // What the kind does with no descriptor of the corpus's.
    let (label, other) = match rule.kind {
        RuleKind::Distance => ("Last played", Some(DescriptorName::LAST_PLAYED)),
        RuleKind::Continuity => ("File", Some("file")),
        RuleKind::AllDifferent => ("The unit itself", None),
        _ => ("The whole sound", None),
    };
    let shown = if current.is_empty() { label.to_owned() } else { title(&current) };
    let chosen = form::menu_row(ui, "Of", &shown, |ui| {
        let special = widgets::item(ui, label, other.unwrap_or("") == current).clicked();
        widgets::descriptor_items(ui, corpus, &current).map(Some).or(special.then(|| other.map(str::to_owned)))
    });
    if let Some(name) = chosen.flatten().filter(|name| name.as_deref().unwrap_or("") != current) {
        // These were in the old descriptor's unit.
        (rule.descriptor, rule.target, rule.span) = (name.as_deref().map(DescriptorName::new), None, None);
    }
}

fn dials(ui: &mut Ui, rule: &mut Rule, column: Option<&Column>) {
    let count = |ui: &mut Ui, spec: &Spec, value: &mut usize| {
        let mut number = *value as f32;
        if form::dial(ui, spec, &mut number) {
            *value = number as usize;
        }
    };
    Knob::new(&WEIGHT).inline().colour(colour(rule)).show(ui, &mut rule.weight);
    match (rule.kind, column, &mut rule.target) {
        (RuleKind::Distance, Some(column), Some(target)) => {
            form::dial(ui, &spec("Target", form::values_of(column), column.scale.value_at(0.5), ""), target);
        }
        (RuleKind::Distance, Some(_), None) => _ = form::dial(ui, &POSITION, &mut rule.position),
        (RuleKind::Continuity, ..) => _ = form::dial(ui, &STEP, &mut rule.step),
        (RuleKind::AllDifferent | RuleKind::Cardinality | RuleKind::Distribution, ..) => {
            count(ui, &MEMORY, &mut rule.memory)
        }
        _ => {}
    }
    match (rule.kind, column) {
        (RuleKind::Cardinality, _) => count(ui, &MOST, &mut rule.most),
        (RuleKind::Distribution, _) => _ = form::dial(ui, &SHARE, &mut rule.share),
        (RuleKind::Distance | RuleKind::Continuity, Some(column)) => {
            let (whole, unit) = (column.scale.span(), difference_unit(column));
            let span = spec(
                "Span",
                form::skewed(0.001 * whole, rule.span.unwrap_or(0.0).max(4.0 * whole), unit),
                whole,
                "The difference that costs 1.",
            );
            form::open_dial(ui, span, &mut rule.span, whole);
            form::dial(ui, &MISSING, &mut rule.missing);
        }
        _ => {}
    }
}
