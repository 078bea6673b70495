import zipfile
from io import BytesIO

from compliance.evidence.services.packs import export_pack
from pricedesk.cli import main
from tests.desk import DAY

FOLDER = f"editions/small/{DAY}/"


def export(desk, first=DAY, last=None, by="auditor", **options):
    """A pack's files by name."""
    out = BytesIO()
    export_pack(out, first, last or first, **{"channel": "web"} | options, **desk.by(by))
    return unzipped(out.getvalue())


def unzipped(content):
    with zipfile.ZipFile(BytesIO(content)) as pack:
        return {name: pack.read(name) for name in pack.namelist()}


class Checker:
    """Runs `verify-pack` on a pack's files, or on any bytes, and gives its status and all that it said."""

    def __init__(self, folder, capsys):
        self.path, self.capsys = folder / "given", capsys

    def __call__(self, given, *options):
        if isinstance(given, bytes):
            self.path.write_bytes(given)
        else:
            with zipfile.ZipFile(self.path, "w") as pack:
                for name, content in given.items():
                    pack.writestr(name, content)
        status = main(["verify-pack", str(self.path), *map(str, options)])
        return status, "".join(self.capsys.readouterr())
