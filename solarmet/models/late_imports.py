"""SciPy, pvlib and Numba take seconds to load, so each is imported only where it is needed, under this lock.

Analyses run side by side, and two threads that import SciPy at once can be handed each other's half-made modules.
"""

import threading

ONE_AT_A_TIME = threading.RLock()
