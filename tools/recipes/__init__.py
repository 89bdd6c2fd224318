"""How everything that is bundled was made."""
