//! Radio links, and how far their frequencies must lie apart.

use crate::formats::celar;
use dcsp::builtin::Comparison;
use dcsp::{Builtin, Model, Values, Var};

#[derive(Model, Clone, Debug)]
#[model(holds(Separation), label = "link {id}")]
#[constraint(retuning if retuning_cost > 0 = frequency.equals(initial), soft = retuning_cost)]
pub struct Link {
    #[key]
    pub id: u32,
    pub band: Values<u32>,
    /// The frequency that it had before any plan, and what another costs.
    pub initial: u32,
    pub retuning_cost: u32,
    #[var(band)]
    pub frequency: u32,
}

/// It has no variable of its own, but holds those of two links as data.
#[derive(Model, Debug)]
#[model(label = format!("links {} and {}", spacing.links[0], spacing.links[1]))]
#[constraint(separation if spacing.weight.is_none() = self.apart())]
#[constraint(interference if spacing.weight.is_some() = self.apart(), soft = spacing.weight.unwrap_or(0))]
pub struct Separation {
    pub spacing: celar::Spacing,
    pub frequencies: [Var<u32>; 2],
}

impl Separation {
    fn apart(&self) -> Builtin {
        let how = if self.spacing.is_exact { Comparison::Equals } else { Comparison::GreaterThan };
        self.frequencies[0].distance(self.frequencies[1]).compare(how, self.spacing.gap.into())
    }
}

impl From<&celar::Link> for Link {
    fn from(link: &celar::Link) -> Self {
        let (initial, cost) = link.initial.unwrap_or((0, Some(0)));
        let allowed = link.band.iter().copied().filter(|&other| cost.is_some() || other == initial);
        let retuning_cost = cost.unwrap_or(0);
        Self { id: link.id, band: allowed.collect(), initial, retuning_cost, frequency: initial }
    }
}
