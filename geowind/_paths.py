"""Where the data that ships with geowind lies."""

from pathlib import Path


def shipped(folder: str) -> Path:
    """The folder `layers` or `sample_sites`: inside an installed wheel, or in the checkout."""
    package = Path(__file__).parent
    installed = package / "_data" / folder
    return installed if installed.is_dir() else package.parent / folder
