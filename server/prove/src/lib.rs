//! Hoare triples and permissions.
