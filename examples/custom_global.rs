//! A global of your own, with a propagator, a tracker, a move and a relaxation.
//!
//! Cars pass a paint shop in a fixed order. Each model comes twice, and must get two different
//! colours. Every switch of colour between two cars wastes paint.

use dcsp::builtin::Comparison;
use dcsp::constraint::{Span, Wipeout};
use dcsp::expression::{Bounds, Op, Term, ValueSet};
use dcsp::global::{Affine, Cuts, Draft, Encoder, Global, Inference, Literal, Move, Part};
use dcsp::global::{Propagator, Side, Tracker, Worksheet};
use dcsp::{Budget, Rng, Solver, Value, Var};

/// How many neighbours in a row differ.
#[derive(Debug)]
struct Switches;

fn count_switches<T: PartialEq>(row: &[T]) -> usize {
    row.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

impl Global for Switches {
    fn value(&self, colours: &[i128]) -> i128 {
        count_switches(colours) as i128
    }

    fn is_truth(&self) -> bool {
        false
    }

    fn takes(&self, count: usize) -> bool {
        count > 0
    }

    fn bounds(&self, colours: &[Bounds]) -> Bounds {
        let fixed: Vec<i128> = colours.iter().filter_map(|colour| colour.fixed()).collect();
        let least = self.value(&fixed);
        Bounds::new(
            least,
            if fixed.len() == colours.len() { least } else { colours.len() as i128 - 1 },
        )
    }

    fn encode_value(
        &self,
        colours: &[Term],
        _: Side,
        encoder: &mut dyn Encoder,
    ) -> Option<Vec<(i64, Affine)>> {
        let total = encoder.add_number(Bounds::new(0, colours.len() as i128 - 1))?;
        let cars: Vec<_> = encoder
            .integers(colours)?
            .into_iter()
            .map(|car| encoder.literals(car).to_vec())
            .collect();
        let subscriptions: Vec<_> =
            cars.iter().flatten().map(|(_, literal)| (literal.var, 0)).collect();
        encoder.post(Box::new(PaintedCars { cars, total }), &subscriptions);
        Some(vec![(1, total)])
    }

    fn track(&self, _: &[ValueSet], sheet: &mut Worksheet) -> Option<Box<dyn Tracker>> {
        let (now, most) = (count_switches(sheet.operands()), sheet.operands().len() - 1);
        sheet.add_part(Part::new(now as i64, Span::new(0, most as i64)));
        Some(Box::new(Neighbours))
    }

    fn moves(&self) -> Vec<Box<dyn Move>> {
        vec![Box::new(RepaintRun)]
    }

    fn relax(&self, colours: &[Term], _: Span, cuts: &mut dyn Cuts) -> Option<()> {
        let differ =
            |pair: &[Term]| (1, pair[0].clone().compare(Comparison::DiffersFrom, pair[1].clone()));
        cuts.add(
            &cuts.term().compare(Comparison::AtLeast, Term::sum(colours.windows(2).map(differ), 0)),
        )
    }
}

/// Between two painted cars of different colours there is a switch, whatever stands between them.
#[derive(Debug)]
struct PaintedCars {
    /// For each car, its colours with their literals.
    cars: Vec<Vec<(Value, Literal)>>,
    total: Affine,
}

impl Propagator for PaintedCars {
    fn propagate(&mut self, search: &mut dyn Inference) -> Result<(), Wipeout> {
        search.spend(self.cars.len() as u64);
        let painted =
            self.cars.iter().filter_map(|car| car.iter().find(|(_, is)| search.is_true(*is)));
        let (colours, reason): (Vec<Value>, Vec<Literal>) = painted.copied().unzip();
        let switches = count_switches(&colours) as i128;
        search.infer(search.at_least(self.total, switches), &reason)?;
        if colours.len() == self.cars.len() {
            search.infer(search.at_most(self.total, switches), &reason)?;
        }
        Ok(())
    }
}

/// A new colour only matters to the two cars beside it.
#[derive(Debug)]
struct Neighbours;

impl Tracker for Neighbours {
    fn update(&mut self, car: usize, old: Value, sheet: &mut Worksheet) {
        let colours = sheet.operands();
        let beside =
            [car.checked_sub(1), Some(car + 1)].into_iter().filter_map(|at| colours.get(at?));
        let rise =
            beside.map(|&other| i64::from(other == old) - i64::from(other == colours[car])).sum();
        sheet.add(0, rise);
    }
}

/// All cars in a run of one colour get another.
#[derive(Debug)]
struct RepaintRun;

impl Move for RepaintRun {
    fn name(&self) -> &'static str {
        "repaint a run"
    }

    fn apply(&mut self, car: usize, colour: Value, draft: &mut dyn Draft) -> Option<()> {
        let colours = draft.operands();
        let is_alike = |&&other: &&Value| other == colours[car];
        let first = car - colours[..car].iter().rev().take_while(is_alike).count();
        let end = car + colours[car..].iter().take_while(is_alike).count();
        (first..end).try_for_each(|car| draft.set(car, colour))
    }
}

fn switches(colours: &[Var<u8>]) -> Term {
    Term::apply(Op::from(Switches), colours.iter().map(|colour| Term::Variable(colour.id())))
}

/// The colours of `2 * models` cars in a random order, and whether none have fewer switches.
fn paint(models: usize) -> Result<(Vec<u8>, bool), Box<dyn std::error::Error>> {
    let mut solver: Solver = Solver::new();
    let mut cars = Vec::new();
    for model in 0..models {
        let pair: [Var<u8>; 2] = [solver.add_var(0..2)?, solver.add_var(0..2)?];
        solver.add(format!("model {model} in both colours"), pair[0].differs_from(pair[1]))?;
        cars.extend(pair);
    }
    Rng::new(1).shuffle(&mut cars);
    solver.minimize("switches", switches(&cars))?;
    let plan = solver.solve_within(Budget::new().work(50_000_000)).into_plan()?;
    Ok((cars.iter().map(|&car| plan.value(car)).collect::<Result<_, _>>()?, plan.is_minimal()))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (colours, is_proved) = paint(40)?;
    println!(
        "{}",
        colours.iter().map(|&colour| ['.', '#'][usize::from(colour)]).collect::<String>()
    );
    println!(
        "{} switches{}",
        count_switches(&colours),
        if is_proved { ", the fewest" } else { "" }
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use dcsp::Builtin;
    use dcsp::conformance::{Case, check_constraint};

    #[test]
    fn the_global_conforms() {
        check_constraint(0..60, |source| {
            let cars: Vec<Var<u8>> =
                (0..1 + source.rng().below(6)).map(|_| source.var(0..3)).collect();
            let (most, row) = (source.rng().below(4), cars.clone());
            let limit = Term::Constant(most as i64);
            Case::new(move || {
                Builtin::from(switches(&cars).compare(Comparison::AtMost, limit.clone()))
            })
            .meaning(move |point| {
                row.windows(2).filter(|it| point.get(it[0]) != point.get(it[1])).count() <= most
            })
            .moves_keep_the_rule(true)
        })
        .unwrap();
    }

    #[test]
    fn a_short_line_gets_the_fewest_switches() {
        let mut order: Vec<usize> = (0..16).collect();
        Rng::new(1).shuffle(&mut order);
        let line = |firsts: usize| {
            order.iter().map(|car| (firsts >> (car / 2) ^ car) & 1).collect::<Vec<_>>()
        };
        let fewest = (0..1 << 8).map(|firsts| count_switches(&line(firsts))).min().unwrap();
        let (colours, is_proved) = paint(8).unwrap();
        assert_eq!((count_switches(&colours), is_proved), (fewest, true));
    }
}
