//! The derives, used as an application would use them.

mod brute_force;
mod churn;
mod conditions;
mod conference;
mod costs;
mod domains;
mod facts;
mod groups;
mod optional;
mod routes;
#[path = "../support/seeds.rs"]
mod seeds;
mod shapes;
mod tasks;
mod times;

#[test]
fn misuse_does_not_compile() {
    trybuild::TestCases::new().compile_fail("tests/derive/ui/*.rs");
}

#[test]
#[ignore = "the compiler's own wording changes between its versions; these are from 1.95"]
fn type_errors_point_at_the_rule() {
    trybuild::TestCases::new().compile_fail("tests/derive/ui/types/*.rs");
}
