"""Argument checks. Each error names the argument, the rule and the value received."""
