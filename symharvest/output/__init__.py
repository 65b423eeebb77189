"""Terminal output, JSON, documents and figures. Computes no mathematics."""
