"""One ship: what was stated, what was assumed, its hull, and the assessment of it."""

import lazy_loader

# The public names stand in __init__.pyi, and load on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
