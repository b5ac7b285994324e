//! The list of rules and controllers, and the menus that add to it.

use bowerbird_engine::control::params::{self, bank};
use bowerbird_engine::control::{Automation, Controller, ControllerKind, Curve, Destination, Signal};
use bowerbird_engine::instrument::Patch;
use bowerbird_engine::select::{DescriptorName, DistanceMap, Rule, RuleKind, Shape};
use egui::{Align, Color32, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::{Chosen, Draft, controller, rule};
use crate::panels::destination;
use crate::session::Session;
use crate::theme;
use crate::widgets::{self, Icon, item};
use crate::words::{number, title};

/// Gives what is chosen now.
pub fn show(ui: &mut Ui, draft: &mut Draft, mut chosen: Option<Chosen>, session: &Session) -> Option<Chosen> {
    super::scrolled(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        if let Some(rule) = heading(ui, "Rules", "Add a rule", draft.rules.len() < Patch::MOST_RULES, rule_items) {
            let index = draft.rules.len();
            draft.rules.push(rule);
            rule::make_title_unique(&mut draft.rules, index);
            chosen = Some(Chosen::Rule(index));
        }
        for (index, rule) in draft.rules.iter().enumerate() {
            let lamp = rule::colour(rule).gamma_multiply(if rule.weight > 0.0 { 1.0 } else { 0.25 });
            line(ui, [&title(&rule.title()), &number(rule.weight, 2)], lamp, Chosen::Rule(index), &mut chosen);
        }
        ui.add_space(theme::GAP);
        let has_room = draft.control.controllers.len() < Automation::MOST_CONTROLLERS;
        if let Some(new) =
            heading(ui, "Controllers", "Add a controller", has_room, |ui| controller_items(ui, &draft.rules))
        {
            draft.control.controllers.push(new);
            chosen = Some(Chosen::Controller(draft.control.controllers.len() - 1));
        }
        for (index, one) in draft.control.controllers.iter().enumerate() {
            let lamp = theme::GREEN.gamma_multiply(0.25 + 0.75 * session.handle.meters().input(index).unwrap_or(0.0));
            let words = [&*destination::name(&one.to), &controller::source_name(one)];
            line(ui, words, lamp, Chosen::Controller(index), &mut chosen);
        }
    });
    let exists = |chosen: &Chosen| match *chosen {
        Chosen::Rule(index) => index < draft.rules.len(),
        Chosen::Controller(index) => index < draft.control.controllers.len(),
    };
    chosen.into_iter().chain([Chosen::Rule(0), Chosen::Controller(0)]).find(exists)
}

fn heading<T>(
    ui: &mut Ui,
    name: &str,
    add: &str,
    has_room: bool,
    items: impl FnOnce(&mut Ui) -> Option<T>,
) -> Option<T> {
    widgets::row(ui, "", |ui| {
        let opener = ui.add_enabled(has_room, widgets::Button::of_icon(Icon::Plus, add));
        widgets::fitted(ui, ui.available_rect_before_wrap(), Align::Min, name, theme::strong(12.0), theme::TEXT);
        widgets::menu(&opener, items).flatten()
    })
}

fn line(ui: &mut Ui, [name, detail]: [&str; 2], lamp: Color32, own: Chosen, chosen: &mut Option<Chosen>) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), theme::ROW - 2.0), Sense::click());
    let is_chosen = *chosen == Some(own);
    response.widget_info(|| WidgetInfo::selected(Role::RadioButton, true, is_chosen, name));
    if is_chosen || response.hovered() {
        ui.painter().rect_filled(rect, theme::RADIUS, theme::RAISED);
    }
    ui.painter().circle_filled(pos2(rect.left() + 9.0, rect.center().y), 3.2, lamp);
    let words = rect.with_min_x(rect.left() + 19.0).with_max_x(rect.right() - 6.0);
    let room = words.right() - widgets::text_width(ui, detail, &theme::small()) - 6.0;
    widgets::fitted(ui, words.with_max_x(room), Align::Min, name, theme::body(), theme::TEXT);
    widgets::fitted(ui, words, Align::Max, detail, theme::small(), theme::FAINT);
    if response.clicked() {
        *chosen = Some(own);
    }
}

/// Some that are ready to use, then each kind.
fn rule_items(ui: &mut Ui) -> Option<Rule> {
    let pitch = |map| Rule { target: Some(60.0), map, ..Rule::distance(DescriptorName::new("pitch"), 1.0) };
    let notches = DistanceMap { period: 12.0, ..DistanceMap::new(Shape::NotchPlus, 0.5) };
    let rested = DistanceMap::new(Shape::TabooPlus, 8.0);
    let ready = [
        ("Held chord", pitch(DistanceMap { held: true, ..notches.clone() })),
        ("Scale", pitch(DistanceMap { centres: vec![0.0, 2.0, 4.0, 5.0, 7.0, 9.0, 11.0], ..notches })),
        (
            "Not heard lately",
            Rule { map: rested, ..Rule::distance(DescriptorName::new(DescriptorName::LAST_PLAYED), 1.0) },
        ),
    ];
    let mut clicked = None;
    for kind in RuleKind::ALL {
        if item(ui, &title(kind.name()), false).on_hover_text(rule::help(kind)).clicked() {
            let needs_descriptor = matches!(kind, RuleKind::Distance | RuleKind::Continuity);
            let descriptor = needs_descriptor.then(|| DescriptorName::new("pitch"));
            clicked = Some(Rule { descriptor, ..Rule::new(kind, 1.0) });
        }
    }
    ui.separator();
    for (name, rule) in ready {
        if item(ui, name, false).clicked() {
            clicked = Some(Rule { name: name.to_lowercase(), ..rule });
        }
    }
    clicked
}

/// A new one moves the last rule's weight, or else the target.
fn controller_items(ui: &mut Ui, rules: &[Rule]) -> Option<Controller> {
    let to = rules.last().map_or(Destination::Param(params::TARGET_X), |rule| Destination::Weight(rule.title()));
    let of_kind = |kind| Controller::new(kind, to.clone());
    let mut clicked = None;
    for kind in ControllerKind::ALL {
        if item(ui, &title(kind.name()), false).on_hover_text(controller::help(kind)).clicked() {
            let length = matches!(kind, ControllerKind::OneShot | ControllerKind::Scheduled).then_some(4.0);
            clicked = Some(Controller { length, ..of_kind(kind) });
        }
    }
    ui.separator();
    let ready = [
        ("Stopper", Controller::new(ControllerKind::Detector, Destination::Stop)),
        ("Inverter", Controller { curve: Curve::inverter(), ..of_kind(ControllerKind::Capture) }),
        ("Macro", Controller { source: Some(Signal::Param(bank::MACRO_1)), ..of_kind(ControllerKind::Route) }),
    ];
    for (name, controller) in ready {
        if item(ui, name, false).clicked() {
            clicked = Some(controller);
        }
    }
    clicked
}
