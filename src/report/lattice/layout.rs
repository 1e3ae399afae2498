//! Places the nodes of a graph in layers, with few crossings and no edge behind a node.

const GAP: f64 = 16.0;
/// The room that an edge takes in a layer that it only passes.
const PASSAGE: f64 = 6.0;
const SWEEPS: usize = 8;

/// A node, or the passage of an edge through a layer.
#[derive(Clone, Default)]
pub struct Slot {
    pub layer: usize,
    /// Of its centre.
    pub x: f64,
    /// With the room on either side.
    width: f64,
    below: Vec<usize>,
    above: Vec<usize>,
}

pub struct Layout {
    /// The nodes first, in their order.
    pub slots: Vec<Slot>,
    /// The slots of each edge, from its lower end to its upper.
    pub routes: Vec<Vec<usize>>,
    pub layers: usize,
    pub width: f64,
}

impl Layout {
    /// `edges` lead from a lower index to a higher one, and are sorted by the lower. `None` if the
    /// picture would take more than `max_slots`.
    pub fn new(widths: &[f64], edges: &[(usize, usize)], max_slots: usize) -> Option<Layout> {
        let mut slots =
            Vec::from_iter(widths.iter().map(|w| Slot { width: w + GAP, ..Slot::default() }));
        for &(from, to) in edges {
            slots[to].layer = slots[to].layer.max(slots[from].layer + 1);
        }
        let mut routes = Vec::new();
        for &(from, to) in edges {
            let mut route = vec![from];
            for layer in slots[from].layer + 1..slots[to].layer {
                route.push(slots.len());
                slots.push(Slot { layer, width: PASSAGE, ..Slot::default() });
            }
            route.push(to);
            for step in route.windows(2) {
                slots[step[0]].above.push(step[1]);
                slots[step[1]].below.push(step[0]);
            }
            routes.push(route);
            if slots.len() > max_slots {
                return None;
            }
        }
        let mut layers =
            vec![Vec::new(); slots.iter().map(|slot| slot.layer + 1).max().unwrap_or(0)];
        (0..slots.len()).for_each(|slot| layers[slots[slot].layer].push(slot));
        let span = |layer: &Vec<usize>| layer.iter().map(|&slot| slots[slot].width).sum::<f64>();
        let width = layers.iter().map(span).fold(0.0, f64::max);

        layers.iter_mut().for_each(|layer| arrange(&mut slots, layer, width, |_| &[]));
        for _ in 0..SWEEPS {
            layers
                .iter_mut()
                .rev()
                .for_each(|layer| arrange(&mut slots, layer, width, |s| &s.above));
            layers.iter_mut().for_each(|layer| arrange(&mut slots, layer, width, |s| &s.below));
        }
        Some(Layout { slots, routes, layers: layers.len(), width })
    }
}

/// Orders a layer by the mean place of each slot's neighbours, and spreads it about the middle.
fn arrange(slots: &mut [Slot], layer: &mut [usize], width: f64, neighbours: fn(&Slot) -> &[usize]) {
    let pull = |slot: usize| match neighbours(&slots[slot]) {
        [] => slots[slot].x,
        others => others.iter().map(|&other| slots[other].x).sum::<f64>() / others.len() as f64,
    };
    layer.sort_by_cached_key(|&slot| (pull(slot) * 16.0) as i64);
    let spare = width - layer.iter().map(|&slot| slots[slot].width).sum::<f64>();
    let extra = (spare / layer.len() as f64).min(2.0 * GAP);
    let mut left = (spare - extra * layer.len() as f64) / 2.0;
    for &slot in layer.iter() {
        slots[slot].x = left + (slots[slot].width + extra) / 2.0;
        left += slots[slot].width + extra;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edges_climb_one_layer_at_a_time_and_nothing_overlaps() {
        for seed in 0..40 {
            let mut random = fastrand::Rng::with_seed(seed);
            let widths = Vec::from_iter((0..random.usize(1..25)).map(|_| random.f64() * 99.0));
            let pairs = (0..widths.len()).flat_map(|x| (x + 1..widths.len()).map(move |y| (x, y)));
            let edges = Vec::from_iter(pairs.filter(|_| random.u8(..6) == 0));
            let Layout { slots, routes, width, .. } = Layout::new(&widths, &edges, 9999).unwrap();
            for step in routes.iter().flat_map(|route| route.windows(2)) {
                assert_eq!(slots[step[0]].layer + 1, slots[step[1]].layer);
            }
            for (index, a) in slots.iter().enumerate() {
                assert!(a.x - a.width / 2.0 > -0.01 && a.x + a.width / 2.0 < width + 0.01);
                let apart = |b: &Slot| (a.x - b.x).abs() + 0.01 > (a.width + b.width) / 2.0;
                assert!(slots[..index].iter().all(|b| a.layer != b.layer || apart(b)));
            }
        }
    }
}
