"""Sections 1 to 3 of the paper, and the odd-walk linear program that goes past them."""
