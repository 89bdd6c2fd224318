"""The measurements behind the figures in docs/, and their baselines."""
