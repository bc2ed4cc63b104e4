"""The tables of an asset plan: what there is, how old it is, and when it falls due."""
