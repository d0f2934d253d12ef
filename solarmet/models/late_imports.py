"""The lock under which SciPy, pvlib and Numba are imported.

These libraries take seconds to load, so each is imported only in the function that needs it. Analyses run in parallel
threads, and two threads that import SciPy at the same time can receive partly initialised modules.
"""

import threading

ONE_AT_A_TIME = threading.RLock()
