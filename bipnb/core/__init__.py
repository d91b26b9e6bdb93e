"""What every chapter stands on: the graph type, max-flow, paths and eigenvalues."""
