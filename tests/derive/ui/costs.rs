use dcsp::Model;

#[derive(Model)]
#[constraint(no_weight: start < 3, soft)]
#[constraint(twice: start < 3, soft = 1, soft = 2)]
#[constraint(hard_level: start < 3, level = 1)]
#[constraint(no_degree: start < 3, soft = 1, per_unit)]
#[constraint(moving_weight = start.at_most(3), soft = start)]
#[constraint(outside(all) = maximum(all![start]).at_most(start))]
#[constraint(listed_values(all): all![start].len() > 1)]
#[constraint(no_aggregate(all) by start = end.at_most(4))]
#[constraint(by_condition(all) by start: all.len() < 4)]
#[minimize(condition: start)]
#[minimize(one_member(all) = maximum([end]))]
#[maximize(softly = start, soft = 1)]
struct Task {
    length: u8,
    #[var]
    start: u8,
    #[var(defined_as = late + 1, move_cost = 1)]
    end: u8,
    #[var(defined_as = end + 1)]
    late: u8,
    #[var(defined_as = start)]
    copies: Vec<u8>,
    #[var(one_of = ["north"], shift_cost = 1)]
    bay: &'static str,
}

fn main() {}
