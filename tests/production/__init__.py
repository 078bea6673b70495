"""Tests on real processes, databases and brokers, which each test starts itself. See conftest.py."""
