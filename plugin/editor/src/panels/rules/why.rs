//! Each rule's share of the last unit's cost.

use bowerbird_engine::select::RuleId;
use egui::{Align, Color32, Ui, vec2};

use crate::session::Session;
use crate::words::{title, unit_name};
use crate::{theme, widgets};

/// A bar is never full for less than this, so that a near perfect fit looks like one.
const SMALL_COST: f32 = 0.02;

pub fn show(ui: &mut Ui, session: &Session) {
    let (Some(scene), Some(sounded)) = (&session.scene, &session.latest) else {
        widgets::hint(ui, "Play something to see what each rule charged the unit. The cheapest unit wins.");
        return;
    };
    let mut bars: Vec<(String, f32, Color32)> = Vec::new();
    for (id, rule) in scene.problem.rules() {
        let Some(share) = sounded.explanation.share(id) else { continue };
        // A mode leaves unnamed the many small rules that make up one idea.
        let is_own = (0..session.patch.rules.len()).any(|index| RuleId::user(index) == id);
        let name = match (is_own || !rule.name.is_empty(), rule.is_local()) {
            (true, _) => title(&rule.title()),
            (false, true) => "Like the target".to_owned(),
            (false, false) => "Like the last".to_owned(),
        };
        match bars.iter_mut().find(|bar| bar.0 == name) {
            Some(bar) => bar.1 += share,
            None => bars.push((name, share, super::rule::colour(rule))),
        }
    }
    if sounded.explanation.repeat > 0.0 {
        bars.push(("No repeat".to_owned(), sounded.explanation.repeat, theme::RED));
    }
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), 14.0));
    let name = unit_name(scene.corpus(), sounded.pick.unit);
    widgets::fitted(ui, rect, Align::Min, &name, theme::small(), theme::TEXT);
    let total = bars.iter().map(|bar| bar.1).sum::<f32>().max(SMALL_COST);
    super::scrolled(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 4.0;
        for (name, share, colour) in bars {
            let reading = if share.is_finite() { format!("{share:.3}") } else { "excluded".to_owned() };
            widgets::bar(ui, &name, &reading, (share / total).min(1.0), colour);
        }
    });
}
