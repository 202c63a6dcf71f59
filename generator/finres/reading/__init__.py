"""The parts behind `Certificate`, `plot` and the commands that read a certificate. None of them is public."""
