"""Writing a table that is too large for memory, from frames that arrive one after another."""

import codecs
import shutil
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import pyarrow
import pyarrow.parquet

from beltline.util import csvfile

BATCH_ROWS = 100_000


class Spool:
    """Frames kept in a scratch folder in batches. What it writes equals their concatenation."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._waiting: list[pd.DataFrame] = []
        self._firsts: list[pd.DataFrame] = []
        self._saved: list[Path] = []
        folder.mkdir()

    def add(self, frame: pd.DataFrame) -> None:
        """Append rows. An empty frame gives the columns only until there is one with rows."""
        if len(frame) and self._firsts and self._firsts[0].empty:
            self._firsts, self._waiting = [], []
        if len(frame) or not self._firsts:
            self._firsts.append(frame.head(1).copy())
            self._waiting.append(frame)
        if sum(map(len, self._waiting)) >= BATCH_ROWS:
            self._saved.append(self._folder / f"{len(self._saved)}.pickle")
            pd.concat(self._waiting, ignore_index=True).to_pickle(self._saved[-1])
            self._waiting = []

    def sample(self) -> pd.DataFrame:
        """A few rows, with the columns and types of the whole."""
        return pd.concat(self._firsts, ignore_index=True)

    def write_csv(self, path: Path) -> None:
        """As `csvfile.write` does, with the mark that Excel needs for other text than ASCII."""
        header, marked, part = b"", False, self._folder / "part.csv"
        with (self._folder / "rows.csv").open("w+b") as rows, path.open("wb") as whole:
            for batch in self._batches():
                csvfile.write(batch, part, bom=True)
                with part.open("rb") as file:
                    header = file.readline()
                    marked = marked or header.startswith(codecs.BOM_UTF8)
                    shutil.copyfileobj(file, rows)
            whole.write(codecs.BOM_UTF8 * marked + header.removeprefix(codecs.BOM_UTF8))
            rows.seek(0)
            shutil.copyfileobj(rows, whole)

    def write_parquet(self, path: Path) -> None:
        """With a row group for each batch."""
        schemas = [_arrow(batch).schema for batch in self._batches()]
        schema = pyarrow.unify_schemas(schemas, promote_options="permissive")
        with pyarrow.parquet.ParquetWriter(path, schema) as writer:
            for batch in self._batches():
                writer.write_table(_arrow(batch).cast(schema))

    def _batches(self) -> Iterator[pd.DataFrame]:
        sample = self.sample()
        for path in self._saved:
            yield _like(pd.read_pickle(path), sample)
        if self._waiting:
            yield _like(pd.concat(self._waiting, ignore_index=True), sample)


def _like(batch: pd.DataFrame, sample: pd.DataFrame) -> pd.DataFrame:
    return batch.reindex(columns=sample.columns).astype(sample.dtypes.to_dict())


def _arrow(batch: pd.DataFrame) -> pyarrow.Table:
    return pyarrow.Table.from_pandas(batch, preserve_index=False)
