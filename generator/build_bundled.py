"""A step of the build: copy into the package the files that `finres bundle` borrows from the rest of the checkout.

They are not symbolic links, since a zip archive and a checkout on Windows turn those into stubs.
"""

from pathlib import Path

from setuptools.command.build_py import build_py

BORROWED = Path("generator/finres/bundled/borrowed.txt").read_text(encoding="utf-8").split()


class BuildWithBundled(build_py):  # type: ignore[misc]
    def run(self) -> None:
        super().run()
        if not self.editable_mode:  # an editable finres reads them where they stand
            for source in BORROWED:
                self.copy_file(source, str(Path(self.build_lib, "finres", "bundled", Path(source).name)))

    def get_source_files(self) -> list[str]:
        """What goes into a source distribution."""
        return [*super().get_source_files(), *BORROWED, "generator/build_bundled.py"]
