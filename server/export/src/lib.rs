//! Exports models to mCRL2 and Promela.
