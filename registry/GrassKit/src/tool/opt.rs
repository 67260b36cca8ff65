//! The declaration of one `key=value` option, and the check of a value against it.

use super::abbreviation::{self, Match};

/// A `key=value` option of a [`Tool`](crate::Tool).
///
/// Start from a type ([`text`](Self::text), [`integer`](Self::integer), [`float`](Self::float)) or
/// from one of GRASS's standard options, then refine it.
///
/// ```
/// use grass_kit::Opt;
///
/// let size = Opt::integer("size", "Window size in cells").min(1).max(99).default_value(3);
/// let method = Opt::text("method", "Statistic").choices(["mean", "median"]).multiple();
/// let weights = Opt::raster_input().key("weights").description("Weight of each cell").optional();
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Opt {
    pub(super) key: String,
    pub(super) description: String,
    pub(super) kind: Kind,
    pub(super) required: bool,
    pub(super) multiple: bool,
    pub(super) default: Option<String>,
    /// What to call the value in the usage line. Several items make it a tuple.
    pub(super) items: Vec<String>,
    pub(super) choices: Vec<Choice>,
    pub(super) min: Option<f64>,
    pub(super) max: Option<f64>,
    pub(super) prompt: Option<Prompt>,
    pub(super) section: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Text,
    Integer,
    Float,
}

#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub value: String,
    pub meaning: Option<String>,
}

/// GRASS's `gisprompt`: what a value names, which picks the dialog's widget.
#[derive(Clone, Debug)]
pub(super) struct Prompt {
    pub new: bool,
    pub element: String,
    pub widget: String,
}

impl Opt {
    /// An optional option that takes any text.
    pub fn text(key: impl Into<String>, description: impl Into<String>) -> Self {
        Self {
            key: key.into(),
            description: description.into(),
            kind: Kind::Text,
            required: false,
            multiple: false,
            default: None,
            items: Vec::new(),
            choices: Vec::new(),
            min: None,
            max: None,
            prompt: None,
            section: None,
        }
    }

    /// An optional option that takes a whole number.
    pub fn integer(key: impl Into<String>, description: impl Into<String>) -> Self {
        Self { kind: Kind::Integer, ..Self::text(key, description) }
    }

    /// An optional option that takes a finite number.
    pub fn float(key: impl Into<String>, description: impl Into<String>) -> Self {
        Self { kind: Kind::Float, ..Self::text(key, description) }
    }

    /// Gives a standard option another key: lower-case letters, digits and `_`.
    pub fn key(mut self, key: impl Into<String>) -> Self {
        self.key = key.into();
        self
    }

    /// Gives a standard option another description.
    pub fn description(mut self, description: impl Into<String>) -> Self {
        self.description = description.into();
        self
    }

    /// The user must give a value.
    pub fn required(mut self) -> Self {
        self.required = true;
        self
    }

    /// The user need not give a value.
    pub fn optional(mut self) -> Self {
        self.required = false;
        self
    }

    /// The value when none is given, written as on a command line. It makes the option optional.
    pub fn default_value(mut self, value: impl ToString) -> Self {
        self.default = Some(value.to_string());
        self.optional()
    }

    /// Takes several values, separated by commas or by repeating the key.
    pub fn multiple(mut self) -> Self {
        self.multiple = true;
        self
    }

    /// Names the value in the usage line, as in `input=name`.
    pub fn placeholder(self, name: impl Into<String>) -> Self {
        self.tuple([name])
    }

    /// Takes one value for each of `items`, as in `coordinates=east,north`.
    pub fn tuple(mut self, items: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.items = items.into_iter().map(Into::into).collect();
        self
    }

    /// Allows only these values. Users may abbreviate text; the tool sees the whole word.
    pub fn choices(mut self, values: impl IntoIterator<Item = impl ToString>) -> Self {
        let choice = |value: String| Choice { value, meaning: None };
        self.choices.extend(values.into_iter().map(|value| choice(value.to_string())));
        self
    }

    /// Adds one allowed value, with its meaning for the help and the dialog.
    pub fn choice(mut self, value: impl ToString, meaning: impl Into<String>) -> Self {
        self.choices.push(Choice { value: value.to_string(), meaning: Some(meaning.into()) });
        self
    }

    /// The smallest number allowed.
    pub fn min(mut self, min: impl Into<f64>) -> Self {
        self.min = Some(min.into());
        self
    }

    /// The largest number allowed.
    pub fn max(mut self, max: impl Into<f64>) -> Self {
        self.max = Some(max.into());
        self
    }

    /// The tab of the dialog that shows this option.
    pub fn section(mut self, name: impl Into<String>) -> Self {
        self.section = Some(name.into());
        self
    }

    /// Says that the value names something that exists, for kinds with no standard option here.
    /// `element` and `prompt` are the last two parts of GRASS's `gisprompt`, such as `windows` and
    /// `region`.
    pub fn reads(mut self, element: impl Into<String>, prompt: impl Into<String>) -> Self {
        self.prompt = Some(Prompt { new: false, element: element.into(), widget: prompt.into() });
        self
    }

    /// Like [`reads`](Self::reads), for something that the tool makes. Without `--overwrite`, a
    /// name that exists is refused.
    pub fn writes(mut self, element: impl Into<String>, prompt: impl Into<String>) -> Self {
        self.prompt = Some(Prompt { new: true, element: element.into(), widget: prompt.into() });
        self
    }

    pub(super) fn is_list(&self) -> bool {
        self.multiple || self.items.len() > 1
    }

    pub(super) fn is_output(&self) -> bool {
        self.prompt.as_ref().is_some_and(|prompt| prompt.new)
    }

    pub(super) fn is_path(&self) -> bool {
        self.prompt
            .as_ref()
            .is_some_and(|prompt| matches!(&*prompt.element, "file" | "dir" | "bin"))
    }

    /// The limits in GRASS's notation: `0-1`, `1-` or `-100`.
    pub(super) fn range(&self) -> Option<String> {
        let side = |limit: Option<f64>| limit.map(|number| number.to_string()).unwrap_or_default();
        self.min.or(self.max).map(|_| format!("{}-{}", side(self.min), side(self.max)))
    }

    pub(super) fn allowed(&self) -> Vec<&str> {
        self.choices.iter().map(|choice| choice.value.as_str()).collect()
    }

    /// The value as the tool should see it, or what is wrong with it.
    pub(super) fn accept(&self, value: &str) -> Result<String, String> {
        let accepted = match self.kind {
            Kind::Text if self.choices.is_empty() => Ok(value),
            Kind::Text => self.accept_word(value),
            Kind::Integer | Kind::Float => self.accept_number(value.trim()).map(|()| value.trim()),
        };
        accepted
            .map(str::to_owned)
            .map_err(|why| format!("Value <{value}> for parameter <{}> {why}", self.key))
    }

    fn accept_word(&self, value: &str) -> Result<&str, String> {
        let allowed = self.allowed();
        match abbreviation::resolve(value, &allowed) {
            Match::One(index) => Ok(allowed[index]),
            Match::Several(words) => Err(format!("is ambiguous: it fits {}", words.join(", "))),
            Match::None => {
                let hint = abbreviation::suggestion(value, &allowed);
                Err(format!("is not one of {}{hint}", allowed.join(", ")))
            }
        }
    }

    fn accept_number(&self, value: &str) -> Result<(), String> {
        let number = match self.kind {
            Kind::Integer => value.parse::<i64>().map_err(|_| "is not a whole number")? as f64,
            _ => value.parse().ok().filter(|n: &f64| n.is_finite()).ok_or("is not a number")?,
        };
        let allowed = self.allowed();
        if !allowed.is_empty() && !allowed.iter().any(|choice| choice.parse() == Ok(number)) {
            return Err(format!("is not one of {}", allowed.join(", ")));
        }
        match (self.min, self.max) {
            (Some(min), _) if number < min => Err(format!("is out of range: the least is {min}")),
            (_, Some(max)) if number > max => Err(format!("is out of range: the most is {max}")),
            _ => Ok(()),
        }
    }
}
