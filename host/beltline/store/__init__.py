"""A belt's flash store on the host: reading a dump of either format, and writing the present one.

store = beltline.store.read(Path("dump.bin").read_bytes())
store.settings["pseudonym"], store.records
"""

from beltline.store.backup import Backup
from beltline.store.contents import PAGES, Store, in_present_format, read

__all__ = ["PAGES", "Backup", "Store", "in_present_format", "read"]
