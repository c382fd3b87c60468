import sys

from tricomi_core.cli import main

sys.exit(main())
