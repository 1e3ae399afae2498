//! Which sets contain which, without comparing every pair.
//!
//! A superset of `x` holds the rarest element of `x`. So the sets that share a rarest element are
//! compared only with that element's holders, 64 holders to a machine word.

/// The most memory that bits over all sets may take; without them, dense input is only slower.
// mbt::skip: it only chooses the faster of two ways to one answer
const MAX_SHARED_BYTES: usize = 256 << 20;

/// For each set, the ascending indexes of its supersets with no other set between.
///
/// The sets are distinct, not empty and sorted by size, and their elements are below `universe`.
pub(super) fn direct_supersets(sets: &Lists, universe: usize) -> Vec<Vec<u32>> {
    let holders = sets.transposed(universe);
    let rarity = |element: u32| (holders.get(element).len(), element);
    // A superset's rarest element is no commoner, and its index is higher: it comes first.
    let mut order: Vec<_> = (sets.indexes())
        .filter_map(|x| Some((sets.get(x).iter().map(|&element| rarity(element)).min()?, x)))
        .collect();
    order.sort_unstable_by_key(|&(rarest, x)| (rarest, std::cmp::Reverse(x)));

    let everything: Vec<u32> = sets.indexes().collect();
    // mbt::skip: it only chooses the faster of two ways to one answer
    let words = everything.len().div_ceil(64);
    let (mut local, mut shared) = (Columns::new(universe), None);
    let mut direct = vec![Vec::new(); everything.len()];
    let mut implied_for = vec![u32::MAX; everything.len()];
    for group in order.chunk_by(|a, b| a.0 == b.0) {
        let ((_, rarest), _) = group[0];
        let members: Vec<u32> = group.iter().map(|&(_, x)| x).collect();
        // Only a larger set can be a proper superset.
        let smallest = sets.get(members[members.len() - 1]).len();
        let holders = holders.get(rarest);
        let holders = &holders[holders.partition_point(|&y| sets.get(y).len() <= smallest)..];
        let size = |indexes: &[u32]| indexes.iter().map(|&x| sets.get(x).len()).sum::<usize>();
        // mbt::skip: it only chooses the faster of two ways to one answer
        let dense =
            size(holders) > size(&members) * words && universe * words * 8 <= MAX_SHARED_BYTES;
        let (columns, rows) = if dense {
            let columns = shared.get_or_insert_with(|| {
                let mut columns = Columns::new(universe);
                columns.fill(sets, &everything, &everything);
                columns
            });
            (&*columns, &everything[..])
        } else {
            local.fill(sets, &members, holders);
            (&local, holders)
        };
        for x in members {
            let larger = rows.partition_point(|&y| sets.get(y).len() <= sets.get(x).len());
            let mut found = Vec::new();
            for y in columns.rows_holding(sets.get(x), larger).map(|row| rows[row]) {
                if implied_for[y as usize] != x {
                    found.push(y);
                }
                for &z in &direct[y as usize] {
                    implied_for[z as usize] = x;
                }
            }
            direct[x as usize] = found;
        }
    }
    direct
}

/// For some elements, a bit for each of some sets: whether it holds the element.
struct Columns {
    /// Each element's column. Column 0 takes the bits that nobody asks about, which saves a branch.
    column_of: Vec<u32>,
    elements: Vec<u32>,
    words: usize,
    bits: Vec<u64>,
}

impl Columns {
    fn new(universe: usize) -> Columns {
        Columns { column_of: vec![0; universe], elements: Vec::new(), words: 0, bits: Vec::new() }
    }

    /// Starts afresh, with a column for each element of `asking` and a row for each of `rows`.
    fn fill(&mut self, sets: &Lists, asking: &[u32], rows: &[u32]) {
        for element in self.elements.drain(..) {
            self.column_of[element as usize] = 0;
        }
        for &element in asking.iter().flat_map(|&x| sets.get(x)) {
            if self.column_of[element as usize] == 0 {
                self.elements.push(element);
                self.column_of[element as usize] = self.elements.len() as u32;
            }
        }
        self.words = rows.len().div_ceil(64);
        self.bits.clear();
        self.bits.resize((self.elements.len() + 1) * self.words, 0);
        for (row, &y) in rows.iter().enumerate() {
            for &element in sets.get(y) {
                let column = self.column_of[element as usize] as usize;
                self.bits[column * self.words + row / 64] |= 1 << (row % 64);
            }
        }
    }

    /// The rows from `first` on that hold all of `elements`, ascending.
    fn rows_holding(&self, elements: &[u32], first: usize) -> impl Iterator<Item = usize> {
        let skipped = first / 64;
        let mut common = vec![u64::MAX; self.words - skipped];
        for &element in elements {
            let start = self.column_of[element as usize] as usize * self.words;
            let mut any = 0;
            for (word, bits) in common.iter_mut().zip(&self.bits[start + skipped..]) {
                *word &= bits;
                any |= *word;
            }
            if any == 0 {
                break;
            }
        }
        let ones = (skipped..).zip(common).flat_map(|(index, mut word)| {
            std::iter::from_fn(move || {
                let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
                word &= word - 1;
                Some(index * 64 + bit)
            })
        });
        ones.filter(move |&row| row >= first)
    }
}

/// Many lists of numbers in one allocation.
pub(super) struct Lists {
    starts: Vec<usize>,
    items: Vec<u32>,
}

impl Lists {
    pub fn new(lists: impl Iterator<Item = impl IntoIterator<Item = u32>>) -> Lists {
        let (mut starts, mut items) = (vec![0], Vec::new());
        for list in lists {
            items.extend(list);
            starts.push(items.len());
        }
        Lists { starts, items }
    }

    pub fn indexes(&self) -> std::ops::Range<u32> {
        0..self.starts.len() as u32 - 1
    }

    pub fn get(&self, index: u32) -> &[u32] {
        &self.items[self.starts[index as usize]..self.starts[index as usize + 1]]
    }

    /// For each number below `universe`, the ascending indexes of the lists that hold it.
    pub fn transposed(&self, universe: usize) -> Lists {
        let mut starts = vec![0; universe + 1];
        for &item in &self.items {
            starts[item as usize + 1] += 1;
        }
        for item in 0..universe {
            starts[item + 1] += starts[item];
        }
        let (mut next, mut items) = (starts.clone(), vec![0; self.items.len()]);
        for index in self.indexes() {
            for &item in self.get(index) {
                items[next[item as usize]] = index;
                next[item as usize] += 1;
            }
        }
        Lists { starts, items }
    }
}
