#!/usr/bin/env python
"""The `pricedesk` command, run from a checkout."""

from pricedesk.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
