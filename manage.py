#!/usr/bin/env python
from siding.project.cli import main

if __name__ == "__main__":
    main()
