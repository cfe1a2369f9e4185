"""`python -m beltline`."""

from beltline.cli import main

main()
