"""From fitted models to plans: arrays in, frozen results out."""
