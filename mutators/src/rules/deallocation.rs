//! How memory is given back, which only an allocator sees.
//!
//! ```text
//! dealloc(start, Layout::from_size_align_unchecked(size, 2))      the system's ignores the layout
//! ```

use super::site::{Call, Site};
use super::{Certainty, Rule};

pub(super) const RULE: Rule =
    Rule { name: "deallocation", reason: "only an allocator, or Miri, sees the change", judge };

const FREES: [&str; 2] = ["dealloc", "deallocate"];
const ALLOCATES: [&str; 5] = ["alloc", "alloc_zeroed", "allocate", "realloc", "grow"];
const MEASURES: [&str; 4] = ["size", "align", "extend", "repeat"];

fn judge(site: &Site) -> Option<Certainty> {
    let is_layout = |call: &Call| call.owner() == "Layout";
    let in_layout = || site.calls().any(|call| is_layout(&call)) || site.only_feeds(&is_layout);
    let leaks = || {
        site.edit.operator == "body" && site.function().is_some_and(|(name, _)| name == "drop")
            || site.deleted_call().is_some_and(|call| call.is(&FREES))
    };
    if !site.function_calls(&FREES) {
        None
    } else if in_layout() && !site.function_calls(&ALLOCATES) {
        // An offset from the layout may decide what is freed.
        Some(Certainty::sure_if(!site.function_calls(&MEASURES)))
    } else {
        leaks().then_some(Certainty::Unsure)
    }
}

#[cfg(test)]
mod tests {
    use super::super::examples::{doubts, keeps, skips};
    use super::RULE;

    #[test]
    fn no_test_sees_the_layout_of_what_is_freed() {
        skips(
            &RULE,
            &[
                ("dealloc(p, Layout::from_size_align_unchecked(n «+» 1, 2));", "-"),
                ("let align = «2»; let l = Layout::from_size_align(n, align); dealloc(p, l);", "1"),
            ],
        );
    }

    #[test]
    fn a_counting_allocator_sees_a_leak() {
        doubts(
            &RULE,
            &[
                ("fn drop(&mut self) { «g(); dealloc(p, l);» }", "()"),
                ("g(); «dealloc(p, l);»", ""),
                ("let l = Layout::array::<u8>(n «+» 1); dealloc(p.sub(l.size()), l);", "-"),
            ],
        );
    }

    #[test]
    fn allocations_and_other_drops_matter() {
        keeps(&[
            ("let new = alloc(Layout::array::<u8>(n «+» 1)); dealloc(old, l);", "-"),
            ("fn drop(&mut self) { «self.flush();» }", "()"),
        ]);
    }

    #[test]
    fn a_layout_is_only_noise_in_a_function_that_just_frees() {
        skips(&RULE, &[("a.deallocate(p, Layout::array::<u8>(n «+» 1));", "-")]);
        for allocate in ["alloc_zeroed", "a.allocate", "realloc", "a.grow"] {
            keeps(&[(&format!("{allocate}(Layout::array::<u8>(n «+» 1)); dealloc(p, l);"), "-")]);
        }
    }

    #[test]
    fn the_other_work_of_a_function_that_frees_matters() {
        keeps(&[
            ("fn clear(&mut self) { «g(); dealloc(p, l);» }", "()"),
            ("fn drop(&mut self) { g(n «+» 1); dealloc(p, l); }", "-"),
        ]);
    }
}
