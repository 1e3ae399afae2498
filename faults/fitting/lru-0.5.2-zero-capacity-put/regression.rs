extern crate lru;

use lru::LruCache;

#[test]
fn cache_switched_off_by_size_stores_nothing() {
    let mut cache = LruCache::new(0);
    assert_eq!(cache.put(7u32, 49u32), None);
    assert_eq!(cache.len(), 0);
    assert_eq!(cache.get(&7), None);
}
