"""``python -m bipnb`` is the ``bipnb`` command."""

import sys

from bipnb._cli import main

if __name__ == "__main__":
    sys.exit(main())
