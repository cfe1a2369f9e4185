"""Data sets, training, quantising and the emitting of C for Beltline."""

from beltline_codegen.export import Export, export_svc, save_svc

__all__ = ["Export", "export_svc", "save_svc"]
