"""From a recording to a `Result`: screening, feeding the engine, and the tables."""

from beltline.analysis.pipeline import ENGINES, analyze, analyze_file

__all__ = ["ENGINES", "analyze", "analyze_file"]
