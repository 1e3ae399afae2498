extern crate lru;

use lru::LruCache;
use std::rc::Rc;

#[test]
fn shrinking_and_clearing_release_the_values() {
    let texture = Rc::new("brick");
    let mut cache = LruCache::new(3);
    for id in 0..3 {
        cache.put(id, Rc::clone(&texture));
    }
    cache.resize(2);
    let after_resize = Rc::strong_count(&texture);
    cache.clear();
    assert_eq!((after_resize, Rc::strong_count(&texture)), (3, 1));
}
