//! Drawings of the lattice.
