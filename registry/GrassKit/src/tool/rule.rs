//! Rules about which options and flags go together.

/// A rule between options, named by key, and flags, named as `-x`.
///
/// Only what the user typed counts as given; a default does not.
///
/// ```
/// use grass_kit::Rule;
///
/// let one_source = Rule::exclusive(["input", "coordinates"]);
/// let sorted_list = Rule::requires("-s", ["column"]);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Rule {
    kind: Kind,
    names: Vec<String>,
}

#[derive(Clone, Debug)]
enum Kind {
    Exclusive,
    Required,
    Collective,
    Requires(String),
    RequiresAll(String),
    Excludes(String),
}

impl Rule {
    /// At most one of `names` may be given.
    pub fn exclusive(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::new(Kind::Exclusive, names)
    }

    /// At least one of `names` must be given.
    pub fn required(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::new(Kind::Required, names)
    }

    /// Either all of `names` are given, or none.
    pub fn collective(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::new(Kind::Collective, names)
    }

    /// With `name`, at least one of `others` must be given.
    pub fn requires(name: &str, others: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::new(Kind::Requires(name.to_owned()), others)
    }

    /// With `name`, all of `others` must be given.
    pub fn requires_all(name: &str, others: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::new(Kind::RequiresAll(name.to_owned()), others)
    }

    /// With `name`, none of `others` may be given.
    pub fn excludes(name: &str, others: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::new(Kind::Excludes(name.to_owned()), others)
    }

    fn new(kind: Kind, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { kind, names: names.into_iter().map(Into::into).collect() }
    }

    pub(super) fn mentions(&self) -> impl Iterator<Item = &String> {
        let subject = match &self.kind {
            Kind::Requires(name) | Kind::RequiresAll(name) | Kind::Excludes(name) => Some(name),
            Kind::Exclusive | Kind::Required | Kind::Collective => None,
        };
        subject.into_iter().chain(&self.names)
    }

    /// How a command line breaks this rule, if it does.
    pub(crate) fn breach(&self, given: impl Fn(&str) -> bool) -> Option<String> {
        let (present, absent): (Vec<&str>, Vec<&str>) =
            self.names.iter().map(String::as_str).partition(|name| given(name));
        let list = |names: &[&str], word: &str| format!("<{}>", names.join(&format!("> {word} <")));
        Some(match &self.kind {
            Kind::Exclusive if present.len() > 1 => {
                format!("{} are mutually exclusive", list(&present, "and"))
            }
            Kind::Required if present.is_empty() => format!("{} is required", list(&absent, "or")),
            Kind::Collective if !present.is_empty() && !absent.is_empty() => {
                format!("{} must come with {}", list(&present, "and"), list(&absent, "and"))
            }
            Kind::Requires(name) if given(name) && present.is_empty() => {
                format!("<{name}> requires {}", list(&absent, "or"))
            }
            Kind::RequiresAll(name) if given(name) && !absent.is_empty() => {
                format!("<{name}> requires {}", list(&absent, "and"))
            }
            Kind::Excludes(name) if given(name) && !present.is_empty() => {
                format!("<{name}> cannot be used with {}", list(&present, "or"))
            }
            _ => return None,
        })
    }
}
