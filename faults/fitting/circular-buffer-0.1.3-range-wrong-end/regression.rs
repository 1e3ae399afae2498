use circular_buffer::CircularBuffer;

#[test]
fn range_of_a_wrapped_buffer_yields_those_elements() {
    let mut readings = CircularBuffer::<6, u32>::new();
    for reading in 10..19 {
        readings.push_back(reading);
    }
    let middle: Vec<u32> = readings.range(1..5).copied().collect();
    assert_eq!(middle, [14, 15, 16, 17]);
}
