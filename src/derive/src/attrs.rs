//! Parsing `#[rollback(...)]`.

use syn::meta::ParseNestedMeta;
use syn::parse::Parse;
use syn::{Attribute, Error, ExprPath, Ident, LitStr, Path, Result, Token, Type};

/// How a field is undone, if not by its type's own log.
pub(crate) enum Mode {
    Snapshot,
    Manual,
    /// A log of the user's own.
    Log(Box<Type>),
    Poison,
    Shared,
    Skip,
    /// On a struct, it is tracked. On one of its fields, so is that field's type.
    Tracked,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    Type,
    Field,
}

#[derive(Default)]
pub(crate) struct Attrs {
    pub(crate) mode: Option<Mode>,
    pub(crate) check: Option<ExprPath>,
    pub(crate) krate: Option<Path>,
    /// The word `fields`, if it was given, and the name that followed it.
    pub(crate) fields: Option<Path>,
    pub(crate) view: Option<Ident>,
}

fn ours(attrs: &[Attribute]) -> impl Iterator<Item = &Attribute> {
    attrs.iter().filter(|attr| attr.path().is_ident("rollback"))
}

/// Fails with `why` if there is any `#[rollback]` among `attrs`.
pub(crate) fn forbid(attrs: &[Attribute], why: &str) -> Result<()> {
    (ours(attrs).next()).map_or(Ok(()), |attr| Err(Error::new_spanned(attr, why)))
}

impl Attrs {
    pub(crate) fn parse(attrs: &[Attribute], place: Place) -> Result<Self> {
        let mut parsed = Self::default();
        for attr in ours(attrs) {
            attr.parse_nested_meta(|meta| parsed.add(&meta, place))?;
        }
        Ok(parsed)
    }

    fn add(&mut self, meta: &ParseNestedMeta<'_>, place: Place) -> Result<()> {
        let name = meta.path.get_ident().map(ToString::to_string);
        match (name.as_deref().unwrap_or_default(), place) {
            ("snapshot", _) => self.set_mode(meta, Mode::Snapshot),
            ("tracked", _) => self.set_mode(meta, Mode::Tracked),
            ("manual", Place::Field) => self.set_mode(meta, Mode::Manual),
            ("log", Place::Field) => {
                let log = value(meta, "log = TypeOfTheLog")?;
                self.set_mode(meta, Mode::Log(log))
            }
            ("poison", Place::Field) => self.set_mode(meta, Mode::Poison),
            ("shared", Place::Field) => self.set_mode(meta, Mode::Shared),
            ("skip", Place::Field) => self.set_mode(meta, Mode::Skip),
            ("check", _) => set(&mut self.check, meta, "check = path::to::function"),
            ("crate", Place::Type) => set(&mut self.krate, meta, "crate = path::to::unwound"),
            ("fields", Place::Type) => self.set_fields(meta),
            (name @ ("manual" | "log" | "poison" | "shared" | "skip"), Place::Type) => {
                Err(meta.error(format!("`{name}` goes on a field, not on the type")))
            }
            (name @ ("crate" | "fields"), Place::Field) => {
                Err(meta.error(format!("`{name}` goes on the type, not on a field")))
            }
            (_, Place::Type) => Err(meta.error(
                "expected `tracked`, `snapshot`, `check = function`, `fields`, `fields = Name` or `crate = path`",
            )),
            (_, Place::Field) => {
                Err(meta.error("expected `snapshot`, `manual`, `log = Type`, `poison`, `shared`, `skip`, `tracked` or `check = function`"))
            }
        }?;
        if matches!(self.mode, Some(Mode::Skip)) && self.check.is_some() {
            return Err(meta.error(
                "writes to a `skip` field are not seen, so its check would never run; remove one",
            ));
        }
        Ok(())
    }

    fn set_fields(&mut self, meta: &ParseNestedMeta<'_>) -> Result<()> {
        if self.fields.replace(meta.path.clone()).is_some() {
            return Err(meta.error(TWICE));
        }
        if !is_alone(meta) {
            self.view = Some(value(meta, "fields = NameOfTheView")?);
        }
        Ok(())
    }

    fn set_mode(&mut self, meta: &ParseNestedMeta<'_>, mode: Mode) -> Result<()> {
        if !is_alone(meta) {
            return Err(meta.error("this takes no value; write the word alone"));
        }
        match self.mode.replace(mode) {
            Some(_) => Err(meta.error(
                "keep only one of `snapshot`, `manual`, `log`, `poison`, `shared`, `skip` and `tracked`",
            )),
            None => Ok(()),
        }
    }
}

const TWICE: &str = "this is given twice; keep only one";

/// Whether the word has no value after it.
fn is_alone(meta: &ParseNestedMeta<'_>) -> bool {
    meta.input.is_empty() || meta.input.peek(Token![,])
}

fn set<T: Parse>(slot: &mut Option<T>, meta: &ParseNestedMeta<'_>, usage: &str) -> Result<()> {
    if slot.is_some() {
        return Err(meta.error(TWICE));
    }
    *slot = Some(value(meta, usage)?);
    Ok(())
}

fn value<T: Parse>(meta: &ParseNestedMeta<'_>, usage: &str) -> Result<T> {
    let value = (meta.value()).map_err(|_| meta.error(format!("write `{usage}`")))?;
    if value.peek(LitStr) {
        return Err(value.error(format!("write `{usage}`, without quotes")));
    }
    (value.parse()).map_err(|error| Error::new(error.span(), format!("write `{usage}`")))
}
