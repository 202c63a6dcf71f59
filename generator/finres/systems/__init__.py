"""What a user writes: system files, formulas and exact numbers."""
