use dcsp::Model;
use std::collections::HashMap;

#[derive(Model)]
#[constraint(a_row = matrix[machine].at_most(3))]
#[constraint(a_text = name[machine].at_most(3))]
#[constraint(other_keys = by_name[machine].at_most(3))]
struct Task {
    name: String,
    matrix: Vec<Vec<u8>>,
    by_name: HashMap<String, u8>,
    #[var]
    machine: u8,
}

fn main() {}
