"""`python -m geowind`."""

from geowind.cli._main import main

main()
