use fuzzy_matcher::skim::SkimMatcherV2;
use fuzzy_matcher::FuzzyMatcher;

#[test]
fn earlier_candidates_do_not_affect_later_ones() {
    let shared = SkimMatcherV2::default();
    for name in &["map.rs", "mean.p", "am_a_p", "remap_", "xxmxap"] {
        let alone = SkimMatcherV2::default().fuzzy_indices(name, "map");
        assert_eq!(shared.fuzzy_indices(name, "map"), alone, "{}", name);
    }
}
