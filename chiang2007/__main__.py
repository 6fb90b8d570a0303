"""`python -m chiang2007` is the `chiang2007` command."""

from .cli import main

raise SystemExit(main())
