"""Result sheets."""
