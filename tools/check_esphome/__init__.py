"""Checks the ESPHome component with ESPHome itself."""
