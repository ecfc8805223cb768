"""Checking, pairing, verdicts, scores and rankings. Values in and values out: no clock, disk or network."""
