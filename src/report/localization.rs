//! What `localize` prints.
