//! All that a patch moves by itself: its controllers and the lanes of its sequencer.

use serde::{Deserialize, Serialize};

use super::{Controller, ControllerKind, Curve, Destination, Signal};
use crate::select::{Rule, RuleKind};

/// A curve that loops with the song (Schwarz et al., CataRT, 4.5).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lane {
    pub to: Destination,
    /// The length of the loop.
    pub beats: f64,
    /// As a controller's.
    pub range: Option<[f32; 2]>,
    pub curve: Curve,
    #[serde(default, skip_serializing_if = "crate::is_default")]
    pub bypass: bool,
}

impl Lane {
    /// A lane is a ramp that starts again as it ends.
    pub(super) fn ramp(&self) -> Controller {
        let Self { to, beats, range, curve, bypass } = self.clone();
        let (length, repeat) = (Some(beats), Some(beats));
        Controller { length, repeat, range, curve, bypass, ..Controller::new(ControllerKind::Ramp, to) }
    }
}

/// Where two move the same thing, a controller wins over a lane, and a later one over an earlier one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Automation {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub controllers: Vec<Controller>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub lanes: Vec<Lane>,
}

/// A mistake in an [`Automation`], and where in the patch's text to look for it.
#[derive(Debug)]
pub(crate) struct Fault {
    pub list: &'static str,
    pub index: usize,
    pub field: &'static str,
    pub message: String,
}

impl Automation {
    pub const MOST_CONTROLLERS: usize = 128;
    pub const MOST_LANES: usize = 16;

    /// The MIDI control that moves this, if one does.
    pub fn learned(&self, to: &Destination) -> Option<Signal> {
        self.controllers.iter().find(|controller| is_learned(controller, to))?.signal()
    }

    /// Has a MIDI control move this, in place of any that did.
    pub fn learn(&mut self, source: Signal, to: Destination) {
        if let Some(route) = self.controllers.iter_mut().find(|controller| is_learned(controller, &to)) {
            route.source = Some(source);
        } else if self.controllers.len() < Self::MOST_CONTROLLERS {
            // First, so that a macro has moved by the time its own routes read it.
            let route = Controller { source: Some(source), ..Controller::new(ControllerKind::Route, to) };
            self.controllers.insert(0, route);
        }
    }

    pub fn unlearn(&mut self, to: &Destination) {
        self.controllers.retain(|controller| !is_learned(controller, to));
    }

    /// Follows a rule to its new title.
    pub fn rename_rule(&mut self, old: &str, new: &str) {
        let controllers = self.controllers.iter_mut().map(|controller| &mut controller.to);
        for to in controllers.chain(self.lanes.iter_mut().map(|lane| &mut lane.to)) {
            if let Destination::Weight(title) | Destination::Target(title) = to
                && title == old
            {
                new.clone_into(title);
            }
        }
    }

    /// Drops whatever moves a weight or a target that these rules do not have.
    pub fn keep_to(&mut self, rules: &[Rule]) {
        self.controllers.retain(|controller| missing(&controller.to, rules).is_none());
        self.lanes.retain(|lane| missing(&lane.to, rules).is_none());
    }

    pub(crate) fn check(&self, rules: &[Rule]) -> Result<(), Fault> {
        let ramps: Vec<_> = self.lanes.iter().map(Lane::ramp).collect();
        let lists = [("controllers", &self.controllers, Self::MOST_CONTROLLERS), ("lanes", &ramps, Self::MOST_LANES)];
        for (list, controllers, most) in lists {
            for (index, controller) in controllers.iter().enumerate() {
                let fault = match controller.fault() {
                    _ if index >= most => Some(("to", format!("a patch can have at most {most} {list}"))),
                    Some(("length", _)) if list == "lanes" => Some(("beats", "`beats` must be more than 0".into())),
                    fault => fault.or_else(|| missing(&controller.to, rules).map(|message| ("to", message))),
                };
                if let Some((field, message)) = fault {
                    return Err(Fault { list, index, field, message });
                }
            }
        }
        Ok(())
    }
}

fn is_learned(controller: &Controller, to: &Destination) -> bool {
    let from_midi = matches!(controller.signal(), Some(Signal::Control(_) | Signal::Bend | Signal::Pressure));
    from_midi && controller.to == *to
}

/// Why the rules have no such destination, if they have none.
fn missing(to: &Destination, rules: &[Rule]) -> Option<String> {
    let title = to.rule()?;
    match rules.iter().find(|rule| rule.title() == title) {
        Some(rule) if matches!(to, Destination::Target(_)) && rule.kind != RuleKind::Distance => {
            Some(format!("`{title}` is a {} rule, which has no target: expected `{title}.weight`", rule.kind.name()))
        }
        Some(_) => None,
        None if rules.is_empty() => Some(format!("unknown rule `{title}`: the patch has no [[rules]]")),
        None => {
            let titles: Vec<_> = rules.iter().map(Rule::title).collect();
            Some(format!("unknown rule `{title}`, expected one of {}", titles.join(", ")))
        }
    }
}
