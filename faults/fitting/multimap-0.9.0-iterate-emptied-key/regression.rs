extern crate multimap;

use multimap::MultiMap;

#[test]
fn drained_queue_yields_no_pair() {
    let mut queues = MultiMap::new();
    queues.insert("printer", "report.pdf");
    queues.get_vec_mut("printer").unwrap().pop();
    assert_eq!(queues.iter().count(), 0);
}
