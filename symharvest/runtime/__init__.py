"""Running work safely: budgets in child processes, progress messages, pickles and atomic writes."""
