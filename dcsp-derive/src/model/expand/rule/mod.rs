//! One rule: its entry in the schema and, if it is a boolean, the type that checks it.

mod check;
mod description;
mod keys;
mod quantifiers;
mod whole;

use super::context::Context;
use super::facts;
use crate::errors::Errors;
use crate::model::ast::{Cost, Kind, Reach, Rule};
use crate::model::resolve::{Binding, Mode, Reads, Resolver};
use crate::tokens::{generated, located};
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::{Expr, Ident};

pub struct Expanded {
    /// A statement that enters the rule in `__schema`.
    pub declaration: TokenStream,
    /// Its variant in the enum of constraints.
    pub variant: Option<(Ident, TokenStream)>,
    pub items: TokenStream,
}

struct Expander<'a> {
    context: &'a Context<'a>,
    rule: &'a Rule,
    number: usize,
    bindings: Vec<Binding>,
    /// The kinds of the first and the last subject.
    kinds: [TokenStream; 2],
    /// Those that the `for` clause binds.
    names: Vec<&'a Ident>,
    bare_field_help: String,
    /// What any of its expressions reads.
    reads: Reads,
}

pub fn expand(context: &Context<'_>, number: usize, rule: &Rule, errors: &mut Errors) -> Expanded {
    let mut expander = Expander::new(context, number, rule);
    expander.reads = expander.all_reads();
    let (closures, variant, items) = if rule.is_boolean {
        let (check, arguments, items) = match rule.reach() {
            Reach::Group => expander.group_check(errors),
            _ => expander.check(errors),
        };
        let variant = format_ident!("Rule{number}");
        let constraint = quote!(Self::Constraint::#variant(<#check>::new(#arguments)));
        (expander.each(&constraint, errors), Some((variant, check)), items)
    } else if rule.lists_members() {
        (expander.whole(errors), None, quote!())
    } else {
        let body = expander.resolver(errors, Mode::Handles).resolve(&rule.body);
        (expander.each(&expander.constraint(&body), errors), None, quote!())
    };
    let declaration = expander.declaration(&closures, errors);
    let readings = facts::notes(context, &expander.reads.facts);
    let lookups =
        (expander.reads.lookups || rule.reads_domains).then(|| quote!(__schema.has_lookups();));
    let parts = expander.reads.task_parts.iter().map(|(part, text)| quote!((#part, #text)));
    let task = (parts.len() > 0).then(|| quote!(__schema.has_task(&[#(#parts),*]);));
    Expanded { declaration: quote!(#declaration #readings #lookups #task), variant, items }
}

impl<'a> Expander<'a> {
    fn new(context: &'a Context<'a>, number: usize, rule: &'a Rule) -> Self {
        let bind = |(position, record)| {
            let subject = rule.subjects.get::<usize>(position);
            let is_own = subject.is_none_or(|subject| subject.kind.is_none());
            Binding {
                name: subject.map(|subject| subject.name.clone()),
                is_implicit: is_own && (subject.is_none() || rule.reach() == Reach::Group),
                is_own,
                data: quote!(#record.data),
                record: Some(record),
            }
        };
        let records = [quote!(__a), quote!(__b)].into_iter().take(rule.subjects.len().max(1));
        let kinds = [rule.subjects.first(), rule.subjects.last()].map(|subject| {
            subject
                .and_then(|subject| subject.kind.as_ref())
                .map_or_else(|| quote!(Self), |kind| quote!(#kind))
        });
        let first =
            rule.subjects.first().map(|subject| subject.name.to_string()).unwrap_or_default();
        Self {
            context,
            rule,
            number,
            bindings: records.enumerate().map(bind).collect(),
            kinds,
            names: rule.bound_names().collect(),
            bare_field_help: format!(
                "this rule names its subjects; say whose this is, as in `{first}.{{field}}`"
            ),
            reads: Reads::default(),
        }
    }

    /// Faults are reported where each expression is written.
    fn all_reads(&self) -> Reads {
        let (Self { rule, .. }, errors) = (self, &mut Errors::default());
        let mode = if rule.is_boolean { Mode::Data } else { Mode::Handles };
        let mut resolver = self.resolver(errors, mode);
        let lists = rule.quantifiers.iter().map(|quantifier| &quantifier.list);
        let costs = rule.cost.iter().flat_map(|cost| [&cost.weight, &cost.level]);
        for expr in lists.chain(costs).chain(&rule.guard).chain([&rule.body]) {
            resolver.resolve(expr);
        }
        let mut reads = resolver.into_reads();
        let keys = (0..self.bindings.len()).filter_map(|side| self.keys_and_reads(side, errors));
        reads.facts.extend(keys.flat_map(|(_, reads)| reads.facts));
        reads
    }

    /// A statement that names the facts among `__all_facts`, if the rule reads them.
    fn bind_facts(&self) -> TokenStream {
        facts::bind(self.context, &self.reads.facts, quote!(__all_facts.of()))
    }

    /// `built`, with what its lookups need around it.
    fn with_lookups(&self, built: TokenStream) -> TokenStream {
        let private = &self.context.private;
        if self.reads.lookups {
            quote!(#private::Built::with_lookups(|__lookups| #built))
        } else {
            built
        }
    }

    fn resolver<'r>(&'r self, errors: &'r mut Errors, mode: Mode) -> Resolver<'r> {
        Resolver::new(self.context.model, errors, mode, &self.bindings)
            .in_rule(&self.names, &self.bare_field_help)
    }

    /// The resolved body after `=` as the model's type of constraint, an objective or a value.
    fn constraint(&self, body: &Expr) -> TokenStream {
        let span = generated(&self.rule.body);
        let private = located(&self.context.private, span);
        match self.rule.cost.as_ref().map(|cost| &cost.kind) {
            Some(Kind::Minimized) => quote_spanned!(span=> #private::Objective::minimize(#body)),
            Some(Kind::Maximized) => quote_spanned!(span=> #private::Objective::maximize(#body)),
            _ if self.rule.is_definition => quote!(#body),
            _ => quote_spanned!(span=> #private::IntoConstraint::into_constraint(#body)),
        }
    }

    /// The constraint with its penalty.
    fn built(&self, constraint: &TokenStream, resolver: &mut Resolver<'_>) -> TokenStream {
        let (private, dcsp) = (&self.context.private, &self.context.model.dcsp);
        let Some(Cost { kind, weight, level }) = &self.rule.cost else {
            let (name, span) = (&self.rule.name, generated(&self.rule.body));
            return if self.rule.is_definition {
                quote_spanned!(span=> #private::Built::definition(__a.entity.#name, #constraint))
            } else if self.rule.is_boolean && self.rule.reach() != Reach::Group {
                quote!(#private::Built::condition(#constraint))
            } else {
                quote!(#private::Built::hard(#constraint))
            };
        };
        let (weight, level) = (resolver.resolve(weight), resolver.resolve(level));
        let (make, charge) = match kind {
            Kind::Once => (quote!(soft), quote!(once)),
            Kind::PerUnit(_) => (quote!(soft), quote!(per_unit)),
            Kind::Minimized | Kind::Maximized => (quote!(objective), quote!(per_unit)),
        };
        quote!(#private::Built::#make(#dcsp::Penalty::#charge(#weight).at_level(#level), #constraint))
    }

    /// The closure that emits `constraint` for each choice of items.
    fn each(&self, constraint: &TokenStream, errors: &mut Errors) -> TokenStream {
        let built = self.built(constraint, &mut self.resolver(errors, Mode::Data));
        let (built, facts) = (self.with_lookups(built), self.bind_facts());
        let indices = self.indices();
        let emit = self.for_each(quote!(__emit(&[#(#indices),*], #built);), errors);
        let records = self.bindings.iter().map(|binding| &binding.record);
        quote!(|#(#records,)* __all_facts, __emit| { #facts #emit })
    }

    fn declaration(&self, closures: &TokenStream, errors: &mut Errors) -> TokenStream {
        let Self { rule, kinds: [a, b], .. } = self;
        let name = rule.name.unraw().to_string();
        match rule.reach() {
            Reach::One => quote!(__schema.one::<#a>(#name, #closures);),
            Reach::Group => {
                let keys = self.listing(0, self.keys(0, errors));
                let declare = if rule.lists_members() { quote!(whole) } else { quote!(group) };
                quote!(__schema.#declare::<#a>(#name, #keys, #closures);)
            }
            Reach::Pairs => {
                // A soft rule is charged for each order, so its two stay apart.
                let merges = rule.is_boolean && rule.cost.is_none();
                let keys = self.listing(0, self.keys(0, errors));
                quote!(__schema.pairs::<#a>(#name, #merges, #keys, #closures);)
            }
            Reach::Across => {
                let [first, second] = [0, 1].map(|side| self.keys(side, errors));
                let alike = self.keys_are_alike(&first, &second);
                let (first, second) = (self.listing(0, first), self.listing(1, second));
                quote!(#alike __schema.across::<#a, #b>(#name, (#first, #second), #closures);)
            }
        }
    }
}
