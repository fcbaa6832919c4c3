"""PSR-GIP: preferential selection of routes from decision trees, with generation, integration and perturbation.

After Banerjee, Sen and Mukhopadhyay (arXiv:2509.13227). docs/psr-gip.md maps the paper to these modules, and lists
the additions that `as_published` leaves out.
"""

from .driver import search, warm_up

__all__ = ["search", "warm_up"]
