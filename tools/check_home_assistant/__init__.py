"""From audio to a light changing state, through a real Home Assistant."""
