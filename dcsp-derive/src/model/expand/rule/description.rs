//! Takes a condition apart at Rust's operators, for the runtime to describe it as a term.
//!
//! A macro knows no types, so each leaf is probed for its own, and the runtime gives up on what is
//! no integer or truth. The leaves get their types from a copy of the whole that never runs.

use super::Expander;
use crate::errors::Errors;
use crate::model::resolve::{Mode, Resolver, matches};
use crate::tokens::{generated, has_word, is_spelt, located};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{BinOp, Block, Expr, ExprCall, ExprIf, ExprMethodCall, Ident, Stmt, UnOp, parse_quote};

const INTEGERS: [&str; 12] =
    ["i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize"];

/// The methods of integers that are known, each with its operator and its number of arguments.
const METHODS: [(&str, &str, usize); 7] = [
    ("abs", "Abs", 0),
    ("abs_diff", "AbsDiff", 1),
    ("min", "Min", 1),
    ("max", "Max", 1),
    ("pow", "Pow", 1),
    ("saturating_add", "SaturatingAdd", 1),
    ("saturating_sub", "SaturatingSub", 1),
];

impl Expander<'_> {
    /// The body of `Rule::describe`, if there is anything to take apart.
    pub(super) fn description(&self) -> Option<TokenStream> {
        let Self { rule, names, context, .. } = self;
        // Its parts go into closures, which these words would not survive.
        let mut patterns = rule.quantifiers.iter().map(|each| each.pattern.to_token_stream());
        if has_word(rule.body.to_token_stream(), &["return"])
            || patterns.any(|pattern| has_word(pattern, &["ref", "mut"]))
        {
            return None;
        }
        let bind = quote!(let (#(#names,)* _,) = __names(); #(let _ = &#names;)*);
        let mut parts = Parts { expander: self, bind, types: Vec::new() };
        let Node { shape, part, is_leaf } = parts.node(&rule.body);
        let (private, recall, Parts { bind, types, .. }) = (&context.private, self.recall(), parts);
        let is_field = self.ask(|resolver| resolver.is_one_field(&rule.body));
        (is_field || !is_leaf).then(|| {
            quote! {
                use #private::{probes::*};
                // It ends with a unit, since an empty tuple would trip a lint.
                let __names = || { #recall (#(#names,)* (),) };
                #(let #types = #private::TypeOf::UNKNOWN;)*
                // What is never reached is not borrow-checked, so it may move out of references.
                #[allow(unreachable_code, reason = "it is only there for its types")]
                let _ = |__values: &#private::Row| { return; #bind let _: bool = #shape; };
                #part
            }
        })
    }

    /// Its faults are reported where the condition is checked.
    fn ask<T>(&self, question: impl FnOnce(&mut Resolver<'_>) -> T) -> T {
        question(&mut self.resolver(&mut Errors::default(), Mode::Values))
    }
}

struct Parts<'a> {
    expander: &'a Expander<'a>,
    /// Statements that name the items of `for`.
    bind: TokenStream,
    /// A `TypeOf` for each leaf.
    types: Vec<Ident>,
}

struct Node {
    /// The expression, with each leaf passed through its `TypeOf`.
    shape: TokenStream,
    /// An expression that has `__describer` make it a `Part`.
    part: TokenStream,
    is_leaf: bool,
}

impl Parts<'_> {
    fn node(&mut self, expr: &Expr) -> Node {
        let is_constant = self.expander.ask(|resolver| resolver.is_constant(expr));
        let opened = if is_constant { None } else { self.open(expr) };
        opened.unwrap_or_else(|| {
            let (typed, resolved) = (self.new_type(), self.expander.ask(|r| r.resolve(expr)));
            let part = self.leaf(expr, &quote!(#typed.of(&(#resolved))));
            let typed = located(&typed, generated(expr));
            let shape = quote_spanned!(generated(expr)=> (*#typed.of(&(#resolved))));
            Node { shape, part, is_leaf: true }
        })
    }

    fn open(&mut self, expr: &Expr) -> Option<Node> {
        match expr {
            Expr::Paren(inner) => Some(self.node(&inner.expr)),
            Expr::Group(inner) => Some(self.node(&inner.expr)),
            Expr::Unary(unary) => {
                let (op, operand) = (unary.op, &*unary.expr);
                let name = match op {
                    UnOp::Not(_) => quote!(Not),
                    UnOp::Neg(_) => quote!(Neg),
                    _ => return None,
                };
                Some(self.apply(&name, &[operand], |shapes| quote!(#op #(#shapes)*)).0)
            }
            Expr::Binary(binary) => self.binary(expr, [&binary.left, &binary.right], binary.op),
            Expr::Cast(syn::ExprCast { expr: operand, ty, .. }) => {
                Some(self.conversion(expr, operand, |shape| quote!(#shape as #ty)))
            }
            Expr::Call(call) if is_from_of_integer(call) => {
                let function = &call.func;
                Some(self.conversion(expr, &call.args[0], |shape| quote!(#function(#shape))))
            }
            Expr::MethodCall(call) if call.turbofish.is_none() => self.method(expr, call),
            Expr::If(choice) => self.choice(choice),
            _ => None,
        }
    }

    fn binary(&mut self, whole: &Expr, [left, right]: [&Expr; 2], op: BinOp) -> Option<Node> {
        let name = match op {
            BinOp::And(_) | BinOp::Or(_) => {
                let method = if matches!(op, BinOp::And(_)) { quote!(and) } else { quote!(or) };
                let Node { shape: left, part: first, .. } = self.node(left);
                let Node { shape: right, part: second, .. } = self.node(right);
                let part = quote!(__describer.#method(#first, &|__describer| #second));
                return Some(Node { shape: quote!((#left #op #right)), part, is_leaf: false });
            }
            BinOp::Add(_) => quote!(Add),
            BinOp::Sub(_) => quote!(Sub),
            BinOp::Mul(_) => quote!(Mul),
            BinOp::Div(_) => quote!(Div),
            BinOp::Rem(_) => quote!(Rem),
            BinOp::BitAnd(_) => quote!(BitAnd),
            BinOp::BitOr(_) => quote!(BitOr),
            BinOp::BitXor(_) => quote!(BitXor),
            _ => self.comparison(op).map(|how| quote!(Compare(#how)))?,
        };
        let (mut node, is_on_leaves) = self.apply(&name, &[left, right], |shapes| {
            let (left, right) = (&shapes[0], &shapes[1]);
            quote!(#left #op #right)
        });
        if is_on_leaves && self.comparison(op).is_some() {
            let resolved = self.expander.ask(|resolver| resolver.resolve(whole));
            node.or_else(&self.leaf(whole, &quote!(&(#resolved))));
        }
        Some(node)
    }

    fn method(&mut self, whole: &Expr, call: &ExprMethodCall) -> Option<Node> {
        let (method, receiver) = (&call.method, &*call.receiver);
        if method == "into" && call.args.is_empty() {
            return Some(self.conversion(whole, receiver, |shape| quote!(#shape.#method())));
        } else if method == "contains" {
            return Some(self.node(&as_comparisons(call)?));
        }
        let fits = |known: &&(&str, _, usize)| method == known.0 && call.args.len() == known.2;
        let name = format_ident!("{}", METHODS.iter().find(fits)?.1);
        if call.args.iter().any(|argument| matches!(argument, Expr::Closure(_))) {
            return None;
        }
        let operands: Vec<_> = [receiver].into_iter().chain(&call.args).collect();
        let shape = |shapes: &[TokenStream]| {
            let (receiver, arguments) = (&shapes[0], &shapes[1..]);
            quote!(#receiver.#method(#(#arguments),*))
        };
        Some(self.apply(&quote!(#name), &operands, shape).0)
    }

    fn conversion(
        &mut self,
        whole: &Expr,
        operand: &Expr,
        shape: impl FnOnce(&TokenStream) -> TokenStream,
    ) -> Node {
        let typed = self.new_type();
        let name = quote!(Convert((&&#typed).probe_type()));
        let (mut node, is_on_leaf) = self.apply(&name, &[operand], |shapes| {
            let shape = shape(&shapes[0]);
            quote!(*#typed.of(&(#shape)))
        });
        if is_on_leaf {
            let resolved = self.expander.ask(|resolver| resolver.resolve(whole));
            node.or_else(&self.leaf(whole, &quote!(#typed.of(&(#resolved)))));
        }
        node
    }

    fn choice(&mut self, choice: &ExprIf) -> Option<Node> {
        let otherwise = match &*choice.else_branch.as_ref()?.1 {
            Expr::Block(last) => only_expression(&last.block)?,
            chained => chained,
        };
        let then = only_expression(&choice.then_branch)?;
        if has_word(choice.cond.to_token_stream(), &["let"]) {
            return None;
        }
        let nodes = [&*choice.cond, then, otherwise].map(|each| self.node(each));
        let [test, then, otherwise] = nodes.each_ref().map(|node| &node.shape);
        let shape = quote!((if #test { #then } else { #otherwise }));
        let [test, then, otherwise] = nodes.each_ref().map(|node| &node.part);
        let part =
            quote!(__describer.choose(#test, &|__describer| #then, &|__describer| #otherwise));
        Some(Node { shape, part, is_leaf: false })
    }

    /// Also tells whether all operands are leaves.
    fn apply(
        &mut self,
        operator: &TokenStream,
        operands: &[&Expr],
        shape: impl FnOnce(&[TokenStream]) -> TokenStream,
    ) -> (Node, bool) {
        let nodes: Vec<_> = operands.iter().map(|operand| self.node(operand)).collect();
        let is_on_leaves = nodes.iter().all(|node| node.is_leaf);
        let (shapes, parts): (Vec<_>, Vec<_>) =
            nodes.into_iter().map(|node| (node.shape, node.part)).unzip();
        let (private, shape) = (&self.expander.context.private, shape(&shapes));
        let part = quote!(__describer.apply(#private::Operator::#operator, &[#(#parts),*]));
        (Node { shape: quote!((#shape)), part, is_leaf: false }, is_on_leaves)
    }

    /// The part that `expr` is as a whole. `value` is a reference to its value.
    fn leaf(&self, expr: &Expr, value: &TokenStream) -> TokenStream {
        let (private, bind) = (&self.expander.context.private, &self.bind);
        let kind = self.expander.ask(|resolver| match expr {
            Expr::Binary(binary) if resolver.is_equality(binary) => {
                let how = self.comparison(binary.op);
                quote!(Equality(#how))
            }
            _ if resolver.is_one_field(expr) => quote!(Field),
            _ if self.is_test(expr, resolver) => quote!(Test),
            _ => quote!(Other),
        });
        let visit = self.expander.ask(|resolver| match resolver.is_constant(expr) {
            true => quote!(#private::Variables::none),
            false => {
                let visits = resolver.visits(expr);
                quote!(|__visitor| { #bind #(#visits)* })
            }
        });
        quote! {
            __describer.leaf(#private::Leaf::#kind, &#visit, &|__values| {
                #bind
                let __scalar = (&&#private::Probe(#value)).probe_scalar();
                __scalar
            })
        }
    }

    /// Whether `expr` only compares or matches fields and constants.
    fn is_test(&self, expr: &Expr, resolver: &mut Resolver<'_>) -> bool {
        let mut is_simple = |part: &Expr| resolver.is_one_field(part) || resolver.is_constant(part);
        match expr {
            Expr::Binary(it) => {
                self.comparison(it.op).is_some() && is_simple(&it.left) && is_simple(&it.right)
            }
            Expr::Macro(it) if it.mac.path.is_ident("matches") => {
                let parsed = it.mac.parse_body_with(matches);
                parsed.is_ok_and(|(value, _, guard)| guard.is_none() && is_simple(&value))
            }
            _ => false,
        }
    }

    fn comparison(&self, op: BinOp) -> Option<TokenStream> {
        let name = match op {
            BinOp::Eq(_) => quote!(Equals),
            BinOp::Ne(_) => quote!(DiffersFrom),
            BinOp::Lt(_) => quote!(LessThan),
            BinOp::Le(_) => quote!(AtMost),
            BinOp::Gt(_) => quote!(GreaterThan),
            BinOp::Ge(_) => quote!(AtLeast),
            _ => return None,
        };
        let dcsp = &self.expander.context.model.dcsp;
        Some(quote!(#dcsp::builtin::Comparison::#name))
    }

    fn new_type(&mut self) -> Ident {
        let name = format_ident!("__type{}", self.types.len());
        self.types.push(name.clone());
        name
    }
}

impl Node {
    /// Where the operands are no scalars, the whole may still be a leaf that is one.
    fn or_else(&mut self, leaf: &TokenStream) {
        self.part.extend(quote!(.or_else(|| #leaf)));
    }
}

fn is_from_of_integer(call: &ExprCall) -> bool {
    call.args.len() == 1 && INTEGERS.iter().any(|ty| is_spelt(&call.func, &format!("{ty}::from")))
}

/// `(low..high).contains(&item)`, written out.
fn as_comparisons(call: &ExprMethodCall) -> Option<Expr> {
    let (Expr::Paren(receiver), Expr::Reference(item)) = (&*call.receiver, call.args.first()?)
    else {
        return None;
    };
    let Expr::Range(range) = &*receiver.expr else { return None };
    let (low, high, item) = (range.start.as_ref()?, range.end.as_ref()?, &item.expr);
    Some(match range.limits {
        syn::RangeLimits::HalfOpen(_) => parse_quote!(((#low) <= (#item)) & ((#item) < (#high))),
        syn::RangeLimits::Closed(_) => parse_quote!(((#low) <= (#item)) & ((#item) <= (#high))),
    })
}

fn only_expression(block: &Block) -> Option<&Expr> {
    if let [Stmt::Expr(only, None)] = &block.stmts[..] { Some(only) } else { None }
}
