"""Model files: TOML, XPPAUT and SBML."""
