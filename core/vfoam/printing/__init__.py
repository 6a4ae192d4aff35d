"""Foam that needs no support inside, and what a printer will make of a part."""
