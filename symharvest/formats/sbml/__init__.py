"""SBML files, through libSBML."""
