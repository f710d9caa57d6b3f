"""Share independent tasks among the cores of this machine, or among the ranks of an MPI job.

`work` is a module-level function, and its arguments and results can be pickled. A result must not depend on
which worker made it, and changes that `work` makes to `shared` may be lost. A rank keeps its copy of
`shared`, or of each item if that is a plain tuple, for as long as it is handed the same object. So what
changes from call to call belongs in the tasks, or in a new object. A call from inside a task runs serially.
"""

from stochlayout.support.parallel.job import on_ranks, ranks, run_job, together
from stochlayout.support.parallel.local import cores
from stochlayout.support.parallel.sharing import share, stream, width

__all__ = ["cores", "on_ranks", "ranks", "run_job", "share", "stream", "together", "width"]
