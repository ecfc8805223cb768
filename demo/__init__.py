"""A simulated contest, and the demo that plays it to the real daemon. The tests and benchmarks use both."""
