"""Cancel noise, detect, cluster, match templates and rate the units.

Each constant says where its value comes from. One that was set by hand comes from no paper, and was not
checked on a recording of a flying bee.
"""

from typing import TYPE_CHECKING

import lazy_loader

from spikesort.core.sorting import Sorting, Unit

if TYPE_CHECKING:
    from spikesort.sorting.pipeline import sort

__all__ = ["Sorting", "Unit", "sort"]

# Those who only read a result need not load the compiler and the clustering libraries.
__getattr__, _, _ = lazy_loader.attach(__name__, submod_attrs={"pipeline": ["sort"]})
