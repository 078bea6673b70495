"""Does the pickled work that comes on standard input, and sends back each result."""

import gc
import pickle
import sys

from pricedesk.operations.startup import set_up_django

if __name__ == "__main__":
    gc.set_threshold(50_000, 20, 20)  # as the command line does
    asked, answers, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    set_up_django()
    while asked.peek(1):
        answers.write(pickle.dumps(pickle.load(asked)()))
        answers.flush()
