"""The tamper-evident record: sealed history, a Merkle log, signed checkpoints and their verification."""
