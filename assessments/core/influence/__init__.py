"""The promise that no one group can push a price, unless an editor has decided on it.

limits    how far is too far, and from what
expected  the price to measure against where a group is alone
suspects  which groups could matter, so that a busy market need not be reworked for each
holds     the test, and which of a group's reports it holds
proof     the promise checked the slow way, for the audit
"""
