"""The steps of a site in order, and the function behind each command."""
