"""What every process sets first: a command, a web server or a worker."""

import atexit
import gc
import os

# Nothing here multiplies matrices, and NumPy's pool of threads takes time to start.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Loading modules and laying out a PDF make objects that live on. At the usual 700 they are searched again and again.
gc.set_threshold(50_000, 2, 10)
# The last search for cycles would only free memory that the system is about to take back.
atexit.register(gc.freeze)
