"""Writing accepted files into the lake."""
