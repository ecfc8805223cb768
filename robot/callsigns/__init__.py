"""Callsigns: their shape, their parts, their country, and how alike two of them are."""
