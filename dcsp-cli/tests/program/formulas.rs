//! Random formulas against an evaluator of the test's own, and formulas of extreme size.

use crate::support::{
    assert_means, assignments, count, instance, pick, seeds, solve_json, solvers,
};
use dcsp::Rng;
use itertools::Itertools;
use std::fmt;

#[derive(Clone, Debug)]
pub enum Tree {
    Constant(i64),
    Variable(usize),
    Call(&'static str, Vec<Tree>),
}

impl Tree {
    fn number(rng: &mut Rng, variables: usize, depth: usize) -> Self {
        if depth == 0 || rng.one_in(4) {
            let is_constant = rng.one_in(3);
            let (value, index) = (rng.below(9) as i64 - 3, rng.below(variables));
            return if is_constant { Self::Constant(value) } else { Self::Variable(index) };
        }
        let name = pick(
            rng,
            &[
                "neg", "abs", "sqr", "add", "sub", "mul", "div", "mod", "pow", "min", "max",
                "dist", "if", "truth",
            ],
        );
        let arity = match name {
            "truth" => return Self::condition(rng, variables, depth - 1),
            "neg" | "abs" | "sqr" => 1,
            "add" | "min" | "max" => 2 + rng.below(3),
            _ => 2,
        };
        let mut operands =
            (0..arity).map(|_| Self::number(rng, variables, depth - 1)).collect_vec();
        match name {
            "if" => operands.insert(0, Self::condition(rng, variables, depth - 1)),
            // A small exponent keeps the values within the evaluator's reach.
            "pow" => {
                operands[1] =
                    Self::Call("mod", vec![Self::number(rng, variables, 0), Self::Constant(3)])
            }
            _ => {}
        }
        Self::Call(name, operands)
    }

    pub fn condition(rng: &mut Rng, variables: usize, depth: usize) -> Self {
        let arity = if rng.one_in(6) { 3 } else { 2 };
        if depth > 0 && rng.one_in(3) {
            let (name, arity) = pick(
                rng,
                &[
                    ("not", 1),
                    ("imp", 2),
                    ("and", arity),
                    ("or", arity),
                    ("xor", arity),
                    ("iff", arity),
                ],
            );
            return Self::Call(
                name,
                (0..arity).map(|_| Self::condition(rng, variables, depth - 1)).collect(),
            );
        }
        let name = pick(rng, &["eq", "ne", "lt", "le", "gt", "ge", "in", "notin"]);
        let mut operands = vec![Self::number(rng, variables, depth)];
        if name.ends_with("in") {
            let members = (0..rng.below(4)).map(|_| Self::number(rng, variables, 0));
            operands.push(Self::Call("set", members.collect()));
        } else {
            operands.extend((1..arity).map(|_| Self::number(rng, variables, depth / 2)));
        }
        Self::Call(name, operands)
    }

    pub fn holds(&self, values: &[i64]) -> bool {
        self.value(values) == Some(1)
    }

    pub fn mentions(&self, index: usize) -> bool {
        self.to_string().contains(&format!("x[{index}]"))
    }

    fn value(&self, values: &[i64]) -> Option<i128> {
        let (name, operands) = match self {
            Self::Constant(value) => return Some((*value).into()),
            Self::Variable(index) => return Some(values[*index].into()),
            Self::Call(name, operands) => (*name, operands),
        };
        let all = |trees: &[Tree]| {
            trees.iter().map(|tree| tree.value(values)).collect::<Option<Vec<_>>>()
        };
        if let ("in" | "notin", [tree, Self::Call(_, set)]) = (name, &operands[..]) {
            let found = tree.value(values).zip(all(set)).map(|(value, set)| set.contains(&value));
            return Some((found == Some(name == "in")).into());
        } else if name == "if" {
            return operands[if operands[0].holds(values) { 1 } else { 2 }].value(values);
        }
        let is_comparison = ["eq", "ne", "lt", "le", "gt", "ge"].contains(&name);
        let Some(all) = all(operands) else { return is_comparison.then_some(0) };
        let (a, b) = (all[0], all[all.len() - 1]);
        Some(match name {
            "neg" => -a,
            "abs" => a.abs(),
            "sqr" => a * a,
            "add" => all.iter().sum(),
            "sub" => a - b,
            "mul" => a * b,
            "div" => a.checked_div(b)?,
            "mod" => a.checked_rem(b)?,
            "pow" if b < 0 => 1_i128.checked_div(a.pow(-b as u32))?,
            "pow" => a.pow(b as u32),
            "min" | "and" => *all.iter().min()?,
            "max" | "or" => *all.iter().max()?,
            "dist" => (a - b).abs(),
            "not" => 1 - a,
            "imp" => (a <= b).into(),
            "xor" => all.iter().sum::<i128>() % 2,
            "iff" | "eq" => all.iter().all_equal().into(),
            "ne" => all.iter().all_unique().into(),
            "lt" => all.is_sorted_by(|a, b| a < b).into(),
            "le" => all.is_sorted().into(),
            "gt" => all.is_sorted_by(|a, b| a > b).into(),
            "ge" => all.is_sorted_by(|a, b| a >= b).into(),
            _ => unreachable!("{name}"),
        })
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(value) => write!(f, "{value}"),
            Self::Variable(index) => write!(f, "x[{index}]"),
            Self::Call(name, operands) => write!(f, "{name}({})", operands.iter().format(",")),
        }
    }
}

/// Few wide domains, for shaving, or many narrow ones, which nothing but intervals prunes.
fn domains(rng: &mut Rng) -> Vec<Vec<i64>> {
    let widths = pick(rng, &[&[60][..], &[30, 30], &[24, 6, 6], &[4, 4, 4, 3, 3, 3]]);
    let domain = |&width: &i64| {
        let low = 1 - rng.below(width as usize + 1) as i64;
        (low..low + width).filter(|&value| value == low || !rng.one_in(6)).collect()
    };
    widths.iter().map(domain).collect()
}

/// Every variable occurs in a constraint, so that all are counted.
fn model(domains: &[Vec<i64>], constraint: &str) -> String {
    let listed = domains.iter().enumerate().format_with("", |(index, values), f| {
        f(&format_args!("<domain for='x[{index}]'>{}</domain>", values.iter().format(" ")))
    });
    let always = "<sum><list>x[]</list><condition>(lt,1000)</condition></sum>";
    let array = format!("<array id='x' size='[{}]'>{listed}</array>", domains.len());
    instance(&array, &format!("{constraint}{always}"))
}

#[test]
fn random_formulas_mean_what_they_say() {
    for ((_, mut rng), flags) in seeds(400).zip(solvers().collect_vec().iter().cycle()) {
        let domains = domains(&mut rng);
        let tree = Tree::condition(&mut rng, domains.len(), 3);
        let model = model(&domains, &format!("<intension>{tree}</intension>"));
        assert_means(&model, flags, &domains, 10, |values| tree.holds(values));
    }
}

#[test]
fn random_formulas_in_lists_mean_what_they_say() {
    for (seed, mut rng) in seeds(150) {
        let domains = domains(&mut rng);
        let trees = (0..3).map(|_| Tree::number(&mut rng, domains.len(), 2)).collect_vec();
        let list = trees.iter().join(" ");
        let (constraint, holds): (_, fn(Vec<i128>) -> bool) = match seed % 3 {
            0 => (format!("<allDifferent>{list}</allDifferent>"), |all| all.iter().all_unique()),
            1 => (
                format!(
                    "<sum><list>{list}</list><coeffs>2 -1 1</coeffs><condition>(notin,0..3)</condition></sum>"
                ),
                |all| !(0..=3).contains(&(2 * all[0] - all[1] + all[2])),
            ),
            _ => (
                format!("<nValues><list>{list}</list><condition>(eq,2)</condition></nValues>"),
                |all| all.iter().unique().count() == 2,
            ),
        };
        assert_means(&model(&domains, &constraint), &[], &domains, 10, |values| {
            trees.iter().map(|tree| tree.value(values)).collect::<Option<_>>().is_some_and(holds)
        });
    }
}

fn on_x_and_y(domain: &str, formula: &str) -> String {
    let variables = format!("<var id='x'>{domain}</var><var id='y' as='x'/>");
    instance(&variables, &format!("<intension>{formula}</intension>"))
}

#[test]
fn wide_domains_are_not_walked() {
    for (formula, solutions) in [
        ("eq(sqr(x),999999998000000001)", 2),
        ("eq(pow(x,3),-27000000000000000)", 1),
        ("and(eq(mod(x,400000000),7),gt(x,0))", 3),
        ("and(eq(div(x,1000),123456),eq(mod(x,1000),789))", 1),
        ("and(eq(mul(x,y),999999937),gt(x,999999000))", 1),
        ("eq(add(abs(x),abs(y)),2)", 8),
        ("eq(if(gt(x,0),x,neg(x)),900000000)", 2),
        ("lt(add(sqr(x),sqr(y)),0)", 0),
        ("xor(gt(x,-1000000000),lt(x,1000000000))", 2),
    ] {
        let model = on_x_and_y("-1000000000..1000000000", formula);
        assert_eq!(count(&model), solutions, "{formula}");
        assert!(solve_json(&model, &["--stats"])["stats"]["checks"].as_u64() < Some(1_000_000));
    }
}

#[test]
fn arithmetic_does_not_overflow() {
    let ends = "-9000000000000000000 9000000000000000000";
    assert_eq!(count(on_x_and_y(ends, "gt(mul(x,y),0)")), 2);
    assert_eq!(count(on_x_and_y(ends, "eq(div(mul(x,y),y),x)")), 4);
    assert_eq!(count(on_x_and_y(ends, "gt(add(x,y,x),9000000000000000000)")), 1);
    assert_eq!(count(on_x_and_y(ends, "gt(dist(x,y),9000000000000000000)")), 2);
    assert_eq!(count(on_x_and_y(ends, "lt(mul(x,x,x,y,y),y)")), 2);
    assert_eq!(
        count(on_x_and_y(ends, "eq(mul(9000000000000000000,x),mul(y,9000000000000000000))")),
        2
    );
    let roots = assignments(&[(0..=200).collect(), (0..=200).collect()]);
    let roots = roots.iter().filter(|pair| pair[0].checked_pow(pair[1] as u32) == Some(4096));
    assert_eq!(count(on_x_and_y("0..200", "eq(pow(x,y),4096)")), roots.count());
}

#[test]
fn depth_needs_no_stack() {
    let nested =
        |open: &str, core: &str, close: &str| open.repeat(100_000) + core + &close.repeat(100_000);
    assert_eq!(count(on_x_and_y("0..2", &nested("not(", "lt(x,y)", ")"))), 3);
    assert_eq!(count(on_x_and_y("0..2", &nested("and(1,or(0,", "lt(x,y)", "))"))), 3);
    assert_eq!(count(on_x_and_y("0..2", &format!("eq({},100001)", nested("add(", "x", ",1)")))), 1);
    assert_eq!(count(on_x_and_y("0..2", &format!("eq({},y)", nested("abs(", "x", ")")))), 3);
}

/// These are read by a shorter way than other formulas.
#[test]
fn comparisons_of_one_or_two_variables() {
    let domains = [vec![-2, 0, 1, 3], vec![-1, 0, 3]];
    let variables = "<array id='x' size='[2]'><domain for='x[0]'>-2 0 1 3</domain><domain for='x[1]'>-1 0 3</domain></array>";
    type Sides = fn(&[i64]) -> (i64, i64);
    let shapes: [(&str, Sides); 6] = [
        ("x[0],1", |x| (x[0], 1)),
        (" x[0] , x[1] ", |x| (x[0], x[1])),
        ("add(x[0],-1),x[1]", |x| (x[0] - 1, x[1])),
        ("add(x[0],9000000000000000000),-9000000000000000000", |_| (1, 0)),
        ("dist(x[0],x[1]),1", |x| ((x[0] - x[1]).abs(), 1)),
        ("dist(x[0],x[0]),0", |_| (0, 0)),
    ];
    let orders = [
        ("eq", &[0][..]),
        ("ne", &[-1, 1]),
        ("lt", &[-1]),
        ("le", &[-1, 0]),
        ("gt", &[1]),
        ("ge", &[0, 1]),
    ];
    for ((operands, sides), (name, signs)) in shapes.into_iter().cartesian_product(orders) {
        let rules =
            format!("<intension>{name}({operands})</intension><intension>ge(x[1],-1)</intension>");
        let holds = |x: &[i64]| signs.contains(&(sides(x).0 - sides(x).1).signum());
        assert_means(&instance(variables, &rules), &[], &domains, 12, holds);
    }
}
