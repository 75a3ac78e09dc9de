//! Rules and numbers on the groups of resources pass the kit.

use crate::support::{Draw, Item, compares, conform};
use dcsp::builtin::*;
use dcsp::conformance::{Case, Point};
use dcsp::{Budget, Expr, Solver};
use itertools::Itertools;

#[derive(Clone, Copy, Debug)]
enum Kind {
    Sum,
    Distinct,
    Minimum,
    Maximum,
    LongestRun,
    ShortestRun,
}

#[derive(Clone)]
struct Aggregate {
    kind: Kind,
    members: Vec<(Item, Item)>,
}

impl Aggregate {
    fn draw(draw: &mut Draw<'_, '_>, most: usize) -> Self {
        use Kind::*;
        let kind = draw.pick(&[Sum, Sum, Sum, Distinct, Minimum, Maximum, LongestRun, ShortestRun]);
        let has_sizes = draw.coin();
        let value = |draw: &mut Draw<'_, '_>| match has_sizes {
            true => Item::Constant(draw.value()),
            false => draw.parameter(),
        };
        Self { kind, members: draw.several(most, |draw| (draw.item(), value(draw))) }
    }

    fn by_key(&self) -> ByKey<i64> {
        let members = self.members.iter().map(|(key, value)| (key.operand(), value.operand()));
        match self.kind {
            Kind::Sum => sum_by(members),
            Kind::Distinct => n_values_by::<i64, i64>(members),
            Kind::Minimum => minimum_by(members),
            Kind::Maximum => maximum_by(members),
            Kind::LongestRun => longest_run_by(members),
            Kind::ShortestRun => shortest_run_by(members),
        }
    }

    fn at(&self, resource: i64, point: &Point<'_>) -> Option<i128> {
        let own = self.members.iter().filter(|it| it.0.at(point) == Some(resource.into()));
        let values = own.filter_map(|it| it.1.at(point)).collect_vec();
        let firsts = values.iter().filter(|&value| !values.contains(&(value - 1)));
        let runs = firsts.map(|&it| (it..).take_while(|it| values.contains(it)).count() as i128);
        match self.kind {
            Kind::Sum => Some(values.iter().sum()),
            Kind::Distinct => Some(values.iter().unique().count() as i128),
            Kind::Minimum => values.iter().copied().min(),
            Kind::Maximum => values.iter().copied().max(),
            Kind::LongestRun => Some(runs.max().unwrap_or(0)),
            Kind::ShortestRun => runs.min(),
        }
    }
}

fn resources(draw: &mut Draw<'_, '_>) -> Vec<i64> {
    draw.extreme = false;
    (-1..4).filter(|_| draw.below(4) > 0).collect()
}

#[test]
fn each_group_has_a_limit_of_its_own() {
    conform(250, |draw| {
        let resources = resources(draw);
        let (aggregate, how) = (Aggregate::draw(draw, 4), draw.comparison());
        let (shared, own) = (draw.parameter(), draw.pick(&[0, 1]));
        let (listed, by_key) = (resources.clone(), aggregate.by_key());
        Case::new(move || {
            groups(listed.clone()).each(|resource: i64, group| {
                (group.of(&by_key) - own * resource).compare(how, shared.operand())
            })
        })
        .meaning(move |point| {
            resources.iter().all(|&it| {
                let left = aggregate.at(it, point).map(|amount| amount - i128::from(own * it));
                compares(left, how, shared.at(point))
            })
        })
    });
}

#[test]
fn a_sum_lies_between_two_limits() {
    conform(100, |draw| {
        let resources = resources(draw);
        let aggregate = Aggregate { kind: Kind::Sum, ..Aggregate::draw(draw, 5) };
        let (least, most) = (draw.value().min(1), draw.value() + 2);
        let (listed, by_key) = (resources.clone(), aggregate.by_key());
        Case::new(move || {
            groups(listed.clone())
                .each(|_: i64, it| it.of(&by_key).at_least(least) & it.of(&by_key).at_most(most))
        })
        .meaning(move |point| {
            let mut loads = resources.iter().filter_map(|&it| aggregate.at(it, point));
            loads.all(|load| (least.into()..=most.into()).contains(&load))
        })
    });
}

#[test]
fn a_rule_compares_two_aggregates() {
    conform(100, |draw| {
        let (resources, how) = (resources(draw), draw.comparison());
        let both = [(); 2].map(|()| Aggregate::draw(draw, 2));
        let (listed, [left, right]) = (resources.clone(), both.each_ref().map(Aggregate::by_key));
        Case::new(move || {
            groups(listed.clone()).each(|_: i64, it| it.of(&left).compare(how, it.of(&right)))
        })
        .meaning(move |point| {
            resources.iter().all(|&it| compares(both[0].at(it, point), how, both[1].at(it, point)))
        })
    });
}

#[test]
fn numbers_across_the_groups() {
    conform(300, |draw| {
        let (resources, across) = (resources(draw), draw.below(6));
        let (aggregate, how, right) =
            (Aggregate::draw(draw, 4), draw.comparison(), draw.parameter());
        let (all, by_key) = (resources.clone(), aggregate.by_key());
        Case::new(move || {
            let (all, own) = (groups(all.clone()), |_: i64, it: &Group<i64>| it.of(&by_key));
            let number = match across {
                0 => all.sum(own),
                1 => all.greatest(own),
                2 => all.least(own),
                3 => all.spread(own),
                4 => all.deviation(own),
                _ => all.sum(|target, it| (it.of(&by_key) - target).abs()),
            };
            number.compare(how, right.operand())
        })
        .meaning(move |point| {
            let each = resources.iter().map(|&it| aggregate.at(it, point)).collect_vec();
            let amounts = each.iter().map(|it| it.unwrap_or(0)).collect_vec();
            let [least, most] =
                [amounts.iter().min(), amounts.iter().max()].map(|it| *it.unwrap_or(&0));
            let mean = amounts.iter().sum::<i128>() as f64 / amounts.len() as f64;
            let left = match across {
                0 => amounts.iter().sum(),
                1 => most,
                2 => least,
                3 => most - least,
                4 => amounts.iter().map(|&it| (it as f64 - mean).abs() as i128).sum(),
                _ => each
                    .iter()
                    .zip(&resources)
                    .filter_map(|(it, &target)| Some(((*it)? - i128::from(target)).abs()))
                    .sum(),
            };
            compares(Some(left), how, right.at(point))
        })
    });
}

#[test]
fn an_even_share_is_found_and_proved() {
    type Number = fn(&Groups<u32>, &ByKey<u32>) -> Expr;
    let cases: [(Number, i128); 4] = [
        (|all, hours| all.spread(|_, it| it.of(hours)), 8),
        (|all, hours| all.greatest(|_, it| it.of(hours)), 88),
        (|all, hours| -all.least(|_, it| it.of(hours)), -80),
        (|all, hours| all.deviation(|_, it| it.of(hours)), 7 * 6 + 23),
    ];
    for (number, least) in cases {
        let mut solver = <Solver>::new();
        let shifts = (0..307).map(|_| (solver.add_var(0..30_u32).unwrap(), 8)).collect_vec();
        solver.minimize("fair", number(&groups(0..30), &sum_by(shifts))).unwrap();
        let plan = solver.solve_within(Budget::new()).into_plan().unwrap();
        assert_eq!((plan.score().total(), plan.is_minimal()), (least, true));
    }
}
