//! A model as its attributes describe it.

use crate::tokens::calls_macro;
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{DeriveInput, Expr, GenericArgument, Ident, Pat, Path, PathArguments, Type, Visibility};

pub struct Model<'a> {
    pub input: &'a DeriveInput,
    /// The path of the `dcsp` crate.
    pub dcsp: Path,
    pub holds: Vec<Type>,
    pub constraints: Vec<Type>,
    pub label: Option<Expr>,
    pub facts: Option<Type>,
    /// What it costs to leave the whole entity out.
    pub unplaced_cost: Option<Expr>,
    /// When its variables happen, unless they say so themselves.
    pub time: Option<Expr>,
    pub fields: Vec<Field<'a>>,
    pub rules: Vec<Rule>,
}

impl Model<'_> {
    pub fn field(&self, name: &Ident) -> Option<&Field<'_>> {
        self.fields.iter().find(|field| field.name == name)
    }

    pub fn key(&self) -> Option<&Field<'_>> {
        self.fields.iter().find(|field| field.key.is_some())
    }
}

pub struct Field<'a> {
    pub name: &'a Ident,
    pub vis: &'a Visibility,
    pub ty: &'a Type,
    pub key: Option<&'a syn::Attribute>,
    pub role: Role,
}

pub enum Role {
    Plain,
    Var(Box<VarOptions>),
    Nested,
}

#[derive(Default)]
pub struct VarOptions {
    pub values: Option<Expr>,
    pub one_of: Option<Expr>,
    pub defined_as: Option<Expr>,
    pub move_cost: Option<Expr>,
    pub shift_cost: Option<Expr>,
    pub unplaced_cost: Option<Expr>,
    pub time: Option<Expr>,
    /// The time of a list's first item.
    pub since: Option<Expr>,
    /// They could not be read to the end, so what they lack is no further error.
    pub is_cut_short: bool,
}

impl<'a> Field<'a> {
    /// Its type, and then that of the items of each array or `Vec`.
    pub fn layers(&self) -> impl Iterator<Item = &'a Type> + use<'a> {
        std::iter::successors(Some(bare(self.ty)), |ty| match ty {
            Type::Array(array) => Some(bare(&array.elem)),
            _ => argument_of("Vec", ty),
        })
    }

    /// How many lists deep its variables or nested models lie.
    pub fn depth(&self) -> usize {
        self.layers().count() - 1
    }

    /// The type of one of its variables or nested models.
    pub fn leaf(&self) -> &'a Type {
        self.layers().last().unwrap_or(self.ty)
    }

    /// The `T` of a leaf that is written `Option<T>`.
    pub fn optional(&self) -> Option<&'a Type> {
        argument_of("Option", self.leaf())
    }

    pub fn definition(&self) -> Option<&Expr> {
        if let Role::Var(options) = &self.role { options.defined_as.as_ref() } else { None }
    }

    /// Whether it is one variable that the solver decides freely.
    pub fn is_one_decision(&self) -> bool {
        matches!(self.role, Role::Var(_)) && self.depth() == 0 && self.definition().is_none()
    }

    pub fn is_choice(&self) -> bool {
        matches!(&self.role, Role::Var(options) if options.one_of.is_some())
    }
}

/// The `T` of `wrapper<T>`.
pub fn argument_of<'a>(wrapper: &str, ty: &'a Type) -> Option<&'a Type> {
    let Type::Path(path) = ty else { return None };
    let last = path.path.segments.last().filter(|last| last.ident == wrapper)?;
    let PathArguments::AngleBracketed(arguments) = &last.arguments else { return None };
    let GenericArgument::Type(argument) = arguments.args.first()? else { return None };
    Some(bare(argument))
}

/// Without the invisible group that a `macro_rules!` puts around a type.
fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        _ => ty,
    }
}

/// `name(subjects) by keys for quantifiers if guard: body, options`.
pub struct Rule {
    pub name: Ident,
    /// None for a rule on each entity that names its fields directly.
    pub subjects: Vec<Subject>,
    pub by: Option<By>,
    pub quantifiers: Vec<Quantifier>,
    pub guard: Option<Expr>,
    pub is_boolean: bool,
    pub body: Expr,
    /// `None` for a hard rule.
    pub cost: Option<Cost>,
    /// The body is the value of the field that has the rule's name.
    pub is_definition: bool,
    /// It has a group for each value in the domains of its key.
    pub reads_domains: bool,
}

/// `pattern in list`.
pub struct Quantifier {
    pub pattern: Pat,
    /// Those that the pattern binds.
    pub names: Vec<Ident>,
    pub list: Expr,
}

/// What a soft rule or an objective is charged.
pub struct Cost {
    pub kind: Kind,
    pub weight: Expr,
    pub level: Expr,
}

pub enum Kind {
    Once,
    /// With the word that says so.
    PerUnit(Ident),
    Minimized,
    Maximized,
}

pub struct Subject {
    pub name: Ident,
    /// `None` for the model's own.
    pub kind: Option<Type>,
}

pub struct By {
    pub tokens: TokenStream,
    /// One that all subjects share, or one for each of two.
    pub keys: Vec<Key>,
    /// What follows `in`: the values of a variable key that have a group.
    pub resources: Option<Expr>,
}

pub struct Key {
    /// The expression lists several keys.
    pub each: bool,
    pub expr: Expr,
}

/// Whom a rule is about.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    One,
    /// Any two of the model's own kind, neither of them the first.
    Pairs,
    /// Two with a kind or a key each.
    Across,
    Group,
}

impl Rule {
    /// A rule without clauses.
    pub fn new(
        name: Ident,
        subjects: Vec<Subject>,
        is_boolean: bool,
        body: Expr,
        cost: Option<Cost>,
    ) -> Self {
        let quantifiers = Vec::new();
        Self {
            name,
            subjects,
            by: None,
            quantifiers,
            guard: None,
            is_boolean,
            body,
            cost,
            is_definition: false,
            reads_domains: false,
        }
    }

    /// Whether it has an `all![..]`. Anywhere else, a macro of that name is the user's own.
    pub fn lists_members(&self) -> bool {
        self.reach() == Reach::Group && calls_macro(self.body.to_token_stream(), "all")
    }

    pub fn is_objective(&self) -> bool {
        matches!(self.cost, Some(Cost { kind: Kind::Minimized | Kind::Maximized, .. }))
    }

    /// The names that its `for` clause binds.
    pub fn bound_names(&self) -> impl Iterator<Item = &Ident> {
        self.quantifiers.iter().flat_map(|quantifier| &quantifier.names)
    }

    pub fn reach(&self) -> Reach {
        let has_sides = self.by.as_ref().is_some_and(|by| by.keys.len() == 2);
        match &self.subjects[..] {
            [only] if only.name == "all" => Reach::Group,
            [] | [_] => Reach::One,
            [a, b] if a.kind.is_none() && b.kind.is_none() && !has_sides => Reach::Pairs,
            _ => Reach::Across,
        }
    }
}
