"""A stand-in for a report's files."""

import hashlib
import json


def report(files, **provenance):
    """The files with a provenance.json that lists them, as every release has written it."""
    checksums = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    listing = {"solarmet_version": "0.1.0", **provenance, "sha256": checksums}
    return files | {"provenance.json": json.dumps(listing).encode()}
