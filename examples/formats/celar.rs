//! CELAR's radio links: a folder with `dom.txt`, `var.txt`, `ctr.txt` and perhaps `cst.txt`.

use super::text::Line;
use super::{Result, Source};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

#[derive(Debug)]
pub struct Scenario {
    /// In the order of the file.
    pub links: Vec<Link>,
    pub spacings: Vec<Spacing>,
}

#[derive(Debug)]
pub struct Link {
    pub id: u32,
    pub band: Arc<[u32]>,
    /// The frequency that it has already, and what leaving that costs. `None` forbids it.
    pub initial: Option<(u32, Option<u32>)>,
}

/// The frequencies of two links lie more than `gap` apart, or exactly so far.
#[derive(Clone, Copy, Debug)]
pub struct Spacing {
    pub links: [u32; 2],
    pub is_exact: bool,
    pub gap: u32,
    /// What breaking it costs. `None` forbids it.
    pub weight: Option<u32>,
}

/// The coefficients `a1` to `a4` of spacings and `b1` to `b4` of links, by name.
type Weights = BTreeMap<String, u32>;

impl Scenario {
    pub fn read(folder: &Path) -> Result<Self> {
        // The originals have their names in capitals.
        let path = |name: &str| {
            let capitals = folder.join(name.to_uppercase());
            if capitals.exists() { capitals } else { folder.join(name) }
        };
        let file = |name| Source::read(&path(name));
        let cst = path("cst.txt").exists().then(|| file("cst.txt")).transpose()?;
        Self::parse(&file("dom.txt")?, &file("var.txt")?, &file("ctr.txt")?, cst.as_ref())
    }

    /// Without `cst`, every spacing is hard and an initial frequency is free to change.
    pub fn parse(dom: &Source, var: &Source, ctr: &Source, cst: Option<&Source>) -> Result<Self> {
        let (bands, weights) = (bands(dom)?, cst.map(weights).transpose()?);
        var.lines().expect("the first link")?;
        let mut links = Vec::new();
        let mut positions = BTreeMap::new();
        for mut line in var.lines() {
            let link = link(&mut line, &bands, weights.as_ref())?;
            if positions.insert(link.id, links.len()).is_some() {
                return line.fail(format!("link {} is listed twice", link.id));
            }
            links.push(link);
        }
        ctr.lines().expect("the first constraint")?;
        let spacings = ctr.lines().map(|line| spacing(line, &positions, weights.as_ref()));
        Ok(Self { links, spacings: spacings.try_collect()? })
    }

    /// The cost of a frequency for each link, or the hard rule that they break.
    pub fn score(&self, plan: &BTreeMap<u32, u32>) -> Result<u64> {
        let mut cost = 0;
        for Link { id, band, initial } in &self.links {
            let frequency = plan.get(id).filter(|frequency| band.contains(frequency));
            let frequency = frequency.ok_or(format!("link {id} has no frequency of its band"))?;
            if let Some((_, weight)) = initial.filter(|(initial, _)| initial != frequency) {
                cost += u64::from(weight.ok_or(format!("link {id} may not move"))?);
            }
        }
        for &Spacing { links: [a, b], is_exact, gap, weight } in &self.spacings {
            let distance = plan[&a].abs_diff(plan[&b]);
            if if is_exact { distance != gap } else { distance <= gap } {
                cost += u64::from(weight.ok_or(format!("links {a} and {b} are {distance} apart"))?);
            }
        }
        Ok(cost)
    }
}

fn bands(dom: &Source) -> Result<BTreeMap<u32, Arc<[u32]>>> {
    let mut bands = BTreeMap::new();
    for mut line in dom.lines() {
        let id = line.field("a domain's number")?;
        let size: u32 = line.field("the domain's size")?;
        let band = (0..size).map(|_| line.field::<u32>("a frequency")).try_collect()?;
        line.end()?;
        if bands.insert(id, band).is_some() {
            return line.fail(format!("domain {id} is listed twice"));
        }
    }
    Ok(bands)
}

/// The file is prose, with lines such as `a1 = 1000` in it.
fn weights(cst: &Source) -> Result<Weights> {
    let mut weights = Weights::new();
    for line in cst.lines() {
        let text = line.rest().join(" ").to_lowercase();
        let Some((name, weight)) = text.split_once('=') else { continue };
        if let [b'a' | b'b', b'1'..=b'4'] = name.trim().as_bytes()
            && weights.insert(name.trim().into(), line.parse(weight.trim(), "a weight")?).is_some()
        {
            return line.fail(format!("{} is given twice", name.trim()));
        }
    }
    Ok(weights)
}

/// Class 0 is hard.
fn weight(line: &Line<'_>, letter: char, class: u8, weights: &Weights) -> Result<Option<u32>> {
    match weights.get(&format!("{letter}{class}")) {
        None if class > 0 => line.fail(format!("cst.txt gives no weight {letter}{class}")),
        weight => Ok(weight.copied()),
    }
}

fn link(
    line: &mut Line<'_>,
    bands: &BTreeMap<u32, Arc<[u32]>>,
    weights: Option<&Weights>,
) -> Result<Link> {
    let (id, domain) = (line.field("a link's number")?, line.field("a domain's number")?);
    let Some(band) = bands.get(&domain).cloned() else {
        return line.fail(format!("there is no domain {domain}"));
    };
    let frequency = line.optional("an initial frequency")?;
    let weight = match line.optional("a mobility")?.zip(weights) {
        Some((mobility, weights)) => weight(line, 'b', mobility, weights)?,
        None => Some(0),
    };
    line.end().map(|()| Link { id, band, initial: frequency.map(|initial| (initial, weight)) })
}

fn spacing(
    mut line: Line<'_>,
    known: &BTreeMap<u32, usize>,
    weights: Option<&Weights>,
) -> Result<Spacing> {
    let links = [line.field("a link's number")?, line.field("a second link's number")?];
    if let Some(unknown) = links.iter().find(|link| !known.contains_key(link)) {
        return line.fail(format!("there is no link {unknown}"));
    }
    line.field::<char>("a letter")?;
    let is_exact = match line.field("`>` or `=`")? {
        '>' => false,
        '=' => true,
        other => return line.fail(format!("expected `>` or `=`, found \"{other}\"")),
    };
    let gap = line.field("a distance")?;
    let weight = match line.optional("a weight class")?.zip(weights) {
        Some((class, weights)) => weight(&line, 'a', class, weights)?,
        None => None,
    };
    line.end().map(|()| Spacing { links, is_exact, gap, weight })
}
