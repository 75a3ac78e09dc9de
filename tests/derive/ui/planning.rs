use dcsp::Model;

#[derive(Model)]
#[constraint(free(all) = dcsp::builtin::no_overlap([(start, end - start), (end, length[machine])]))]
#[constraint(load(all) by (machine, start) = dcsp::builtin::sum([1]).at_least(1))]
#[constraint(pairs(a, b) by length in 0..3: a.start != b.start)]
struct Task {
    length: Vec<u8>,
    #[var]
    machine: u8,
    #[var]
    start: u8,
    #[var]
    end: u8,
}

#[derive(Model)]
#[model(facts = String, facts = u8, label = facts.len())]
struct Twice;

#[derive(Model)]
#[model(facts = String, label = facts.len())]
struct Named {
    facts: u8,
}

#[derive(Model)]
#[model(unplaced_cost = 5)]
struct Visit {
    #[var]
    van: u8,
    #[var(unplaced_cost = 1)]
    start: Option<u8>,
    #[model]
    task: Task,
}

#[derive(Model)]
#[model(unplaced_cost = 5)]
struct Listed {
    #[var]
    days: Vec<Option<u8>>,
}

fn main() {}
