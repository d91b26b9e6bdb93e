"""Minimum uncut: the recursion of Algorithms 2 and 3, and the search that follows it."""
