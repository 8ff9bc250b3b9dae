"""Work that must be done: room for it, the queue of late work, and proofs that it cannot fit."""
