import sys

from selmaint.cli import main

sys.exit(main())
