import os
import shutil
import tempfile
import zipfile
from pathlib import Path

import grass.script as gs
import pywps
import pywps.app.exceptions


class ModelProcess(pywps.Process):
    """A model as a process, for a server that was started in a GRASS session.

    Each request runs in a mapset of its own, which has the session's region and
    sees its maps. The output is a ZIP file of the maps made there.
    """

    def __init__(self, identifier, title, inputs):
        archive = pywps.Format("application/zip", extension=".zip", encoding="base64")
        maps = pywps.ComplexOutput("maps", "GeoTIFF and GeoPackage files", [archive])
        super().__init__(
            self.handle,
            identifier=identifier,
            title=title,
            inputs=inputs,
            outputs=[maps],
            store_supported=True,
            status_supported=True,
        )

    def handle(self, request, response):
        options = {key: str(given[0].data) for key, given in request.inputs.items()}
        session = gs.gisenv()
        project = Path(session["GISDBASE"], session["LOCATION_NAME"])
        with tempfile.TemporaryDirectory(prefix="wps_", dir=project) as mapset:
            env = self.enter(Path(mapset), project / session["MAPSET"])
            self.run(env, options)
            response.outputs["maps"].file = self.pack(env)
        return response

    def enter(self, mapset, origin):
        """Make the folder a mapset, and return the environment for working in it."""
        visible = [mapset.name, *gs.mapsets(search_path=True)]
        (mapset / "SEARCH_PATH").write_text("\n".join(visible) + "\n")
        shutil.copyfile(origin / "WIND", mapset / "WIND")
        gisrc = Path(self.workdir, "gisrc")
        gisrc.write_text(
            f"GISDBASE: {mapset.parent.parent}\n"
            f"LOCATION_NAME: {mapset.parent.name}\n"
            f"MAPSET: {mapset.name}\n"
        )
        return {**os.environ, "GISRC": str(gisrc)}

    def pack(self, env):
        path = Path(self.workdir, "maps.zip")
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for kind, tool, flags, driver, extension in (
                ("raster", "r.out.gdal", "c", "GTiff", "tif"),
                ("vector", "v.out.ogr", "", "GPKG", "gpkg"),
            ):
                names = gs.read_command("g.list", type=kind, mapset=".", env=env)
                for name in names.split():
                    file = Path(self.workdir, f"{name}.{extension}")
                    gs.run_command(
                        tool, flags, input=name, output=file, format=driver, env=env
                    )
                    archive.write(file, file.name)
        return str(path)
