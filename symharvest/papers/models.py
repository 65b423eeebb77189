from symharvest.papers.catalogue import MODELS, built_in_model  # noqa: F401
