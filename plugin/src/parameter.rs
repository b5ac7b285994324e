//! One row of the engine's table as a host's parameter, with the table's own range, skew and text.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use bowerbird_engine::control::Param;
use bowerbird_engine::control::params::{Kind, MODE};
use nice_plug::prelude::{BoolParam, FloatParam, FloatRange, IntParam, IntRange, Param as _, ParamPtr};

/// The framework puts a unit straight after the number, and wants it to live for ever.
static UNITS: LazyLock<Vec<String>> =
    LazyLock::new(|| Param::all().map(|param| format!(" {}", param.spec().unit()).trim_end().to_owned()).collect());

/// Its normalised value is the table's `Spec::normalise`. The engine does any smoothing, on its own clock.
pub(crate) enum Parameter {
    Number(FloatParam),
    Stepped(IntParam),
    Switch(BoolParam),
}

impl Parameter {
    /// `moved` is set whenever its value has changed.
    pub fn new(param: Param, moved: &Arc<AtomicBool>) -> Self {
        let (spec, name, unit) = (param.spec(), name(param), UNITS[param.index()].as_str());
        let (min, max) = spec.range();
        match spec.kind {
            Kind::Number { skew, .. } => Self::Number(
                FloatParam::new(name, spec.default, FloatRange::Skewed { min, max, factor: skew.recip() })
                    .with_unit(unit)
                    .with_callback(setter(moved))
                    .with_value_to_string(Arc::new(|value| spec.text(value)))
                    .with_string_to_value(Arc::new(|text| spec.parse(text).ok())),
            ),
            Kind::Whole { .. } | Kind::Choice(_) => Self::Stepped(
                IntParam::new(name, spec.default as i32, IntRange::Linear { min: min as i32, max: max as i32 })
                    .with_unit(unit)
                    .with_callback(setter(moved))
                    .with_value_to_string(Arc::new(|value| spec.text(value as f32)))
                    .with_string_to_value(Arc::new(|text| spec.parse(text).ok().map(|value| value as i32))),
            ),
            Kind::Switch => Self::Switch(
                BoolParam::new(name, spec.default > 0.5)
                    .with_callback(setter(moved))
                    .with_value_to_string(Arc::new(|on| spec.text(on.into())))
                    .with_string_to_value(Arc::new(|text| spec.parse(text).ok().map(|value| value > 0.5))),
            ),
        }
    }

    /// What is heard: with the host's modulation. Any thread.
    pub fn value(&self) -> f32 {
        match self {
            Self::Number(number) => number.value(),
            Self::Stepped(stepped) => stepped.value() as f32,
            Self::Switch(switch) => switch.value().into(),
        }
    }

    /// What is saved, and where the knob stands: without modulation. Any thread.
    pub fn setting(&self) -> f32 {
        match self {
            Self::Number(number) => number.unmodulated_plain_value(),
            Self::Stepped(stepped) => stepped.unmodulated_plain_value() as f32,
            Self::Switch(switch) => switch.unmodulated_plain_value().into(),
        }
    }

    /// Valid for as long as the parameter stays where it is.
    pub fn as_ptr(&self) -> ParamPtr {
        match self {
            Self::Number(number) => number.as_ptr(),
            Self::Stepped(stepped) => stepped.as_ptr(),
            Self::Switch(switch) => switch.as_ptr(),
        }
    }
}

fn setter<T>(flag: &Arc<AtomicBool>) -> Arc<dyn Fn(T) + Send + Sync> {
    let flag = flag.clone();
    Arc::new(move |_| flag.store(true, Ordering::Release))
}

/// Many hosts show no groups, so a name that two groups use takes its group's in front.
fn name(param: Param) -> String {
    let spec = param.spec();
    // A later parameter never renames an earlier one.
    let mut others = Param::all().filter(|&other| other != param && other.since() <= param.since());
    let is_shared = others.any(|other| other.spec().name.eq_ignore_ascii_case(spec.name));
    if is_shared && spec.group != MODE.spec().group {
        format!("{} {}", spec.group, spec.name.to_lowercase())
    } else {
        spec.name.to_owned()
    }
}
