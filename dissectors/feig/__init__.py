"""FEIG CPR74 and its relatives."""
