"""The trusted part: certificates, and the rules that accept them. It imports no search."""
