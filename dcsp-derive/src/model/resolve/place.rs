//! Paths from a rule's subject to one of its fields, such as `a.wheels[i].size`.

use crate::model::ast::{Model, Role};
use crate::tokens::located;
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{Expr, Ident, Member};

/// An entity that an expression can refer to.
#[derive(Clone)]
pub struct Binding {
    pub name: Option<Ident>,
    /// Its fields go by their bare names, and it by `self`.
    pub is_implicit: bool,
    /// It is of the kind being derived, so its fields are known.
    pub is_own: bool,
    /// Its record, once that exists.
    pub record: Option<TokenStream>,
    pub data: TokenStream,
}

#[derive(Clone)]
pub enum Step {
    Field(Ident),
    Index(Box<Expr>),
}

/// What a path leads to. `lists` counts the indices that are still to come.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    Subject,
    Plain,
    /// The shared facts, or a part of them.
    Facts,
    Var {
        lists: usize,
        is_choice: bool,
    },
    Nested {
        lists: usize,
    },
    /// A field of another kind of entity, which only its type tells more about.
    Foreign,
}

pub struct Place {
    pub root: Binding,
    pub steps: Vec<Step>,
    pub target: Target,
}

impl Place {
    pub fn of(root: &Binding) -> Self {
        Self { root: root.clone(), steps: Vec::new(), target: Target::Subject }
    }

    pub fn facts() -> Self {
        let data = quote!((*__facts));
        let root = Binding { name: None, is_implicit: false, is_own: false, record: None, data };
        Self { root, steps: Vec::new(), target: Target::Facts }
    }

    /// The path on to a field, if that has a handle too.
    pub fn field(mut self, model: &Model<'_>, member: &Member) -> Option<Self> {
        let Member::Named(name) = member else { return None };
        self.target = match self.target {
            Target::Subject if self.root.is_own => {
                model.field(name).map_or(Target::Plain, |field| match field.role {
                    Role::Plain => Target::Plain,
                    Role::Var(_) => {
                        Target::Var { lists: field.depth(), is_choice: field.is_choice() }
                    }
                    Role::Nested => Target::Nested { lists: field.depth() },
                })
            }
            Target::Subject | Target::Nested { lists: 0 } => Target::Foreign,
            Target::Facts => Target::Facts,
            _ => return None,
        };
        self.steps.push(Step::Field(name.clone()));
        Some(self)
    }

    /// The path on to an item, if that has a handle too.
    pub fn index(mut self, index: &Expr) -> Option<Self> {
        match &mut self.target {
            _ if matches!(index, Expr::Range(_)) => return None,
            Target::Var { lists, .. } | Target::Nested { lists } => {
                *lists = lists.checked_sub(1)?
            }
            Target::Foreign | Target::Facts => {}
            Target::Subject | Target::Plain => return None,
        }
        self.steps.push(Step::Index(Box::new(index.clone())));
        Some(self)
    }

    /// The place in the struct.
    pub fn data(&self, span: Span) -> TokenStream {
        self.steps.iter().fold(located(&self.root.data, span), |base, step| match step {
            Step::Field(name) => quote!(#base.#name),
            Step::Index(index) => quote_spanned!(span=> #base[#index]),
        })
    }

    /// The place among the handles, if there are any yet.
    pub fn handles(&self, private: &TokenStream, span: Span) -> Option<TokenStream> {
        let record = self.root.record.as_ref()?;
        Some(self.steps.iter().fold(quote_spanned!(span=> (*#record.entity)), |base, step| {
            match step {
                Step::Field(name) => quote!(#base.#name),
                Step::Index(index) => {
                    quote_spanned!(span=> (*#private::Select::at(&#base, #index)))
                }
            }
        }))
    }

    /// A statement that shows `__visitor` what the first `known` steps lead to, if that exists.
    pub fn visit(&self, private: &TokenStream, known: usize) -> TokenStream {
        let record = &self.root.record;
        let steps = self.steps[..known].iter().map(|step| match step {
            Step::Field(name) => quote!(.map(|__at| &__at.#name)),
            Step::Index(index) => {
                let index = without_overflow(index, private);
                quote!(.and_then(|__at| #private::Select::select(__at, #index)))
            }
        });
        quote! {
            if let ::core::option::Option::Some(__at) =
                ::core::option::Option::Some(&*#record.entity) #(#steps)*
            {
                #private::Handles::visit(__at, __visitor);
            }
        }
    }
}

fn without_overflow(index: &Expr, private: &TokenStream) -> TokenStream {
    let binary = match index {
        Expr::Paren(inner) => return without_overflow(&inner.expr, private),
        Expr::Binary(binary) => binary,
        _ => return quote!(#index),
    };
    let [left, right] = [&binary.left, &binary.right].map(|side| without_overflow(side, private));
    match binary.op {
        syn::BinOp::Add(_) => quote!(#private::wrapping_add(#left, #right)),
        syn::BinOp::Sub(_) => quote!(#private::wrapping_sub(#left, #right)),
        syn::BinOp::Mul(_) => quote!(#private::wrapping_mul(#left, #right)),
        operator => quote!((#left) #operator (#right)),
    }
}
