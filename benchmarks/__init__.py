"""`make bench`: the speed targets, each measured beside its baseline in one run."""
