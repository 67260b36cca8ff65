"""Start GRASS's GUI, print what it shows, and optionally run a tool from the Xtns menu.

Usage: drive_gui.py [TOOL KEY=VALUE...]
PAUSE keeps the finished dialog open for that many seconds, for a screenshot.
"""

import os
import sys
import time
import traceback

sys.path.insert(0, os.path.join(os.environ["GISBASE"], "gui", "wxpython"))

import wx
import wxgui
from grass.script import set_raise_on_error


def say(*words):
    # The GUI takes sys.stdout for its own console.
    print(*words, file=sys.__stdout__, flush=True)


def fail(*exception):
    traceback.print_exception(*exception, file=sys.__stderr__)
    os._exit(1)


def leaves(menu):
    for item in menu.GetMenuItems():
        if item.IsSubMenu():
            yield from leaves(item.GetSubMenu())
        elif not item.IsSeparator():
            yield item


def window(test):
    while True:
        for candidate in wx.GetTopLevelWindows():
            if candidate.IsShown() and test(candidate):
                return candidate
        yield


def send(target, kind, identifier):
    target.GetEventHandler().ProcessEvent(wx.CommandEvent(kind.typeId, identifier))


def story(tool=None, *settings):
    frame = yield from window(lambda found: type(found).__name__ == "GMFrame")
    bar = frame.GetMenuBar()
    labels = [bar.GetMenuLabelText(n) for n in range(bar.GetMenuCount())]
    say("menus:", ", ".join(labels))
    items = list(leaves(bar.GetMenu(labels.index("Xtns")))) if "Xtns" in labels else []
    for item in items:
        say(item.GetItemLabelText(), "enabled" if item.IsEnabled() else "disabled")
    trees = frame._moduleTreeBuilder.GetModel().root.children
    say(
        "addons:",
        *(a.data["command"] for t in trees if t.label == "Addons" for a in t.children),
    )
    say("console:", frame.goutput.cmdOutput.GetText().strip())
    say("started")
    if not tool:
        return
    entry = next(item for item in items if f"[{tool}]" in item.GetItemLabelText())
    send(frame, wx.EVT_MENU, entry.GetId())
    dialog = yield from window(lambda found: hasattr(found, "btn_run"))
    for key, value in (setting.split("=", 1) for setting in settings):
        dialog.task.set_param(key, value)
    send(dialog.btn_run, wx.EVT_BUTTON, dialog.btn_run.GetId())
    while "Command finished" not in dialog.goutput.cmdOutput.GetText():
        yield
    say(dialog.goutput.cmdOutput.GetText())
    say("paused")
    end = time.monotonic() + float(os.environ.get("PAUSE", "0"))
    while time.monotonic() < end:
        yield


def advance(steps):
    if next(steps, "done") == "done":
        os._exit(0)
    wx.CallLater(200, advance, steps)


sys.excepthook = fail
app = wxgui.GMApp()
set_raise_on_error(True)
wx.CallLater(200, advance, story(*sys.argv[1:]))
app.MainLoop()
