extern crate fixedbitset;

use fixedbitset::FixedBitSet;

#[test]
fn counts_the_pieces_on_a_chess_board() {
    let mut board = FixedBitSet::with_capacity(64);
    for &square in &[4, 27, 60] {
        board.insert(square);
    }
    assert_eq!(board.count_ones(..), 3);
}
