//! Other tools' kill matrices.
