"""Exact analysis of population models, and verdicts on claims about them.

`__init__.pyi` lists the public names. Each is imported on first use, so that the command line starts quickly.
"""

import lazy_loader

from symharvest.moved import forward_old_paths

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
forward_old_paths()
