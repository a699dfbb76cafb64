"""Run by a Python that has QGIS: open layers as a user would, and say what is drawn at a place.

Arguments: a CRS, x, y, and the layers. Prints JSON.
"""

import json
import sys

from qgis import core
from qgis.PyQt.QtCore import QSize

if __name__ == "__main__":
    application = core.QgsApplication([], False)
    application.initQgis()
    crs, x, y, *sources = sys.argv[1:]
    found = []
    for source in sources:
        layer = (core.QgsVectorLayer if "|" in source else core.QgsRasterLayer)(source)
        settings = core.QgsMapSettings()
        settings.setDestinationCrs(core.QgsCoordinateReferenceSystem(crs))
        settings.setLayers([layer])
        settings.setOutputSize(QSize(101, 101))
        settings.setExtent(core.QgsRectangle(float(x), float(y), float(x), float(y)).buffered(50))
        settings.setBackgroundColor(core.QgsSymbolLayerUtils.decodeColor("0,0,0,0"))
        job = core.QgsMapRendererSequentialJob(settings)
        job.start()
        job.waitForFinished()
        found.append([layer.crs().authid(), job.renderedImage().pixelColor(50, 50).getRgb()])
    print(json.dumps(found))
