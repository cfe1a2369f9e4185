"""The job of `beltline companion`."""

from contextlib import suppress
from pathlib import Path

from beltline.companion import site
from beltline.companion.server import PageServer
from beltline.errors import BeltlineError

_PORT = 8765
"""Fixed, since a browser keeps the key and the waiting marks under the page's port."""


def run(out: Path | None, *, serve: bool, demo: bool, port: int | None, texts: Path | None) -> None:
    """Write the page, serve it until interrupted, or both."""
    if out is None and not (serve or demo):
        raise BeltlineError("nothing to do: give --out DIR, --serve or --demo")
    if out is not None and demo:
        raise BeltlineError("the demonstration needs its simulated belt: leave out --out or --demo")
    if out is not None:
        print(f"Wrote {site.write(out, texts)}. Put that folder on an HTTPS host.")
    if demo:
        from beltline.companion.demo import DemoBelt, serving

        server, link = serving(DemoBelt(), port or 0, texts)
        _serve(server, f"A synthetic patient wears a simulated belt. Open {link}")
    elif serve:
        server = PageServer(site.files(texts), _PORT if port is None else port)
        _serve(server, f"Serving the wearer's page on {server.url}")


def _serve(server: PageServer, announcement: str) -> None:
    with server, suppress(KeyboardInterrupt):
        print(announcement, "Ctrl-C stops.", sep="\n", flush=True)
        server.serve_forever()
