"""The claims about model one."""
