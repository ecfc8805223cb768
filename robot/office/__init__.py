"""The use cases: take in a log, close an edition, publish, send the digest, carry out a decision."""
