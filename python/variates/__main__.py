"""``python -m variates``."""

from variates._cli import main

raise SystemExit(main())
