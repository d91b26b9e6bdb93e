"""Section 5 of the paper, and the max-flow relaxation that goes past it."""
