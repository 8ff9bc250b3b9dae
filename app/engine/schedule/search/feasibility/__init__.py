"""Work that must be done: room for it, concessions, proofs that it cannot fit, and remedies."""
