"""Worklists: planning, writing, reading and comparing them."""
