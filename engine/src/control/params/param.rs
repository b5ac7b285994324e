//! One parameter: its range, its text, and its place on a knob.

use super::{COUNT, GROUPS};

/// What values a parameter takes. All are held as `f32`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// The knob's position, raised to `skew`, is the way from `min` to `max`.
    Number {
        min: f32,
        max: f32,
        skew: f32,
        unit: &'static str,
    },
    Whole {
        min: i32,
        max: i32,
        unit: &'static str,
    },
    /// The value is the index of the choice.
    Choice(&'static [&'static str]),
    Switch,
}

impl Kind {
    pub const AMOUNT: Self = Self::number(0.0, 1.0, "");

    pub(super) const fn number(min: f32, max: f32, unit: &'static str) -> Self {
        Self::Number { min, max, skew: 1.0, unit }
    }

    /// A number whose low end gets most of the knob.
    pub(super) const fn skewed(min: f32, max: f32, unit: &'static str) -> Self {
        Self::Number { min, max, skew: 3.0, unit }
    }

    pub(super) const fn whole(min: i32, max: i32, unit: &'static str) -> Self {
        Self::Whole { min, max, unit }
    }
}

/// A parameter's row in the table.
#[derive(Debug)]
pub struct Spec {
    pub id: &'static str,
    pub name: &'static str,
    pub group: &'static str,
    pub kind: Kind,
    pub default: f32,
    pub help: &'static str,
}

impl Spec {
    pub fn range(&self) -> (f32, f32) {
        match self.kind {
            Kind::Number { min, max, .. } => (min, max),
            Kind::Whole { min, max, .. } => (min as f32, max as f32),
            Kind::Choice(choices) => (0.0, choices.len() as f32 - 1.0),
            Kind::Switch => (0.0, 1.0),
        }
    }

    pub fn unit(&self) -> &'static str {
        match self.kind {
            Kind::Number { unit, .. } | Kind::Whole { unit, .. } => unit,
            Kind::Choice(_) | Kind::Switch => "",
        }
    }

    /// The nearest value that the parameter can take.
    pub fn clamp(&self, value: f32) -> f32 {
        let (min, max) = self.range();
        match self.kind {
            _ if value.is_nan() => self.default,
            Kind::Number { .. } => value.clamp(min, max),
            _ => value.round().clamp(min, max),
        }
    }

    fn skew(&self) -> f32 {
        if let Kind::Number { skew, .. } = self.kind { skew } else { 1.0 }
    }

    /// The knob's position, from 0 to 1.
    pub fn normalise(&self, value: f32) -> f32 {
        let (min, max) = self.range();
        ((self.clamp(value) - min) / (max - min)).powf(self.skew().recip())
    }

    pub fn value_at(&self, position: f32) -> f32 {
        let (min, max) = self.range();
        self.clamp(min + position.clamp(0.0, 1.0).powf(self.skew()) * (max - min))
    }

    /// The value as a musician reads it, without its unit.
    pub fn text(&self, value: f32) -> String {
        let value = self.clamp(value);
        match self.kind {
            Kind::Number { .. } => {
                let decimals = [100.0, 10.0, 0.1].iter().filter(|&&size| value.abs() < size).count();
                // Rounded first, so that 9.999 reads as 10.0 does.
                let scale = 10f32.powi(decimals as i32);
                let rounded = (value * scale).round() / scale + 0.0;
                let decimals = [100.0, 10.0, 0.1].iter().filter(|&&size| rounded.abs() < size).count();
                format!("{rounded:.*}", if rounded == 0.0 { 2 } else { decimals })
            }
            Kind::Whole { .. } => format!("{}", value as i32),
            Kind::Choice(choices) => choices[value as usize].to_owned(),
            Kind::Switch => ["off", "on"][value as usize].to_owned(),
        }
    }

    /// What the parameter takes, in words.
    pub fn expected(&self) -> String {
        let (min, max) = self.range();
        match self.kind {
            Kind::Number { unit, .. } => format!("a number from {min} to {max} {unit}").trim_end().to_owned(),
            Kind::Whole { unit, .. } => format!("a whole number from {min} to {max} {unit}").trim_end().to_owned(),
            Kind::Choice(choices) => format!("one of {}", choices.join(", ")),
            Kind::Switch => "on or off".to_owned(),
        }
    }

    /// Reads a typed value, in any letter case, with or without its unit, with a decimal point or comma.
    pub fn parse(&self, text: &str) -> Result<f32, String> {
        let lower = text.trim().to_lowercase();
        let number =
            || lower.trim_end_matches(&self.unit().to_lowercase()).trim().replace(',', ".").parse::<f32>().ok();
        let place = |names: &[&str]| names.iter().position(|name| name.eq_ignore_ascii_case(&lower));
        let value = match self.kind {
            Kind::Number { .. } => number(),
            Kind::Whole { .. } => number().filter(|value| value.fract() == 0.0),
            Kind::Choice(choices) => place(choices).map(|index| index as f32),
            Kind::Switch => {
                place(&["off", "on", "false", "true", "no", "yes", "0", "1"]).map(|index| (index % 2) as f32)
            }
        };
        let (min, max) = self.range();
        let value = value.filter(|value| (min..=max).contains(value));
        value.ok_or_else(|| format!("`{}` cannot be `{}`: expected {}", self.id, text.trim(), self.expected()))
    }
}

/// Names a parameter. Its number may change between releases; its id does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Param(pub(super) usize);

static TABLE: [&Spec; COUNT] = {
    let mut table = [&GROUPS[0][0]; COUNT];
    let (mut group, mut base) = (0, 0);
    while group < GROUPS.len() {
        let mut row = 0;
        while row < GROUPS[group].len() {
            table[base + row] = &GROUPS[group][row];
            row += 1;
        }
        (group, base) = (group + 1, base + row);
    }
    assert!(base == COUNT, "GROUPS and COUNT disagree");
    table
};

impl Param {
    pub const COUNT: usize = COUNT;

    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        (0..COUNT).map(Self)
    }

    /// Those of each release after those of the one before, since some hosts store automation by a parameter's place.
    #[doc(hidden)]
    pub fn in_host_order() -> Vec<Self> {
        let mut all: Vec<Self> = Self::all().collect();
        all.sort_by_key(|param| param.since());
        all
    }

    /// The first format of patch that had it.
    #[doc(hidden)]
    pub fn since(self) -> u32 {
        1 + u32::from(super::ADDED_IN_FORMAT_2.iter().any(|added| added.contains(&self.0)))
    }

    /// The parameter with this id, in any letter case; else a message with the valid ids.
    pub fn find(id: &str) -> Result<Self, String> {
        Self::all().find(|param| param.spec().id.eq_ignore_ascii_case(id.trim())).ok_or_else(|| {
            let ids: Vec<_> = TABLE.iter().map(|spec| spec.id).collect();
            format!("unknown parameter `{id}`, expected one of {}", ids.join(", "))
        })
    }

    pub const fn index(self) -> usize {
        self.0
    }

    pub fn spec(self) -> &'static Spec {
        TABLE[self.0]
    }
}

#[cfg(test)]
mod tests {
    use super::super::{GAIN, MODE, keys};
    use super::*;

    #[test]
    fn every_id_finds_its_own_row_and_defaults_are_in_range() {
        for param in Param::all() {
            assert_eq!(Param::find(param.spec().id), Ok(param));
            assert_eq!(param.spec().clamp(param.spec().default), param.spec().default, "{}", param.spec().id);
        }
        assert_eq!(keys::RELEASE.spec().id, "release");
    }

    #[test]
    fn shown_text_reads_back_as_the_same_text() {
        for (spec, step) in Param::all().flat_map(|param| (0..=200).map(move |step| (param.spec(), step))) {
            let text = spec.text(spec.value_at(step as f32 / 200.0));
            assert_eq!(spec.parse(&format!("{text} {}", spec.unit())).map(|value| spec.text(value)), Ok(text));
        }
    }

    #[test]
    fn typed_values_are_forgiving_and_mistakes_list_the_choices() {
        assert_eq!(GAIN.spec().parse(" -6,5 DB"), Ok(-6.5));
        assert_eq!(MODE.spec().parse("Jam"), Ok(2.0));
        assert!(GAIN.spec().parse("nan").is_err());
        let message = MODE.spec().parse("drums").unwrap_err();
        assert_eq!(message, "`mode` cannot be `drums`: expected one of keys, map, jam, score, swarm, mosaic");
    }
}
