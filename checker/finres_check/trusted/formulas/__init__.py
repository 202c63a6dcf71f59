"""From text to formulas, and to the statement that they make up."""
