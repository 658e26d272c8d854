"""The RR3036 family."""
