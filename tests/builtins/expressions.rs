//! Typed expressions pass the kit, and mean what the same arithmetic means in Rust.

use crate::support::{Draw, Item, compares, conform, on_var};
use dcsp::builtin::*;
use dcsp::conformance::{Case, Point};
use dcsp::expression::{IntoNumber, if_else};
use dcsp::{Builtin, Domain, Error, Expr, Solver};
use itertools::Itertools;

/// Why an expression has no value. An unplaced variable outweighs a fault.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Lack {
    Unplaced,
    Fault,
}

type Worth = Result<i128, Lack>;

#[derive(Clone)]
enum Tree {
    Leaf(Item),
    Lookup(Item, Vec<(i64, i64)>),
    Unary(char, Box<Self>),
    Binary(char, Box<[Self; 2]>),
    /// A rule as 0 or 1.
    Rule(Box<Rule>),
    IfElse(Box<(Rule, [Self; 2])>),
    List(char, Vec<Self>),
    Pick(Box<Self>, Vec<Self>),
}

#[derive(Clone)]
struct Rule(Tree, Comparison, Tree);

impl Rule {
    fn random(draw: &mut Draw<'_, '_>, depth: usize) -> Self {
        Self(Tree::random(draw, depth), draw.comparison(), Tree::random(draw, depth / 2))
    }

    fn build(&self) -> Builtin {
        self.0.build().compare(self.1, self.2.build())
    }

    fn holds(&self, at: &Point<'_>) -> bool {
        match both(self.0.at(at), self.2.at(at)) {
            Ok((left, right)) => compares(Some(left), self.1, Some(right)),
            Err(lack) => lack == Lack::Unplaced,
        }
    }
}

fn both(a: Worth, b: Worth) -> Result<(i128, i128), Lack> {
    match (a, b) {
        (Err(a), Err(b)) => Err(a.min(b)),
        _ => Ok((a?, b?)),
    }
}

/// A variable, or a constant that keeps all arithmetic far from 128 bits.
fn small(draw: &mut Draw<'_, '_>) -> Item {
    if draw.var_count() < 4 { draw.item() } else { Item::Constant(draw.value()) }
}

impl Tree {
    fn random(draw: &mut Draw<'_, '_>, depth: usize) -> Self {
        let inner = |draw: &mut Draw<'_, '_>| {
            let depth = draw.below(depth);
            Self::random(draw, depth)
        };
        match if depth == 0 { 0 } else { 1 + draw.below(9) } {
            0 => Self::Leaf(small(draw)),
            1 => Self::Lookup(draw.var(), (-1..3).map(|key| (key, draw.value())).collect()),
            2 => Self::Unary(draw.pick(&['-', '|', '^']), Box::new(inner(draw))),
            3 => Self::Rule(Box::new(Rule::random(draw, depth - 1))),
            4 => Self::IfElse(Box::new((Rule::random(draw, 0), [inner(draw), inner(draw)]))),
            5 => Self::List(draw.pick(&['+', '#', 'n', '<', '>']), draw.several(3, inner)),
            6 => Self::Pick(Box::new(Self::Leaf(small(draw))), draw.several(3, inner)),
            _ => {
                let op = draw.pick(&['+', '-', '*', '/', '%', '<', '>']);
                Self::Binary(op, Box::new([inner(draw), inner(draw)]))
            }
        }
    }

    fn build(&self) -> Expr {
        match self {
            Self::Leaf(item) => item.operand().into_number(),
            Self::Lookup(var, pairs) => on_var!(*var, |var| var.lookup(pairs.clone())),
            Self::Unary('-', inner) => -inner.build(),
            Self::Unary('|', inner) => inner.build().abs(),
            Self::Unary(_, inner) => inner.build().pow(2),
            Self::Binary(op, sides) => {
                let [a, b] = sides.each_ref().map(Self::build);
                match op {
                    '+' => a + b,
                    '-' => a - b,
                    '*' => a * b,
                    '/' => a / b,
                    '%' => a % b,
                    '<' => a.min(b),
                    _ => a.max(b),
                }
            }
            Self::Rule(rule) => rule.build().into_number(),
            Self::IfElse(parts) => {
                if_else(parts.0.build(), parts.1[0].build(), parts.1[1].build()).into_number()
            }
            Self::List(op, members) => {
                let members = members.iter().map(Self::build);
                match op {
                    '+' => sum(members).into_number(),
                    '#' => count(members, 0..2).into_number(),
                    'n' => n_values(members).into_number(),
                    '<' => minimum(members).into_number(),
                    _ => maximum(members).into_number(),
                }
            }
            Self::Pick(index, list) => {
                index.build().pick(list.iter().map(Self::build)).into_number()
            }
        }
    }

    fn at(&self, at: &Point<'_>) -> Worth {
        match self {
            Self::Leaf(item) => item.at(at).ok_or(Lack::Unplaced),
            Self::Lookup(var, pairs) => {
                let key = var.at(at).ok_or(Lack::Unplaced)?;
                Ok(pairs.iter().find(|pair| key == pair.0.into()).map_or(0, |pair| pair.1.into()))
            }
            Self::Unary('-', inner) => inner.at(at).map(|a| -a),
            Self::Unary('|', inner) => inner.at(at).map(i128::abs),
            Self::Unary(_, inner) => inner.at(at).map(|a| a * a),
            Self::Binary(op, sides) => {
                let (a, b) = both(sides[0].at(at), sides[1].at(at))?;
                match op {
                    '+' => Ok(a + b),
                    '-' => Ok(a - b),
                    '*' => Ok(a * b),
                    '/' => a.checked_div(b).ok_or(Lack::Fault),
                    '%' => a.checked_rem(b).ok_or(Lack::Fault),
                    '<' => Ok(a.min(b)),
                    _ => Ok(a.max(b)),
                }
            }
            Self::Rule(rule) => Ok(rule.holds(at).into()),
            Self::IfElse(parts) => parts.1[usize::from(!parts.0.holds(at))].at(at),
            Self::List(op, members) => {
                let placed = members
                    .iter()
                    .map(|member| member.at(at))
                    .filter(|worth| *worth != Err(Lack::Unplaced));
                let values = placed.collect::<Result<Vec<_>, _>>()?.into_iter();
                match op {
                    '+' => Ok(values.sum()),
                    '#' => Ok(values.filter(|value| (0..2).contains(value)).count() as i128),
                    'n' => Ok(values.unique().count() as i128),
                    '<' => values.min().ok_or(Lack::Unplaced),
                    _ => values.max().ok_or(Lack::Unplaced),
                }
            }
            Self::Pick(index, list) => {
                let position = usize::try_from(index.at(at)?).map_err(|_| Lack::Fault)?;
                list.get(position).ok_or(Lack::Fault)?.at(at)
            }
        }
    }
}

#[test]
fn comparisons_of_expressions() {
    conform(500, |draw| {
        draw.extreme = false;
        let rule = Rule::random(draw, 3);
        let meant = rule.clone();
        Case::new(move || rule.build()).meaning(move |at| meant.holds(at))
    });
}

#[test]
fn the_opposite_of_a_comparison_also_holds_while_a_variable_is_unplaced() {
    conform(200, |draw| {
        let ([a, b, c], how) = ([draw.var(), draw.item(), draw.item()], draw.comparison());
        let build = move || !(a.operand().into_number() + b.operand()).compare(how, c.operand());
        Case::new(build).meaning(move |at| {
            compares(a.at(at).zip(b.at(at)).map(|(a, b)| a + b), how.negated(), c.at(at))
        })
    });
}

#[test]
fn members_that_depend_on_one_variable_join_and_leave_a_sum() {
    conform(200, |draw| {
        draw.extreme = false;
        let members = draw.several(4, |draw| (draw.var(), draw.below(3)));
        let (how, limit) = (draw.comparison(), draw.value());
        let member = |&(var, form): &(Item, usize)| {
            on_var!(var, |var| [3 * var, var.lookup([(1, 5), (2, -1)]), 2 * var.equals(1)][form]
                .clone())
        };
        Case::collection(members, move |members| {
            sum(members.iter().map(member)).compare(how, limit)
        })
    });
}

#[derive(Domain, Debug, PartialEq)]
enum Shift {
    Off,
    Day,
    Night,
}

#[test]
fn operators_read_as_they_do_in_rust() -> Result<(), Error> {
    let mut solver: Solver = Solver::new();
    let [saturday, sunday] = [solver.add_var::<Shift>(..)?, solver.add_var(..)?];
    let (hours, pay, on_call) =
        (solver.add_var(0..=20_u8)?, solver.add_var(0..1000_u32)?, solver.add_var::<bool>(..)?);
    let length =
        |shift| if shift == Shift::Night { 10_u8 } else { 8 * u8::from(shift == Shift::Day) };
    let works = |shift| shift != Shift::Off;
    solver.add("hours", hours.equals(sum([saturday.map(length), sunday.map(length)])))?;
    solver.add("pay", pay.equals(20 * hours + 50 * on_call + 7 * sunday.equals(Shift::Night)))?;
    solver.add(
        "one day",
        (!(saturday.map(works) & sunday.map(works)) & (sunday.map(works) | on_call)).holds(),
    )?;
    solver.add("enough", (pay - 250).abs().is_in(1..10) | hours.greater_than(10))?;
    let plans =
        solver.solutions().map(|plan| plan.unwrap().value(pay)).try_collect::<_, Vec<_>, _>()?;
    assert_eq!(plans, [257]);
    Ok(())
}

#[test]
fn a_faulty_expression_is_refused_when_its_rule_is_added() -> Result<(), Error> {
    let mut solver: Solver = Solver::new();
    let wide = solver.add_var(0..9_u32)?;
    let faulty = [
        wide.map(|value| value > 3).holds(),
        wide.lookup([(1, 1), (1, 2)]).at_most(1),
        (wide + u64::MAX).at_most(1),
        (1 + wide.equals(1) * no_overlap([(wide, u64::MAX)])).at_most(1),
    ];
    assert!(faulty.into_iter().all(|rule| solver.add("faulty", rule).is_err()));
    Ok(())
}

#[test]
fn an_expression_may_be_of_any_depth() -> Result<(), Error> {
    let mut solver: Solver = Solver::new();
    let x = solver.add_var(0..4_u8)?;
    let nested = (0..50_000).fold(x + 0, |inner, _| (inner - 1).abs());
    let long: Expr = (0..50_000).map(|_| x).sum();
    let doubled = (0..100).fold(x.abs(), |half, _| &half + &half);
    assert!(nested.clone().into_term().is_err() && long.clone().into_term().is_ok());
    solver.add("odd", nested.equals(1))?;
    solver.add("small", long.less_than(150_000))?;
    solver.add("positive", doubled.greater_than(0))?;
    assert_eq!(solver.solve().into_plan().unwrap().value(x)?, 1);
    Ok(())
}
