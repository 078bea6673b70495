"""A small app that is installed only while the ledger's tests run."""
