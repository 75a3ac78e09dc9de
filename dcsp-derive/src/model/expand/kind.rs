//! The impl of `EntityKind`: making an entity's variables, and reading it back.

use super::context::Context;
use super::facts;
use super::handles::handle_type;
use crate::errors::Errors;
use crate::model::ast::{Field, Role, VarOptions};
use crate::model::resolve::{Binding, Mode, Reading, Resolver};
use crate::tokens::{generated, located};
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::{Expr, ExprLit, Lit, parse_quote};

/// The body of each method.
pub struct Bodies([TokenStream; 7]);

impl Bodies {
    pub fn unreachable() -> Self {
        Self(std::array::from_fn(|_| quote!(::core::unreachable!())))
    }
}

/// Also gives the statements that enter in `__schema` what the fields read of the facts.
pub fn bodies(context: &Context<'_>, errors: &mut Errors) -> (Bodies, TokenStream) {
    let Context { model, private, handles, .. } = context;
    let data = quote!((*__this));
    let this = [Binding { name: None, is_implicit: true, is_own: true, record: None, data }];
    let mut resolver = Resolver::new(model, errors, Mode::Data, &this);
    let [mut copy, mut same, mut build, mut times, mut visit, mut fill, mut values] =
        [const { Vec::new() }; 7];
    for field in &model.fields {
        let (name, span) = (field.name, generated(field.ty));
        let spec = match &field.role {
            Role::Var(options) => spec(context, field, options, &mut resolver),
            Role::Nested => quote!(()),
            Role::Plain => {
                copy.push(quote_spanned!(span=> #name: ::core::clone::Clone::clone(&__this.#name)));
                same.push(quote!((&&#private::Probe(&__this.#name)).probe_equals(&__other.#name, __if_unknown)));
                build.push(quote!(#name: #private::PlainData::MARKER));
                continue;
            }
        };
        let (handle, text) = (handle_type(context, field), name.unraw().to_string());
        // Errors about the type then coincide at the field.
        let (private, name) = (located(private, span), located(name, span));
        let decided = quote_spanned!(span=> <#handle as #private::Decided>);
        copy.push(quote_spanned!(span=> #name: #decided::copy(&__this.#name)));
        same.push(
            quote_spanned!(span=> #decided::same(&__this.#name, &__other.#name, __if_unknown)),
        );
        let arguments = quote_spanned!(span=> __builder, &#spec, &__this.#name, __old.map(|__old| &__old.#name));
        let options = if let Role::Var(options) = &field.role { Some(options) } else { None };
        if let Some(since) = options.and_then(|options| options.since.as_ref()) {
            let since = resolver.resolve(since);
            build.push(
                quote_spanned!(span=> #name: #private::dated::<_, _, #handle>(#arguments, #since)?),
            );
        } else {
            build.push(quote_spanned!(span=> #name: #decided::build(#arguments)?));
            let time = options.and_then(|options| options.time.as_ref().or(model.time.as_ref()));
            times.extend(time.map(|time| timing(context, field, time, &mut resolver)));
        }
        let path = format!("{}.{text}", model.input.ident.unraw());
        values.push(quote_spanned!(span=> #decided::each_value(&__vars.#name, &__this.#name, #path, __visit);));
        visit.push(
            quote_spanned!(span=> #private::Visitor::field(__visitor, #text, &__vars.#name);),
        );
        fill.push(
            quote_spanned!(span=> #decided::fill(&__vars.#name, &mut __this.#name, __values)),
        );
    }
    let readings = resolver.into_reads().facts;
    let bind = facts::bind(context, &readings, quote!(__builder.facts().shared()?));
    let bodies = Bodies([
        label(context, &this, errors),
        quote!(Self { #(#copy,)* }),
        quote! {
            use #private::{probes::*};
            true #(&& #same)*
        },
        quote! {
            #bind
            let __vars: Self::Vars = #handles { #(#build,)* __kind: #private::PlainData::MARKER };
            #(#times)*
            ::core::result::Result::Ok(__vars)
        },
        quote!(#(#visit)*),
        quote!(true #(& #fill)*),
        quote!(#(#values)*),
    ]);
    (bodies, declaration(context, &readings))
}

/// A statement that gives the variables of `field` their `time`: another variable, or data.
fn timing(
    context: &Context<'_>,
    field: &Field<'_>,
    time: &Expr,
    resolver: &mut Resolver<'_>,
) -> TokenStream {
    let (span, name) = (generated(time), field.name);
    let named = if let Expr::Path(path) = time { path.path.get_ident() } else { None };
    let time = match named.and_then(|name| context.model.field(name)) {
        Some(Field { name, role: Role::Var(_), .. }) => parse_quote!(__vars.#name),
        _ => resolver.resolve(time),
    };
    let private = located(&context.private, span);
    quote_spanned!(span=> #private::Timing::new(#time)?.give(__builder, &__vars.#name)?;)
}

fn declaration(context: &Context<'_>, readings: &[Reading]) -> TokenStream {
    let notes = facts::notes(context, readings);
    let has_nested = context.model.fields.iter().any(|field| matches!(field.role, Role::Nested));
    match &context.model.facts {
        // Reading nothing of them still tells the solver of their type.
        Some(facts) => quote! {
            __schema.fields::<Self>();
            __schema.reads::<#facts, Self>(|_, _| true, ::core::option::Option::None);
            #notes
        },
        None if has_nested => quote!(__schema.fields::<Self>();),
        None => quote!(),
    }
}

pub fn impls(context: &Context<'_>, bodies: Bodies) -> TokenStream {
    let Context { model, private, this, .. } = context;
    let Bodies([label, copy, same, build, visit, fill, values]) = bodies;
    let (dcsp, handles) = (&model.dcsp, context.applied(&context.handles));
    let name = model.input.ident.unraw().to_string();
    let (key_type, key, keyed) = match model.key() {
        Some(Field { name, ty, .. }) => {
            let keyed = context.implement(quote!(#dcsp::Keyed for #this), quote!());
            (quote!(#ty), quote!(Some(&__this.#name)), keyed)
        }
        None => (quote!(()), quote!(None), quote!()),
    };
    let items = quote! {
        type Vars = #handles;
        type Key = #key_type;
        const NAME: &'static str = #name;

        fn key_of(__this: &Self) -> ::core::option::Option<&Self::Key> { ::core::option::Option::#key }
        fn label_of(__this: &Self) -> ::core::option::Option<::std::string::String> { #label }
        #[inline]
        fn copy_of(__this: &Self) -> Self { #copy }
        fn same_data(__this: &Self, __other: &Self, __if_unknown: bool) -> bool { #same }

        fn each_value(__this: &Self, __vars: &Self::Vars, __visit: #private::EachValue<'_>) { #values }
        fn build_vars(
            __this: &Self,
            __old: ::core::option::Option<&Self::Vars>,
            __builder: &mut dyn #private::EntityBuilder,
        ) -> ::core::result::Result<Self::Vars, #dcsp::Error> { #build }
        #[inline]
        fn visit_vars(__vars: &Self::Vars, __visitor: &mut impl #private::Visitor) { #visit }
        #[inline]
        fn fill_vars(
            __this: &mut Self,
            __vars: &Self::Vars,
            __values: &impl ::core::ops::Fn(#dcsp::VarId) -> ::core::option::Option<#dcsp::Value>,
        ) -> bool { #fill }
    };
    let kind = context.implement(quote!(#dcsp::EntityKind for #this), items);
    quote!(#kind #keyed)
}

/// An `Option<String>` from a reference: by `Display`, else by `Debug`, else none.
pub fn text_of(context: &Context<'_>, reference: &TokenStream) -> TokenStream {
    let private = &context.private;
    quote!({
        use #private::{probes::*};
        (&&&#private::Probe(#reference)).probe_text()
    })
}

fn label(context: &Context<'_>, this: &[Binding], errors: &mut Errors) -> TokenStream {
    let label = match (&context.model.label, context.model.key()) {
        (Some(text @ Expr::Lit(ExprLit { lit: Lit::Str(_), .. })), _) => {
            &parse_quote!(::std::format!(#text))
        }
        (Some(label), _) => label,
        (None, Some(Field { name, .. })) => return text_of(context, &quote!(&__this.#name)),
        (None, None) => return quote!(::core::option::Option::None),
    };
    let mut resolver = Resolver::new(context.model, errors, Mode::Data, this);
    let text = resolver.resolve(label);
    if !resolver.into_reads().facts.is_empty() {
        errors.at(label, "a label cannot read the facts; give the entity a field for its name");
    }
    quote_spanned!(generated(label)=> ::core::option::Option::Some(::std::string::ToString::to_string(&(#text))))
}

fn spec(
    context: &Context<'_>,
    field: &Field<'_>,
    options: &VarOptions,
    resolver: &mut Resolver<'_>,
) -> TokenStream {
    let (dcsp, leaf) = (&context.model.dcsp, field.leaf());
    let private = located(&context.private, generated(leaf));
    let [move_cost, unplaced_cost] = [&options.move_cost, &options.unplaced_cost]
        .map(|cost| cost.as_ref().map(|cost| resolver.resolve(cost)));
    let move_cost = move_cost.map_or_else(|| quote!(None), |cost| quote!(Some(#cost)));
    let unplaced_cost = unplaced_cost.map_or_else(|| quote!(0), |cost| quote!(#cost));
    let costs = quote!(::core::option::Option::#move_cost, #unplaced_cost);
    if let Some(list) = &options.one_of {
        let placed = field.optional().unwrap_or(leaf);
        let mut code = quote!(#dcsp::Code<#placed>);
        if field.optional().is_some() {
            code = quote!(::core::option::Option<#code>);
        }
        let items = resolver.items(list);
        return quote_spanned!(generated(list)=> #private::Options::<#placed>::with_spec::<#code>(#items, #costs)?);
    }
    let values =
        options.values.as_ref().map_or_else(|| parse_quote!(..), |values| resolver.resolve(values));
    let mut spec =
        quote_spanned!(generated(leaf)=> #private::VarSpec::new::<#leaf>(#values, #costs)?);
    if let Some(cost) = &options.shift_cost {
        let (span, cost) = (generated(cost), resolver.resolve(cost));
        spec = quote_spanned!(span=> #spec.with_shift_cost::<#leaf>(#cost));
    }
    if options.defined_as.is_some() { quote!(#spec.defined()) } else { spec }
}
