//! What `analyze` prints.
