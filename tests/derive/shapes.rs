//! Every kind of field and expression. Solutions are counted, and the counts worked out by hand.

use dcsp::__private::{Check, Record};
use dcsp::builtin::{all_different, sum};
use dcsp::constraint::{Assignment, Relation, Scope};
use dcsp::{
    Code, Constraint, Domain, Entity, EntityKind, Error, Holds, Model, Outcome, Solver, Var,
};
use itertools::Itertools;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// One root for all, so that the search is compiled once.
#[derive(Model)]
#[model(holds(Row, Booking, Car, Wheel, Span<u8, 2>, Spare, Price, Names, Shift, Link, Wide, Tagged))]
struct Everything;

fn solver() -> Solver<Everything> {
    Solver::new()
}

fn solutions<E: EntityKind>(data: E) -> Vec<E>
where
    Everything: Holds<E>,
{
    let mut solver = solver();
    let entity = solver.insert(data).unwrap();
    solver.solutions().map(|solution| solution.unwrap().get(&entity).unwrap()).collect()
}

fn conflict(solver: &mut Solver<Everything>) -> String {
    let Outcome::Infeasible(conflict) = solver.solve() else { panic!("there is a plan") };
    conflict.culprits().iter().map(ToString::to_string).sorted().join(", ")
}

#[derive(Model, Debug)]
#[model(label = "row")]
#[constraint(rises for i in 0..cells.len(): i == 0 || cells[i - 1] < cells[i])]
#[constraint(points if cells.len() > 1: cells[pick] != 1)]
struct Row {
    #[var(0..4)]
    cells: Vec<u8>,
    #[var(0..cells.len().max(1))]
    pick: usize,
}

#[test]
fn an_index_puts_only_its_item_in_the_scope() -> Result<(), Error> {
    // Six rising pairs, of which three have a 1 that may not be picked.
    assert_eq!(solutions(Row { cells: vec![0; 2], pick: 0 }).len(), 6 * 2 - 3);
    let mut solver = solver();
    let row = solver.insert(Row { cells: vec![0; 4], pick: 0 })?;
    let names =
        solver.constraints_on(row.cells[3])?.map(|rule| solver.constraint_name(rule).unwrap());
    assert_eq!(names.sorted().collect_vec(), ["points", "rises[3]"]);
    assert_eq!(solver.var_name(row.cells[3])?, "row.cells[3]");
    solver.pin_to(row.cells[1], 0)?;
    assert_eq!(conflict(&mut solver), "rises[1] (row), row.cells[1] is pinned");
    Ok(())
}

#[test]
fn a_vec_gains_and_loses_variables_at_its_end() -> Result<(), Error> {
    let mut solver = solver();
    let short = solver.restore(Row { cells: vec![0, 2], pick: 0 })?;
    let long = solver.edit(&short, |row| row.cells.push(0))?;
    let plan = solver.solve().into_plan().unwrap();
    assert_eq!((plan.get(&short)?.cells, plan.moves().len()), (vec![0, 2, 3], 0));
    solver.edit(&short, |row| row.cells.truncate(1))?;
    assert_eq!((solver.var_count(), solver.last_value(long.cells[0])), (2, Ok(0)));
    assert_eq!(solver.last_value(long.cells[1]), Err(Error::StaleHandle));
    Ok(())
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Room {
    name: &'static str,
    seats: u32,
}

impl Hash for Room {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

const LAB: Room = Room { name: "lab", seats: 10 };
const HALL: Room = Room { name: "hall", seats: 90 };
const AULA: Room = Room { name: "aula", seats: 300 };

#[derive(Model, Debug)]
#[constraint(fits: room.seats >= 50)]
#[constraint(apart(all) = all_different([room]))]
#[constraint(overflow_differs: overflow.name != room.name)]
struct Booking {
    rooms: Vec<Room>,
    #[var(one_of = rooms)]
    room: Room,
    #[var(one_of = [LAB, HALL], unplaced_cost = 1)]
    overflow: Option<Room>,
}

fn booking(rooms: &[Room]) -> Booking {
    Booking { rooms: rooms.to_vec(), room: LAB, overflow: None }
}

#[test]
fn options_are_compared_by_value_across_lists() -> Result<(), Error> {
    assert_eq!(solutions(booking(&[LAB, HALL, AULA, HALL])).len(), 2 + 3);
    let mut solver = solver();
    let (first, second) =
        (solver.insert(booking(&[HALL, AULA]))?, solver.insert(booking(&[LAB, HALL]))?);
    assert_eq!(solver.possible_values(*first.room)?, [Code::of(&AULA)]);
    assert_eq!(first.room.option(Code::of(&AULA)), Some(&AULA));
    solver.add("not the lab", second.overflow.is_not(&LAB))?;
    let planned = solver.solve().into_plan().unwrap().get(&second)?;
    assert_eq!((planned.room, planned.overflow), (HALL, None));
    solver.add("the hall", first.room.is(&HALL))?;
    assert_eq!(conflict(&mut solver), "apart, fits (Booking 1), the hall");
    Ok(())
}

#[test]
fn odd_option_lists_are_no_panic() -> Result<(), Error> {
    let mut solver = solver();
    let twins = booking(&[HALL, Room { seats: 1, ..HALL }]);
    assert_eq!(solver.insert(twins).unwrap_err(), Error::OptionsCollide);
    let entity = solver.restore(booking(&[]))?;
    assert_eq!(conflict(&mut solver), "Booking 0.room has no possible value");
    let entity = solver.update(entity, booking(&[AULA]))?;
    assert_eq!(
        solver.solve().into_plan().unwrap().moved_entities().collect_vec(),
        std::slice::from_ref(&entity)
    );
    solver.set_domain(*entity.room, [Code::of(&HALL)])?;
    assert_eq!(conflict(&mut solver), "fits (Booking 0)");
    Ok(())
}

#[derive(Model, Clone, Debug)]
#[constraint(is_allowed: size >= least)]
struct Wheel {
    #[key]
    id: u8,
    least: u8,
    #[var(0..3)]
    size: u8,
}

#[derive(Model, Debug)]
#[constraint(spare_fits for i in 0..wheels.len(): wheels[i].size + wheels[i].least >= spare.size)]
#[constraint(light = sum(wheels.iter().map(|wheel| wheel.size)).at_most(3))]
struct Car {
    #[model]
    wheels: Vec<Wheel>,
    #[model]
    spare: Wheel,
}

fn wheel(id: u8, least: u8) -> Wheel {
    Wheel { id, least, size: id }
}

#[test]
fn nested_models_bring_their_rules() {
    // The spare is 2, so the first wheel is 2, and the second is 1.
    let cars = solutions(Car { wheels: vec![wheel(0, 0), wheel(1, 1)], spare: wheel(0, 2) });
    let sizes = |car: &Car| (car.wheels[0].size, car.wheels[1].size, car.spare.size);
    assert_eq!(cars.iter().map(sizes).collect_vec(), [(2, 1, 2)]);
}

#[test]
fn nested_entities_are_matched_by_key_and_belong_to_their_parent() -> Result<(), Error> {
    let mut solver = solver();
    let old = solver
        .restore(Car { wheels: (0..3).map(|id| wheel(id, 0)).collect(), spare: wheel(0, 0) })?;
    let new = solver.edit(&old, |car| car.wheels.retain(|wheel| wheel.id != 1))?;
    assert_eq!(new.wheels, [old.wheels[0], old.wheels[2]]);
    assert_eq!(solver.solve().into_plan().unwrap().changes().len(), 0);
    assert_eq!(solver.entity_of(new.spare.size), Some(old.clone()));
    assert_eq!(solver.remove_entity(new.spare), Err(Error::OwnedByEntity));
    assert_eq!(solver.update(new.spare, wheel(0, 0)), Err(Error::OwnedByEntity));
    assert_eq!(solver.edit(&new, |car| car.wheels.push(wheel(2, 0))), Err(Error::DuplicateKey));

    solver.sync([wheel(0, 0)])?;
    assert_eq!(solver.entities::<Wheel>().count(), 4);
    solver.pin_entity(&new)?;
    solver.edit(&new, |car| car.wheels[0].least = 1)?;
    assert_eq!(conflict(&mut solver), "Car 0.wheels[0].size is pinned, is_allowed (0)");
    solver.remove_entity(new)?;
    assert_eq!((solver.var_count(), solver.constraint_count()), (1, 1));
    Ok(())
}

#[derive(Model, Debug)]
#[constraint(ordered for i in 1..N: ends[i - 1] < ends[i])]
struct Span<T: PartialOrd, const N: usize> {
    allowed: Vec<T>,
    #[var(allowed)]
    ends: [T; N],
}

#[test]
fn a_model_can_be_generic() {
    assert_eq!(solutions(Span { allowed: vec![1, 5, 7, 9], ends: [0; 2] }).len(), 6);
}

#[derive(Model, Debug)]
#[constraint(both_high: first > 1 && second > 1)]
struct Spare {
    #[var(0..3, unplaced_cost = 5)]
    first: Option<u8>,
    #[var(0..3, unplaced_cost = worth)]
    second: Option<u8>,
    worth: u32,
}

#[test]
fn a_rule_holds_while_a_variable_is_unplaced() -> Result<(), Error> {
    let spare = |worth| Spare { first: None, second: None, worth };
    assert_eq!(solutions(spare(1)).len(), 7 + 1);
    for (worth, cost) in [(2, 2), (9, 5)] {
        let mut solver = solver();
        let entity = solver.insert(spare(worth))?;
        solver.add("low", entity.first.at_most(1))?;
        assert_eq!(solver.solve().into_plan().unwrap().cost(), cost);
    }
    Ok(())
}

#[derive(Model, Debug)]
#[constraint(cheap: prices[from] + prices[to] < 10)]
struct Price {
    prices: Vec<u8>,
    #[var(0..prices.len())]
    from: usize,
    #[var(0..prices.len())]
    to: usize,
}

#[test]
fn a_rule_never_sees_a_value_of_an_earlier_domain() -> Result<(), Error> {
    let mut solver = solver();
    let price = solver.restore(Price { prices: vec![9, 4, 1], from: 2, to: 2 })?;
    solver.edit(price, |price| price.prices.truncate(2))?;
    solver.trial().edit(price, |price| price.prices.extend([1, 1, 1]))?;
    let planned = solver.solve().into_plan().unwrap().get(price)?;
    assert_eq!((planned.from, planned.to), (1, 1));
    Ok(())
}

#[derive(Domain, Clone, Debug, PartialEq)]
enum Side {
    Left,
    Right,
}

struct Point {
    x: u8,
}

fn limit(extra: u8) -> u8 {
    extra + 1
}

#[derive(Model, Debug)]
#[constraint(bound_names: [3, 4].into_iter().all(|limit| x < limit) && { let x = x + 1; x > 1 })]
#[constraint(patterns: match Some(limit) { Some(x) if x > 0 => true, _ => x == 9 })]
#[constraint(macros: matches!(side, Side::Left | Side::Right if x > 0) && format!("{x}{limit}") != "21")]
#[constraint(function_and_shorthand: Point { x }.x < limit(limit) + 9)]
#[constraint(method: self.is_left())]
#[constraint(raw_name = r#type.equals(x))]
struct Names {
    limit: u8,
    #[var(0..5)]
    x: u8,
    #[var]
    side: Side,
    #[var(0..5)]
    r#type: u8,
}

impl Names {
    fn is_left(&self) -> bool {
        self.side == Side::Left
    }
}

#[test]
fn names_mean_what_they_would_in_rust() {
    let found = solutions(Names { limit: 1, x: 0, side: Side::Right, r#type: 0 });
    assert_eq!(
        found.iter().map(|each| (each.x, each.is_left(), each.r#type)).collect_vec(),
        [(1, true, 1)]
    );
}

#[derive(Model, Debug)]
#[constraint(budget(all) by team = sum([hours]).at_most(budget))]
struct Shift {
    #[key]
    id: u8,
    team: &'static str,
    budget: u8,
    #[var(2..=4)]
    hours: u8,
}

#[test]
fn a_group_changes_its_limit_only_as_a_whole() -> Result<(), Error> {
    let shift = |id, budget| Shift { id, team: "night", budget, hours: 0 };
    let mut solver = solver();
    solver.sync([shift(0, 5), shift(1, 5)])?;
    assert_eq!(solver.insert(shift(2, 6)), Err(Error::PartMismatch));
    assert_eq!(solver.last_mismatch().unwrap().to_string(), "0 and 2 disagree on budget (night)");
    assert_eq!(solver.solutions().count(), 3);
    solver.sync([shift(0, 3), shift(1, 3)])?;
    assert_eq!(conflict(&mut solver), "budget (night)");
    Ok(())
}

struct Even(Var<u8>);

impl Constraint for Even {
    fn scope(&self, scope: &mut impl Scope) {
        scope.add(self.0);
    }

    fn check(&self, values: &impl Assignment) -> bool {
        values.get(self.0).is_multiple_of(2)
    }
}

#[derive(Model, Debug)]
#[model(constraints(Even))]
#[constraint(even = Even(target))]
struct Link {
    target: Var<u8>,
}

#[test]
fn a_variable_stays_while_another_entity_has_a_rule_on_it() -> Result<(), Error> {
    let mut solver = solver();
    let (owner, loose) = (solver.insert(wheel(0, 0))?, solver.add_var(0..3)?);
    let links =
        [solver.insert(Link { target: owner.size })?, solver.insert(Link { target: loose })?];
    assert_eq!(solver.remove_entity(owner), Err(Error::InUse));
    assert_eq!(solver.remove_var(loose), Err(Error::InUse));
    assert_eq!(solver.solutions().count(), 2 * 2);
    links.iter().try_for_each(|link| solver.remove_entity(link))?;
    solver.remove_entity(owner)?;
    assert_eq!(solver.insert(Link { target: owner.size }), Err(Error::StaleHandle));
    Ok(())
}

#[derive(Model, Debug)]
#[constraint(is_open: open)]
struct Wide {
    open: bool,
    #[var]
    big: u64,
    #[var(-1..=1)]
    grid: [[i128; 2]; 2],
}

#[test]
fn a_value_without_a_code_is_no_hint_and_no_plan() -> Result<(), Error> {
    let wide = |open| Wide { open, big: u64::MAX, grid: [[-1, 0], [1, -1]] };
    let mut solver = solver();
    assert_eq!(solver.restore(wide(true)), Err(Error::ValueOutOfRange));
    let entity = solver.insert(wide(true))?;
    assert_eq!(solver.solve().into_plan().unwrap().get(entity)?.grid, [[-1, 0], [1, -1]]);
    solver.update(entity, wide(false))?;
    assert_eq!(conflict(&mut solver), "is_open (Wide 0)");
    Ok(())
}

#[derive(Model, Debug)]
#[constraint(differ(a, b) by tag: a.value != b.value)]
#[constraint(far(a, b) by tag: a.value.abs_diff(b.value) > a.tag)]
struct Tagged {
    tag: u8,
    #[var(0..4)]
    value: u8,
}

#[test]
fn a_symmetric_rule_is_one_constraint_whose_table_is_shared_unless_it_reads_data() {
    let mut solver = solver();
    let tagged = || Tagged { tag: 1, value: 0 };
    let entities: [Entity<Tagged>; 2] = [(); 2].map(|()| solver.insert(tagged()).unwrap());
    assert_eq!(solver.constraint_count(), 2);

    let [a, b] = entities.map(|entity| Arc::new(Record { data: tagged(), entity }));
    let (differ, far) =
        (Check::<Tagged, 0>::new(&a, &b, [], ()), Check::<Tagged, 1>::new(&a, &b, [], ()));
    assert_ne!(differ.relation(), Some(Relation::unkeyed()));
    assert_eq!(differ.relation(), Check::<Tagged, 0>::new(&b, &a, [], ()).relation());
    assert_eq!(far.relation(), Some(Relation::unkeyed()));
    assert!(differ.implies_all_different() && !far.implies_all_different());
}

#[test]
fn a_check_does_not_allocate() {
    let entity = solver().insert(booking(&[HALL])).unwrap();
    let record = Arc::new(Record { data: booking(&[HALL]), entity });
    let (fits, hall) =
        (Check::<Booking, 0>::new(&record, &record, [], ()), Code::of(&HALL).encode());
    let used = allocation_counter::measure(|| assert!(fits.check(&|_| hall.unwrap())));
    assert_eq!(used.count_total, 0);
}
