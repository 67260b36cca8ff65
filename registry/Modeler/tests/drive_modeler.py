"""Drive GRASS's Graphical Modeler.

Usage: drive_modeler.py build OUTPUT
       drive_modeler.py resave INPUT OUTPUT
       drive_modeler.py read INPUT
"""

import os
import sys
import traceback
from xml.etree import ElementTree

import grass.script as gs
from grass.script.setup import set_gui_path

gs.set_raise_on_error(True)
set_gui_path()


def fail(*exception):
    traceback.print_exception(*exception, file=sys.__stderr__)
    os._exit(1)


def refuse(message, **_):
    """Stand in for the dialogs, which would wait for a click."""
    raise RuntimeError(message)


def new_frame():
    from core.giface import StandaloneGrassInterface
    from gmodeler import frame, model

    frame.GError = model.GError = model.GWarning = refuse
    # GRASS 8.4 renamed the frame, and moved its work into a panel.
    kind = getattr(frame, "ModelFrame", None) or frame.ModelerFrame
    window = kind(parent=None, giface=StandaloneGrassInterface())
    window.Show()
    return getattr(window, "panel", window)


def add_action(frame, *command):
    from gmodeler.model import ModelAction

    model = frame.GetModel()
    number = model.GetNextId()
    action = ModelAction(model, cmd=list(command), x=300, y=120 * number, id=number)
    frame.canvas.diagram.AddShape(action)
    model.AddItem(action)
    # This is what the OK button of the action's dialog calls. It adds the data.
    frame.GetOptData(list(command), action, action.GetParams(), None)
    return action


def build(output):
    from gmodeler.model import ModelLoop

    frame = new_frame()
    model = frame.GetModel()
    model.SetVariables({"base": {"type": "integer", "value": "10"}})
    add_action(frame, "r.mapcalc", "expression=seed = if(1 < 2 && 2 > 1, %base, 0)")
    copy = add_action(frame, "r.neighbors", "input=seed", "output=smooth")
    copy.GetTask().set_param("size", True, element="parameterized")
    copy.GetTask().set_param("size", "3")
    model.FindData("smooth", "raster").SetIntermediate(True)
    loop = ModelLoop(
        model, x=600, y=300, id=model.GetNextId(), label="n in range(1, 3)"
    )
    frame.canvas.diagram.AddShape(loop)
    model.AddItem(loop)
    inner = add_action(frame, "r.mapcalc", "expression=times_%n = smooth * %n")
    loop.SetItems([inner.GetId()])
    inner.SetBlock(loop)
    frame.DefineLoop(loop)
    add_action(frame, "r.mapcalc", "expression=never = 1").Enable(False)
    assert frame.WriteModelFile(output)


def resave(source, output):
    frame = new_frame()
    frame.LoadModelFile(source)
    assert frame.WriteModelFile(output)


def read(source):
    """Print what the modeler's reader finds, without putting it on the canvas."""
    new_frame()
    from gmodeler.model import ProcessModelFile

    found = ProcessModelFile(ElementTree.parse(source))
    lines = [f"{it['task'].get_name()} {it['disabled']}" for it in found.actions]
    lines += [f"{it['text']} {it['items']}" for it in found.conditions]
    lines += [it["text"] for it in found.comments]
    print("\n".join(lines), file=sys.__stdout__, flush=True)


def main():
    import wx

    app = wx.App()
    sys.excepthook = fail
    {"build": build, "resave": resave, "read": read}[sys.argv[1]](*sys.argv[2:])
    app.Yield()
    os._exit(0)


if __name__ == "__main__":
    main()
