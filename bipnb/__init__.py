"""bipnb."""
