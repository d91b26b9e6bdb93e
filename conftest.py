"""Settings for every test, notebooks included."""

import os

# A slow machine must not make a progress bar appear in the output that nbval compares.
os.environ["TQDM_DISABLE"] = "1"
# The matrices are small and the tests run in parallel, so extra threads only get in the way.
os.environ.setdefault("OMP_NUM_THREADS", "1")
